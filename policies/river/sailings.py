"""When a barge comes and how much it brings, as a morning sees it: expected, and cautiously.

A barge that has to wait is counted with the load of the nearest band in which barges sail, since
it leaves as soon as it can. So less water never makes a load count sooner or larger.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from policies.day.state import CAUTIOUS, EXPECTED, PAYLOAD_TEU, PERCENT, WAIT_DAYS
from policies.river.fan import Floats
from policies.river.recent import RecentLevels
from policies.terms.case import Counting
from policies.terms.tariff import Tariff


@dataclass(frozen=True, eq=False)
class Sailings:
    """One row per morning. The last lead stands for all later ones."""

    by_lead: NDArray[np.float32]  # [morning, lead, view, figure]; a PERCENT of 0 does not count
    stopped_lately: NDArray[np.bool_]  # loads waited for water today or within the days of grace

    def __getitem__(self, mornings: slice) -> "Sailings":
        return Sailings(self.by_lead[mornings], self.stopped_lately[mornings])

    def whole(self, mornings: int) -> "Sailings":
        """With as many leads, for barges that all come whole on their day."""
        by_lead = np.zeros((mornings, *self.by_lead.shape[1:]), np.float32)
        by_lead[..., PERCENT], by_lead[..., PAYLOAD_TEU] = 100, math.inf
        return Sailings(by_lead, np.zeros(mornings, np.bool_))

    @classmethod
    def at_todays_level(cls, tariff: Tariff, counting: Counting, levels_cm: Floats) -> "Sailings":
        """Without a river model, each morning takes its own level to last."""
        certain = np.eye(len(tariff.floors_cm))[tariff.band_of(levels_cm)][:, None]
        waits = tariff.load(levels_cm) == 0
        stops = np.convolve(waits, np.ones(_days_remembered(counting)))[: len(waits)]
        return cls(_by_lead(tariff, certain, caution=0.5), stops > 0)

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
        newest = recent.levels_cm.shape[1] - tariff.priced_days_before
        past_cm = recent.levels_cm[:, max(newest - _days_remembered(counting), 0) : max(newest, 0)]
        waited = ~np.isnan(past_cm) & (tariff.load(np.nan_to_num(past_cm)) == 0)
        return cls(by_lead, np.asarray(waited.any(axis=1)))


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


def _days_remembered(counting: Counting) -> int:
    """Today, yesterday and the days of grace: a load is still open on the morning that it sails."""
    return min(counting.grace_days, 30) + 2
