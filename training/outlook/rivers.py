"""The simulated rivers of an outlook, and what a material's terms make of them."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.offers import offer_terms
from policies.river.outlook import LOOKBACK_DAYS, RiverOutlook, RiverState
from policies.river.recent import RecentLevels
from policies.river.simulation import simulate_coming
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from training.river.features import RiverTable, river_feature_tables
from training.simulation.actuals import Actuals

_FORTNIGHT_DAYS = 14


@dataclass(frozen=True, eq=False)
class Rivers:
    """All materials of a site travel on the same ones, so a drought hits them together."""

    state: RiverState
    levels_cm: Floats  # [path, day]; day 0 is the morning's own level

    @classmethod
    def ahead(cls, outlook: RiverOutlook, days: int, paths: int, seed: int) -> "Rivers":
        coming_cm = simulate_coming(outlook, days - 1, paths, np.random.default_rng(seed))
        today_cm = np.full(paths, outlook.state.levels.levels_cm[-1])
        return cls(outlook.state, np.column_stack([today_cm, coming_cm.round()]))

    def in_lasting_drought(self, model: RiverModel) -> "Rivers | None":
        """A what-if, for a fortnight that was about among the driest tenth for its season.

        The same rivers, lowered so that their median stays that far below the usual level.
        """
        recent = RecentLevels.of(model, self.state.levels, self.state.day, self.state.day)
        departure = np.nanmean(recent.departures[0, -_FORTNIGHT_DAYS:])
        if departure >= -model.leads[-1].usual_below:
            return None
        scale, scores = model.scale, model.scale.score(self.levels_cm)
        lasting = model.seasonal_score(recent.days[0] + np.arange(self.period.days)) + departure
        lowered = np.minimum(lasting - np.median(scores, axis=0), 0)
        lowered[0] = 0
        levels_cm = np.maximum(scale.level_cm(scores + lowered), scale.lowest_cm)
        return Rivers(self.state, levels_cm.round())

    def __len__(self) -> int:
        return len(self.levels_cm)

    @property
    def period(self) -> Period:
        return Period(self.state.day, self.state.day + timedelta(self.levels_cm.shape[1] - 1))

    def tables(self, model: RiverModel, case: Case, threads: int = 1) -> list[RiverTable]:
        """What each morning of each path expects. The first is the real one, forecasts and all."""
        period, past_cm = self.period, self._past_cm(LOOKBACK_DAYS)
        first = period.first - timedelta(LOOKBACK_DAYS)
        histories = [LevelHistory(first, np.append(past_cm, path)) for path in self.levels_cm]
        tables = list(
            river_feature_tables(model, histories, case, period.first, period.last, threads)
        )
        morning = RiverOutlook(model, self.state)
        for table in tables:
            table.set_morning(0, morning, case)
        return tables

    def actuals(self, case: Case, days: int) -> list[Actuals]:
        """As planned, for `days` days. Past the period, a river keeps its last level."""
        before = case.tariff.priced_days_before
        past_cm = np.nan_to_num(self._past_cm(before), nan=self.levels_cm[0, 0])
        levels_cm = np.hstack([np.tile(past_cm, (len(self), 1)), self.levels_cm])
        levels_cm = np.pad(levels_cm, ((0, 0), (0, days - self.period.days)), "edge")
        in_a_row = Actuals.as_planned(case, levels_cm.ravel())
        return [
            in_a_row[first : first + days] for first in range(before, len(in_a_row), days + before)
        ]

    def _past_cm(self, days: int) -> Floats:
        today = self.state.day
        return self.state.levels.between(today - timedelta(days), today - DAY).levels_cm


def table_terms(model: RiverModel, case: Case) -> Hashable:
    """Materials that agree in these can share their `Rivers.tables`."""
    return model, offer_terms(case)
