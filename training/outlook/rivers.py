"""The simulated rivers of an outlook, and what a material's terms make of them."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TypeVar

import numpy as np

from policies.day.opening import Opening
from policies.day.state import River
from policies.river.expectation import LOOKBACK_DAYS, RiverExpectation, RiverState
from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.offers import offer_terms
from policies.river.recent import RecentLevels
from policies.river.simulation import simulate_coming
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from training.outlook.start import Start
from training.river.features import RiverTable, tables_by_river
from training.simulation.actuals import Actuals
from training.simulation.window import Window
from training.simulation.world import World

Item = TypeVar("Item")
Result = TypeVar("Result")

_FORTNIGHT_DAYS = 14
_MORNINGS_AT_ONCE = 4000  # keeps the working arrays small


@dataclass(frozen=True, eq=False)
class Rivers:
    """All materials of a site travel on the same ones, so a drought hits them together."""

    state: RiverState
    levels_cm: Floats  # [path, day]; day 0 is the morning's own level
    _expectations: dict[RiverModel, RiverExpectation] = field(default_factory=dict, init=False)

    @classmethod
    def ahead(cls, river: RiverExpectation, days: int, paths: int, seed: int) -> "Rivers":
        coming_cm = simulate_coming(river, days - 1, paths, np.random.default_rng(seed))
        today_cm = np.full(paths, river.state.levels.levels_cm[-1])
        return cls(river.state, np.column_stack([today_cm, coming_cm.round()]))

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

    def expectation(self, model: RiverModel) -> RiverExpectation:
        """That of the first morning, which is the real one."""
        return self._expectations.setdefault(model, RiverExpectation(model, self.state))

    def mornings(self, starts: Sequence[Start], threads: int = 1) -> list[River]:
        """What each morning of each path expects. The first has the official forecasts."""
        period, past_cm = self.period, self._past_cm(LOOKBACK_DAYS)
        first, cases = period.first - timedelta(LOOKBACK_DAYS), [start.case for start in starts]
        actuals = Actuals.as_planned(cases[0], self.levels_cm[0])
        world = World(
            [
                Window(case=it, first_day=period.first, actuals=actuals, opening=Opening(0))
                for it in cases
            ]
        )
        todays = [
            self.expectation(it.policy.river).offers(it.case.on(period.first)) for it in starts
        ]
        models = dict.fromkeys(start.policy.river for start in starts)

        def of_paths(levels_cm: Floats) -> list[River]:
            histories = [LevelHistory(first, np.append(past_cm, path)) for path in levels_cm]
            tables: list[dict[int, RiverTable]] = [{} for _ in histories]
            for model in models:
                places = [at for at, start in enumerate(starts) if start.policy.river == model]
                own = [cases[place] for place in places]
                found = tables_by_river(model, histories, own, period.first, period.last)
                for by_material, path in zip(tables, found, strict=True):
                    for place, table in zip(places, path, strict=True):
                        table.set_morning(0, todays[place])
                        by_material[place] = table
            return [world.river([each[place] for place in sorted(each)]) for each in tables]

        batches = np.array_split(self.levels_cm, -(-self.levels_cm.size // _MORNINGS_AT_ONCE))
        return [river for rivers in in_threads(of_paths, batches, threads) for river in rivers]

    def actuals(self, case: Case) -> Actuals:
        """As planned, one path after the other."""
        tariffs = (tariff for kind in case.order_types for tariff in case.tariffs_of(kind))
        before = max((tariff.priced_days_before for tariff in tariffs), default=0)
        past_cm = np.nan_to_num(self._past_cm(before), nan=self.levels_cm[0, 0])
        levels_cm = np.hstack([np.tile(past_cm, (len(self), 1)), self.levels_cm])
        places = np.arange(levels_cm.size).reshape(levels_cm.shape)[:, before:]
        return Actuals.as_planned(case, levels_cm.ravel())[places.ravel()]

    def _past_cm(self, days: int) -> Floats:
        today = self.state.day
        return self.state.levels.between(today - timedelta(days), today - DAY).levels_cm


def table_terms(start: Start) -> Hashable:
    """Materials that agree in these can share their `Rivers.mornings`."""
    return start.policy.river, offer_terms(start.case), start.case.cut is None


def in_threads(work: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """Each takes a run of the items. The simulator and numpy release the GIL."""
    if threads == 1:
        return list(map(work, items))
    size = -(-len(items) // threads)
    runs = (items[first : first + size] for first in range(0, len(items), size))
    with ThreadPoolExecutor(threads) as pool:
        return [it for run in pool.map(lambda run: list(map(work, run)), runs) for it in run]
