"""When a solve may stop, and what it has proven by then."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import Literal

from policies.errors import InputError

Method = Literal["benders", "milp"]
Objective = Literal["expected", "worst"]
StopReason = Literal["gap reached", "time limit", "precision limit"]

SMALLEST_GAP = 1e-6


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """No plan costs less than `lower`, and one is known that costs `upper`."""

    lower: float
    upper: float

    @property
    def gap(self) -> float:
        if math.isinf(self.upper):
            return 1.0
        return max(self.upper - self.lower, 0.0) / self.upper if self.upper > 0 else 0.0


Progress = Callable[[str, Bounds], None]


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """How to solve, how well and until when. `progress` hears of the `stage` and its bounds."""

    method: Method = "benders"
    objective: Objective = "expected"
    gap: float = 0.01
    deadline: float = math.inf  # on the monotonic clock
    stage: str = ""
    progress: Progress = field(default=lambda stage, bounds: None)

    def __post_init__(self) -> None:
        if not SMALLEST_GAP <= self.gap < 1:
            raise InputError(
                f"The gap is {self.gap:g}; expected a share from {SMALLEST_GAP:f} to below 1, "
                "such as 0.01 for 1%."
            )

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - monotonic(), 0.0)

    def within(self, seconds: float) -> "SolveOptions":
        return replace(self, deadline=min(self.deadline, monotonic() + seconds))

    def leaving(self, seconds: float) -> "SolveOptions":
        """It ends so much earlier."""
        return replace(self, deadline=self.deadline - seconds)

    def named(self, stage: str) -> "SolveOptions":
        return replace(self, stage=stage)

    def report(self, bounds: Bounds) -> None:
        self.progress(self.stage, bounds)

    def stop_reason(self, bounds: Bounds, *, out_of_time: bool) -> StopReason:
        if bounds.gap <= self.gap:
            return "gap reached"
        return "time limit" if out_of_time else "precision limit"


def stopwatch() -> Callable[[], float]:
    """Gives the seconds since this call."""
    started = monotonic()
    return lambda: monotonic() - started
