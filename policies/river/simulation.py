"""Simulated levels: the river model's forecast for tomorrow, drawn from day after day."""

from datetime import date, timedelta

import numpy as np

from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.outlook import RiverOutlook
from policies.river.recent import RecentLevels

_WARM_UP_DAYS = 365


def simulate_paths(
    model: RiverModel, history: LevelHistory, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """[path, day]: levels for the `days` days after the history's last."""
    return _carried_on(model, history, np.empty((paths, 0)), days, rng)


def simulate_coming(
    outlook: RiverOutlook, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """[path, day]: levels for the `days` days after a morning, shaped by its official forecasts.

    The forecasts give each day's spread, but not how one day follows from another. So on their
    days a simulated river keeps its rank among the others, and takes the level of that rank in
    the morning's fan. The model goes on from there.
    """
    model, history = outlook.model, outlook.state.levels
    until = max(outlook.official_until or outlook.day, outlook.weekly_until or outlook.day)
    official_days = min((until - outlook.day).days, days)
    begun_cm = simulate_paths(model, history, official_days, paths, rng)
    if official_days:
        chances = (np.arange(paths) + 0.5) / paths
        fan_cm = np.array([outlook.quantile_cm(chance, official_days)[1:] for chance in chances])
        begun_cm = np.take_along_axis(fan_cm, begun_cm.argsort(axis=0).argsort(axis=0), axis=0)
    return _carried_on(model, history, begun_cm, days, rng)


def _carried_on(
    model: RiverModel, history: LevelHistory, begun_cm: Floats, days: int, rng: np.random.Generator
) -> Floats:
    """`begun_cm` is [path, day], and holds the first of the `days` days."""
    paths, begun = begun_cm.shape
    recent = RecentLevels.of(model, history, history.last_day, history.last_day)
    departures = np.empty((paths, MEMORY_DAYS + days))
    departures[:, :MEMORY_DAYS] = recent.departures
    levels_cm = np.pad(begun_cm, ((0, 0), (0, days - begun)))
    today = np.full(paths, recent.days[0])
    seasonal = model.seasonal_score(recent.days[0] + 1 + np.arange(days))
    for day in range(days):
        if day >= begun:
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
