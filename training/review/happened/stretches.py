"""The days between two stock figures: what must have been used, and how likely that is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr

from policies.river.fan import Floats
from policies.terms.case import Case
from policies.values import TEU_TOLERANCE

# Settings that claim exact usage must not make every wobble of the stock look like a load.
_LEAST_SPREAD = 0.2
_RELATED_DAYS = 3  # usage strays in spells of about this length
# Usage that is this many deviations, and this many days of demand, off the plan is not usage.
_IMPOSSIBLE_SCORE, _TOLERATED_DAYS = 4.0, 2
_ROUNDING = 1e-3  # of a day's demand


@dataclass(frozen=True, kw_only=True, eq=False)
class Stretch:
    """From one morning with a stock figure to the next."""

    case: Case
    first: date
    opening_teu: float
    closing_teu: float
    planned_teu: tuple[float, ...]  # by day

    @property
    def days(self) -> int:
        return len(self.planned_teu)

    @property
    def ends_empty(self) -> bool:
        return self.closing_teu <= TEU_TOLERANCE

    @property
    def needed_teu(self) -> float:
        """What must have come, if the plant used what was planned."""
        return self.closing_teu - self.opening_teu + sum(self.planned_teu)

    def score(self, received_teu: Floats) -> float:
        """How many standard deviations usage lay above the plan, if that came on each day."""
        if self.days > 1:
            return self._score(float(self.usage_teu(received_teu).sum()))
        used_teu = self.opening_teu + float(received_teu[0]) - self.closing_teu
        return self._score(max(used_teu, self.planned_teu[0]) if self.ends_empty else used_teu)

    def is_explained(self, used_teu: float) -> bool:
        """Whether the plant can have used that much, counting what it lacked."""
        daily_teu, excess_teu = self.case.demand.teu_per_day, used_teu - sum(self.planned_teu)
        far_off = abs(self._score(used_teu)) > _IMPOSSIBLE_SCORE
        far_off &= abs(excess_teu) > _TOLERATED_DAYS * daily_teu
        return used_teu >= -daily_teu / 10 and not far_off

    def _score(self, used_teu: float) -> float:
        planned_teu = sum(self.planned_teu)
        share = (used_teu - planned_teu) / max(planned_teu, self.case.demand.teu_per_day / 2)
        spread = max(self.case.usage.spread, _LEAST_SPREAD)
        spread *= math.sqrt(min(_RELATED_DAYS / self.days, 1))
        return (math.log1p(share) if share > 0 else share) / spread

    def usage_teu(self, received_teu: Floats) -> Floats:
        """The daily usage, in proportion to the plan, that leads to the closing figure.

        It includes what was lost on an empty day, which only the plan can tell.
        """
        weights = np.array(self.planned_teu) if any(self.planned_teu) else np.ones(self.days)
        # Having run dry, the store starts afresh, so the stock may stem from any day onwards.
        supply_teu = received_teu[::-1].cumsum()[::-1] - self.closing_teu
        supply_teu[0] += self.opening_teu
        remaining = weights[::-1].cumsum()[::-1]
        possible = (remaining > 0) & ((supply_teu >= 0) | (np.arange(self.days) == 0))
        usage_teu: Floats = weights * (supply_teu[possible] / remaining[possible]).max()
        if self.ends_empty:
            usage_teu = np.maximum(usage_teu, self.planned_teu)
            stock_teu = self.opening_teu
            for came_teu, used_teu in zip(received_teu[:-1], usage_teu[:-1], strict=True):
                stock_teu = max(stock_teu + came_teu - used_teu, 0.0)
            usage_teu[-1] = self._wanted_teu(stock_teu + received_teu[-1])
        return usage_teu

    def _wanted_teu(self, available_teu: float) -> float:
        """The expected usage of the last day, given that it emptied the store."""
        planned_teu, spread = self.planned_teu[-1], self.case.usage.spread
        if not planned_teu or abs(available_teu - planned_teu) <= _ROUNDING * planned_teu:
            return available_teu  # run down to the last unit, just in time
        if available_teu <= TEU_TOLERANCE or (available_teu < planned_teu and not spread):
            return planned_teu
        sigma = math.sqrt(math.log1p((spread or _LEAST_SPREAD) ** 2))
        score = math.log(available_teu / planned_teu) / sigma + sigma / 2
        return planned_teu * math.exp(log_ndtr(sigma - score) - log_ndtr(-score))


def stretches_between(figures_teu: Mapping[date, float], case: Case) -> list[Stretch]:
    return [
        Stretch(
            case=case,
            first=first,
            opening_teu=opening_teu,
            closing_teu=closing_teu,
            planned_teu=tuple(case.demand.daily_teu(first, (following - first).days)),
        )
        for (first, opening_teu), (following, closing_teu) in pairwise(figures_teu.items())
    ]
