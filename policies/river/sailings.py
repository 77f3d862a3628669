"""When a barge comes and how much it brings, as a morning sees it: expected, and cautiously."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.river.fan import Fan, Floats
from policies.river.recent import LATER_DAYS, RecentLevels
from policies.terms.case import Case
from policies.terms.variation import CAUTION

# The last axis of `Sailings.by_lead`. Each view has the days that a barge ready on that day waits
# for water and, next to it, the percentage of its order that it then brings, or 0 if none counts.
EXPECTED, CAUTIOUS = 0, 2


@dataclass(frozen=True, eq=False)
class Sailings:
    """One row per morning. The last lead stands for all later ones."""

    by_lead: NDArray[np.int16]  # [morning, lead, 4]
    stopped_lately: NDArray[np.bool_]  # loads waited for water today or within the days of grace

    def __getitem__(self, mornings: slice) -> "Sailings":
        return Sailings(self.by_lead[mornings], self.stopped_lately[mornings])

    def first_morning(self, lead: int, view: int) -> list[int]:
        """Its days of waiting and its percentage, for a barge that is ready in `lead` days."""
        return self._first_row[min(lead, len(self._first_row) - 1)][view : view + 2]

    @cached_property
    def _first_row(self) -> list[list[int]]:
        row: list[list[int]] = self.by_lead[0].tolist()
        return row

    @classmethod
    def at_todays_level(cls, case: Case, loads: Floats) -> "Sailings":
        """Without a river model. `loads` is the share that a barge brings on each of some days."""
        by_lead = np.zeros((len(loads), 1, 4), np.int16)
        by_lead[:, 0, EXPECTED + 1] = _percent(np.where(loads > 0, loads, _least_load(case)))
        by_lead[:, 0, CAUTIOUS + 1] = np.where(loads > 0, _percent(loads), 0)
        stops = np.convolve(loads == 0, np.ones(_days_remembered(case)))[: len(loads)]
        return cls(by_lead, stops > 0)

    @classmethod
    def forecast(cls, case: Case, recent: RecentLevels, fan: Fan) -> "Sailings":
        """`fan` has the leads from 0 to at least `sailing_days`."""
        tariff, floors_cm = case.tariff, case.tariff.floors_cm
        chances = _by_arrival(case, recent, fan)
        loads, stop_chance = tariff.load(floors_cm), chances @ tariff.stops(floors_cm)
        sailing = chances @ (loads > 0)
        mean = np.where(
            sailing > 1e-6, chances @ loads / np.maximum(sailing, 1e-6), _least_load(case)
        )
        rising = np.argsort(loads, kind="stable")
        low = loads[rising][(chances[..., rising].cumsum(axis=-1) > 1 - CAUTION).argmax(axis=-1)]

        views = [*_first_sailing(sailing > 0.5, mean), *_first_sailing(low > 0, low)]
        by_lead = np.stack(views, axis=-1).astype(np.int16)
        if case.counting.uncounted_stop_chance is not None:
            by_lead[stop_chance >= case.counting.uncounted_stop_chance, EXPECTED + 1] = 0
        newest = recent.levels_cm.shape[1] - tariff.priced_days_before
        past_cm = recent.levels_cm[:, max(newest - _days_remembered(case), 0) : max(newest, 0)]
        waited = ~np.isnan(past_cm) & (tariff.load(np.nan_to_num(past_cm)) == 0)
        return cls(by_lead, np.asarray(waited.any(axis=1)))


AS_PROMISED = Sailings(np.array([[[0, 100, 0, 100]]], np.int16), np.zeros(1, np.bool_))


def depends_on_level(case: Case) -> bool:
    """If not, every barge counts in full on its day, and there is nothing to forecast."""
    uncounted = case.counting.uncounted_stop_chance is not None
    return case.barge.on_river and (case.tariff.waits or case.tariff.has_part_loads or uncounted)


def sailing_days(case: Case) -> int:
    """How far ahead sailings are forecast."""
    return max(kind.lead_days for kind in case.order_types if kind.on_river) + LATER_DAYS


def _by_arrival(case: Case, recent: RecentLevels, fan: Fan) -> Floats:
    """The chance of each band by [morning, day of arrival], some of which are priced already."""
    tariff = case.tariff
    chances = fan.band_chances(tariff)
    if before := tariff.priced_days_before:
        unknown = max(before + 1 - recent.levels_cm.shape[1], 0)
        padded = np.pad(recent.levels_cm, ((0, 0), (unknown, 0)), constant_values=np.nan)
        past_cm = padded[:, -before - 1 : -1]
        certain = np.eye(len(tariff.floors_cm))[tariff.band_of(np.nan_to_num(past_cm))]
        past = np.where(np.isnan(past_cm)[..., None], chances[:, :1], certain)
        chances = np.concatenate([past, chances], axis=1)
    return chances[:, : sailing_days(case) + 1]


def _first_sailing(sails: NDArray[np.bool_], loads: Floats) -> tuple[NDArray[np.int64], Floats]:
    """From each lead, the wait until one that `sails`, or else the last, and its percentage."""
    leads = np.arange(sails.shape[1])
    first = np.minimum.accumulate(np.where(sails, leads, leads[-1])[:, ::-1], axis=1)[:, ::-1]
    brought = np.take_along_axis(loads, first, axis=1)
    return first - leads, np.where(brought > 0, _percent(brought), 0)


def _percent(shares: Floats) -> Floats:
    """Whole, so that the figure in the mail is the one that was counted."""
    return np.maximum(np.floor(shares * 100 + 0.5 + 1e-6), 1)


def _least_load(case: Case) -> float:
    return min(band.load for band in case.tariff.bands)


def _days_remembered(case: Case) -> int:
    """Today, yesterday and the days of grace: a load is still open on the morning that it sails."""
    return min(case.counting.grace_days, 30) + 2
