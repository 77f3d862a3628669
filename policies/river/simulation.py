"""Simulated levels: one path model for training, the outlook and the worth of an offer.

A path is made in three steps.

1. The model's forecast for tomorrow is drawn from, day after day. The draws share a slowly
   changing part, since dry and wet weather come in spells.
2. A chain of one-day forecasts knows how one day follows another, but the fan knows better where
   the river will be in six weeks. So as far as the fan reaches, each path keeps its rank among
   the others and takes the level of that rank in the fan. The chain goes on from there.
3. Whole years are drier or wetter than those that the model was fitted to. So a path does not
   return to the seasonal mean, but to a lasting departure from it: that of the last years, and
   one of the path's own.
"""

from datetime import date, timedelta
from statistics import NormalDist

import numpy as np

from policies.river.expectation import RiverExpectation
from policies.river.fan import Fan, Floats
from policies.river.levels import LevelHistory
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.recent import RecentLevels

# These four were chosen on Kaub's 2015 to 2026. `benchmarks/river_paths.py` checks them elsewhere.
CLIMATE_DAYS = 1500  # the past that sets the lasting departure, and how long a path's own lasts
_CLIMATE_SPREAD = 0.12  # the standard deviation of a path's own, in score
_SPELL_DAYS = 30
_SPELL_WEIGHT = 0.15  # of a spell in a day's draw, which is standard normal

_FEWEST_RANKED = 200  # among fewer paths, the next rank would be a jump in the level
_WARM_UP_DAYS = 365
_DEVIATIONS = np.linspace(-5, 5, 501)
_CHANCES = np.array([NormalDist().cdf(deviation) for deviation in _DEVIATIONS.tolist()])


def simulate_paths(
    model: RiverModel, history: LevelHistory, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """[path, day]: levels for the `days` days after the history's last, by the model alone."""
    recent = RecentLevels.of(model, history, history.last_day, history.last_day)
    fan = recent.fan(np.arange(model.leads[-1].days + 1))
    return _simulate(model, history, fan, 0, days, paths, rng)


def simulate_coming(
    river: RiverExpectation, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """[path, day]: levels for the `days` days after a morning, shaped by its official forecasts.

    The morning's levels should reach CLIMATE_DAYS back, as far as they are known.
    """
    model = river.model
    official_days = ((river.official_until or river.day) - river.day).days
    fan = river.fan(model.leads[-1].days)
    return _simulate(model, river.state.levels, fan, official_days, days, paths, rng)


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


def lasting_departure(model: RiverModel, history: LevelHistory) -> float:
    """The mean departure of the last CLIMATE_DAYS. An unknown day counts as the seasonal mean."""
    levels_cm = history.levels_cm[-CLIMATE_DAYS:]
    days = history.last_day.toordinal() - np.arange(len(levels_cm))[::-1]
    return float(np.nansum(model.departures(levels_cm, days))) / CLIMATE_DAYS


def _simulate(
    model: RiverModel,
    history: LevelHistory,
    fan: Fan,
    official_days: int,
    days: int,
    paths: int,
    rng: np.random.Generator,
) -> Floats:
    """`fan` starts at lead 0. On its first `official_days`, it is taken as it stands."""
    recent = RecentLevels.of(model, history, history.last_day, history.last_day)
    ranked, fan_days = max(paths, _FEWEST_RANKED), min(fan.median.shape[1] - 1, days)
    spells = _SPELL_WEIGHT * _drifting(_SPELL_DAYS, ranked, days, rng)
    draws = spells + np.sqrt(1 - _SPELL_WEIGHT**2) * rng.standard_normal((ranked, days))
    chances = np.interp(draws, _DEVIATIONS, _CHANCES)

    chained_cm = _chained(recent, np.empty((ranked, 0)), chances[:, :fan_days])
    by_rank_cm = fan.quantile_cm((np.arange(ranked) + 0.5) / ranked)[:, 1 : fan_days + 1]
    ranks = chained_cm.argsort(axis=0).argsort(axis=0)
    begun_cm = np.take_along_axis(by_rank_cm, ranks, axis=0)
    levels_cm = _chained(recent, begun_cm[:paths], chances[:paths])

    own = _CLIMATE_SPREAD * _drifting(CLIMATE_DAYS, paths, days, rng)
    forgotten = 1 - model.persistence(np.maximum(np.arange(1, days + 1) - official_days, 0))
    scores = model.scale.score(levels_cm)
    flood = np.maximum(scores - model.seasonal_score(recent.days[0] + 1 + np.arange(days)), 0)
    # A wet year raises the base flow: it adds as many cm to a flood as to a usual level.
    scores += forgotten * np.exp(-flood) * (lasting_departure(model, history) + own)
    return np.clip(model.scale.level_cm(scores), model.scale.lowest_cm, model.scale.highest_cm)


def _drifting(lasting_days: int, paths: int, days: int, rng: np.random.Generator) -> Floats:
    """[path, day]: standard normal values, each of which is forgotten in about `lasting_days`."""
    kept = np.exp(-1 / lasting_days)
    values = rng.standard_normal((days, paths))
    values[1:] *= np.sqrt(1 - kept**2)
    for day in range(1, days):
        values[day] += kept * values[day - 1]
    return values.T


def _chained(recent: RecentLevels, begun_cm: Floats, chances: Floats) -> Floats:
    """[path, day]: `begun_cm`, and then each day's quantile of the forecast of the day before."""
    model, (paths, days), begun = recent.model, chances.shape, begun_cm.shape[1]
    today = np.full(paths, recent.days[0])
    seasonal = model.seasonal_score(recent.days[0] + 1 + np.arange(days))
    levels_cm = np.pad(begun_cm, ((0, 0), (0, days - begun)))
    departures = np.hstack(
        [np.tile(recent.departures, (paths, 1)), model.scale.score(levels_cm) - seasonal]
    )
    for day in range(begun, days):
        fan = model.fan(departures[:, day : day + MEMORY_DAYS], today + day, [1])
        levels_cm[:, day] = fan.quantile_cm(chances[:, day])[:, 0]
        departures[:, MEMORY_DAYS + day] = model.scale.score(levels_cm[:, day]) - seasonal[day]
    return levels_cm
