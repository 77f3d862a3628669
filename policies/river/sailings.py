"""When a barge comes and how much it brings, as a morning sees it: expected, and cautiously.

A barge that has to wait is counted with the load of the nearest band in which barges sail, since
it leaves as soon as it can. So less water never makes a load count sooner or larger.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from policies.day.state import CAUTIOUS, EXPECTED, PAYLOAD_TEU, PERCENT, WAIT_DAYS
from policies.river.fan import Floats
from policies.river.model import MEMORY_DAYS
from policies.river.recent import RecentLevels
from policies.terms.case import Counting
from policies.terms.tariff import Tariff

_FOR_EVER = 100_000  # days


@dataclass(frozen=True, eq=False)
class Sailings:
    """One row per morning. The last lead stands for all later ones."""

    by_lead: NDArray[np.float32]  # [morning, lead, view, figure]; a PERCENT of 0 does not count
    held_up_days: NDArray[np.int64]  # see `_held_up_days`

    def __getitem__(self, mornings: slice) -> "Sailings":
        return Sailings(self.by_lead[mornings], self.held_up_days[mornings])

    def whole(self, mornings: int) -> "Sailings":
        """With as many leads, for barges that all come whole on their day."""
        by_lead = np.zeros((mornings, *self.by_lead.shape[1:]), np.float32)
        by_lead[..., PERCENT], by_lead[..., PAYLOAD_TEU] = 100, math.inf
        return Sailings(by_lead, np.zeros(mornings, np.int64))

    @classmethod
    def at_todays_level(cls, tariff: Tariff, counting: Counting, levels_cm: Floats) -> "Sailings":
        """Without a river model, each morning takes its own level to last."""
        certain = np.eye(len(tariff.floors_cm))[tariff.band_of(levels_cm)][:, None]
        waits = tariff.load(levels_cm) == 0
        waited = sliding_window_view(np.pad(waits, (MEMORY_DAYS - 1, 0)), MEMORY_DAYS)
        return cls(_by_lead(tariff, certain, caution=0.5), _held_up_days(waited, counting))

    @classmethod
    def forecast(
        cls,
        tariff: Tariff,
        counting: Counting,
        caution: float,
        recent: RecentLevels,
        chances: Floats,
    ) -> "Sailings":
        """`chances` has those of each band by [morning, day of arrival]."""
        by_lead = _by_lead(tariff, chances, caution)
        if counting.uncounted_stop_chance is not None:
            stop_chance = chances @ tariff.stops(tariff.floors_cm)
            by_lead[stop_chance >= counting.uncounted_stop_chance, EXPECTED, PERCENT] = 0
        past_cm = recent.levels_cm[:, : max(MEMORY_DAYS - tariff.priced_days_before, 0)]
        waited = ~np.isnan(past_cm) & (tariff.load(np.nan_to_num(past_cm)) == 0)
        return cls(by_lead, _held_up_days(waited, counting))


def depends_on_level(tariff: Tariff, counting: Counting) -> bool:
    """If not, every barge counts in full on its day, and there is nothing to forecast."""
    return tariff.waits or tariff.has_part_loads or counting.uncounted_stop_chance is not None


def _by_lead(tariff: Tariff, chances: Floats, caution: float) -> NDArray[np.float32]:
    """The expected view has the mean share and the median payload."""
    bands, chances = tariff.sailing_bands, np.ascontiguousarray(chances)
    shares = np.array([band.load for band in bands])
    payloads_teu = np.array([band.payload_teu or math.inf for band in bands])
    sailing = chances @ (tariff.load(tariff.floors_cm) > 0)
    by_lead = np.empty((*sailing.shape, 2, 3), np.float32)
    for view, chance in ((EXPECTED, 0.5), (CAUTIOUS, caution)):
        leads, figures = np.arange(sailing.shape[1]), by_lead[:, :, view]
        own = np.where(sailing > chance, leads, len(leads))
        first = np.minimum.accumulate(own[:, ::-1], axis=1)[:, ::-1]
        figures[..., WAIT_DAYS] = np.minimum(first, leads[-1]) - leads
        figures[..., PAYLOAD_TEU] = _undercut(payloads_teu, chances, 1 - chance)
        if view == EXPECTED:
            figures[..., PERCENT] = _percent(chances @ shares)
        else:  # it counts on no barge that has no day in sight
            low = _percent(_undercut(shares, chances, 1 - chance))
            figures[..., PERCENT] = np.where(first < len(leads), low, 0)
    return by_lead


def _undercut(values: Floats, chances: Floats, chance: float) -> Floats:
    """The quantile of a figure that each band has."""
    steps, rows = np.unique(values), chances.reshape(-1, len(values))
    reached = (values <= steps[:-1, None]).astype(np.float64) @ rows.T > chance
    return np.asarray(steps[len(reached) - reached.sum(axis=0)].reshape(chances.shape[:-1]))


def _percent(shares: Floats) -> Floats:
    """Whole, so that the figure in the mail is the one that was counted."""
    return np.maximum(np.floor(shares * 100 + 0.5 + 1e-6), 1)


def _held_up_days(waited: NDArray[np.bool_], counting: Counting) -> NDArray[np.int64]:
    """For how many days loads have been held up, from the stops by [morning, day up to it].

    A stop is remembered on the next day and in the days of grace, since a load is still open on
    the morning that it sails. One that reaches back as far as the levels do has no known start.
    """
    remembered, days = min(counting.grace_days, 30) + 2, np.zeros(len(waited), np.int64)
    lately = waited[:, -remembered:].any(axis=1)
    if lately.any():
        ages = np.arange(waited.shape[1])
        earliest = np.maximum.accumulate(waited[lately, ::-1] * ages, axis=1)
        begun = ages - earliest >= remembered - 1
        first = earliest[np.arange(len(begun)), begun.argmax(axis=1)]
        days[lately] = np.where(begun.any(axis=1), first + 1, _FOR_EVER)
    return days
