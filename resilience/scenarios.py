"""The years that a design must be ready for: real ones, and recombinations of their quarters."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.terms.tariff import Tariff
from resilience.solving.linear import Floats, Mask

MONTH_OF_DAY = np.repeat(np.arange(12), (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31))
YEAR_DAYS = len(MONTH_OF_DAY)
_LEAP_DAY = 59


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenarios:
    """Equally likely years, by scenario and day. The first are the `real_years`.

    `rate_factor` is the barge rate as a multiple of the rate on an undisturbed river.
    It means nothing on a day when barges are `stopped`. A rate is for what a barge brings, so
    part loads change no price. They do make a day `disrupted`, as surcharges and stops do.

    `seed` draws the disruptions that a network's routes have of their own; None draws none.
    The `spared_route` costs what it would undisturbed, while the days for re-routing stay.
    """

    names: tuple[str, ...]
    rate_factor: Floats
    stopped: Mask
    disrupted: Mask
    seed: int | None = 0
    spared_route: int | None = None
    has_part_loads: bool = False
    real_years: tuple[int, ...] = ()
    skipped_years: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    @property
    def days(self) -> int:
        return int(self.stopped.shape[1])

    def undisturbed(self) -> "Scenarios":
        ones, never = np.ones((1, self.days)), np.zeros((1, self.days), dtype=bool)
        return Scenarios(
            names=("undisturbed",), rate_factor=ones, stopped=never, disrupted=never, seed=None
        )

    def cautious_mean(self) -> "Scenarios":
        """One year at the mean rate, stopped whenever any year is. Its plan fits every year."""
        return Scenarios(
            names=("mean",),
            rate_factor=self.rate_factor.mean(axis=0, keepdims=True),
            stopped=np.asarray(self.stopped.any(axis=0, keepdims=True)),
            disrupted=np.asarray(self.disrupted.any(axis=0, keepdims=True)),
        )


def disrupts(tariff: Tariff, levels_cm: ArrayLike) -> Mask:
    """Where barges stop, cost more than the lowest rate, or carry less than they can at it."""

    def at_lowest_rate(levels_cm: ArrayLike) -> Mask:
        is_lowest = tariff.eur_per_teu(levels_cm) == tariff.base_eur_per_teu
        return np.asarray(is_lowest & ~tariff.stops(levels_cm))

    fullest = tariff.load(tariff.floors_cm)[at_lowest_rate(tariff.floors_cm)].max()
    return np.asarray(~at_lowest_rate(levels_cm) | (tariff.load(levels_cm) < fullest))


def complete_years(history: LevelHistory) -> dict[int, Floats]:
    """The levels of each calendar year that has them all, once short gaps are closed."""
    filled = history.interpolated()
    years = {
        year: filled.between(date(year, 1, 1), date(year, 12, 31)).levels_cm
        for year in range(history.first_day.year, history.last_day.year + 1)
    }
    return {year: levels for year, levels in years.items() if not np.isnan(levels).any()}


def scenarios_by_decade(
    history: LevelHistory, tariff: Tariff, count: int | None = None, seed: int = 0
) -> dict[int, Scenarios]:
    """For each calendar decade that has a complete year (section 3.5.3.5)."""
    years = build_scenarios(history, tariff).real_years
    filled = history.interpolated()
    return {
        decade: build_scenarios(
            filled.between(
                max(date(decade, 1, 1), history.first_day),
                min(date(decade + 9, 12, 31), history.last_day),
            ),
            tariff,
            count,
            seed,
        )
        for decade in sorted({year // 10 * 10 for year in years})
    }


def build_scenarios(
    history: LevelHistory, tariff: Tariff, count: int | None = None, seed: int = 0
) -> Scenarios:
    """Every complete year, then recombined ones up to `count` (section 1.7.1).

    A recombined year takes each quarter from a real year drawn at random.
    """
    years = complete_years(history)
    if not years:
        raise InputError(
            f"The levels from {history.first_day} to {history.last_day} hold no complete calendar "
            "year. Give a longer history, or widen --from and --to."
        )
    if tariff.base_eur_per_teu == 0:
        raise InputError("The tariff's lowest rate is 0, so a surcharge is no multiple of it.")
    if count is not None and count < len(years):
        raise InputError(
            f"--scenarios is {count}, but the history has {len(years)} complete years and each is "
            f"a scenario. Ask for {len(years)} or more, or choose years with --from and --to."
        )
    real = np.array([np.delete(v, _LEAP_DAY) if len(v) > YEAR_DAYS else v for v in years.values()])
    drawn = np.random.default_rng(seed).integers(
        len(real), size=((count or len(real)) - len(real), 4)
    )
    levels_cm = np.vstack([real, real[drawn[:, MONTH_OF_DAY // 3], np.arange(YEAR_DAYS)]])
    labels = [str(year) for year in years]
    spanned = range(history.first_day.year, history.last_day.year + 1)
    return Scenarios(
        names=(*labels, *("/".join(labels[year] for year in mix) for mix in drawn)),
        rate_factor=tariff.eur_per_teu(levels_cm) / tariff.base_eur_per_teu,
        stopped=tariff.stops(levels_cm),
        disrupted=disrupts(tariff, levels_cm),
        seed=seed,
        has_part_loads=tariff.has_part_loads,
        real_years=tuple(years),
        skipped_years=tuple(year for year in spanned if year not in years),
    )
