"""Barge rates as a scenario tree (Müllerklein 2025, section 2.4.2)."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from policies.day.state import Floats
from policies.terms.case import OrderType

# The branches taken from the root so far. Scenarios at one node must order alike.
TreeNode = tuple[int, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario:
    probability: float
    branches: TreeNode  # one for each branching day
    barge_eur: Floats | None  # for each TEU ordered, by the day on which the barge is ready
    # The share of it that comes, by [day ready, day of arrival]. None: all, on that day.
    brings: Floats | None = None

    def arrivals(self, kind: OrderType | None, ready: int) -> list[tuple[int, float]]:
        """The days on which a load of that type comes, each with its share of the load."""
        if self.brings is None or kind is None or not kind.on_river:
            return [(ready, 1.0)]
        shares = self.brings[ready] if ready < len(self.brings) else []
        return [(day, float(share)) for day, share in enumerate(shares) if share]


@dataclass(frozen=True, kw_only=True)
class ScenarioTree:
    branching_days: tuple[int, ...]  # on these mornings it turns out which branch was taken
    scenarios: tuple[Scenario, ...]

    def __post_init__(self) -> None:
        total = sum(scenario.probability for scenario in self.scenarios)
        if not math.isclose(total, 1):
            raise ValueError(f"the probabilities add up to {total}; expected 1.")

    @classmethod
    def certain(cls) -> "ScenarioTree":
        """The tree of a planner who knows the future: the window's own."""
        only = Scenario(probability=1.0, branches=(), barge_eur=None)
        return cls(branching_days=(), scenarios=(only,))

    def node(self, scenario: Scenario, day: int) -> TreeNode:
        return scenario.branches[: bisect_right(self.branching_days, day)]
