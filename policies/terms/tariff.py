"""The barge rate as a function of the water level."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.values import Stored, require_not_negative, require_positive


@dataclass(frozen=True, kw_only=True)
class Band(Stored):
    """From `from_cm` (included) up to the next band. Without a rate, barges stop."""

    from_cm: float
    eur_per_teu: float | None = None

    def __post_init__(self) -> None:
        if self.eur_per_teu is not None:
            require_not_negative("eur_per_teu", self.eur_per_teu)


@dataclass(frozen=True, kw_only=True)
class Tariff(Stored):
    """All-in rates by level. Barges also stop below the first band.

    On a stop day the load still arrives, by emergency transport at `stop_eur_per_teu`.
    """

    bands: tuple[Band, ...]
    stop_eur_per_teu: float
    priced_days_before: int = 0
    gauge: str = "Kaub"

    def __post_init__(self) -> None:
        require_positive("stop_eur_per_teu", self.stop_eur_per_teu)
        require_not_negative("priced_days_before", self.priced_days_before)
        if all(band.eur_per_teu is None for band in self.bands):
            raise ValueError("the tariff needs at least one band with a rate.")
        for lower, upper in pairwise(self.bands):
            if upper.from_cm <= lower.from_cm:
                raise ValueError(
                    f"the band from {upper.from_cm:g} cm follows that from {lower.from_cm:g} cm; "
                    "list bands from low to high water."
                )

    @property
    def base_eur_per_teu(self) -> float:
        """The rate on an undisturbed river."""
        return min(band.eur_per_teu for band in self.bands if band.eur_per_teu is not None)

    def pricing_day(self, due: date) -> date:
        return due - timedelta(self.priced_days_before)

    def eur_per_teu(self, levels_cm: ArrayLike) -> NDArray[np.float64]:
        rates = self._sailing_eur_per_teu(levels_cm)
        return np.where(np.isnan(rates), self.stop_eur_per_teu, rates)

    def stops(self, levels_cm: ArrayLike) -> NDArray[np.bool_]:
        return np.asarray(np.isnan(self._sailing_eur_per_teu(levels_cm)))

    def _sailing_eur_per_teu(self, levels_cm: ArrayLike) -> NDArray[np.float64]:
        """NaN where barges stop."""
        levels = np.asarray(levels_cm, dtype=np.float64)
        if np.isnan(levels).any():
            raise ValueError("a day without a level has no rate.")
        rates = np.array([None, *(band.eur_per_teu for band in self.bands)], dtype=np.float64)
        starts = [band.from_cm for band in self.bands]
        return np.asarray(rates[np.searchsorted(starts, levels, side="right")])
