"""The mass balance between two stock figures, and which loads the later one holds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from policies.values import TEU_TOLERANCE

# Settings that claim exact usage must not make every wobble of the stock look like a load.
LEAST_SPREAD = 0.2
_RELATED_DAYS = 3  # usage strays in spells of about this length
_CLEAR_ODDS = 1.0  # a choice that is not this much likelier, in log odds, is an unsure one


@dataclass(frozen=True, kw_only=True)
class PossibleLoad:
    least_teu: float
    most_teu: float
    against: float  # before the stock is heard: minus the log of the odds that the figure holds it


@dataclass(frozen=True, kw_only=True)
class HeldLoad:
    quantity_teu: float  # 0: the figure does not hold it
    is_sure: bool


@dataclass(frozen=True, kw_only=True)
class Balance:
    opening_teu: float
    closing_teu: float
    planned_teu: float  # over all its days
    days: int
    daily_teu: float  # the usual demand
    spread: float

    @property
    def ends_empty(self) -> bool:
        return self.closing_teu <= TEU_TOLERANCE

    @property
    def needed_teu(self) -> float:
        """What must have come, if the plant used what was planned."""
        return self.closing_teu - self.opening_teu + self.planned_teu

    @property
    def deviation_teu(self) -> float:
        """The standard deviation of usage over these days."""
        return self._share_spread * max(self.planned_teu, self.daily_teu / 2)

    def usage_score(self, used_teu: float) -> float:
        """How many standard deviations that usage lies above the plan."""
        share = (used_teu - self.planned_teu) / max(self.planned_teu, self.daily_teu / 2)
        return (math.log1p(share) if share > 0 else share) / self._share_spread

    def score(self, came_teu: float) -> float:
        """That of the usage, if so much came. A plant that ran dry wanted more than it had."""
        used_teu = self.opening_teu + came_teu - self.closing_teu
        return self.usage_score(max(used_teu, self.planned_teu) if self.ends_empty else used_teu)

    @property
    def _share_spread(self) -> float:
        return max(self.spread, LEAST_SPREAD) * math.sqrt(min(_RELATED_DAYS / self.days, 1))


def holdings(
    loads: Sequence[PossibleLoad], certain_teu: float, balance: Balance | None
) -> list[HeldLoad]:
    """The likeliest reading. Without a balance, that is what speaks for each load by itself."""
    if balance is None:
        return [HeldLoad(quantity_teu=x.most_teu * (x.against < 0), is_sure=False) for x in loads]

    def came_teu(chosen: frozenset[int]) -> float:
        least = sum(loads[place].least_teu for place in chosen)
        most = sum(loads[place].most_teu for place in chosen)
        return min(max(balance.needed_teu - certain_teu, least), most)

    def against(chosen: frozenset[int]) -> float:
        score = balance.score(certain_teu + came_teu(chosen))
        return score**2 / 2 + sum(loads[place].against for place in chosen)

    places = range(len(loads))
    # One load may stand in for another, so the search starts from none as well.
    likely = frozenset(place for place in places if loads[place].against < 0)
    chosen = min(
        (_improved(start, places, against) for start in (likely, frozenset[int]())), key=against
    )
    least_teu = sum(loads[place].least_teu for place in chosen)
    room_teu = sum(loads[place].most_teu - loads[place].least_teu for place in chosen)
    filled = (came_teu(chosen) - least_teu) / room_teu if room_teu else 0.0
    best = against(chosen)
    return [
        HeldLoad(
            quantity_teu=(x.least_teu + filled * (x.most_teu - x.least_teu)) * (place in chosen),
            is_sure=against(chosen ^ {place}) - best >= _CLEAR_ODDS + abs(x.against),
        )
        for place, x in enumerate(loads)
    ]


def _improved(
    chosen: frozenset[int], places: range, against: Callable[[frozenset[int]], float]
) -> frozenset[int]:
    """Takes in or leaves out whichever load helps most, until none does."""
    while (best := min((chosen, *(chosen ^ {place} for place in places)), key=against)) != chosen:
        chosen = best
    return chosen
