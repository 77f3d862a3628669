"""How far a plant strays from its plan, and how much of that a cautious planner allows for."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise
from statistics import NormalDist

from policies.values import Stored

MOST_LATE_DAYS = 60


@dataclass(frozen=True, kw_only=True)
class UsageVariation(Stored):
    """A day's usage is the plan times a log-normal factor with mean 1."""

    spread: float = 0.0  # the factor's standard deviation
    persistence: float = 0.0  # the correlation of its logarithm from one day to the next

    def __post_init__(self) -> None:
        if not 0 <= self.spread <= 2:
            raise ValueError(f"usage_spread is {self.spread:g}; expected a share, such as 0.2.")
        if not 0 <= self.persistence < 1:
            raise ValueError(f"usage_persistence is {self.persistence:g}; expected 0 to below 1.")

    def factors(self, days: int, chance: float) -> tuple[float, ...]:
        """For today and the coming days. Usage up to any of them stays below with that chance."""
        return _factors(self, days, chance)


@cache
def _factors(usage: UsageVariation, days: int, chance: float) -> tuple[float, ...]:
    # One more day adds its own variance, and twice its covariance with each day before it.
    added = (2 * total - 1 for total in accumulate(usage.persistence**lag for lag in range(days)))
    deviations = [0.0, *(usage.spread * math.sqrt(variance) for variance in accumulate(added))]
    score = NormalDist().inv_cdf(chance)
    return tuple(max(1 + score * (more - less), 0.0) for less, more in pairwise(deviations))


def check_late_days(percent: tuple[float, ...]) -> None:
    if len(percent) > MOST_LATE_DAYS + 1 or min(percent, default=0) < 0:
        raise ValueError(
            f"late_days_percent lists the percentages of loads that come 0, 1, 2 ... days late: "
            f"none below 0, and up to {MOST_LATE_DAYS} days."
        )
    if abs(sum(percent) - 100) > 1:  # thirds are typed as 33
        raise ValueError(
            f"late_days_percent adds up to {sum(percent):g}; expected 100, as in [80, 15, 5]."
        )


@cache
def late_days(percent: tuple[float, ...], chance: float) -> int:
    """The delay that a load keeps within with that chance."""
    bar = chance * sum(percent) - 1e-9
    return next(days for days, reached in enumerate(accumulate(percent)) if reached >= bar)
