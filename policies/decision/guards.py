"""The checks that no tree can overrule."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from policies.decision.projection import HORIZON_DAYS, Projection, served
from policies.terms.schedule import NOT_ORDERABLE
from policies.values import TEU_TOLERANCE, Stored

Guard = Literal[
    "day_off", "suspended", "beyond_horizon", "already_ordered", "capacity", "safety_net"
]


@dataclass(frozen=True, kw_only=True)
class GuardStep(Stored):
    """What a guard changed. The safety net adds an order; every other guard cancels one.

    For `capacity`, `day` and `quantity_teu` are the first day on which the store would
    overflow and the stock on it. For `safety_net`, they are the first day on which the order
    lessens a shortage and the demand that it saves.
    """

    guard: Guard
    order_type: str
    day: date | None = None
    quantity_teu: float | None = None


def overfill(with_order: Projection, order_type: str, due: int) -> GuardStep | None:
    """The capacity guard. An overflow before the order arrives is not that order's doing."""
    for day in range(due, HORIZON_DAYS + 1):
        if with_order.stock_teu[day] > with_order.case.capacity_teu + TEU_TOLERANCE:
            return GuardStep(
                guard="capacity",
                order_type=order_type,
                day=with_order.schedule.day(day),
                quantity_teu=with_order.stock_teu[day],
            )
    return None


def fastest_type(projection: Projection, day: int) -> int | None:
    """Of the order types that can be ordered on `day`, the first to arrive."""
    arrivals = [
        (due[day], index)
        for index, due in enumerate(projection.schedule.due)
        if due[day] != NOT_ORDERABLE
    ]
    return min(arrivals)[1] if arrivals else None


def rescue(projection: Projection, fastest: int) -> GuardStep | None:
    """The safety net: whether ordering today saves demand that later orders could not."""
    order_type = projection.case.order_types[fastest]
    with_order = projection.with_order(projection.schedule.due[fastest][0], order_type.quantity_teu)
    if projection.first_shortage() is None:
        return None
    later_teu = _later_orders_teu(projection)
    saved = [
        waiting - ordering
        for waiting, ordering in zip(
            _lost_teu(projection, later_teu), _lost_teu(with_order, later_teu), strict=True
        )
    ]
    first = next((day for day, teu in enumerate(saved) if teu > TEU_TOLERANCE), None)
    if first is None:
        return None
    return GuardStep(
        guard="safety_net",
        order_type=order_type.name,
        day=projection.schedule.day(first),
        quantity_teu=sum(saved),
    )


def unavoidable_losses_teu(projection: Projection) -> list[float]:
    """Each day's lost demand even if every type is ordered on every order day from today."""
    arriving = [0.0] * (HORIZON_DAYS + 1)
    for kind, due_days in zip(projection.case.order_types, projection.schedule.due, strict=True):
        for due in due_days:
            if due != NOT_ORDERABLE:
                arriving[due] += kind.quantity_teu
    return _lost_teu(projection, arriving)


def _later_orders_teu(projection: Projection) -> list[float]:
    arriving = [0.0] * (HORIZON_DAYS + 1)
    for day in range(1, HORIZON_DAYS):
        if (fastest := fastest_type(projection, day)) is not None:
            due = projection.schedule.due[fastest][day]
            arriving[due] += projection.case.order_types[fastest].quantity_teu
    return arriving


def _lost_teu(projection: Projection, later_teu: list[float]) -> list[float]:
    stock, losses = projection.opening_teu, []
    for day, demand in enumerate(projection.schedule.demand_teu):
        stock, lost = served(stock + projection.arriving_teu[day] + later_teu[day], demand)
        # Later orders can fill the store and no more; stock above it today is still there.
        stock = min(stock, max(projection.case.capacity_teu, projection.stock_teu[day]))
        losses.append(lost)
    return losses
