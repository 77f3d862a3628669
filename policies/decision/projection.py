"""Stock day by day from this morning on, if nothing more is ordered."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from policies.terms.case import Case, OrderType
from policies.values import TEU_TOLERANCE

# How far past today stock is projected, and so the cap on every feature counted in days.
HORIZON_DAYS = 120


class Inflow(NamedTuple):
    day: int  # counted from today; it may lie beyond the horizon
    quantity_teu: float


@dataclass(frozen=True, kw_only=True)
class Projection:
    """Days are counted from today, which is day 0. Demand that goes unmet is lost."""

    opening_teu: float  # this morning, before deliveries and demand
    demand_teu: Sequence[float]
    inflows: tuple[Inflow, ...]

    def with_inflows(self, inflows: Iterable[Inflow | None]) -> "Projection":
        return replace(self, inflows=(*self.inflows, *filter(None, inflows)))

    @cached_property
    def arriving_teu(self) -> list[float]:
        arriving = [0.0] * (HORIZON_DAYS + 1)
        for day, quantity_teu in self.inflows:
            if day <= HORIZON_DAYS:
                arriving[day] += quantity_teu
        return arriving

    @property
    def on_order_teu(self) -> float:
        """All that arrives after today, beyond the horizon too."""
        return sum(quantity_teu for day, quantity_teu in self.inflows if day > 0)

    @property
    def stock_teu(self) -> list[float]:
        """At the end of each day."""
        return self._course[0]

    @property
    def lost_teu(self) -> list[float]:
        return self._course[1]

    def first_shortage(self, start: int = 0) -> int | None:
        return next((day for day in range(start, HORIZON_DAYS + 1) if self.lost_teu[day]), None)

    @property
    def cover_days(self) -> int:
        """The days after today whose demand is fully met, up to the first shortage."""
        shortage = self.first_shortage(start=1)
        return HORIZON_DAYS if shortage is None else shortage - 1

    @cached_property
    def _course(self) -> tuple[list[float], list[float]]:
        stock, stocks, losses = self.opening_teu, [], []
        for arriving, demand in zip(self.arriving_teu, self.demand_teu, strict=True):
            stock, lost = served(stock + arriving, demand)
            stocks.append(stock)
            losses.append(lost)
        return stocks, losses

    def days_covered(self, quantity_teu: float) -> float:
        """The days of demand from tomorrow on that a quantity meets."""
        for day, demand in enumerate(self.demand_teu[1:]):
            if demand > quantity_teu + TEU_TOLERANCE:
                return day + max(quantity_teu, 0.0) / demand
            quantity_teu -= demand
        return HORIZON_DAYS


def served(available_teu: float, demand_teu: float) -> tuple[float, float]:
    """The stock left and the demand lost on one day."""
    left = available_teu - demand_teu
    if left >= 0:
        return left, 0.0
    return 0.0, 0.0 if math.isclose(left, 0, abs_tol=TEU_TOLERANCE) else -left


def days_to_bridge(case: Case, today: date, kind: OrderType | None = None) -> int:
    """The days after today that pass before a load ordered on the next order day arrives.

    By default that is a barge. It grows before a weekend or a holiday, so a reorder point on
    `spare_days` covers the gap.
    """
    ordered = case.calendar.next_order_day(today)
    return (case.arrival_day(kind or case.barge, ordered) - today).days - 1
