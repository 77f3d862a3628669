"""The river features of many mornings at once, each exactly as that morning would have them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from policies.river.fan import Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.outlook import (
    ISSUE_LOOKBACK_DAYS,
    LOOKBACK_DAYS,
    RiverOutlook,
    RiverState,
    river_features,
)
from policies.river.recent import (
    FORECAST_LEADS,
    LATER_DAYS,
    REVISION_DAYS,
    RecentLevels,
    forecast_features,
    pricing_lead,
    rate_features,
)
from policies.river.sailings import Sailings, depends_on_level, sailing_days
from policies.rules.features import RIVER_FEATURES
from policies.terms.calendar import days_from
from policies.terms.case import Case

_DAYS_AT_ONCE = 2048  # keeps the working arrays small, however long the history


@dataclass(frozen=True, eq=False)
class RiverTable:
    """What each of a run of mornings expects of the river."""

    features: Floats  # [day, RIVER_FEATURES]; a column that no tree tests may be NaN
    sailings: Sailings | None = None  # None without a river model, or where no load depends on it

    @classmethod
    def unknown(cls, days: int) -> "RiverTable":
        return cls(np.full((days, len(RIVER_FEATURES)), np.nan))

    def __len__(self) -> int:
        return len(self.features)

    def __getitem__(self, days: slice) -> "RiverTable":
        return RiverTable(self.features[days], self.sailings[days] if self.sailings else None)

    def column(self, name: str) -> Floats:
        return self.features[:, list(RIVER_FEATURES).index(name)]

    @property
    def known_features(self) -> list[str]:
        return [name for name in RIVER_FEATURES if not np.isnan(self.column(name)).any()]


def river_feature_table(
    model: RiverModel,
    history: LevelHistory,
    case: Case,
    first: date,
    last: date,
    issues: Sequence[ForecastIssue] = (),
) -> RiverTable:
    """A morning sees the issues up to the day before.

    Pass the history with its gaps, since an interpolated level knows the next reading.
    """
    starts = [first + timedelta(day) for day in range(0, (last - first).days + 1, _DAYS_AT_ONCE)]
    parts = [
        part
        for start in starts
        for part in _from_model(
            model, [history], case, start, min(start + timedelta(_DAYS_AT_ONCE - 1), last)
        )
    ]
    features, sailings = np.vstack([part.features for part in parts]), None
    if forecast := [part.sailings for part in parts if part.sailings]:
        sailings = Sailings(
            np.concatenate([part.by_lead for part in forecast]),
            np.concatenate([part.stopped_lately for part in forecast]),
        )
    for state in _mornings_with_issues(history, first, last, issues):
        outlook, row = RiverOutlook(model, state), (state.day - first).days
        features[row] = list(river_features(outlook, case).values())
        if sailings:
            sailings.by_lead[row] = outlook.sailings(case).by_lead[0]
    return RiverTable(features, sailings)


def river_feature_tables(
    model: RiverModel,
    histories: Sequence[LevelHistory],
    case: Case,
    first: date,
    last: date,
    threads: int = 1,
) -> Iterator[RiverTable]:
    """The same days on each of many rivers, by the model alone. Quicker than one by one."""
    at_once = max(_DAYS_AT_ONCE // ((last - first).days + 1), 1)
    batches = (histories[start : start + at_once] for start in range(0, len(histories), at_once))
    with ThreadPoolExecutor(threads) as pool:
        for tables in pool.map(lambda batch: _from_model(model, batch, case, first, last), batches):
            yield from tables


def _from_model(
    model: RiverModel, histories: Sequence[LevelHistory], case: Case, first: date, last: date
) -> list[RiverTable]:
    """The rivers' mornings stand below one another, each river's led by REVISION_DAYS more."""
    earliest = first - timedelta(REVISION_DAYS)
    runs = [RecentLevels.of(model, history, earliest, last) for history in histories]
    recent = RecentLevels(
        model=model,
        days=np.concatenate([run.days for run in runs]),
        levels_cm=np.concatenate([run.levels_cm for run in runs]),
        departures=np.concatenate([run.departures for run in runs]),
    )
    medians_cm = recent.fan(FORECAST_LEADS).quantile_cm(0.5)
    changes_cm = medians_cm[REVISION_DAYS:] - medians_cm[:-REVISION_DAYS]
    changes_cm[np.isnan(recent.levels_cm[:-REVISION_DAYS, -1])] = 0.0

    each_day = [pricing_lead(case, day) for day in days_from(first, last)]
    leads = np.tile(np.pad(each_day, (REVISION_DAYS, 0), "edge"), len(runs))[REVISION_DAYS:]
    fan = recent.fan(np.arange(leads.min(), leads.max() + LATER_DAYS + 1))
    wanted = (leads - leads.min())[:, None] + np.arange(LATER_DAYS + 1)
    rates_eur = np.take_along_axis(fan.expected_eur(case.tariff)[REVISION_DAYS:], wanted, axis=1)

    features = (
        {name: column[REVISION_DAYS:] for name, column in recent.gauge_features().items()}
        | forecast_features(medians_cm[REVISION_DAYS:], changes_cm)
        | rate_features(rates_eur)
    )
    table = np.column_stack([features[name] for name in RIVER_FEATURES])
    sailings = None
    if depends_on_level(case):
        to_sail = recent.fan(np.arange(sailing_days(case) + 1))
        sailings = Sailings.forecast(case, recent, to_sail)[REVISION_DAYS:]
    whole = RiverTable(np.floor(table * 100 + 0.5) / 100, sailings)  # `to_hundredths`, all at once
    starts = range(0, len(whole), len(each_day) + REVISION_DAYS)
    return [whole[start : start + len(each_day)] for start in starts]


def _mornings_with_issues(
    history: LevelHistory, first: date, last: date, issues: Sequence[ForecastIssue]
) -> Iterator[RiverState]:
    if not issues:
        return
    archive = sorted(issues, key=lambda issue: issue.issued)
    issued = [issue.issued for issue in archive]
    for day in days_from(max(first, issued[0]), last):
        oldest = day - timedelta(ISSUE_LOOKBACK_DAYS)
        seen = tuple(archive[bisect_left(issued, oldest) : bisect_left(issued, day)])
        if any(issue.is_current(day) for issue in seen):
            levels = history.between(day - timedelta(LOOKBACK_DAYS), day)
            if not np.isnan(levels.levels_cm[-1]):
                yield RiverState(day=day, levels=levels, issues=seen)
