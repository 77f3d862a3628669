"""A plan that lists only working days uses nothing in between.

Any other plan lists exceptions, and the days between them have the usual demand.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from policies.terms.calendar import DAY
from policies.terms.demand import DemandPeriod

_SATURDAY, _SUNDAY = 5, 6
_LONGEST_BREAK_DAYS = 23  # three weeks' works holidays; after more, another stretch begins
_LEAST_DAYS = 6  # one more than a single week has
_LEAST_WEEKDAYS = 3
_LEAST_SHARE = 0.7  # of the working days in a stretch, that it lists


def idle_periods(periods: Sequence[DemandPeriod]) -> list[DemandPeriod]:
    """The weekends, holidays and breaks between `periods`, which are in order."""
    stretches: list[list[DemandPeriod]] = []
    for period in periods:
        if not stretches or (period.first - stretches[-1][-1].last).days - 1 > _LONGEST_BREAK_DAYS:
            stretches.append([])
        stretches[-1].append(period)
    return [
        DemandPeriod(before.last + DAY, after.first - DAY, 0.0)
        for stretch in stretches
        if _lists_working_days(stretch)
        for before, after in pairwise(stretch)
        if before.last + DAY < after.first
    ]


def _lists_working_days(stretch: Sequence[DemandPeriod]) -> bool:
    if all(before.last + DAY == after.first for before, after in pairwise(stretch)):
        return False
    listed = Counter(day for period in stretch for day in _weekdays(period.first, period.last))
    in_all = Counter(_weekdays(stretch[0].first, stretch[-1].last))
    working = {day for day in listed if 2 * listed[day] > in_all[day]}
    busy_days = sum((p.last - p.first).days + 1 for p in stretch if p.teu_per_day)
    return (
        _SUNDAY not in working
        and len(working - {_SATURDAY}) >= _LEAST_WEEKDAYS
        and busy_days >= max(_LEAST_DAYS, listed.total() / 2)
        and sum(listed[day] for day in working)
        >= _LEAST_SHARE * sum(in_all[day] for day in working)
    )


def _weekdays(first: date, last: date) -> list[int]:
    return [(first.weekday() + days) % 7 for days in range((last - first).days + 1)]
