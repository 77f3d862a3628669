"""How far the quarter lay from what the policy in force was trained on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from policies.river.fan import Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.rules.features import FEATURES, RIVER_FEATURES
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.review.past import InsufficientData, Past
from training.river.features import river_feature_table

FEWEST_DAYS = 14
FEWEST_SEASONS = 3


@dataclass(frozen=True, kw_only=True)
class FeatureDrift:
    feature: str
    trained: tuple[float, float]
    seen: tuple[float, float]
    days: int
    days_outside: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Seasons:
    """The same days of the year in each training year for which the site has levels."""

    years: int
    drier_years: int  # those with a lower mean level than the quarter's
    mean_cm: float
    stop_share: float
    lowest_cm: Floats  # for each day of the quarter
    median_cm: Floats
    highest_cm: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Drift:
    levels: LevelHistory  # the quarter's
    days: int  # with a level
    mean_cm: float
    stop_share: float
    features: tuple[FeatureDrift, ...]  # the level, and whatever the trees test
    untrained_days: tuple[date, ...]  # the level lay outside the range of the training years
    seasons: Seasons | InsufficientData


def drift(
    past: Past, case: Case, policy: Policy, levels: LevelHistory, issues: Sequence[ForecastIssue]
) -> Drift | InsufficientData:
    """`levels` must be measured ones."""
    period, ranges = past.period, policy.training.feature_ranges
    quarter = levels.between(period.first, period.last)
    known = ~np.isnan(quarter.levels_cm)
    if known.sum() < FEWEST_DAYS:
        return InsufficientData(
            reason=f"The quarter has measured levels for {known.sum()} days, and a comparison "
            f"needs {FEWEST_DAYS}."
        )
    table = river_feature_table(policy.river, levels, case, period.first, period.last, issues)
    values = dict(zip(RIVER_FEATURES, table.features[known].T, strict=True))
    if seen := [morning.features for morning in past.mornings.values() if morning.features]:
        for name in set(FEATURES).intersection(*seen) - values.keys():
            values[name] = np.array([features[name] for features in seen])
    tested = {"level_cm"} | {test.feature for rule in policy.rules() for test in rule.conditions}
    lowest_cm, highest_cm = ranges.get("level_cm", (-np.inf, np.inf))
    mean_cm = float(quarter.levels_cm[known].mean())
    return Drift(
        levels=quarter,
        days=int(known.sum()),
        mean_cm=mean_cm,
        stop_share=float(case.tariff.stops(quarter.levels_cm[known]).mean()),
        features=tuple(
            _feature_drift(name, values[name], ranges[name])
            for name in FEATURES
            if name in tested and name in values and name in ranges
        ),
        untrained_days=tuple(
            day for day, cm in quarter.by_day().items() if not lowest_cm <= cm <= highest_cm
        ),
        seasons=_seasons(case, policy, levels, period, mean_cm),
    )


def _feature_drift(name: str, values: Floats, trained: tuple[float, float]) -> FeatureDrift:
    return FeatureDrift(
        feature=name,
        trained=trained,
        seen=(float(values.min()), float(values.max())),
        days=len(values),
        days_outside=int(((values < trained[0]) | (values > trained[1])).sum()),
    )


def _seasons(
    case: Case, policy: Policy, levels: LevelHistory, period: Period, mean_cm: float
) -> Seasons | InsufficientData:
    trained = policy.training
    learnt = levels.between(trained.first_day, trained.last_day).interpolated()
    rows = []
    for year in range(trained.first_day.year, trained.last_day.year + 1):
        first = date(year, period.first.month, 1) + timedelta(period.first.day - 1)
        row = learnt.between(first, first + timedelta(period.days - 1)).levels_cm
        if year != period.first.year and not np.isnan(row).any():
            rows.append(row)
    if len(rows) < FEWEST_SEASONS:
        return InsufficientData(
            reason=f"The site has measured levels for this season in {len(rows)} of the training "
            f"years ({trained.first_day.year} to {trained.last_day.year}), too few to say how "
            "unusual the quarter was."
        )
    seasons_cm = np.array(rows)
    return Seasons(
        years=len(rows),
        drier_years=int((seasons_cm.mean(axis=1) < mean_cm).sum()),
        mean_cm=float(seasons_cm.mean()),
        stop_share=float(case.tariff.stops(seasons_cm).mean()),
        lowest_cm=seasons_cm.min(axis=0),
        median_cm=np.median(seasons_cm, axis=0),
        highest_cm=seasons_cm.max(axis=0),
    )
