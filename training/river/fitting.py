"""Fitting the river model to a history of levels."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from policies.errors import InputError
from policies.river.fan import PINNED, SHAPE_PROBABILITIES, Floats, GaugeScale
from policies.river.levels import KAUB_RANGE, LevelHistory
from policies.river.model import (
    MEMORY_DAYS,
    LeadModel,
    RiverModel,
    bounded_spread,
    predictors,
    season_terms,
)

FITTED_LEADS = (1, 2, 3, 5, 7, 10, 14, 21, 28, 42, 63, 90, 130)
FEWEST_DAYS = 700  # two years, so that a season can be told from a drought

# A few floods can make up a half-yearly wave, and stock would be built for it every year.
_SEASON_TRUST = (1.0, 1.0, 1.0, 0.5, 0.5)
_DIGITS = 4
_REWEIGHTINGS = 20
_LEAST_SPREAD = 0.001


def fit_river_model(history: LevelHistory) -> RiverModel:
    """Days without a level are left out, not filled in."""
    known = ~np.isnan(history.levels_cm)
    if known.sum() < FEWEST_DAYS:
        raise InputError(
            f"The river model needs levels for {FEWEST_DAYS} days, and {history.first_day} to "
            f"{history.last_day} has {known.sum()}. Add years with `advisor history download`."
        )
    scale = _gauge_scale(history.levels_cm[known])
    days = history.first_day.toordinal() + np.arange(len(history))
    scores, terms = scale.score(history.levels_cm), season_terms(days)
    season = _rounded(np.linalg.lstsq(terms[known], scores[known])[0] * _SEASON_TRUST)
    departures = scores - terms @ np.array(season)

    padded = np.concatenate([np.full(MEMORY_DAYS - 1, np.nan), departures])
    table = predictors(sliding_window_view(padded, MEMORY_DAYS), days)
    leads = tuple(_fit_lead(table, departures, lead) for lead in FITTED_LEADS)
    return RiverModel(scale=scale, season=season, leads=leads)


def _gauge_scale(levels_cm: Floats) -> GaugeScale:
    """A base well under low water, wherever the gauge has its zero. At Kaub it is near -60 cm."""
    low, middle, high = np.quantile(levels_cm, [0.01, 0.5, 0.99])
    if middle - low < 1:
        raise InputError(
            f"Half of the levels are {middle:g} cm or within 1 cm below it, which no free-flowing "
            "river does. Check that the file holds daily gauge readings in cm, not in metres."
        )
    base_cm = round(float(low - 0.85 * (middle - low)), 1)
    flood_cm = float(np.ceil(max(high + (high - middle), levels_cm.max())))
    return GaugeScale(
        base_cm=base_cm,
        unit_cm=round(float(0.15 * (middle - low)), 2),
        lowest_cm=min(KAUB_RANGE.lowest_cm, base_cm, float(levels_cm.min())),
        highest_cm=max(KAUB_RANGE.highest_cm, flood_cm),
    )


def _fit_lead(table: Floats, departures: Floats, lead: int) -> LeadModel:
    usable = ~np.isnan(departures[:-lead] + departures[lead:])
    if usable.sum() < FEWEST_DAYS // 2:
        raise InputError(
            f"Only {usable.sum()} days have a level {lead} days later, too few for the river "
            "model. Fill the gaps with `advisor history download` or `advisor history import`."
        )
    known, today, later = (
        table[:-lead][usable],
        departures[:-lead][usable],
        departures[lead:][usable],
    )
    low, median, high = (_quantile_regression(known, later, chance) for chance in PINNED)
    below, above = known @ (median - low), known @ (high - median)
    usual_below, usual_above = (max(float(side.mean()), _LEAST_SPREAD) for side in (below, above))
    errors = later - known @ median
    spread = np.where(
        errors < 0, bounded_spread(below, usual_below), bounded_spread(above, usual_above)
    )
    # The weights are themselves uncertain, the more so the fewer spells of this length were
    # seen. With 15 years, the errors 21 days ahead in a year left out are about 8% wider.
    wider = 1 + min(20 * min(lead, 21) / len(later), 0.25)
    return LeadModel(
        days=lead,
        median=_rounded(median),
        below=_rounded(wider * (median - low)),
        above=_rounded(wider * (high - median)),
        usual_below=round(wider * usual_below, _DIGITS),
        usual_above=round(wider * usual_above, _DIGITS),
        persistence=round(float(np.clip(today @ later / (today @ today), 0, 1)), _DIGITS),
        shape=_shape(errors / spread),
    )


def _quantile_regression(known: Floats, outcome: Floats, chance: float) -> Floats:
    """Minimise the pinball loss by iteratively reweighted least squares."""
    ridge = 1e-4 * np.eye(known.shape[1])
    weights = np.linalg.solve(known.T @ known + ridge, known.T @ outcome)
    smoothing = max(0.05 * float(np.std(outcome - known @ weights)), 1e-6)
    for _ in range(_REWEIGHTINGS):
        weighted = known.T / np.hypot(outcome - known @ weights, smoothing)
        tilt = (2 * chance - 1) * known.sum(axis=0)
        weights = np.linalg.solve(weighted @ known + ridge, weighted @ outcome + tilt)
    return np.asarray(weights, dtype=np.float64)


def _shape(steps: Floats) -> tuple[float, ...]:
    """The quantiles of the scaled errors, passing through -1, 0 and 1 where they are pinned."""
    low, middle, high = np.quantile(steps, PINNED)
    shape = np.quantile(steps, SHAPE_PROBABILITIES) - middle
    shape /= np.maximum(np.where(shape < 0, middle - low, high - middle), _LEAST_SPREAD)
    # One faulty reading must not set the worst case.
    shape[0], shape[-1] = 1.15 * shape[1], 1.15 * shape[-2]
    shape = np.clip(shape, -20, 20).round(3)
    for index in range(1, len(shape)):  # a gauge read in whole cm can give equal quantiles
        shape[index] = max(shape[index], shape[index - 1] + 0.001)
    return _rounded(shape)


def _rounded(weights: Floats) -> tuple[float, ...]:
    return tuple(round(weight, _DIGITS) + 0.0 for weight in weights.tolist())
