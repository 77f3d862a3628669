"""The days on which a site orders and unloads."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Literal, get_args

from policies.values import Stored

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
State = Literal[
    "BB", "BE", "BW", "BY", "HB", "HE", "HH", "MV", "NI", "NW", "RP", "SH", "SL", "SN", "ST", "TH"
]

DAY = timedelta(days=1)
_LAST_YEAR = 2200  # ERPs write 9999-12-31 for "no end", after which no load could ever come


def days_from(first: date, last: date) -> Iterator[date]:
    """Every day from `first` to `last`, both included."""
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def monday_of(day: date) -> date:
    """The start of its week, by which weekly slots are counted."""
    return day - timedelta(day.weekday())


@dataclass(frozen=True)
class Period(Stored):
    """A run of days, both ends included."""

    first: date
    last: date

    def __post_init__(self) -> None:
        if self.last < self.first:
            raise ValueError(f"the period ends on {self.last}, before it starts on {self.first}.")

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True, kw_only=True)
class Calendar(Stored):
    """Public holidays and closures stop both ordering and unloading."""

    order_days: tuple[Weekday, ...] = WEEKDAYS
    unloading_days: tuple[Weekday, ...] = WEEKDAYS
    holidays: State | None = None
    closures: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        if not self.order_days or not self.unloading_days:
            raise ValueError("order_days and unloading_days each need at least one weekday.")
        for closure in self.closures:
            if closure.last.year > _LAST_YEAR:
                raise ValueError(
                    f"the closure from {closure.first} ends on {closure.last}. Give its real last "
                    "day, or take the material out of the settings if it is closed for good."
                )

    def is_order_day(self, day: date) -> bool:
        return WEEKDAYS[day.weekday()] in self.order_days and not self._is_closed(day)

    def is_unloading_day(self, day: date) -> bool:
        return WEEKDAYS[day.weekday()] in self.unloading_days and not self._is_closed(day)

    def next_order_day(self, after: date) -> date:
        day = after + DAY
        while not self.is_order_day(day):
            day += DAY
        return day

    def unloading_day(self, earliest: date) -> date:
        """The day on which a load that is ready on `earliest` enters the store."""
        day = earliest
        while not self.is_unloading_day(day):
            day += DAY
        return day

    def _is_closed(self, day: date) -> bool:
        if self.holidays is not None and day in _public_holidays(self.holidays, day.year):
            return True
        return any(day in closure for closure in self.closures)


@cache
def _public_holidays(state: State, year: int) -> frozenset[date]:
    import holidays  # slow to import, and many sites list none

    # Most of Bavaria keeps 15 August, which the library lists for Catholic places alone.
    kept = ("public", "catholic") if state == "BY" else ("public",)
    return frozenset(holidays.country_holidays("DE", subdiv=state, years=year, categories=kept))
