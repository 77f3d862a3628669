"""Everything that the river report shows."""

from dataclasses import dataclass

import numpy as np

from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.terms.material import Material
from resilience.disruptions import periods
from resilience.disruptions.days import RiverDays
from resilience.disruptions.episodes import Episode, EpisodeKind, find_episodes, typical_kinds

_DAYS_PER_YEAR = 365.25


@dataclass(frozen=True, kw_only=True, eq=False)
class RiverStudy:
    material: Material
    river: RiverDays
    episodes: list[Episode]
    kinds: list[EpisodeKind]
    months: list[periods.MonthOfYear]
    years: list[periods.Year]
    decades: list[periods.Decade]
    trend: periods.Trend | None
    standing: periods.YearRank

    @property
    def missing_days(self) -> int:
        return int((~self.river.known).sum())

    @property
    def ongoing(self) -> Episode | None:
        """The episode that includes the history's last day."""
        return next((e for e in self.episodes if e.end == self.standing.last_day), None)

    def running_eur(self, year: int) -> list[float]:
        """That year's extra cost up to each of its days, from 1 January."""
        days = np.flatnonzero(self.river.year == year)
        before_history = self.river.history.day(days[0]).timetuple().tm_yday - 1
        return [*[0.0] * before_history, *self.river.extra_eur[days].cumsum().tolist()]


def study_river(history: LevelHistory, material: Material) -> RiverStudy:
    """Costs are those of a plant that takes each day's demand by barge that day."""
    known = np.flatnonzero(~np.isnan(history.levels_cm))
    if not len(known):
        raise InputError(f"There are no levels from {history.first_day} to {history.last_day}.")
    history = history.between(history.day(known[0]), history.day(known[-1]))
    river = RiverDays.of(history, material.case)
    episodes, years = find_episodes(river), periods.by_year(river)
    return RiverStudy(
        material=material,
        river=river,
        episodes=episodes,
        kinds=typical_kinds(episodes, float(river.known.sum()) / _DAYS_PER_YEAR),
        months=periods.by_month(river),
        years=years,
        decades=periods.by_decade(years),
        trend=periods.trend(years),
        standing=periods.standing(river),
    )
