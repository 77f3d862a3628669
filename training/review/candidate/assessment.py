"""All that speaks for or against one candidate."""

from collections.abc import Sequence
from dataclasses import dataclass

from policies.rules.policy import Policy
from policies.terms.case import Case
from training.review.candidate.contest import contest
from training.review.candidate.contest_result import Contest, Entrant
from training.review.candidate.drift import Drift, drift
from training.review.candidate.forecasts import ForecastScores, score_model, score_official
from training.review.candidate.hand_edits import ApprovedPolicy, HandEdit, dropped_edits
from training.review.candidate.recommendation import Recommendation, recommend
from training.review.past import InsufficientData, Past
from training.review.replays import PastRiver


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment:
    case: Case
    incumbent: Policy
    candidate: Policy | InsufficientData
    daily_forecast: ForecastScores | InsufficientData
    weekly_forecast: ForecastScores | InsufficientData
    river_model: ForecastScores | InsufficientData  # the incumbent's
    drift: Drift | InsufficientData
    contest: Contest | InsufficientData
    dropped_edits: tuple[HandEdit, ...]
    recommendation: Recommendation


def assess(
    case: Case,
    past: Past,
    river: PastRiver,
    *,
    lineage: Sequence[ApprovedPolicy],
    candidate: Policy | InsufficientData,
    known: Sequence[Policy] = (),
    joint: Contest | InsufficientData | None = None,
) -> Assessment:
    """`lineage` and `known` are as in `dropped_edits`. `river` must end with the period.

    `joint` is the contest of all that share limits with the material.
    """
    incumbent, levels, issues = lineage[0].policy, river.levels, river.issues
    drifted = drift(past, case, incumbent, levels, issues)
    contested: Contest | InsufficientData
    edits: tuple[HandEdit, ...]
    if isinstance(candidate, InsufficientData):
        contested, edits = InsufficientData(reason="There is no candidate to compare."), ()
    else:
        contested = joint or contest({"": Entrant(case, candidate, incumbent)}, levels, issues)
        edits = dropped_edits(lineage, candidate, known)
    return Assessment(
        case=case,
        incumbent=incumbent,
        candidate=candidate,
        daily_forecast=score_official("daily", issues, levels, incumbent.river),
        weekly_forecast=score_official("weekly", issues, levels, incumbent.river),
        river_model=score_model(incumbent.river, levels, past.period),
        drift=drifted,
        contest=contested,
        dropped_edits=edits,
        recommendation=recommend(case, candidate, incumbent, contested, drifted),
    )
