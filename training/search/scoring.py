"""How good a draft is: its simulated cost, plus a little for each leaf that it needs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from policies.day.state import Floats, Forest
from training.search.constraints import RuleConstraints
from training.search.reasons import SiteDraft
from training.search.years import Prices, TrialYears

# As shares of one material's cost. A rule must earn its place in the mail and in the audit.
_PER_LEAF = 0.0001
_PER_LEAF_BY_CHANCE = 0.0002  # where luck has a part in the cost, a leaf must gain more
# After these shares of the trials, a draft that trails by over so many standard errors is dropped.
_CHECKPOINTS = (0.12, 0.25, 0.45, 0.7)
_STANDARD_ERRORS = 1.0
_FEWEST_ALIKE = 12  # a change that shows in none of so many trials must save a leaf to be kept
# Where a plant can run dry by bad luck, that is charged up to this much on top of its cost, for
# as long as that adds no more than the share below to the total. Cost hardly changes near its
# optimum, so where shortages are rare this buys fewer empty days for very little.
_MOST_EXTRA, _INSURED_SHARE = 0.75, 0.04
# A site that shares slots runs dry in the longest droughts only, of which any sample holds few.
_MOST_EXTRA_OF_A_SITE = 2.0

Mapper = Callable[
    [Callable[[TrialYears], tuple[float, float]], Sequence[TrialYears]],
    Iterable[tuple[float, float]],
]


class Scorer:
    """Scores are shares of the cost of the draft that it was last gauged by. Lower is better."""

    def __init__(
        self,
        constraints: Sequence[RuleConstraints],
        trials: Sequence[TrialYears],
        mapper: Mapper = map,
    ) -> None:
        self.constraints, self._trials, self._map = constraints, trials, mapper
        self._costs: dict[SiteDraft, list[tuple[float, float]]] = {}  # all, and that of running dry
        self._by_chance = not all(each.case.keeps_to_plan for each in constraints)
        self._weights, self.extra = np.ones(len(trials)), 0.0

    def gauge(self, draft: SiteDraft) -> None:
        """By a fair draft: so that years at high prices weigh no more, and to price running dry."""
        total_eur, dry_eur = np.array(self._played(draft, len(self._trials))).T
        days = np.array([trial.weight * trial.simulator.world.days for trial in self._trials])
        weights = np.array([trial.weight for trial in self._trials])
        places: dict[Prices, list[int]] = defaultdict(list)
        for place, trial in enumerate(self._trials):
            places[trial.prices].append(place)
        for own in places.values():
            paid_eur = max(abs(weights[own] @ total_eur[own]), 1.0)
            self._weights[own] = weights[own] * days[own].sum() / days.sum() / paid_eur
        dry_share = float(self._weights @ dry_eur)
        is_insured = self._by_chance and any(it.case.shortages_are_dear for it in self.constraints)
        most = _MOST_EXTRA if len(self.constraints) == 1 else _MOST_EXTRA_OF_A_SITE
        self.extra = is_insured * min(most, _INSURED_SHARE / max(dry_share, 1e-9))

    def fits(self, draft: SiteDraft) -> bool:
        return all(map(RuleConstraints.fits, self.constraints, draft.materials))

    def score(self, draft: SiteDraft) -> float:
        return float(self._shares(draft, len(self._trials)).sum()) + self._leaf_charge(draft)

    def is_within(self, draft: SiteDraft, slack: float, of: SiteDraft) -> bool:
        """Whether `draft` scores at most `slack` worse. Most are found out on a few trials."""
        count = len(self._trials)
        allowed = slack + self._leaf_charge(of) - self._leaf_charge(draft)
        is_smaller = self._leaf_charge(draft) < self._leaf_charge(of)
        for seen in (round(share * count) for share in _CHECKPOINTS if share * count >= 4):
            gaps = self._shares(draft, seen) - self._shares(of, seen)
            if not gaps.any() and seen >= _FEWEST_ALIKE and not is_smaller:
                return False
            doubt = _STANDARD_ERRORS * gaps.std() * math.sqrt((1 - seen / count) / (seen - 1))
            if gaps.any() and count * (gaps.mean() - doubt) > allowed:
                return False
        return self.score(draft) <= self.score(of) + slack

    def _leaf_charge(self, draft: SiteDraft) -> float:
        leaves = sum(map(sum, map(RuleConstraints.leaves, self.constraints, draft.materials)))
        return (
            (_PER_LEAF_BY_CHANCE if self._by_chance else _PER_LEAF) * leaves / len(self.constraints)
        )

    def _shares(self, draft: SiteDraft, trials: int) -> Floats:
        return np.asarray(
            np.array(self._played(draft, trials)) @ (1, self.extra) * self._weights[:trials]
        )

    def _played(self, draft: SiteDraft, trials: int) -> list[tuple[float, float]]:
        known = self._costs.setdefault(draft, [])
        if len(known) < trials:
            trees = list(map(RuleConstraints.trees, self.constraints, draft.materials))
            forest = self._trials[0].simulator.forest(trees, draft.weights)
            known += self._map(
                lambda trial: _play(trial, forest), self._trials[len(known) : trials]
            )
        return known[:trials]


def _play(trial: TrialYears, forest: Forest) -> tuple[float, float]:
    costs = trial.simulator.costs(forest, safety_net=True)
    return sum(it.total_eur for it in costs), sum(it.shortage_eur + it.restart_eur for it in costs)
