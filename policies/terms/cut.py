"""Running the plant below its plan for some days, so that it does not run dry."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from policies.terms.calendar import Period
from policies.values import Stored, require_not_negative

CUT = "cut"  # stands where an order type's name would
_MOST_DAYS = 60


@dataclass(frozen=True, kw_only=True)
class CutTerms(Stored):
    rate: float  # the share of its plan at which the plant runs
    days: int
    lead_days: int  # from the decision to the first day
    eur_per_teu: float  # of each planned TEU that is not used

    def __post_init__(self) -> None:
        if not 0 <= self.rate < 1:
            raise ValueError(
                f"rate is {self.rate:g}; expected the share of the plan at which the plant still "
                "runs, from 0 to below 1, such as 0.6."
            )
        if not (1 <= self.days <= _MOST_DAYS and 0 <= self.lead_days <= _MOST_DAYS):
            raise ValueError(f"expected 1 to {_MOST_DAYS} days, and 0 to {_MOST_DAYS} lead_days.")
        require_not_negative("eur_per_teu", self.eur_per_teu)

    def starting(self, first: date) -> "BookedCut":
        return BookedCut(first, first + timedelta(self.days - 1), self.rate)


@dataclass(frozen=True)
class BookedCut(Period):
    """Days on which the plant runs at `rate` times its plan. One ended early is shorter."""

    rate: float


def running_rate(cuts: Iterable[BookedCut], day: date) -> float:
    """The share of its plan at which the plant runs on that day."""
    return min((cut.rate for cut in cuts if day in cut), default=1.0)
