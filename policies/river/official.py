"""Official forecasts, joined to the river model where they end."""

from dataclasses import replace
from datetime import date
from statistics import NormalDist

import numpy as np

from policies.river.fan import PINNED, Fan, Floats
from policies.river.forecast import ForecastIssue, ForecastPeriod
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.recent import RecentLevels

# Nothing is published above the ceiling. Quantiles there are taken to rise by this much per
# standard deviation; tariffs stop barges at the ceiling, so the figure hardly matters to them.
_FLOOD_SPREAD_CM = 40.0
# No archive exists from which to learn how far to trust the six-week outlook, so it and the
# forecast without it count equally. It fades in, being older and coarser than what comes before.
_WEEKLY_SHARE = 0.5
_FADE_IN_DAYS = 7
# A day differs from its week's mean about as much as from the day two days before.
_WITHIN_WEEK_LEAD = 2


def coming_periods(issue: ForecastIssue, day: date) -> list[ForecastPeriod]:
    coming = (period for period in issue.periods if period.last > day)
    return sorted(coming, key=lambda period: period.first)


def with_daily(fan: Fan, recent: RecentLevels, issue: ForecastIssue) -> Fan:
    """One morning's fan from lead 0, with the official rows and the model carrying them on.

    The model starts anew from the official median path. What is left of the official spread on
    its last day adds to the model's own.
    """
    model, day = recent.model, date.fromordinal(recent.days[0])
    periods = coming_periods(issue, day)
    leads = [0, *((period.last - day).days for period in periods)]
    last = min(leads[-1], fan.median.shape[1] - 1)
    rows = np.vstack([_columns(fan)[0], _pinned(model, issue, periods)])
    official = _interpolated(np.arange(last + 1), leads, rows)

    path = official[1:, 0] - model.seasonal_score(recent.days[0] + np.arange(1, last + 1))
    departures = np.append(recent.departures[0], path)[None, -MEMORY_DAYS:]
    further = np.arange(fan.median.shape[1] - last)
    onward = _columns(model.fan(departures, recent.days + last, further))
    onward[:, 1:] = np.hypot(onward[:, 1:], model.persistence(further)[:, None] * official[-1, 1:])
    return _with_columns(fan, np.vstack([official, onward[1:]]))


def with_weekly(fan: Fan, recent: RecentLevels, issue: ForecastIssue, after_lead: int) -> Fan:
    """One morning's fan from lead 0, drawn towards the six-week outlook after `after_lead`."""
    model, day = recent.model, date.fromordinal(recent.days[0])
    periods = coming_periods(issue, day)
    leads = np.arange(fan.median.shape[1])
    middles = [(period.first - day).days + (period.days - 1) / 2 for period in periods]
    weekly = _interpolated(leads, middles, _pinned(model, issue, periods))
    weekly[:, 1:] = np.hypot(weekly[:, 1:], _columns(recent.fan([_WITHIN_WEEK_LEAD]))[:, 1:])

    own = _columns(fan)
    share = _WEEKLY_SHARE * np.clip((leads - after_lead) / _FADE_IN_DAYS, 0, 1)
    pull = share[:, None] * (weekly - own)
    # Past the outlook's last day, its pull on the median wears off as any departure does.
    last = min((periods[-1].last - day).days, leads[-1])
    pull[last + 1 :] = 0.0
    pull[last:, 0] = pull[last, 0] * model.persistence(leads[last:] - last)
    return _with_columns(fan, own + pull)


def _pinned(model: RiverModel, issue: ForecastIssue, periods: list[ForecastPeriod]) -> Floats:
    """[period, (median, below, above)], whichever quantiles the issue lists."""
    deviations = np.array([_deviations(chance) for chance in issue.probabilities])
    wanted = [_deviations(chance) for chance in PINNED]
    rows = []
    for period in periods:
        levels_cm = np.array(period.levels_cm, dtype=np.float64)
        if (flood := np.isnan(levels_cm)).any():
            floor_cm = np.nanmax([issue.ceiling_cm + 1, *levels_cm])
            rise = deviations[flood] - deviations[flood][0]
            levels_cm[flood] = floor_cm + _FLOOD_SPREAD_CM * rise
        low, median, high = np.interp(wanted, deviations, model.scale.score(levels_cm))
        rows.append((median, median - low, high - median))
    return np.array(rows)


def _deviations(chance: float) -> float:
    return NormalDist().inv_cdf(min(max(chance, 0.001), 0.999))


def _interpolated(leads: np.ndarray, known_leads: list[int] | list[float], rows: Floats) -> Floats:
    return np.column_stack([np.interp(leads, known_leads, column) for column in rows.T])


def _columns(fan: Fan) -> Floats:
    return np.column_stack([fan.median[0], fan.below[0], fan.above[0]])


def _with_columns(fan: Fan, columns: Floats) -> Fan:
    median, below, above = columns.T[:, None, :]
    return replace(fan, median=median, below=below, above=above)
