"""The river features of many mornings at once, each exactly as that morning would have them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from policies.river.expectation import (
    ISSUE_LOOKBACK_DAYS,
    LOOKBACK_DAYS,
    RiverExpectation,
    RiverState,
    TodaysOffers,
)
from policies.river.fan import Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.offers import Prospects
from policies.river.recent import (
    FORECAST_LEADS,
    REVISION_DAYS,
    RecentLevels,
    forecast_features,
)
from policies.river.sailings import Sailings
from policies.rules.features import RIVER_FEATURES
from policies.terms.calendar import days_from
from policies.terms.case import Case

_DAYS_AT_ONCE = 2200  # keeps the working arrays small, however long the history


@dataclass(frozen=True, eq=False)
class RiverTable:
    """What each of a run of mornings expects of the river."""

    features: Floats  # [day, RIVER_FEATURES]; a column that no tree tests may be NaN
    # Both are by order type, as in `Offers`, and None without a river model.
    rates_eur: Floats | None = None
    sailings: tuple[Sailings | None, ...] | None = None

    @classmethod
    def unknown(cls, days: int) -> "RiverTable":
        return cls(np.full((days, len(RIVER_FEATURES)), np.nan))

    def __len__(self) -> int:
        return len(self.features)

    def __getitem__(self, days: slice) -> "RiverTable":
        return RiverTable(
            self.features[days],
            None if self.rates_eur is None else self.rates_eur[days],
            self.sailings and tuple(each and each[days] for each in self.sailings),
        )

    def set_morning(self, row: int, offers: TodaysOffers) -> None:
        """Put in what a real morning expects, with its official forecasts."""
        assert self.rates_eur is not None
        self.features[row], self.rates_eur[row] = offers.features, offers.rates_eur
        for own, real in zip(self.sailings or (), offers.sailings, strict=True):
            if own and real:
                own.by_lead[row] = real[0][0]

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
    return site_feature_tables(model, history, [case], first, last, issues)[0]


def site_feature_tables(
    model: RiverModel,
    history: LevelHistory,
    cases: Sequence[Case],
    first: date,
    last: date,
    issues: Sequence[ForecastIssue] = (),
) -> list[RiverTable]:
    """The same for several materials, which share most of the work."""
    starts = [first + timedelta(day) for day in range(0, (last - first).days + 1, _DAYS_AT_ONCE)]
    parts = [
        tables_by_river(
            model, [history], cases, start, min(start + timedelta(_DAYS_AT_ONCE - 1), last)
        )[0]
        for start in starts
    ]
    tables = list(map(_in_a_row, zip(*parts, strict=True)))
    for state in _mornings_with_issues(history, first, last, issues):
        river = RiverExpectation(model, state)
        for table, case in zip(tables, cases, strict=True):
            table.set_morning((state.day - first).days, river.offers(case.on(state.day)))
    return tables


def _in_a_row(parts: Sequence[RiverTable]) -> RiverTable:
    def sailings(place: int) -> Sailings | None:
        own = [part.sailings[place] for part in parts if part.sailings]
        if (any_one := next(filter(None, own), None)) is None:
            return None
        filled = [it or any_one.whole(len(part)) for it, part in zip(own, parts, strict=True)]
        return Sailings(
            np.concatenate([each.by_lead for each in filled]),
            np.concatenate([each.held_up_days for each in filled]),
        )

    if len(parts) == 1:
        return parts[0]
    return RiverTable(
        np.concatenate([part.features for part in parts]),
        np.concatenate([part.rates_eur for part in parts if part.rates_eur is not None]),
        tuple(map(sailings, range(len(parts[0].sailings or ())))),
    )


def tables_by_river(
    model: RiverModel,
    histories: Sequence[LevelHistory],
    cases: Sequence[Case],
    first: date,
    last: date,
) -> list[list[RiverTable]]:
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
    changes_cm = medians_cm - np.roll(medians_cm, REVISION_DAYS, axis=0)
    changes_cm[np.roll(np.isnan(recent.levels_cm[:, -1]), REVISION_DAYS)] = 0.0
    of_the_level = recent.gauge_features() | forecast_features(medians_cm, changes_cm)
    prospects, wholes = Prospects(recent, lambda days: recent.fan(np.arange(days + 1))), []
    for case in cases:
        offers = prospects.offers(case)
        table = np.column_stack([(of_the_level | offers.features)[name] for name in RIVER_FEATURES])
        rounded = np.floor(table * 100 + 0.5) / 100  # `to_hundredths`, all at once
        wholes.append(RiverTable(rounded, offers.rates_eur, offers.sailings))
    each = len(runs[0].days)
    starts = range(0, len(recent.days), each)
    return [[whole[start + REVISION_DAYS : start + each] for whole in wholes] for start in starts]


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
