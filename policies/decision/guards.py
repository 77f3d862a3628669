"""The checks that no tree can overrule."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from policies.decision.projection import HORIZON_DAYS, Projection
from policies.decision.supply import Supply
from policies.values import TEU_TOLERANCE, Stored

Guard = Literal[
    "day_off",
    "suspended",
    "beyond_horizon",
    "already_ordered",  # as many as one day allows
    "week_full",
    "likely_stop",  # the site would not count this barge, so it is not ordered
    "capacity",
    "safety_net",
]


@dataclass(frozen=True, kw_only=True)
class GuardStep(Stored):
    """What a guard changed. The safety net adds an order; every other guard cancels one.

    For `capacity`, `day` and `quantity_teu` are the first day on which the store would
    overflow and the stock on it. For `safety_net`, they are the first day on which the order
    lessens a shortage, or a fall below the minimum stock, and how much it makes up.
    """

    guard: Guard
    order_type: str
    day: date | None = None
    quantity_teu: float | None = None


def overfill(supply: Supply, with_order: Projection, order_type: str, due: int) -> GuardStep | None:
    """The capacity guard. An overflow before the order arrives is not that order's doing."""
    stock_teu, limit_teu = with_order.stock_teu, supply.case.capacity_teu + TEU_TOLERANCE
    for day in range(due, HORIZON_DAYS + 1):
        if stock_teu[day] > limit_teu:
            return GuardStep(
                guard="capacity",
                order_type=order_type,
                day=supply.schedule.day(day),
                quantity_teu=stock_teu[day],
            )
    return None
