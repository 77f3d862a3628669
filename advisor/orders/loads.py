"""What a planner records of an open order: its receipt, a new due day, or its cancellation."""

from dataclasses import replace
from datetime import date

from advisor.ledger.contents import EntryContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Amendment, Order, OrderReceipt
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.checks import due_notices
from advisor.orders.placing import (
    describe,
    may_sail_part_loaded,
    quantity_text,
    require_placed_by,
    require_quantity,
)
from advisor.orders.refusals import RefusalError
from policies.terms.material import Material
from policies.values import TEU_TOLERANCE

_LONGEST_ID_DIGITS = 9  # a longer number can only be the ERP's


def find_open_order(ledger: Ledger, name: int | str) -> Order:
    """By the id that the mail and `order list` show, or by the ERP's order number."""
    text = str(name)
    is_id = text.isdecimal() and len(text) <= _LONGEST_ID_DIGITS
    named = [order] if is_id and (order := ledger.orders.get(int(text))) else []
    if not named and name and isinstance(name, str):
        named = ledger.orders.by_reference(name)
    still_open = [order for order in named if order.status == "open"]
    hint = "`advisor order list` shows the open ones."
    if len(still_open) > 1:
        ids = ", ".join(str(order.id) for order in still_open)
        raise RefusalError("several_lines", "order", order=name, orders=ids)
    if not named:
        raise RefusalError("no_order", "order", hint=hint, order=name)
    if not still_open:
        raise RefusalError("order_ended", "order", hint=hint, order=name, status=named[0].status)
    return still_open[0]


def receive(
    keeper: Bookkeeper,
    order_id: int,
    day: date,
    quantity_teu: float | None = None,
    *,
    rest_follows: bool | None = None,
) -> Booking:
    """All that is open, or a part. By default the rest follows, but not a part-loaded barge's."""
    ledger = keeper.ledger
    with keeper.entry("receive") as draft:
        order, material = _open_order(keeper, order_id)
        quantity_teu = order.open_teu if quantity_teu is None else quantity_teu
        require_quantity(quantity_teu)
        came = quantity_text(quantity_teu, material)
        if quantity_teu > order.open_teu + TEU_TOLERANCE:
            still = quantity_text(order.open_teu, material)
            raise RefusalError("too_much", "quantity", order=order.id, open=still, quantity=came)
        if day > keeper.today:
            raise RefusalError("not_come_yet", "day", order=order.id, day=day)
        require_placed_by(order, day, "day")
        if rest_follows is None:
            rest_follows = not (material and may_sail_part_loaded(order, material.case))
        left = order.open_teu - quantity_teu
        left = left if left > TEU_TOLERANCE else 0.0
        ledger.orders.put_receipt(
            OrderReceipt(
                order_id=order.id,
                day=day,
                quantity_teu=quantity_teu,
                shortfall_teu=0.0 if rest_follows else left,
            )
        )
        rest = quantity_text(left, material)
        if left and rest_follows:
            order, fate = replace(order, open_teu=left), f"{rest} stay on order"
        else:
            order = replace(order, open_teu=0.0, status="received", ended=day)
            fate = f"It is closed: the other {rest} do not come" if left else "It is complete"
        ledger.orders.update(order)
        summary = f"Order {order.id} received on {day}, with {came}. {fate}."
        entry = draft.record(day, _content(order, summary, quantity_teu, day))
    return Booking(entry, [order])


def move(keeper: Bookkeeper, order_id: int, due: date) -> Booking:
    ledger = keeper.ledger
    with keeper.entry("move") as draft:
        order, material = _open_order(keeper, order_id)
        if due == order.due:
            return Booking(orders=[order])
        require_placed_by(order, due, "due")
        day = keeper.present_day
        if day:
            ledger.orders.amend(
                Amendment(order_id=order.id, day=day, kind="changed", former_due=order.due)
            )
        moved = ledger.orders.update(replace(order, due=due))
        summary = f"Moved {describe(moved, material)}. It was due {order.due}."
        entry = draft.record(day or keeper.today, _content(order, summary, order.open_teu, due))
    return Booking(entry, [moved], notices=list(due_notices([moved], day or keeper.today)))


def cancel(keeper: Bookkeeper, order_id: int, day: date | None = None) -> Booking:
    """What is still open of it. A day that has not come yet is taken as today."""
    ledger = keeper.ledger
    with keeper.entry("cancel") as draft:
        order, material = _open_order(keeper, order_id)
        require_placed_by(order, day or date.max, "day")
        day = min(day or date.max, keeper.today)
        if present := keeper.present_day:
            ledger.orders.amend(
                Amendment(
                    order_id=order.id,
                    day=min(day, present),
                    kind="changed",
                    former_due=order.due,
                    open_change_teu=-order.open_teu,
                )
            )
        order = ledger.orders.update(replace(order, status="cancelled", ended=day))
        summary = f"Cancelled {describe(order, material)}."
        entry = draft.record(day, _content(order, summary, order.open_teu, day))
    return Booking(entry, [order])


def _open_order(keeper: Bookkeeper, order_id: int) -> tuple[Order, Material | None]:
    order = find_open_order(keeper.ledger, order_id)
    item = keeper.site.materials.get(order.material)  # it may have left the settings since
    return order, item.material if item else None


def _content(order: Order, summary: str, quantity_teu: float, day: date) -> EntryContent:
    return EntryContent(
        material=order.material,
        summary=summary,
        order_id=order.id,
        quantity_teu=quantity_teu,
        day=day,
    )
