"""Stock day by day from this morning on, if nothing more is ordered."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from policies.rules.features import to_hundredths
from policies.terms.case import Case
from policies.terms.schedule import Schedule
from policies.values import TEU_TOLERANCE

# How far past today stock is projected, and so the cap on every feature counted in days.
HORIZON_DAYS = 120


@dataclass(frozen=True)
class Load:
    due: date
    quantity_teu: float


@dataclass(frozen=True, kw_only=True)
class Projection:
    """Days are counted from today, which is day 0. Demand that goes unmet is lost."""

    case: Case
    schedule: Schedule
    opening_teu: float  # this morning, before deliveries and demand
    arriving_teu: tuple[float, ...]
    on_order_teu: float  # all that arrives after today, beyond the horizon too

    @classmethod
    def of(
        cls, case: Case, today: date, stock_teu: float, deliveries: Iterable[Load]
    ) -> "Projection":
        arriving, on_order = [0.0] * (HORIZON_DAYS + 1), 0.0
        for delivery in deliveries:
            day = (delivery.due - today).days
            if day < 0:
                raise ValueError(f"a delivery is due on {delivery.due}, before {today}.")
            if day <= HORIZON_DAYS:
                arriving[day] += delivery.quantity_teu
            if day > 0:
                on_order += delivery.quantity_teu
        return cls(
            case=case,
            schedule=Schedule.of(case, today, HORIZON_DAYS + 1),
            opening_teu=stock_teu,
            arriving_teu=tuple(arriving),
            on_order_teu=on_order,
        )

    def with_order(self, due: int, quantity_teu: float) -> "Projection":
        arriving = list(self.arriving_teu)
        arriving[due] += quantity_teu
        return replace(
            self, arriving_teu=tuple(arriving), on_order_teu=self.on_order_teu + quantity_teu
        )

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

    def features(self) -> dict[str, float]:
        """The stock features, in days of the demand plan from tomorrow on."""
        position_days = self._days_covered(self.stock_teu[0] + self.on_order_teu)
        return {
            "stock_days": to_hundredths(self._days_covered(self.stock_teu[0])),
            "position_days": to_hundredths(position_days),
            "cover_days": float(self.cover_days),
            # Whole days, so that "-1 or fewer" means "would run short" for any stock.
            "spare_days": float(
                math.floor(position_days + 1e-6)
                - days_to_bridge(self.case, self.schedule.first_day)
            ),
        }

    @cached_property
    def _course(self) -> tuple[list[float], list[float]]:
        stock, stocks, losses = self.opening_teu, [], []
        for arriving, demand in zip(self.arriving_teu, self.schedule.demand_teu, strict=True):
            stock, lost = served(stock + arriving, demand)
            stocks.append(stock)
            losses.append(lost)
        return stocks, losses

    def _days_covered(self, quantity_teu: float) -> float:
        for day, demand in enumerate(self.schedule.demand_teu[1:]):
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


def days_to_bridge(case: Case, today: date) -> int:
    """The days after today that pass before a barge ordered on the next order day arrives.

    It grows before a weekend or a holiday, so a reorder point on `spare_days` covers the gap.
    """
    return (case.arrival_day(case.barge, case.calendar.next_order_day(today)) - today).days - 1
