"""An official forecast, as it was issued."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from policies.terms.calendar import Period
from policies.values import Stored

ForecastKind = Literal["daily", "weekly"]  # the 14-day forecast and the six-week outlook

# BfG publishes no value above a limit, which differs by gauge. This is Kaub's.
FORECAST_CEILING_CM = 640

# An older issue is stale. A Friday issue must last to the Tuesday after a holiday, and the
# outlook appears only twice a week.
MAX_ISSUE_AGE_DAYS: dict[ForecastKind, int] = {"daily": 4, "weekly": 8}


@dataclass(frozen=True)
class ForecastPeriod(Period):
    """Quantiles of the mean level over a day or a week. None is above the issue's ceiling."""

    levels_cm: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class ForecastIssue(Stored):
    kind: ForecastKind
    issued: date
    probabilities: tuple[float, ...]  # rising; 0.1 is the level undercut with a chance of 10%
    periods: tuple[ForecastPeriod, ...]
    ceiling_cm: float = FORECAST_CEILING_CM

    def __post_init__(self) -> None:
        if not self.periods:
            raise ValueError("the forecast has no rows.")
        for period in self.periods:
            levels = [float("inf") if level is None else level for level in period.levels_cm]
            if len(levels) != len(self.probabilities) or levels != sorted(levels):
                raise ValueError(
                    f"the row of {period.first} does not hold {len(self.probabilities)} "
                    "rising quantiles."
                )

    def is_current(self, day: date) -> bool:
        return 0 <= (day - self.issued).days <= MAX_ISSUE_AGE_DAYS[self.kind]
