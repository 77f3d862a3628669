"""The spread of the level on coming days, and what it means for a tariff."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.river.levels import KAUB_RANGE, LevelRange
from policies.terms.tariff import Tariff
from policies.values import Stored, require_positive

Floats = NDArray[np.float64]

# A fan is pinned at these three quantiles. Its shape gives all the others.
PINNED = (0.1, 0.5, 0.9)
_LOWER_HALF = (0.0, 0.002, 0.01, 0.025, 0.05, 0.1, 0.175, 0.25, 0.375)
SHAPE_PROBABILITIES = (*_LOWER_HALF, 0.5, *(1 - chance for chance in reversed(_LOWER_HALF)))

_NO_SPREAD = 1e-9


@dataclass(frozen=True, kw_only=True)
class GaugeScale(Stored):
    """Levels as scores: the logarithm of the height above `base_cm`, but for a constant.

    Unlike a logarithm, it goes on through `base_cm` and below, so every level has a score.
    """

    base_cm: float
    unit_cm: float
    # No forecast leaves this range. A policy that states none was fitted under Kaub's.
    lowest_cm: float = KAUB_RANGE.lowest_cm
    highest_cm: float = KAUB_RANGE.highest_cm

    def __post_init__(self) -> None:
        require_positive("unit_cm", self.unit_cm)
        LevelRange(self.lowest_cm, self.highest_cm)  # refuses the wrong order

    def score(self, levels_cm: ArrayLike) -> Floats:
        return np.asarray(np.arcsinh((np.asarray(levels_cm) - self.base_cm) / self.unit_cm))

    def level_cm(self, scores: Floats) -> Floats:
        return np.sinh(scores) * self.unit_cm + self.base_cm


@dataclass(frozen=True, kw_only=True)
class Fan:
    """Distributions of the level, in scores, with one row per morning and one column per lead."""

    scale: GaugeScale
    median: Floats
    below: Floats  # from the 10% quantile up to the median
    above: Floats  # from the median up to the 90% quantile
    shapes: Floats  # [lead, SHAPE_PROBABILITIES], in units of `below` and `above`

    def quantile_cm(self, probability: float | Floats) -> Floats:
        """`probability` is one number, or one for each morning."""
        steps = np.transpose(
            [np.interp(probability, SHAPE_PROBABILITIES, shape) for shape in self.shapes]
        )
        spread = np.where(steps < 0, self.below, self.above)
        levels_cm = self.scale.level_cm(self.median + steps * spread)
        return np.clip(levels_cm, self.scale.lowest_cm, self.scale.highest_cm)

    def expected_eur(self, tariff: Tariff) -> Floats:
        return self.band_chances(tariff) @ tariff.eur_per_teu(tariff.floors_cm)

    def stop_chance(self, tariff: Tariff) -> Floats:
        return np.asarray(self.band_chances(tariff) @ tariff.stops(tariff.floors_cm))

    def band_chances(self, tariff: Tariff) -> Floats:
        """[morning, lead, band], starting with the levels under the first band."""
        # A certain level on a band's lower bound belongs to that band.
        edges = self.scale.score([band.from_cm for band in tariff.bands]) - 1e3 * _NO_SPREAD
        # By [lead, edge, morning]: neighbours are alike, so the interpolation finds them quickly.
        undercut = np.ones((len(self.shapes), len(edges) + 2, len(self.median)))
        undercut[:, 0] = 0.0
        below, above = (np.maximum(spread.T, _NO_SPREAD) for spread in (self.below, self.above))
        for lead, shape in enumerate(self.shapes):
            distance = edges[:, None] - self.median[:, lead]
            steps = distance / np.where(distance < 0, below[lead], above[lead])
            undercut[lead, 1:-1] = np.interp(steps, shape, SHAPE_PROBABILITIES)
        return np.ascontiguousarray(np.diff(undercut, axis=1).transpose(2, 0, 1))
