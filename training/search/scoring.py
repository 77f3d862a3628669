"""How good a draft is: its simulated cost, plus a little for each leaf that it needs."""

import math
from collections.abc import Sequence

import numpy as np

from policies.day.state import Forest
from policies.rules.trees import leaf_count
from training.baselines.simple_rules import sq_trees
from training.search.constraints import RuleConstraints
from training.search.reasons import Draft
from training.simulation.simulator import Simulator, Trees

# As shares of the cost of `sq`. A rule must earn its place in the mail and in the audit.
_PER_LEAF = 0.0001
_PER_LEAF_BY_CHANCE = 0.0002  # where luck has a part in the cost, a leaf must gain more
_PER_IDLE_LEAF = 0.002
# A leaf that decided on fewer real days is idle: nothing but the model speaks for it.
_FEWEST_DAYS = 3
# After so many rivers, a draft that trails by over two standard errors is dropped.
_CHECKPOINTS = (3, 6, 10, 16, 24)
# Where a plant can run dry by bad luck, lost demand is charged this many times its stated cost.
# Cost hardly changes near its optimum, so this buys fewer empty days for very little.
SHORTAGE_WEIGHT = 1.5


def weighed_eur(river: Simulator, trees: Trees | Forest, *, safety_net: bool) -> float:
    costs = river.costs(trees, safety_net=safety_net)
    extra = 0.0 if river.window.case.keeps_to_plan else SHORTAGE_WEIGHT - 1
    return costs.total_eur + extra * costs.shortage_eur


class Scorer:
    """Scores are shares of `sq`, and lower is better. One scorer serves one thread."""

    def __init__(
        self, constraints: RuleConstraints, real: Simulator, simulated: Sequence[Simulator]
    ) -> None:
        self.constraints = constraints
        self._real = real
        self._rivers = [*simulated, real]
        sq = sq_trees(constraints.case)
        sq_eur = [river.costs(sq, safety_net=False).total_eur for river in self._rivers]
        self._sq_eur = max(abs(sum(sq_eur)), 1.0)
        self._costs: dict[Draft, list[float]] = {}
        self._idle: dict[Draft, int] = {}

    def score(self, draft: Draft) -> float:
        return self._without_idle(draft) + _PER_IDLE_LEAF * self.idle_leaves(draft)

    def is_within(self, draft: Draft, slack: float, of: Draft) -> bool:
        """Whether `draft` scores at most `slack` worse. Most are found out on a few rivers."""
        bar, count = self.score(of) + slack, len(self._rivers)
        allowed = bar - sum(self._shares(of, count)) - self._leaf_charge(draft)
        for seen in (checkpoint for checkpoint in _CHECKPOINTS if checkpoint < count):
            gaps = np.subtract(self._shares(draft, seen), self._shares(of, seen))
            if count * (gaps.mean() - 2 * gaps.std() / math.sqrt(seen - 1)) > allowed:
                return False
        return self._without_idle(draft) <= bar and self.score(draft) <= bar

    def idle_leaves(self, draft: Draft) -> int:
        if draft not in self._idle:
            hits = self._real.survey(self.constraints.trees(draft), safety_net=True).leaf_hits
            self._idle[draft] = sum(days < _FEWEST_DAYS for tree in hits.values() for days in tree)
        return self._idle[draft]

    def _without_idle(self, draft: Draft) -> float:
        return sum(self._shares(draft, len(self._rivers))) + self._leaf_charge(draft)

    def _leaf_charge(self, draft: Draft) -> float:
        charge = _PER_LEAF if self.constraints.case.keeps_to_plan else _PER_LEAF_BY_CHANCE
        return charge * sum(map(leaf_count, self.constraints.trees(draft).values()))

    def _shares(self, draft: Draft, rivers: int) -> list[float]:
        known = self._costs.setdefault(draft, [])
        if len(known) < rivers:
            forest = self._real.site.forest([self.constraints.trees(draft)])
            known += [
                weighed_eur(river, forest, safety_net=True) / self._sq_eur
                for river in self._rivers[len(known) : rivers]
            ]
        return known[:rivers]
