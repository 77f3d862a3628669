"""The one gate for every figure, whether it is typed, uploaded or read by schedule.

What is impossible is never used. What is doubtful is not used until someone confirms it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from policies.books.balance import Balance
from policies.books.facts import FileDoubt, Listing
from policies.books.orders import Order
from policies.books.settling import EARLY_DAYS
from policies.books.state import Books, HeldBack, Stock
from policies.books.terms import BookTerms
from policies.books.twins import twins
from policies.briefing.notices import Notice, Slip
from policies.terms.case import MAX_LEAD_DAYS
from policies.terms.material import Material

_OVERFULL_SHARE = 1.1  # a store is often filled a little beyond its stated capacity,
_IMPOSSIBLE_SHARE = 2.0  # but not this far
_JUMP_DAYS = 3  # of usual demand, beyond what variation explains,
_JUMP_SHARE = 0.15  # and of the capacity
_SLIP_RATIO = 5  # a digit too many or too few, or tonnes for TEU, is off by more than this
_WEEK = timedelta(7)
# Beyond these, a due day is far more likely to be in the wrong year than true.
_MOST_DAYS_AHEAD = 2 * MAX_LEAD_DAYS
_MOST_DAYS_LATE = 3 * MAX_LEAD_DAYS


def likely_slip(teu: float, most_teu: float, material: Material) -> Slip | None:
    """What may have been meant by a figure that should be at most `most_teu`."""
    slips = [Slip("digit", teu / 10), Slip("kilograms", teu / 1000)]
    if material.unit == "TEU":
        tonnes = material.tonnes_per_teu
        slips = [Slip("tonnes", teu / tonnes), slips[0], Slip("kilograms", teu / 1000 / tonnes)]
    return next((slip for slip in slips if most_teu / 200 <= slip.meant_teu <= most_teu), None)


def is_impossible_stock(teu: float, capacity_teu: float) -> bool:
    return teu > _IMPOSSIBLE_SHARE * capacity_teu


def is_impossible_order(teu: float, mode: str, terms: BookTerms) -> bool:
    """The store could not take it, and no load of its mode comes near it."""
    return teu > terms.capacity_teu and teu > terms.most_in_one_order_teu(mode)


def is_due_plausibly(order: Order, day: date) -> bool:
    return -_MOST_DAYS_LATE <= (order.due - day).days <= _MOST_DAYS_AHEAD


def file_hold(day: date, doubts: Iterable[FileDoubt], confirmed: Sequence[str]) -> HeldBack | None:
    open_doubts = [doubt for doubt in doubts if doubt.topic and doubt.topic not in confirmed]
    if not open_doubts:
        return None
    why = Notice("file_held", day=day, detail=" ".join(doubt.text for doubt in open_doubts))
    return HeldBack(day=day, why=why, topics=tuple(doubt.topic for doubt in open_doubts))


def cut_off_hold(day: date, listing: Listing, orders: Iterable[Order]) -> HeldBack | None:
    """One order may vanish, but if most of those to come do, the file is likelier to be cut off."""
    ahead = {
        order.reference
        for order in orders
        if order.status == "open" and order.exported_teu and (order.due - day).days > EARLY_DAYS
    }
    named = {line.order for line in listing.lines} | {line.order for line in listing.ended}
    gone = ahead - named - set(listing.unclear)
    if listing.is_settled or len(gone) < max(2, len(ahead) / 2):
        return None
    return HeldBack(day=day, why=Notice("export_cut_off", day=day, amount=len(gone)))


def overfull_hold(
    day: date, listing: Listing, orders: Iterable[Order], terms: BookTerms
) -> HeldBack | None:
    """Each line may be an ordinary load, and all of them together still far too much."""
    listed = [(line.due, line.quantity_teu) for line in listing.lines if line.due >= day]
    most_teu = _IMPOSSIBLE_SHARE * terms.capacity_teu + _WEEK.days * terms.daily_teu
    if sum(teu for _, teu in listed) <= most_teu:
        return None
    known = [(o.due, o.open_teu) for o in orders if o.status == "open" and o.exported_teu]
    teu, first = _fullest_week(listed)
    if teu <= max(most_teu, _fullest_week(known)[0] + terms.capacity_teu):
        return None
    return HeldBack(day=day, why=Notice("export_overfull", day, first, amount=teu))


def _fullest_week(loads: Iterable[tuple[date, float]]) -> tuple[float, date | None]:
    by_day: dict[date, float] = defaultdict(float)
    for due, teu in loads:
        by_day[due] += teu
    weeks = (
        (sum(by_day.get(first + timedelta(n), 0) for n in range(_WEEK.days)), first)
        for first in by_day
    )
    return max(weeks, default=(0.0, None))


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What the last good figure, the plan and the loads allow."""

    before: Stock
    balance: Balance
    least_came_teu: float
    most_came_teu: float

    @property
    def least_teu(self) -> float:
        """If all that expires has gone too."""
        expired_teu = sum(batch.quantity_teu for batch in self.before.expiring)
        came_teu = self.least_came_teu - self.balance.planned_teu - expired_teu
        return max(self.before.total_teu + came_teu, 0)

    @property
    def most_teu(self) -> float:
        """If the plant stood still."""
        return self.before.total_teu + self.most_came_teu


def stock_hold(
    stock: Stock,
    terms: BookTerms,
    expected: Expected | None,
    *,
    replaces: Stock | None,
    held: HeldBack | None,
) -> HeldBack | None:
    """`replaces` is a good figure of the same day, and `held` the last doubtful one."""
    figure, teu = stock.figure, stock.total_teu
    if _is_overfull(stock, terms, replaces or (expected.before if expected else None)):
        why = Notice("stock_above_capacity", day=figure.day, amount=teu)
        impossible = is_impossible_stock(teu, terms.capacity_teu)
        return HeldBack(day=figure.day, why=why, figure=figure, is_impossible=impossible)
    leeway_teu = _leeway_teu(terms)
    if expected and expected.before.unmoved_teu <= leeway_teu < stock.unmoved_teu:
        why = Notice("stock_unmoved", figure.day, amount=stock.unmoved_teu)
        return HeldBack(day=figure.day, why=why, figure=figure)
    other = held.figure if held else None
    is_like_held = other is not None and abs(other.quantity_teu - teu) <= leeway_teu
    if other and is_like_held and (other.source, figure.source) == ("erp", "planner"):
        return None  # a count that bears the export out
    if expected:
        leeway_teu = max(
            _JUMP_DAYS * terms.daily_teu + 3 * expected.balance.deviation_teu, leeway_teu
        )
        before, is_low = expected.before, teu < expected.least_teu - leeway_teu
        if figure.source == "planner":  # who counts less than the books hold is believed,
            is_low &= 0 < teu * _SLIP_RATIO < expected.least_teu  # unless it looks like a slip
        is_odd = is_low or teu > expected.most_teu + leeway_teu
    elif replaces:
        before = replaces
        is_odd = 0 < _SLIP_RATIO * before.total_teu < teu - leeway_teu
    else:  # the last good figure is too old to compare, which makes a doubtful one no better
        is_same = other is not None and other.quantity_teu == figure.quantity_teu
        doubts = ("stock_jump", "stock_unmoved") if is_same else ("stock_jump",)
        keeps = held and held.why.code in doubts and figure.source == "erp"
        return HeldBack(day=figure.day, why=held.why, figure=figure) if held and keeps else None
    if not is_odd:
        return None
    why = Notice("stock_jump", figure.day, before.figure.day, amount=teu - before.total_teu)
    return HeldBack(day=figure.day, why=why, figure=figure)


def count_hold(stock: Stock, replaces: Stock | None, terms: BookTerms) -> HeldBack | None:
    """The night's export is read after a planner's count, but does not know of it."""
    if replaces is None or replaces.figure.source != "planner":
        return None
    if stock.figure.quantity_teu <= replaces.total_teu + _leeway_teu(terms):
        return None
    figure, more_teu = stock.figure, stock.figure.quantity_teu - replaces.total_teu
    why = Notice("stock_above_count", figure.day, amount=more_teu)
    return HeldBack(day=figure.day, why=why, figure=figure)


def unmoved_teu(stock: Stock, expected: Expected, terms: BookTerms) -> float:
    """A delivery can bring the stock back to its last figure once, but hardly twice running."""
    before, figure, planned_teu = expected.before, stock.figure, expected.balance.planned_teu
    is_same = before.figure == replace(figure, day=before.figure.day)
    if not (is_same and figure.source == "erp" and figure.quantity_teu):
        return 0.0
    if before.unmoved_teu:
        return before.unmoved_teu + planned_teu
    return min(planned_teu, _leeway_teu(terms))


def _leeway_teu(terms: BookTerms) -> float:
    return max(_JUMP_DAYS * terms.daily_teu, _JUMP_SHARE * terms.capacity_teu)


def _is_overfull(stock: Stock, terms: BookTerms, before: Stock | None) -> bool:
    """A store that was confirmed to be overfull is not asked about while it drains."""
    most_teu = max(_OVERFULL_SHARE * terms.capacity_teu, before.total_teu if before else 0)
    return stock.total_teu > most_teu


def doubtful_orders(books: Books) -> dict[int, Notice]:
    """The open ones that do not count until someone confirms them, by id."""
    terms = books.terms
    orders = [order for order in books.orders if order.status == "open" and not order.cut]
    found = {
        typed.id: _about(typed, "order_twin", key=listed.name)
        for typed, listed in twins(orders, books.exported)
    }
    for order in (order for order in orders if not order.is_confirmed):
        if terms and order.open_teu > terms.most_in_one_order_teu(order.mode, order.order_type):
            found[order.id] = _about(order, "order_too_large", key=order.order_type or order.mode)
    return found


def _about(order: Order, code: Literal["order_twin", "order_too_large"], key: str) -> Notice:
    name = str(order.id)
    return Notice(code, order.due, amount=order.open_teu, detail=name, key=key, is_held=True)
