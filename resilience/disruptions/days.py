"""Each day of a history, as the tariff sees it."""

from dataclasses import dataclass

import numpy as np

from policies.river.levels import LevelHistory
from policies.terms.tariff import Tariff
from resilience.solving.linear import Floats, Indices, Mask


@dataclass(frozen=True, kw_only=True, eq=False)
class RiverDays:
    """A day is `disrupted` if barges stop or cost more than the tariff's lowest rate.

    `extra_eur` is that excess on one day's demand. A day without a level is not `known`, and
    counts as neither disrupted nor calm. The lowest rate holds within `calm_cm`.
    """

    history: LevelHistory
    known: Mask
    disrupted: Mask
    stopped: Mask
    extra_eur: Floats
    year: Indices
    month: Indices
    month_day: Indices  # 731 is 31 July
    calm_cm: tuple[float, float]

    @classmethod
    def of(cls, history: LevelHistory, tariff: Tariff, teu_per_day: float) -> "RiverDays":
        history = history.interpolated()
        known = ~np.isnan(history.levels_cm)
        base = tariff.base_eur_per_teu
        cheapest = [i for i, band in enumerate(tariff.bands) if band.eur_per_teu == base]
        starts = [*(band.from_cm for band in tariff.bands), np.inf]
        calm_cm = (starts[cheapest[0]], starts[cheapest[-1] + 1])
        levels = np.where(known, history.levels_cm, calm_cm[0])
        surcharge = np.maximum(tariff.eur_per_teu(levels) - base, 0.0)
        days = [history.day(index) for index in range(len(history))]
        return cls(
            history=history,
            known=known,
            disrupted=(surcharge > 0) | tariff.stops(levels),
            stopped=tariff.stops(levels),
            extra_eur=surcharge * teu_per_day,
            year=np.array([day.year for day in days]),
            month=np.array([day.month for day in days]),
            month_day=np.array([100 * day.month + day.day for day in days]),
            calm_cm=calm_cm,
        )
