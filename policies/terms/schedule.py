"""A case laid out day by day, so that solver, simulator and morning obey the same dates."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from policies.terms.calendar import Calendar, Period, days_from
from policies.terms.case import Case

NOT_ORDERABLE = -1


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Days are counted from `first_day`, which is day 0."""

    first_day: date
    demand_teu: list[float]
    # due[type][day] is the day on which that day's order arrives, or NOT_ORDERABLE: on a day
    # off, during a suspension, or when it would arrive after the schedule's last day.
    due: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, case: Case, first_day: date, days: int) -> "Schedule":
        return cls(
            first_day=first_day,
            demand_teu=case.demand.daily_teu(first_day, days),
            due=tuple(
                _due_days(case.calendar, kind.lead_days, kind.suspended, first_day, days)
                for kind in case.order_types
            ),
        )

    def day(self, index: int) -> date:
        return self.first_day + timedelta(index)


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
