"""Whether to approve the candidate. The first ground that holds decides."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from policies.rules.policy import Policy
from policies.terms.case import Case
from training.review.candidate.contest_result import Contest
from training.review.candidate.drift import Drift
from training.review.past import InsufficientData

MARGIN = 0.02  # a smaller difference in cost is taken as luck
FEWEST_DAYS_TO_WIN = 365  # a gain must hold through every season; a loss need not
DRIFT_SHARE = 0.1
NEWER_DAYS = 365

Ground = Literal[
    "no_candidate", "simulated", "worse", "better", "terms", "caution", "drift", "newer", "no_gain"
]

# In the order in which they are tried, each with whether it approves.
GROUNDS: dict[Ground, bool] = {
    "no_candidate": False,
    "simulated": False,
    "worse": False,
    "better": True,
    "terms": True,
    "caution": False,
    "drift": True,
    "newer": True,
    "no_gain": False,
}


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    ground: Ground
    holds: dict[Ground, bool]  # every ground that could be checked
    cautions: tuple[str, ...] = ()  # training's own doubts about the candidate
    changed_terms: tuple[str, ...] = ()  # keys of `Case.proportions`

    @property
    def approve(self) -> bool:
        return GROUNDS[self.ground]


def recommend(
    case: Case,
    candidate: Policy | InsufficientData,
    incumbent: Policy,
    contest: Contest | InsufficientData | None,
    drift: Drift | InsufficientData | None = None,
) -> Recommendation:
    if isinstance(candidate, InsufficientData):
        return Recommendation(ground="no_candidate", holds={"no_candidate": True})
    trained = candidate.training
    cautions = candidate.training.cautions
    changed_terms = case.differences(incumbent.case)
    holds: dict[Ground, bool] = {
        "no_candidate": False,
        "simulated": trained.simulated_history,
        "terms": bool(changed_terms),
        "caution": bool(cautions),
        "newer": (trained.last_day - incumbent.training.last_day).days >= NEWER_DAYS,
    }
    if isinstance(contest, Contest) and contest.is_fair:
        holds["worse"] = contest.candidate_runs_shorter or contest.difference > MARGIN
        if contest.days >= FEWEST_DAYS_TO_WIN:
            holds["better"] = contest.difference < -MARGIN and contest.most_difference < 0
    if isinstance(drift, Drift) and "level_cm" in incumbent.training.feature_ranges:
        learnt = [d for d in drift.untrained_days if trained.first_day <= d <= trained.last_day]
        holds["drift"] = len(learnt) >= DRIFT_SHARE * drift.days
    holds["no_gain"] = not any(holds.values())
    return Recommendation(
        ground=next(ground for ground in GROUNDS if holds.get(ground)),
        holds=holds,
        cautions=cautions,
        changed_terms=tuple(changed_terms),
    )


def jointly(each: Iterable[Recommendation]) -> Recommendation:
    """For policies that go as one: a ground holds if it holds for any of them."""
    found = list(each)
    holds: dict[Ground, bool] = {
        ground: any(it.holds.get(ground) for it in found)
        for ground in GROUNDS
        if ground != "no_gain" and any(ground in it.holds for it in found)
    }
    if not holds["no_candidate"]:
        holds["no_gain"] = not any(holds.values())
    return Recommendation(
        ground=next(ground for ground in GROUNDS if holds.get(ground)),
        holds=holds,
        cautions=tuple(dict.fromkeys(text for it in found for text in it.cautions)),
        changed_terms=tuple(dict.fromkeys(key for it in found for key in it.changed_terms)),
    )
