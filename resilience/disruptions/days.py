"""Each day of a history, as the tariff sees it."""

from dataclasses import dataclass

import numpy as np

from policies.river.levels import LevelHistory
from policies.terms.case import Case
from resilience.scenarios import disrupts
from resilience.solving.linear import Floats, Indices, Mask


def stop_day_eur_per_teu(case: Case) -> float:
    """Where loads wait for water, nothing comes on a stop day, and the plant goes without."""
    return case.tariff.stop_eur_per_teu or case.shortage_eur_per_teu


@dataclass(frozen=True, kw_only=True, eq=False)
class RiverDays:
    """A day is `disrupted` if barges stop, sail part-loaded or cost more than the lowest rate.

    `extra_eur` is the excess over that rate on one day's demand. A day without a level is not
    `known`, and counts as neither disrupted nor calm. The river is undisturbed within `calm_cm`.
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
    def of(cls, history: LevelHistory, case: Case) -> "RiverDays":
        history, tariff = history.interpolated(), case.tariff
        known = ~np.isnan(history.levels_cm)
        starts = [*(band.from_cm for band in tariff.bands), np.inf]
        calm = np.flatnonzero(~disrupts(tariff, starts[:-1]))
        calm_cm = (starts[calm[0]], starts[calm[-1] + 1])
        levels = np.where(known, history.levels_cm, calm_cm[0])
        stopped = tariff.stops(levels)
        rates = np.where(stopped, stop_day_eur_per_teu(case), tariff.eur_per_teu(levels))
        surcharge = np.maximum(rates - tariff.base_eur_per_teu, 0.0)
        days = [history.day(index) for index in range(len(history))]
        return cls(
            history=history,
            known=known,
            disrupted=disrupts(tariff, levels),
            stopped=stopped,
            extra_eur=surcharge * case.demand.teu_per_day,
            year=np.array([day.year for day in days]),
            month=np.array([day.month for day in days]),
            month_day=np.array([100 * day.month + day.day for day in days]),
            calm_cm=calm_cm,
        )
