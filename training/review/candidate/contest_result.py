"""How a candidate did against the policy in force. Showing it needs no simulator."""

from dataclasses import dataclass, field
from typing import NamedTuple

from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.case import Case


class Entrant(NamedTuple):
    """A material, with the two policies that compete for it."""

    case: Case
    candidate: Policy
    incumbent: Policy


@dataclass(frozen=True, kw_only=True)
class Contestant:
    """Means over the opening stocks and the draws."""

    total_eur: float
    shortage_teu: float
    shortage_days: float
    orders: dict[str, float]  # by order type
    in_sample_days: int = 0  # those of the contest that it was trained on


@dataclass(frozen=True, kw_only=True)
class Contest:
    periods: tuple[Period, ...]
    candidate: Contestant
    incumbent: Contestant
    # `reorder` where variation is stated and a policy holds its point, else `sq`. Neither knows of
    # shared limits, so several materials have none.
    rival: Contestant | None
    rival_name: str
    backtests: int  # of each contestant in each period
    candidate_runs_shorter: bool  # by more than the luck of the draws
    # The candidate's cost beyond the incumbent's, as a share of it:
    difference: float
    least_difference: float  # of any one opening stock
    most_difference: float
    # Of several that were played together, each one's part of `candidate` and of `incumbent`:
    by_material: dict[str, tuple[Contestant, Contestant]] = field(default_factory=dict)

    @property
    def days(self) -> int:
        return sum(period.days for period in self.periods)

    @property
    def is_fair(self) -> bool:
        return not self.candidate.in_sample_days and not self.incumbent.in_sample_days
