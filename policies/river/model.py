"""A small statistical model of one gauge: from its recent levels to a fan of coming ones.

For each of a few leads, three linear regressions give the 10%, 50% and 90% quantiles of the
level's departure from its seasonal mean. Fitting the low side on its own matters: a river can
rise by metres in a week, but it falls only as fast as its catchment drains.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.river.fan import SHAPE_PROBABILITIES, Fan, Floats, GaugeScale
from policies.values import Stored, require_positive

Days = NDArray[np.int64]  # as `date.toordinal` counts them

MEMORY_DAYS = 60
SEASON_TERMS = 5
PREDICTORS = (
    "constant",
    "cosine of the season",
    "sine of the season",
    "today",
    "today, if above the seasonal mean",  # a flood drains away in days, a drought stays
    "change in 1 day",
    "change in 3 days",
    "14-day mean",
    "60-day mean",
)

_DAYS_PER_YEAR = 365.2425
_LARGEST_WEIGHT = 50.0
# Far outside the levels that it was fitted to, a regression can give any spread, or none.
_SPREAD_LIMITS = (0.15, 3.0)


def season_terms(days: ArrayLike) -> Floats:
    """A constant and two yearly harmonics, along a new last axis."""
    angle = 2 * np.pi * (np.asarray(days) % _DAYS_PER_YEAR) / _DAYS_PER_YEAR
    waves = [wave(turns * angle) for turns in (1, 2) for wave in (np.cos, np.sin)]
    return np.stack([np.ones_like(angle), *waves], axis=-1)


def predictors(departures: Floats, days: Days) -> Floats:
    """[morning, PREDICTORS] from each morning's last MEMORY_DAYS departures, NaN where unknown.

    An unknown day counts as the seasonal mean in the long mean alone. Elsewhere it counts as
    today, or a new site's first reading would look like a flood wave or a dam closing.
    """
    today = np.nan_to_num(departures[:, -1:])
    fortnight = np.where(np.isnan(departures[:, -14:]), today, departures[:, -14:])
    return np.column_stack(
        [
            season_terms(days)[:, :3],
            today,
            np.maximum(today, 0),
            fortnight[:, -1] - fortnight[:, -2],
            fortnight[:, -1] - fortnight[:, -4],
            fortnight.mean(axis=1),
            np.nansum(departures, axis=1) / MEMORY_DAYS,
        ]
    )


def _require_weights(name: str, weights: tuple[float, ...], count: int) -> None:
    if len(weights) != count or not all(abs(weight) <= _LARGEST_WEIGHT for weight in weights):
        raise ValueError(
            f"{name} must hold {count} numbers between -{_LARGEST_WEIGHT:g} and "
            f"{_LARGEST_WEIGHT:g}. Restore it, or fit it anew with `advisor train`."
        )


@dataclass(frozen=True, kw_only=True)
class LeadModel(Stored):
    """The regressions for one lead. The three lists of weights follow PREDICTORS."""

    days: int
    median: tuple[float, ...]
    below: tuple[float, ...]
    above: tuple[float, ...]
    usual_below: float
    usual_above: float
    persistence: float  # the share of a departure that is left after `days`
    shape: tuple[float, ...]  # see Fan.shapes

    def __post_init__(self) -> None:
        for name in ("median", "below", "above"):
            _require_weights(name, getattr(self, name), len(PREDICTORS))
        _require_weights("shape", self.shape, len(SHAPE_PROBABILITIES))
        require_positive("usual_below", self.usual_below)
        require_positive("usual_above", self.usual_above)
        if not 0 <= self.persistence <= 1:
            raise ValueError(f"persistence is {self.persistence}; expected 0 to 1.")
        if any(later <= earlier for earlier, later in pairwise(self.shape)):
            raise ValueError("shape must rise from each number to the next.")


def bounded_spread(spread: Floats, usual: ArrayLike) -> Floats:
    least, most = _SPREAD_LIMITS
    return np.clip(spread, least * np.asarray(usual), most * np.asarray(usual))


@dataclass(frozen=True, kw_only=True)
class RiverModel(Stored):
    """It gives a fan of quantiles. `policies.river.simulation` samples paths from it."""

    kind: Literal["quantile_regression"] = "quantile_regression"
    scale: GaugeScale
    season: tuple[float, ...]  # the seasonal mean score, as weights of `season_terms`
    leads: tuple[LeadModel, ...]  # leads between these are interpolated; longer ones use the last

    def __post_init__(self) -> None:
        _require_weights("season", self.season, SEASON_TERMS)
        days = [lead.days for lead in self.leads]
        if days[:1] != [1] or days != sorted(set(days)) or days[-1] > _DAYS_PER_YEAR:
            raise ValueError(f"the leads are {days} days; expected them to rise from 1 to 365.")

    def seasonal_score(self, days: ArrayLike) -> Floats:
        return np.asarray(season_terms(days) @ np.array(self.season))

    def departures(self, levels_cm: Floats, days: ArrayLike) -> Floats:
        return self.scale.score(levels_cm) - self.seasonal_score(days)

    def persistence(self, leads: ArrayLike) -> Floats:
        return self._at("persistence", leads)

    def fan(self, departures: Floats, days: Days, leads: ArrayLike) -> Fan:
        """The fan on each of `days`, from its last MEMORY_DAYS departures. Lead 0 is certain."""
        known = predictors(departures, days)

        def spread(side: str) -> Floats:
            return bounded_spread(known @ self._at(side, leads).T, self._at(f"usual_{side}", leads))

        coming = days[:, None] + np.asarray(leads)
        first = coming.min()
        seasonal = self.seasonal_score(np.arange(first, coming.max() + 1))[coming - first]
        return Fan(
            scale=self.scale,
            median=seasonal + known @ self._at("median", leads).T,
            below=spread("below"),
            above=spread("above"),
            shapes=self._at("shape", leads),
        )

    def _at(self, name: str, leads: ArrayLike) -> Floats:
        return self._by_lead[name].take(np.asarray(leads, np.int64), axis=0, mode="clip")

    @cached_property
    def _by_lead(self) -> dict[str, Floats]:
        """Each field of LeadModel for every lead from 0."""
        today = {
            "median": [float(name == "today") for name in PREDICTORS],
            "below": [0.0] * len(PREDICTORS),
            "above": [0.0] * len(PREDICTORS),
            "usual_below": 0.0,
            "usual_above": 0.0,
            "persistence": 1.0,
            "shape": self.leads[0].shape,
        }
        fitted = [0, *(lead.days for lead in self.leads)]
        every = np.arange(fitted[-1] + 1)
        shares = np.column_stack([np.interp(every, fitted, one) for one in np.eye(len(fitted))])
        return {
            name: shares @ np.array([value, *(getattr(lead, name) for lead in self.leads)])
            for name, value in today.items()
        }
