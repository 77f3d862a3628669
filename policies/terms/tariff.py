"""The barge rate as a function of the water level."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.values import Stored, require_not_negative, require_positive


@dataclass(frozen=True, kw_only=True)
class Band(Stored):
    """From `from_cm` (included) up to the next band. Without a rate, barges stop."""

    from_cm: float
    eur_per_teu: float | None = None  # for what the barge brings
    load: float = 1.0  # the share of the ordered quantity that it brings; the rest never comes
    payload_teu: float | None = None  # the most that it brings, however much was ordered
    eur_per_voyage: float = 0.0  # on top of the rate

    def __post_init__(self) -> None:
        require_not_negative("eur_per_voyage", self.eur_per_voyage)
        if self.payload_teu is not None:
            require_positive("payload", self.payload_teu)
        if not 0 < self.load <= 1:
            raise ValueError(f"load is {self.load}; expected a share above 0 and up to 1.")
        if self.eur_per_teu is not None:
            require_not_negative("eur_per_teu", self.eur_per_teu)


@dataclass(frozen=True, kw_only=True)
class Tariff(Stored):
    """All-in rates by level. Barges also stop below the first band.

    On a stop day the whole load comes by emergency transport at `stop_eur_per_teu`. Without such
    a rate, it waits for water.
    """

    bands: tuple[Band, ...]
    stop_eur_per_teu: float | None = None
    priced_days_before: int = 0
    gauge: str = "Kaub"
    least_billed_teu: float = 0.0  # a voyage pays for at least this much

    def __post_init__(self) -> None:
        if self.stop_eur_per_teu is not None:
            require_positive("stop_eur_per_teu", self.stop_eur_per_teu)
        require_not_negative("priced_days_before", self.priced_days_before)
        require_not_negative("least_billed", self.least_billed_teu)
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

    @property
    def dearest_eur_per_teu(self) -> float:
        """Of any level, a stop's included."""
        return float(self.eur_per_teu(self.floors_cm).max())

    @property
    def waits(self) -> bool:
        return self.stop_eur_per_teu is None

    @property
    def has_part_loads(self) -> bool:
        return any(band.load < 1 or band.payload_teu for band in self.bands)

    @property
    def depends_on_size(self) -> bool:
        sized = (band.payload_teu or band.eur_per_voyage for band in self.bands)
        return bool(self.least_billed_teu) or any(sized)

    @property
    def sailing_bands(self) -> list[Band]:
        """For each of `floors_cm` its band, or where barges stop, the nearest that sails."""
        sailing = np.flatnonzero(~np.isnan(self._rates))
        nearest = sailing[np.abs(np.arange(len(self._rates))[:, None] - sailing).argmin(axis=1)]
        return [self.bands[place - 1] for place in nearest]

    def repriced(self, factor: float, more_eur_per_teu: float = 0.0) -> "Tariff":
        """Every price times the factor, that of a stop too."""

        def rate(eur: float | None) -> float | None:
            return None if eur is None else round(eur * factor + more_eur_per_teu, 6)

        bands = (
            replace(
                band,
                eur_per_teu=rate(band.eur_per_teu),
                eur_per_voyage=round(band.eur_per_voyage * factor, 6),
            )
            for band in self.bands
        )
        return replace(self, bands=tuple(bands), stop_eur_per_teu=rate(self.stop_eur_per_teu))

    @property
    def floors_cm(self) -> list[float]:
        """A level in each band, starting with one under the first."""
        return [-np.inf, *(band.from_cm for band in self.bands)]

    def pricing_day(self, due: date) -> date:
        return due - timedelta(self.priced_days_before)

    def eur_per_teu(self, levels_cm: ArrayLike) -> NDArray[np.float64]:
        """A load that waits is priced by the band in which it will sail again: the next one."""
        nearest = np.array([band.eur_per_teu for band in self.sailing_bands], np.float64)
        priced = np.where(np.isnan(self._rates), self.stop_eur_per_teu or nearest, self._rates)
        return np.asarray(priced[self.band_of(levels_cm)])

    def load(self, levels_cm: ArrayLike) -> NDArray[np.float64]:
        """The share of an order that comes. 0 means that it waits."""
        shares = np.array([1.0, *(band.load for band in self.bands)])
        shares[np.isnan(self._rates)] = 0.0 if self.waits else 1.0
        return np.asarray(shares[self.band_of(levels_cm)])

    def stops(self, levels_cm: ArrayLike) -> NDArray[np.bool_]:
        return np.asarray(np.isnan(self._rates)[self.band_of(levels_cm)])

    def band_of(self, levels_cm: ArrayLike) -> NDArray[np.intp]:
        """The place of each level's band in `floors_cm`."""
        levels = np.asarray(levels_cm, dtype=np.float64)
        if np.isnan(levels).any():
            raise ValueError("a day without a level has no rate.")
        return np.asarray(np.searchsorted(self.floors_cm[1:], levels, side="right"))

    @property
    def _rates(self) -> NDArray[np.float64]:
        """NaN where barges stop."""
        return np.array([None, *(band.eur_per_teu for band in self.bands)], dtype=np.float64)
