"""The days between two stock figures: what must have been used, and how likely that is."""

import math
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr

from policies.books.balance import LEAST_SPREAD, Balance
from policies.river.fan import Floats
from policies.terms.case import Case
from policies.values import TEU_TOLERANCE
from training.review.past import Past

# Usage that is this many deviations, and this many days of demand, off the plan is not usage.
_IMPOSSIBLE_SCORE, _TOLERATED_DAYS = 4.0, 2
_ROUNDING = 1e-3  # of a day's demand


@dataclass(frozen=True, kw_only=True, eq=False)
class Stretch:
    """From one morning with a stock figure to the next: the books' balance, spread over days."""

    first: date
    balance: Balance
    planned_teu: tuple[float, ...]  # by day

    @property
    def days(self) -> int:
        return self.balance.days

    def score(self, received_teu: Floats) -> float:
        """How many standard deviations usage lay above the plan, if that came on each day."""
        if self.days > 1:  # the store may have run dry in between
            return self.balance.usage_score(float(self.usage_teu(received_teu).sum()))
        return self.balance.score(float(received_teu[0]))

    def is_explained(self, used_teu: float) -> bool:
        """Whether the plant can have used that much, counting what it lacked."""
        balance = self.balance
        far_off = abs(balance.usage_score(used_teu)) > _IMPOSSIBLE_SCORE
        far_off &= abs(used_teu - balance.planned_teu) > _TOLERATED_DAYS * balance.daily_teu
        return used_teu >= -balance.daily_teu / 10 and not far_off

    def usage_teu(self, received_teu: Floats) -> Floats:
        """The daily usage, in proportion to the plan, that leads to the closing figure.

        It includes what was lost on an empty day, which only the plan can tell.
        """
        balance = self.balance
        if self.days == 1 and not balance.ends_empty:
            return received_teu + (balance.opening_teu - balance.closing_teu)
        weights = np.array(self.planned_teu) if any(self.planned_teu) else np.ones(self.days)
        # Having run dry, the store starts afresh, so the stock may stem from any day onwards.
        supply_teu = received_teu[::-1].cumsum()[::-1] - balance.closing_teu
        supply_teu[0] += balance.opening_teu
        remaining = weights[::-1].cumsum()[::-1]
        possible = (remaining > 0) & ((supply_teu >= 0) | (np.arange(self.days) == 0))
        usage_teu: Floats = weights * (supply_teu[possible] / remaining[possible]).max()
        if balance.ends_empty:
            usage_teu = np.maximum(usage_teu, self.planned_teu)
            stock_teu = balance.opening_teu
            for came_teu, used_teu in zip(received_teu[:-1], usage_teu[:-1], strict=True):
                stock_teu = max(stock_teu + came_teu - used_teu, 0.0)
            usage_teu[-1] = self._wanted_teu(stock_teu + received_teu[-1])
        return usage_teu

    def _wanted_teu(self, available_teu: float) -> float:
        """The expected usage of the last day, given that it emptied the store."""
        planned_teu, spread = self.planned_teu[-1], self.balance.spread
        if not planned_teu or abs(available_teu - planned_teu) <= _ROUNDING * planned_teu:
            return available_teu  # run down to the last unit, just in time
        if available_teu <= TEU_TOLERANCE or (available_teu < planned_teu and not spread):
            return planned_teu
        sigma = math.sqrt(math.log1p((spread or LEAST_SPREAD) ** 2))
        score = math.log(available_teu / planned_teu) / sigma + sigma / 2
        return planned_teu * math.exp(log_ndtr(sigma - score) - log_ndtr(-score))


def stretches_between(past: Past, case: Case) -> list[Stretch]:
    stretches = []
    for (first, opening_teu), (following, closing_teu) in pairwise(past.stock_teu.items()):
        planned_teu = past.planned_teu(case, first, (following - first).days)
        balance = Balance(
            opening_teu=opening_teu,
            closing_teu=closing_teu,
            planned_teu=sum(planned_teu),
            days=len(planned_teu),
            daily_teu=case.demand.teu_per_day,
            spread=case.usage.spread,
        )
        stretches.append(Stretch(first=first, balance=balance, planned_teu=tuple(planned_teu)))
    return stretches
