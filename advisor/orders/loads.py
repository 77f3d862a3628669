"""What a planner records of open orders: that they have sailed or come, a new day, or their end.

Each takes several orders of one material, as a day's late trucks are one entry.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Literal

from advisor.ledger.contents import EntryAction, EntryContent
from advisor.ledger.ledger import Ledger
from advisor.orders.bookkeeper import Booking, Bookkeeper, Draft
from advisor.orders.placing import (
    describe_all,
    impossible,
    quantity_text,
    require_placed_by,
    require_quantity,
)
from advisor.orders.refusals import RefusalError
from advisor.orders.standing import order_notices, receipt_notices
from advisor.orders.terms import BargeShares, book_terms
from policies.books.facts import (
    Cancelled,
    Fact,
    Filed,
    Moved,
    OrderShown,
    Received,
    Sailed,
)
from policies.books.folding import REMEMBERED_DAYS
from policies.books.orders import Order
from policies.books.terms import LOAD_LEEWAY
from policies.briefing.notices import Notice
from policies.terms.material import Material

_MOST_DAYS_EARLY = 180  # a receipt so long before its due day is in the wrong year
_LONGEST_ID_DIGITS = 9  # a longer number can only be the ERP's


def find_order(ledger: Ledger, name: int | str, *, came: date | None = None) -> Order:
    """An open one, by the id that the mail and `order list` show or by the ERP's order number.

    With `came`, an ended one will do too, if it can have had a delivery on that day.
    """
    text = str(name)
    is_id = text.isdecimal() and len(text) <= _LONGEST_ID_DIGITS
    named = [order] if is_id and (order := ledger.orders.get(int(text))) else []
    if not named and name and isinstance(name, str):
        named = ledger.orders.by_reference(name)
    still_open = [order for order in named if order.status == "open"]
    if came and not still_open:
        still_open = [order for order in named if _can_have_come(order, came)][-1:]
    hint = "`advisor order list` shows the open ones."
    if len(still_open) > 1:
        ids = ", ".join(str(order.id) for order in still_open)
        raise RefusalError("several_lines", "order", order=name, orders=ids)
    if not named:
        raise RefusalError("no_order", "order", hint=hint, order=name)
    if not still_open:
        raise RefusalError("order_ended", "order", hint=hint, order=name, status=named[0].status)
    return still_open[0]


def _can_have_come(order: Order, day: date) -> bool:
    """It has left the ERP's export lately, or it ended later with some of it undelivered."""
    ended = order.ended or day
    if order.status != "cancelled" and order.falls and not order.receipts:
        return (day - ended).days <= REMEMBERED_DAYS
    return day < ended and bool(order.written_off_teu or order.status == "cancelled")


def may_sail_part_loaded(keeper: Bookkeeper, order: Order) -> bool:
    if order.material not in keeper.site.materials:
        return False
    terms = book_terms(keeper.site, keeper.books(order.material), order.due)
    return bool(order.loaded_teu) or terms.may_sail_part_loaded(order.mode, order.ordered_teu)


def light_share(keeper: Bookkeeper, order: Order, day: date) -> float | None:
    """Of a barge whose load nobody has stated, if that day's river did not let it sail full."""
    if order.loaded_teu or not may_sail_part_loaded(keeper, order):
        return None
    share = BargeShares(keeper.ledger).lately(keeper.material(order.material).case, day, 0)
    return share if share and share < 1 else None


def receive(
    keeper: Bookkeeper,
    ids: Sequence[int],
    day: date,
    quantity_teu: float | None = None,
    *,
    rest_follows: bool | None = None,
) -> Booking:
    """All that is open of each, or this much. By default a rest follows, but not a part load's."""
    with _changing(keeper, "receive", ids, came=day) as change:
        first, material = change.orders[0], change.material
        if day > keeper.today:
            raise RefusalError("not_come_yet", "day", order=first.id, day=day)
        share = BargeShares(keeper.ledger).lately(material.case, day, 0) if material else None
        is_barge = may_sail_part_loaded(keeper, first)
        rest: Literal["follows", "never", "unsure"] = "follows" if rest_follows else "never"
        if rest_follows is None:
            rest = "follows" if not is_barge else "unsure" if share == 1 else "never"

        sizes_teu = {o.id: _received_teu(o, day, quantity_teu, material) for o in change.orders}

        def receipt(order: Order, shown: OrderShown) -> Received:
            return Received(order=shown, day=day, quantity_teu=sizes_teu[order.id], rest=rest)

        orders = change.file(day, receipt)
        is_each = len(set(sizes_teu.values())) == 1
        teu = sizes_teu[first.id] if is_each else sum(sizes_teu.values())
        came = quantity_text(teu, material) + (" each" if is_each else " in all") * bool(orders[1:])
        summary = f"{change.names} received on {day}, with {came}. {_fate(orders, material)}."
        booking = change.record(day, summary, teu, day)
        books = keeper.books(first.material)
        booking.notices += (n for n in receipt_notices(books, day) if n.detail == first.name)
        if quantity_teu is None and (light := light_share(keeper, first, day)):
            booking.notices.append(Notice("whole_barge", amount=light))
    return booking


def sail(keeper: Bookkeeper, order_id: int, quantity_teu: float, day: date | None) -> Booking:
    """A barge has sailed with that much, so the river no longer cuts it."""
    with _changing(keeper, "loaded", [order_id]) as change:
        (order,), material = change.orders, change.material
        if material is None or not material.case.is_river_mode(order.mode):
            raise RefusalError("no_barge", "order", order=order.id)
        if day and day > keeper.today:
            raise RefusalError("not_sailed_yet", "day", day=day)
        require_placed_by(order.placed, day or date.max, "day")
        _require_within(quantity_teu, OrderShown.of(order), material)
        day = day or keeper.day
        change.file(day, lambda _, shown: Sailed(order=shown, quantity_teu=quantity_teu))
        summary = f"{change.names} has sailed with {quantity_text(quantity_teu, material)}."
        return change.record(day, summary, quantity_teu, order.due)


def move(keeper: Bookkeeper, ids: Sequence[int], due: date) -> Booking:
    with _changing(keeper, "move", ids) as change:
        if all(order.due == due and not order.seen_in_stock for order in change.orders):
            return Booking(orders=change.orders)
        for order in change.orders:
            require_placed_by(order.placed, due, "due")
        was, day = change.orders[0].due, keeper.day
        orders = change.file(day, lambda _, shown: Moved(order=shown, due=due))
        summary = f"Moved {describe_all(orders, change.material)}. It was due {was}."
        booking = change.record(day, summary, orders[0].open_teu, due)
        books = keeper.books(orders[0].material)
        notices = order_notices(books, keeper.dated(day))
        booking.notices += (notice for notice in notices if notice.detail == str(orders[0].id))
    return booking


def cancel(
    keeper: Bookkeeper, ids: Sequence[int], day: date | None = None, reason: str = ""
) -> Booking:
    """What is still open of each. A day that has not come yet is taken as today.

    A cut that has begun ends with the day before, which may lie ahead.
    """
    with _changing(keeper, "cancel", ids) as change:
        first = change.orders[0]
        for order in change.orders:
            require_placed_by(order.placed, day or date.max, "day")
        present = keeper.dated(keeper.day)
        ended = (day or present) if first.cut else min(day or date.max, keeper.today)
        summary = f"Cancelled {describe_all(change.orders, change.material)}."
        (after, *_) = change.file(
            min(ended, keeper.day), lambda _, shown: Cancelled(order=shown, day=ended)
        )
        if after.cut:
            summary = f"The cut of {after.material}, order {after.id}, ends with {after.cut.last}."
        return change.record(min(ended, keeper.today), summary, first.open_teu, ended, reason)


class _Change:
    def __init__(self, draft: Draft, orders: list[Order]) -> None:
        self._draft, self.orders = draft, orders
        item = draft.keeper.site.materials.get(orders[0].material)  # it may have left the settings
        self.material = item.material if item else None
        ids = ", ".join(str(order.id) for order in orders)
        self.names = f"Orders {ids}" if orders[1:] else f"Order {ids}"

    def file(self, day: date, fact: Callable[[Order, OrderShown], Fact]) -> list[Order]:
        """No fact about an order lies before the books knew it. Returns them as they are then."""
        self._draft.file(
            [
                Filed(
                    order.material,
                    max(day, order.first_day or day),
                    fact(order, OrderShown.of(order)),
                )
                for order in self.orders
            ]
        )
        book = self._draft.keeper.ledger.orders
        self.orders = [book.get(order.id) or order for order in self.orders]
        return self.orders

    def record(
        self, day: date, summary: str, quantity_teu: float, about: date, reason: str = ""
    ) -> Booking:
        content = EntryContent(
            material=self.orders[0].material,
            summary=summary,
            reason=reason,
            order_id=self.orders[0].id,
            quantity_teu=quantity_teu,
            day=about,
            loads=tuple(order.id for order in self.orders),
        )
        return Booking(self._draft.record(day, content), self.orders)


@contextmanager
def _changing(
    keeper: Bookkeeper, action: EntryAction, ids: Sequence[int], came: date | None = None
) -> Iterator[_Change]:
    ledger = keeper.ledger
    with ledger.transaction():
        numbers = {order.material for order in map(ledger.orders.get, ids) if order}
        with keeper.entry(action, numbers) as draft:
            orders = [find_order(ledger, id, came=came) for id in dict.fromkeys(ids)]
            if len(numbers) != 1:
                raise RefusalError("several_materials", "order")
            if action != "cancel" and (cut := next((o for o in orders if o.cut), None)):
                raise RefusalError("is_cut", "order", order=cut.id)
            yield _Change(draft, orders)


def _received_teu(order: Order, day: date, teu: float | None, material: Material | None) -> float:
    shown = OrderShown.of(order)
    if order.written_off_teu or order.status == "cancelled":
        # Only an earlier part delivery is news: anything else is a receipt typed twice.
        if teu is None or any(math.isclose(teu, other.quantity_teu) for other in order.receipts):
            raise RefusalError("order_ended", "order", order=order.id, status=order.status)
        shown = replace(shown, open_teu=order.written_off_teu or shown.open_teu)
    teu = (order.coming_teu or order.falls[-1].quantity_teu) if teu is None else teu
    _require_within(teu, shown, material)
    require_placed_by(order.placed, day, "day")
    if (min(order.promised, order.due) - day).days > _MOST_DAYS_EARLY:
        raise RefusalError("long_before_due", "day", day=day, due=order.due)
    return teu


def _require_within(teu: float, order: OrderShown, material: Material | None) -> None:
    """A weighbridge shows a little more than was ordered, but never a quarter more."""
    require_quantity(teu)
    if teu > (most_teu := LOAD_LEEWAY * order.open_teu):
        still = quantity_text(order.open_teu, material)
        raise impossible("too_much", teu, most_teu, material, order=order.id, open=still)


def _fate(orders: Sequence[Order], material: Material | None) -> str:
    if open_teu := sum(order.open_teu for order in orders):
        return f"{quantity_text(open_teu, material)} stay on order"
    if lost_teu := sum(order.written_off_teu for order in orders):
        return f"It is closed: the other {quantity_text(lost_teu, material)} do not come"
    return "They are complete" if orders[1:] else "It is complete"
