"""Whether some years of levels can teach a policy anything."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from policies.day.costs import barge_tariff
from policies.errors import InputError
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory, usual_range
from policies.terms.case import Case
from training.simulation.window import complete_levels

FEWEST_YEARS = 4  # two to learn from and two to validate on
ADVISED_YEARS = 10
FEWEST_LOW_DAYS = 14
_NEVER_REACHED_CM = 0  # a flat tariff's one band is mostly written from here


def training_levels(case: Case, history: LevelHistory, first: date, last: date) -> LevelHistory:
    """Those days and no other, with their short gaps left open. Refuses unsuitable ones."""
    if not history.first_day <= first <= last <= history.last_day:
        complete_levels(history, first, last)  # says what is wrong with the span
    levels = _without_short_open_ends(history.between(first, last))
    if len(levels) < 365 * FEWEST_YEARS:
        raise InputError(
            f"{first} to {last} is too little history: {len(levels):,} days, and training needs "
            f"{FEWEST_YEARS} years ({ADVISED_YEARS} or more are better). Widen --from and --to, "
            "or add years with `advisor history download`."
        )
    levels_cm = complete_levels(levels, levels.first_day, levels.last_day).levels_cm
    if (dear_eur := _dear_eur(case)) is not None:
        low_days = int((_low_water_eur(case, levels_cm) >= dear_eur).sum())
        if low_days < FEWEST_LOW_DAYS:
            raise InputError(
                f"{first} to {last} has no low water to learn from: it raised the barge rate to "
                f"{dear_eur:g} EUR/TEU or more on {low_days} days, and training needs "
                f"{FEWEST_LOW_DAYS}. The lowest level was {levels_cm.min():g} cm. Choose years "
                "that include a drought, and check that levels and tariff are for the same gauge."
            )
    return levels


def cautions(case: Case, levels: LevelHistory) -> list[str]:
    """What makes a policy from these levels less trustworthy, short of refusing them."""
    found = []
    if len(levels) < 365 * ADVISED_YEARS:
        found.append(
            f"It was trained on only {len(levels) / 365.25:.1f} years, which hold few droughts. "
            f"{ADVISED_YEARS} or more give steadier rules."
        )
    lowest_cm = float(np.nanmin(levels.levels_cm))
    if _dear_eur(case) is not None and not case.tariff.stops(lowest_cm):
        found.append(
            f"Low water never stopped barges in these years (the lowest level was {lowest_cm:g} "
            "cm), so the risk of a stop is extrapolated."
        )
    return found


def _without_short_open_ends(levels: LevelHistory) -> LevelHistory:
    """Bridging a gap at either end would read a level outside the training days."""
    known = np.flatnonzero(~np.isnan(levels.levels_cm))
    if not len(known) or max(known[0], len(levels) - 1 - known[-1]) > LONGEST_INTERPOLATED_GAP_DAYS:
        return levels
    return levels.between(levels.day(known[0]), levels.day(known[-1]))


def _dear_eur(case: Case) -> float | None:
    """A barge rate at which low water matters. None if it never makes a load dearer."""
    tariff = barge_tariff(case)
    base_eur, low_water_eur = (
        tariff.base_eur_per_teu,
        _low_water_eur(case, np.array(tariff.floors_cm)),
    )
    if not case.barge.on_river or low_water_eur.max(initial=0) <= base_eur:
        return None
    others = [kind.eur_per_teu for kind in case.order_types if (kind.eur_per_teu or 0) > base_eur]
    return min([2 * base_eur, float(low_water_eur.max()), *filter(None, others)])


def _low_water_eur(case: Case, levels_cm: NDArray[np.float64]) -> NDArray[np.float64]:
    """The rates of the days below the tariff's cheapest band, and that a gauge can read."""
    tariff = barge_tariff(case)
    cheapest = next(band for band in tariff.bands if band.eur_per_teu == tariff.base_eur_per_teu)
    if cheapest.from_cm <= max(usual_range(tariff.gauge).lowest_cm, _NEVER_REACHED_CM):
        return np.zeros(0)
    return tariff.eur_per_teu(levels_cm[levels_cm < cheapest.from_cm])
