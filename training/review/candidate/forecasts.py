"""How good the official forecasts were, beside the river model and "no change"."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from policies.river.fan import Floats
from policies.river.forecast import ForecastIssue, ForecastKind, ForecastPeriod
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.recent import RecentLevels
from policies.terms.calendar import Period
from training.review.past import InsufficientData

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)  # both official forecasts publish these
FEWEST_ISSUES = 20
MODEL_LEADS = (7, 14, 21)

# Days from the issue to the last day of a row.
_LEAD_GROUPS: dict[ForecastKind, tuple[tuple[int, int], ...]] = {
    "daily": ((1, 3), (4, 7), (8, 14)),
    "weekly": ((7, 14), (15, 28), (29, 49)),
}
_LONGEST_LEAD = 49
_MEDIAN = QUANTILES.index(0.5)


@dataclass(frozen=True, kw_only=True)
class Skill:
    error_cm: float  # the median's mean absolute error
    bias_cm: float  # above 0: it promised more water than came
    # The shares of outcomes, or None for a forecast without a range:
    within_50: float | None = None
    within_90: float | None = None
    below_90: float | None = None


@dataclass(frozen=True, kw_only=True)
class LeadScore:
    """Every forecaster is scored on the same cases."""

    first_lead_days: int
    last_lead_days: int
    issues: int
    official: Skill | None
    model: Skill
    no_change: Skill

    @property
    def is_thin(self) -> bool:
        return self.issues < FEWEST_ISSUES


@dataclass(frozen=True, kw_only=True)
class ForecastScores:
    issued: Period
    by_lead: tuple[LeadScore, ...]


@dataclass(frozen=True, kw_only=True)
class _Case:
    issued: date
    outcome_cm: float
    today_cm: float
    model_cm: Floats  # QUANTILES
    official_cm: Floats | None = None


def score_official(
    kind: ForecastKind, issues: Sequence[ForecastIssue], levels: LevelHistory, model: RiverModel
) -> ForecastScores | InsufficientData:
    """The whole archive counts: one quarter holds only a few spells of weather."""
    archive = [issue for issue in issues if issue.kind == kind]
    if not archive:
        return InsufficientData(
            reason="The archive holds no issue of this forecast. BfG keeps none, so it grows only "
            "as the service runs."
        )
    grouped: dict[tuple[int, int], list[_Case]] = defaultdict(list)
    for issue in archive:
        for lead, case in _official_cases(issue, levels, model):
            for first, last in _LEAD_GROUPS[kind]:
                if first <= lead <= last:
                    grouped[first, last].append(case)
    return _scores(grouped, has_model_range=kind == "daily") or InsufficientData(
        reason=f"None of the archive's {len(archive)} issues can be checked against levels yet."
    )


def score_model(
    model: RiverModel, levels: LevelHistory, period: Period
) -> ForecastScores | InsufficientData:
    """The model alone, from each morning of the period, out to the time that a barge takes."""
    fan = RecentLevels.of(model, levels, period.first, period.last).fan(MODEL_LEADS)
    model_cm = np.stack([fan.quantile_cm(chance) for chance in QUANTILES], axis=-1)
    known = levels.between(period.first, period.last).by_day()
    grouped: dict[tuple[int, int], list[_Case]] = defaultdict(list)
    for day, today_cm in known.items():
        for column, lead in enumerate(MODEL_LEADS):
            if (outcome_cm := known.get(day + timedelta(lead))) is not None:
                forecast = model_cm[(day - period.first).days, column]
                grouped[lead, lead].append(
                    _Case(issued=day, outcome_cm=outcome_cm, today_cm=today_cm, model_cm=forecast)
                )
    return _scores(grouped, has_model_range=True) or InsufficientData(
        reason="The quarter has no two measured levels a week apart."
    )


def _official_cases(
    issue: ForecastIssue, levels: LevelHistory, model: RiverModel
) -> Iterator[tuple[int, _Case]]:
    today_cm = float(levels.between(issue.issued, issue.issued).levels_cm[0])
    if np.isnan(today_cm):
        return
    fan = RecentLevels.of(model, levels, issue.issued, issue.issued).fan(range(_LONGEST_LEAD + 1))
    model_cm = np.array([fan.quantile_cm(chance)[0] for chance in QUANTILES])
    for period in issue.periods:
        first, last = ((day - issue.issued).days for day in (period.first, period.last))
        outcome_cm = float(levels.between(period.first, period.last).levels_cm.mean())
        official_cm = _official_cm(issue, period)
        if first >= 1 and last <= _LONGEST_LEAD and np.isfinite(outcome_cm + official_cm[_MEDIAN]):
            yield (
                last,
                _Case(
                    issued=issue.issued,
                    outcome_cm=outcome_cm,
                    today_cm=today_cm,
                    model_cm=model_cm[:, first : last + 1].mean(axis=1),
                    official_cm=official_cm,
                ),
            )


def _official_cm(issue: ForecastIssue, period: ForecastPeriod) -> Floats:
    """A quantile above the published ceiling is infinite."""
    published = [np.inf if level is None else level for level in period.levels_cm]
    return np.interp(QUANTILES, issue.probabilities, published)


def _scores(
    grouped: dict[tuple[int, int], list[_Case]], *, has_model_range: bool
) -> ForecastScores | None:
    """The model's range is that of one day, which would be too wide for a week's mean."""
    by_lead = []
    for (first, last), cases in sorted(grouped.items()):
        outcomes_cm = np.array([case.outcome_cm for case in cases])
        model_cm = np.array([case.model_cm for case in cases])
        official_cm = [case.official_cm for case in cases if case.official_cm is not None]
        by_lead.append(
            LeadScore(
                first_lead_days=first,
                last_lead_days=last,
                issues=len({case.issued for case in cases}),
                official=_skill(np.array(official_cm), outcomes_cm) if official_cm else None,
                model=_skill(model_cm if has_model_range else model_cm[:, _MEDIAN], outcomes_cm),
                no_change=_skill(np.array([case.today_cm for case in cases]), outcomes_cm),
            )
        )
    days = [case.issued for cases in grouped.values() for case in cases]
    if not days:
        return None
    return ForecastScores(issued=Period(min(days), max(days)), by_lead=tuple(by_lead))


def _skill(forecast_cm: Floats, outcomes_cm: Floats) -> Skill:
    """`forecast_cm` is [case, QUANTILES], or one level for each case."""
    errors_cm = (forecast_cm if forecast_cm.ndim == 1 else forecast_cm[:, _MEDIAN]) - outcomes_cm
    error_cm, bias_cm = float(np.abs(errors_cm).mean()), float(errors_cm.mean())
    if forecast_cm.ndim == 1:
        return Skill(error_cm=error_cm, bias_cm=bias_cm)
    lowest, low, _, high, highest = forecast_cm.T
    return Skill(
        error_cm=error_cm,
        bias_cm=bias_cm,
        within_50=float(((low <= outcomes_cm) & (outcomes_cm <= high)).mean()),
        within_90=float(((lowest <= outcomes_cm) & (outcomes_cm <= highest)).mean()),
        below_90=float((outcomes_cm < lowest).mean()),
    )
