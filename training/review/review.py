"""The whole review of one material's quarter."""

from collections.abc import Sequence
from dataclasses import dataclass

from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.material import Material
from training.review.adherence import Adherence, adherence
from training.review.contest import Contest, contest
from training.review.costs import QuarterCosts, quarter_costs
from training.review.drift import Drift, drift
from training.review.forecasts import ForecastScores, score_model, score_official
from training.review.lead_times import LeadTimes, lead_times
from training.review.past import InsufficientData, Past
from training.review.recommendation import Recommendation, recommend


@dataclass(frozen=True, kw_only=True, eq=False)
class Review:
    material: Material
    period: Period
    incumbent: Policy
    candidate: Policy | InsufficientData
    costs: QuarterCosts | InsufficientData
    adherence: Adherence | InsufficientData
    lead_times: LeadTimes | InsufficientData
    daily_forecast: ForecastScores | InsufficientData
    weekly_forecast: ForecastScores | InsufficientData
    river_model: ForecastScores | InsufficientData  # the incumbent's
    drift: Drift | InsufficientData
    contest: Contest | InsufficientData
    recommendation: Recommendation

    def incumbent_has_seen(self, period: Period) -> bool:
        """Whether it was trained on some of those days, and so is flattered by them."""
        trained = self.incumbent.training
        return trained.first_day <= period.last and period.first <= trained.last_day


def review_quarter(
    material: Material,
    past: Past,
    measured: LevelHistory,
    issues: Sequence[ForecastIssue],
    *,
    incumbent: Policy,
    candidate: Policy | InsufficientData,
) -> Review:
    """No level or forecast from after the quarter is read."""
    case, period = material.case, past.period
    levels = measured.between(min(measured.first_day, period.first), period.last)
    issues = [issue for issue in issues if issue.issued <= period.last]
    drifted = drift(past, case, incumbent, levels, issues)
    contested = (
        InsufficientData(reason="There is no candidate to compare.")
        if isinstance(candidate, InsufficientData)
        else contest(case, candidate, incumbent, levels, issues)
    )
    return Review(
        material=material,
        period=period,
        incumbent=incumbent,
        candidate=candidate,
        costs=quarter_costs(past, levels, issues),
        adherence=adherence(past),
        lead_times=lead_times(past, case),
        daily_forecast=score_official("daily", issues, levels, incumbent.river),
        weekly_forecast=score_official("weekly", issues, levels, incumbent.river),
        river_model=score_model(incumbent.river, levels, period),
        drift=drifted,
        contest=contested,
        recommendation=recommend(case, candidate, incumbent, contested, drifted),
    )
