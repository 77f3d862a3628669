"""What both kinds of network are made of, and the checks that they share."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from policies.values import Stored, require_not_negative, require_positive
from resilience.scenarios import MONTH_OF_DAY, YEAR_DAYS
from resilience.solving.linear import Floats

# In a file, `true` and "5" are mistakes, not numbers. The cap keeps solvers within their range.
Amount = Annotated[float, Field(strict=True, le=1e9)]
Count = Annotated[int, Field(strict=True)]


@dataclass(frozen=True, kw_only=True)
class Increments(Stored):
    """Storage can be added in steps of `size`, at `cost` a year each, up to `at_most` of them."""

    size: Amount
    cost: Amount
    at_most: Count | None = None

    def __post_init__(self) -> None:
        require_positive("size", self.size)
        require_not_negative("cost", self.cost)
        require_not_negative("at_most", self.at_most or 0)

    def most_useful(self, space: float) -> int:
        """The most steps worth considering, if `space` holds all that could ever be in stock."""
        enough = math.ceil(space / self.size)
        return enough if self.at_most is None else min(enough, self.at_most)


@dataclass(frozen=True, kw_only=True)
class Demand(Stored):
    """`per_day`, times the month's factor if there are seasons."""

    per_day: Amount
    month_factors: tuple[Amount, ...] = (1.0,) * 12

    def __post_init__(self) -> None:
        require_positive("per_day", self.per_day)
        if len(self.month_factors) != 12 or min(self.month_factors) < 0:
            raise ValueError("month_factors needs 12 numbers of 0 or more, January first.")
        if not any(self.month_factors):
            raise ValueError("month_factors are all 0, so there is no demand to plan for.")

    def by_day(self, days: int) -> Floats:
        return np.asarray(self.per_day * np.array(self.month_factors)[MONTH_OF_DAY[:days]])


def require_days(name: str, days: int) -> None:
    if not 0 <= days < YEAR_DAYS:
        raise ValueError(f"{name} is {days}; expected 0 to {YEAR_DAYS - 1}, as the plan is a year.")


def require_names(kind: str, names: Iterable[str], most: int) -> None:
    counts = Counter(names)
    if not counts:
        raise ValueError(f"there is no {kind}, so nothing can be delivered. Add at least one.")
    if len(counts) > most:
        raise ValueError(f"there are {len(counts)} {kind}s; the limit is {most}.")
    for name, count in counts.items():
        if not name.strip():
            raise ValueError(f"a {kind} has an empty name. Give it one.")
        if count > 1:
            raise ValueError(f"{count} {kind}s are called {name!r}. Give each its own name.")


def require_room(stock_key: str, space: float, capacity_key: str, capacity: float) -> None:
    if space > capacity * (1 + 1e-12):
        raise ValueError(
            f"{stock_key} takes {space:g} of space, but {capacity_key} is {capacity:g}, so no plan "
            "is feasible. Lower the stock or raise the capacity."
        )
