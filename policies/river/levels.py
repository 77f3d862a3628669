"""Daily water levels. A level is a gauge reading, not a depth: zero and below are real."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from policies.errors import InputError
from policies.terms.calendar import Period

LONGEST_INTERPOLATED_GAP_DAYS = 5


@dataclass(frozen=True)
class LevelRange:
    """The readings that a gauge can give. Anything else is a fault or a code for "missing"."""

    lowest_cm: float
    highest_cm: float

    def __post_init__(self) -> None:
        if not self.lowest_cm < self.highest_cm:
            raise ValueError(f"the range is {self}; expected the lowest level first.")

    def __contains__(self, level_cm: float) -> bool:
        return self.lowest_cm <= level_cm <= self.highest_cm

    def __str__(self) -> str:
        return f"{self.lowest_cm:g} to {self.highest_cm:g}"

    def require(self, level_cm: float) -> None:
        if level_cm not in self:
            raise InputError(
                f"The level is {level_cm:g}; expected a gauge reading in cm, from {self}."
            )


KAUB_RANGE = LevelRange(-200, 1200)
# Wide enough for the great rivers, and still without the usual codes -777, -888, -999 and 9999.
_ANY_RIVERS_RANGE = LevelRange(-700, 4000)


def usual_range(gauge_name: str) -> LevelRange:
    """For a site that states no range of its own."""
    return KAUB_RANGE if "kaub" in gauge_name.casefold() else _ANY_RIVERS_RANGE


@dataclass(frozen=True, eq=False)
class LevelHistory:
    """One level for each day from `first_day` on, NaN where it is missing."""

    first_day: date
    levels_cm: NDArray[np.float64]

    @classmethod
    def from_days(cls, levels_cm: Mapping[date, float]) -> "LevelHistory":
        if not levels_cm:
            raise InputError("There are no levels. Add some with `advisor history import FILE`.")
        first_day = min(levels_cm)
        values = np.full((max(levels_cm) - first_day).days + 1, np.nan)
        for day, level_cm in levels_cm.items():
            values[(day - first_day).days] = level_cm
        return cls(first_day, values)

    def __len__(self) -> int:
        return len(self.levels_cm)

    @property
    def last_day(self) -> date:
        return self.day(len(self) - 1)

    def day(self, index: int) -> date:
        return self.first_day + timedelta(int(index))

    def index(self, day: date) -> int:
        return (day - self.first_day).days

    def by_day(self) -> dict[date, float]:
        """The days that have a level."""
        known = np.flatnonzero(~np.isnan(self.levels_cm)).tolist()
        return {self.day(index): float(self.levels_cm[index]) for index in known}

    def between(self, first: date, last: date) -> "LevelHistory":
        """Exactly those days, with NaN for any that lie outside this history."""
        positions = np.arange(self.index(first), self.index(last) + 1)
        inside = (positions >= 0) & (positions < len(self))
        values = np.full(len(positions), np.nan)
        values[inside] = self.levels_cm[positions[inside]]
        return LevelHistory(first, values)

    def gaps(self) -> list[Period]:
        edges = np.flatnonzero(np.diff(np.isnan(self.levels_cm), prepend=False, append=False))
        return [Period(self.day(start), self.day(stop - 1)) for start, stop in edges.reshape(-1, 2)]

    def short_gaps(self) -> list[Period]:
        """The gaps that `interpolated` closes: short, with a level on either side."""
        return [
            gap
            for gap in self.gaps()
            if gap.days <= LONGEST_INTERPOLATED_GAP_DAYS
            and self.first_day < gap.first
            and gap.last < self.last_day
        ]

    def interpolated(self) -> "LevelHistory":
        values = self.levels_cm.copy()
        for gap in self.short_gaps():
            before, after = self.index(gap.first) - 1, self.index(gap.last) + 1
            values[before : after + 1] = np.linspace(values[before], values[after], gap.days + 2)
        return LevelHistory(self.first_day, values)
