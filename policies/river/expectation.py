"""What one morning expects of the river: the official forecasts, carried on by the model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from policies.day.state import Table
from policies.river.fan import Fan, Floats
from policies.river.forecast import MAX_ISSUE_AGE_DAYS, ForecastIssue, ForecastKind
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.offers import Prospects, offer_terms
from policies.river.official import coming_periods, with_daily, with_weekly
from policies.river.recent import (
    FORECAST_LEADS,
    REVISION_DAYS,
    RecentLevels,
    forecast_features,
)
from policies.rules.features import RIVER_FEATURES, to_hundredths
from policies.terms.case import Case
from policies.terms.tariff import Tariff

# Levels and issues from more than so many days before a morning change nothing that it expects.
LOOKBACK_DAYS = MEMORY_DAYS + LONGEST_INTERPOLATED_GAP_DAYS + REVISION_DAYS
ISSUE_LOOKBACK_DAYS = max(MAX_ISSUE_AGE_DAYS.values()) + REVISION_DAYS

_YEAR_DAYS = 365

Sources = Mapping[ForecastKind, ForecastIssue]


@dataclass(frozen=True, eq=False, kw_only=True)
class RiverState:
    """What is known of the river on the morning of `day`."""

    day: date
    levels: LevelHistory  # ends with today's level; it may have gaps and be one day long
    issues: tuple[ForecastIssue, ...] = ()  # later and stale ones are ignored

    def __post_init__(self) -> None:
        if self.levels.last_day != self.day or np.isnan(self.levels.levels_cm[-1]):
            raise ValueError(f"the levels must end with that of {self.day}.")


class TodaysOffers(NamedTuple):
    """One morning's `Offers` as plain lists, which the uncompiled engine reads fastest."""

    features: list[float]  # all RIVER_FEATURES
    rates_eur: list[list[float]]
    sailings: list[tuple[Table, Table] | None]


@dataclass(frozen=True, eq=False)
class RiverExpectation:
    """It keeps what it has worked out, so materials with one policy should share one."""

    model: RiverModel
    state: RiverState

    @property
    def day(self) -> date:
        return self.state.day

    @property
    def daily_issued(self) -> date | None:
        return self._sources["daily"].issued if "daily" in self._sources else None

    @property
    def weekly_issued(self) -> date | None:
        return self._sources["weekly"].issued if "weekly" in self._sources else None

    @property
    def official_until(self) -> date | None:
        return _last_day(self._sources.get("daily"))

    @property
    def weekly_until(self) -> date | None:
        return _last_day(self._sources.get("weekly"))

    @property
    def padded_days(self) -> int:
        """Of the MEMORY_DAYS that the model reads, those for which seasonal means stand in."""
        return int(np.isnan(self._recent.levels_cm).sum())

    def fan(self, days: int) -> Fan:
        """With the leads from 0 to at least `days`."""
        return _fan_to(self, _reach(days))

    def quantile_cm(self, probability: float, days: int) -> Floats:
        """The level undercut with that chance, from today to `days` days ahead."""
        return np.asarray(self.fan(days).quantile_cm(probability)[0, : days + 1])

    def expected_eur(self, tariff: Tariff, pricing_day: date) -> float:
        """On a past day with a level, the rate itself."""
        if (level_cm := self._past_level_cm(pricing_day)) is not None:
            return float(tariff.eur_per_teu(level_cm))
        lead = self._lead(pricing_day)
        return float(_rates(self, tariff, _reach(lead))[0][lead])

    def stop_chance(self, tariff: Tariff, pricing_day: date) -> float:
        if (level_cm := self._past_level_cm(pricing_day)) is not None:
            return float(tariff.stops(level_cm))
        lead = self._lead(pricing_day)
        return float(_rates(self, tariff, _reach(lead))[1][lead])

    def band_chances(self, tariff: Tariff, pricing_day: date) -> tuple[float, ...]:
        """Of each level in `tariff.floors_cm`. With the rates, they give `expected_eur`."""
        if (level_cm := self._past_level_cm(pricing_day)) is not None:
            return tuple(np.eye(len(tariff.floors_cm))[tariff.band_of(level_cm)].tolist())
        lead = self._lead(pricing_day)
        return tuple(_band_chances(self, tariff, _reach(lead))[lead].tolist())

    def offers(self, case: Case) -> TodaysOffers:
        key = offer_terms(case)
        if key not in self._offers:
            offers = self.prospects.offers(case)
            features = self._level_features | offers.features
            self._offers[key] = TodaysOffers(
                [to_hundredths(float(features[name][0])) for name in RIVER_FEATURES],
                offers.rates_eur[0].tolist(),
                [
                    (it.by_lead.tolist(), it.held_up_days.tolist()) if it else None
                    for it in offers.sailings
                ],
            )
        return self._offers[key]

    @cached_property
    def prospects(self) -> Prospects:
        return Prospects(self._recent, self.fan)

    @cached_property
    def _offers(self) -> dict[object, TodaysOffers]:
        return {}

    def _past_level_cm(self, day: date) -> float | None:
        """Days beyond the lookback count as unknown, so that a replay gives the same."""
        levels = self.state.levels
        if not 0 <= (self.day - day).days <= min(LOOKBACK_DAYS, len(levels) - 1):
            return None
        level_cm = float(levels.levels_cm[levels.index(day)])
        return None if np.isnan(level_cm) else level_cm

    def _lead(self, day: date) -> int:
        """An unknown past day is taken as today. Far ahead, only the season counts."""
        lead = max((day - self.day).days, 0)
        return lead if lead < 2 * _YEAR_DAYS else lead % _YEAR_DAYS + _YEAR_DAYS

    @cached_property
    def _recent(self) -> RecentLevels:
        return RecentLevels.of(self.model, self.state.levels, self.day, self.day)

    @cached_property
    def _sources(self) -> Sources:
        return _newest(self.state.issues, self.day)

    @cached_property
    def _level_features(self) -> dict[str, Floats]:
        medians_cm = self.quantile_cm(0.5, max(FORECAST_LEADS))[None, FORECAST_LEADS]
        return self._recent.gauge_features() | forecast_features(medians_cm, self._revisions_cm())

    def _revisions_cm(self) -> Floats:
        """Like is compared with like: a source that either morning lacked is left out of both."""
        before = self.day - timedelta(REVISION_DAYS)
        # Issues appear at midday. Only a run that has today's compares it with that day's own.
        seen = [
            issue
            for issue in self.state.issues
            if issue.kind in self._sources
            and (issue.issued < before or self._sources[issue.kind].issued == self.day)
        ]
        then = _newest(seen, before)
        now = {kind: self._sources[kind] for kind in then}
        earlier = RecentLevels.of(self.model, self.state.levels, before, before)
        if np.isnan(earlier.levels_cm[0, -1]):
            return np.zeros((1, len(FORECAST_LEADS)))
        today_cm, before_cm = (
            _joined(recent, sources, max(FORECAST_LEADS)).quantile_cm(0.5)[:, FORECAST_LEADS]
            for recent, sources in ((self._recent, now), (earlier, then))
        )
        return today_cm - before_cm


def river_features(river: RiverExpectation, case: Case) -> dict[str, float]:
    return dict(zip(RIVER_FEATURES, river.offers(case).features, strict=True))


@lru_cache(maxsize=256)
def _rates(river: RiverExpectation, tariff: Tariff, days: int) -> tuple[Floats, Floats]:
    fan = _fan_to(river, days)
    return fan.expected_eur(tariff)[0], fan.stop_chance(tariff)[0]


@lru_cache(maxsize=256)
def _band_chances(river: RiverExpectation, tariff: Tariff, days: int) -> Floats:
    return np.asarray(_fan_to(river, days).band_chances(tariff)[0])


@lru_cache(maxsize=64)
def _fan_to(river: RiverExpectation, days: int) -> Fan:
    return _joined(river._recent, river._sources, days)


def _reach(days: int) -> int:
    """Fans grow by whole steps, so that most questions about one morning share one."""
    step = 48
    return (days // step + 1) * step


def _joined(recent: RecentLevels, sources: Sources, days: int) -> Fan:
    fan, official_days = recent.fan(np.arange(days + 1)), 0
    if (daily := sources.get("daily")) and (last := _last_day(daily)):
        fan, official_days = with_daily(fan, recent, daily), last.toordinal() - recent.days[0]
    if weekly := sources.get("weekly"):
        fan = with_weekly(fan, recent, weekly, official_days)
    return fan


def _newest(issues: Iterable[ForecastIssue], day: date) -> Sources:
    usable = (issue for issue in issues if issue.is_current(day) and coming_periods(issue, day))
    return {issue.kind: issue for issue in sorted(usable, key=lambda issue: issue.issued)}


def _last_day(issue: ForecastIssue | None) -> date | None:
    return max(period.last for period in issue.periods) if issue else None
