"""Holding figures against the books. What may be a slip is named; pure functions all."""

import math
from collections.abc import Iterable, Iterator
from datetime import date

from advisor.ledger.orders import Amendment, Order
from policies.briefing.inputs import StockFigure
from policies.briefing.notices import Notice, NoticeCode
from policies.terms.case import MAX_LEAD_DAYS, Case

_OVERFULL_SHARE = 1.1  # a store is often filled a little beyond its stated capacity
_JUMP_DAYS = 3  # of usual demand, beyond what variation explains,
_JUMP_SHARE = 0.15  # and of the capacity
_EARLY_DAYS = 3  # a load may come, or be booked, this long before it is due
# Beyond these, a due day is far more likely to be in the wrong year than true.
_MOST_DAYS_AHEAD = 2 * MAX_LEAD_DAYS
_MOST_DAYS_LATE = 3 * MAX_LEAD_DAYS


def is_due_plausibly(order: Order, day: date) -> bool:
    return -_MOST_DAYS_LATE <= (order.due - day).days <= _MOST_DAYS_AHEAD


def due_notices(orders: Iterable[Order], day: date) -> Iterator[Notice]:
    for order in orders:
        if not is_due_plausibly(order, day):
            yield Notice("due_implausible", order.due, detail=str(order.id), amount=order.open_teu)


def capacity_notices(figure: StockFigure, case: Case) -> Iterator[Notice]:
    leeway = _OVERFULL_SHARE if figure.source == "erp" else 1.0
    if figure.quantity_teu > leeway * case.capacity_teu:
        yield Notice("stock_above_capacity", day=figure.day, amount=figure.quantity_teu)


def usage_between(before: StockFigure, figure: StockFigure, case: Case) -> tuple[float, float]:
    """The planned usage from one figure to the next, and how far the real one may be off."""
    used_teu = sum(case.demand.daily_teu(before.day, (figure.day - before.day).days))
    days = max((figure.day - before.day).days, 1)
    return used_teu, 3 * case.usage.spread * used_teu / math.sqrt(days)


def jump_notices(
    before: StockFigure, figure: StockFigure, case: Case, *, came_teu: float, may_teu: float
) -> Iterator[Notice]:
    """`came_teu` is known to have come between the two figures, and `may_teu` more may have."""
    used_teu, spread_teu = usage_between(before, figure, case)
    least = max(before.quantity_teu + came_teu - used_teu, 0)
    most = before.quantity_teu + came_teu + may_teu  # the plant may have stood still
    leeway = max(_JUMP_DAYS * case.demand.teu_per_day + spread_teu, _JUMP_SHARE * case.capacity_teu)
    if not least - leeway <= figure.quantity_teu <= most + leeway:
        change_teu = figure.quantity_teu - before.quantity_teu
        yield Notice("stock_jump", day=figure.day, other_day=before.day, amount=change_teu)


def has_vanished(amendment: Amendment) -> bool:
    """Its line left the export too early to have come."""
    return amendment.kind == "gone" and (amendment.former_due - amendment.day).days > _EARLY_DAYS


def vanished_notices(orders: dict[int, Order], amendments: Iterable[Amendment]) -> Iterator[Notice]:
    for amendment in filter(has_vanished, amendments):
        if (order := orders.get(amendment.order_id)) and order.status == "closed":
            yield _about(order, "order_vanished", amendment.quantity_teu)


def rest_notices(orders: Iterable[Order], since: date) -> Iterator[Notice]:
    """Said when the barge has just come. The ERP may keep the rest open for weeks."""
    for order in orders:
        rest_teu = order.exported_teu or 0
        is_fresh = order.status == "received" and (order.ended or since) >= since
        if is_fresh and 0 < rest_teu < order.ordered_teu:
            yield _about(order, "rest_not_counted", rest_teu)


def _about(order: Order, code: NoticeCode, teu: float) -> Notice:
    return Notice(code, day=order.due, detail=order.reference or str(order.id), amount=teu)
