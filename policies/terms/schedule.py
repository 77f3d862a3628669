"""A case laid out day by day, so that solver, simulator and morning obey the same dates."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from policies.terms.calendar import DAY, Calendar, Period, days_from
from policies.terms.case import Case

NOT_ORDERABLE = -1


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Days are counted from `first_day`, which is day 0."""

    first_day: date
    demand_teu: list[float]
    minimum_teu: list[float]  # the stock to keep at the end of each day
    unloading: tuple[int, ...]  # the day on which a load ready that day can enter the store
    # due[type][day] is the day on which that day's order arrives, or NOT_ORDERABLE: on a day
    # off, during a suspension, or when it would arrive after the schedule's last day.
    due: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, case: Case, first_day: date, days: int) -> "Schedule":
        return cls(
            first_day=first_day,
            demand_teu=case.demand.daily_teu(first_day, days),
            minimum_teu=_minimum_teu(case, first_day, days),
            unloading=_unloading_days(case.calendar, first_day, days),
            due=tuple(
                _due_days(case.calendar, kind.lead_days, kind.suspended, first_day, days)
                for kind in case.order_types
            ),
        )

    def day(self, index: int) -> date:
        return self.first_day + timedelta(index)


def _minimum_teu(case: Case, first_day: date, days: int) -> list[float]:
    """The planned demand of the `minimum_stock_days` after each day."""
    if not case.minimum_stock_days:
        return [0.0] * days
    whole = math.floor(case.minimum_stock_days)
    weights = [1.0] * whole + [case.minimum_stock_days - whole]
    demand = case.demand.daily_teu(first_day + DAY, days + whole)
    minimum: list[float] = np.correlate(demand, weights).tolist()
    return minimum


@lru_cache(maxsize=64)
def _unloading_days(calendar: Calendar, first_day: date, days: int) -> tuple[int, ...]:
    ready = days_from(first_day, first_day + timedelta(days - 1))
    return tuple((calendar.unloading_day(day) - first_day).days for day in ready)


@lru_cache(maxsize=256)  # a site's materials mostly share their calendar and lead times
def _due_days(
    calendar: Calendar, lead_days: int, suspended: tuple[Period, ...], first_day: date, days: int
) -> tuple[int, ...]:
    def due(day: date) -> int:
        if not calendar.is_order_day(day) or any(day in period for period in suspended):
            return NOT_ORDERABLE
        index = (calendar.unloading_day(day + timedelta(lead_days)) - first_day).days
        return index if index < days else NOT_ORDERABLE

    return tuple(map(due, days_from(first_day, first_day + timedelta(days - 1))))
