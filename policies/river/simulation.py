"""Simulated levels: the river model's forecast for tomorrow, drawn from day after day."""

from datetime import date, timedelta

import numpy as np

from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.recent import RecentLevels

_WARM_UP_DAYS = 365


def simulate_paths(
    model: RiverModel, history: LevelHistory, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """[path, day]: levels for the `days` days after the history's last."""
    recent = RecentLevels.of(model, history, history.last_day, history.last_day)
    departures = np.empty((paths, MEMORY_DAYS + days))
    departures[:, :MEMORY_DAYS] = recent.departures
    levels_cm = np.empty((paths, days))
    today = np.full(paths, recent.days[0])
    seasonal = model.seasonal_score(recent.days[0] + 1 + np.arange(days))
    for day in range(days):
        fan = model.fan(departures[:, day : day + MEMORY_DAYS], today + day, [1])
        levels_cm[:, day] = fan.quantile_cm(rng.random(paths))[:, 0]
        departures[:, MEMORY_DAYS + day] = model.scale.score(levels_cm[:, day]) - seasonal[day]
    return levels_cm


def simulate_histories(
    model: RiverModel, first: date, last: date, count: int, seed: int
) -> list[LevelHistory]:
    """Independent rivers over the same days, in whole cm. Many cost hardly more than one."""
    start = LevelHistory(first - timedelta(_WARM_UP_DAYS + 1), np.array([np.nan]))
    days = (last - start.last_day).days
    paths = simulate_paths(model, start, days, count, np.random.default_rng(seed))
    return [LevelHistory(first, np.round(path[_WARM_UP_DAYS:])) for path in paths]


def simulate_history(model: RiverModel, first: date, last: date, seed: int) -> LevelHistory:
    return simulate_histories(model, first, last, 1, seed)[0]
