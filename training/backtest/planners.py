"""The kinds of policy that a backtest can play. Each knows only what its mornings would."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from policies.day.features import COLUMNS
from policies.day.state import Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.rules.policy import Policy
from policies.rules.trees import Leaf, Node
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.baselines.reorder import ReorderRule, follow_rule
from training.baselines.simple_rules import level_table
from training.baselines.stochastic import follow_stochastic
from training.cddt.classifiers import published_inputs
from training.perfect.milp import MilpSolver
from training.progress import Progress, silent
from training.river.features import RiverTable, river_feature_table
from training.simulation.plant import Plant
from training.simulation.simulator import Trees


@dataclass(frozen=True)
class RiverRecord:
    """All that is on file about the river."""

    levels: LevelHistory  # with its gaps
    issues: tuple[ForecastIssue, ...] = ()

    def table(self, model: RiverModel | None, case: Case, days: Period) -> RiverTable:
        """Without a model, the level is the only feature."""
        if model is None:
            return level_table(self.levels, days)
        return river_feature_table(model, self.levels, case, days.first, days.last, self.issues)


@dataclass(frozen=True, kw_only=True)
class TreePlanner:
    trees: Trees
    safety_net: bool
    model: RiverModel | None = None
    trained: Period | None = None
    policy: Policy | None = None  # if it is one that a site could put in force
    remark: str = ""

    @classmethod
    def of(cls, policy: Policy) -> "TreePlanner":
        return cls(
            trees=policy.trees,
            safety_net=policy.safety_net,
            model=policy.river,
            trained=policy.training.period,
            policy=policy,
        )

    def play(
        self, plant: Plant, last: date, river: RiverRecord, progress: Progress = silent
    ) -> None:
        table = river.table(self.model, plant.window.case, _days_until(plant, last))
        if self.policy:
            plant.follow_policies([self.policy], [table], safety_net=self.safety_net)
        else:
            plant.follow(self.trees, table, safety_net=self.safety_net)

    def wants(self, order_type: str, features: Floats) -> NDArray[np.bool_]:
        """For each row of [row, COLUMNS], before any guard."""
        return _orders(self.trees[order_type], features)


@dataclass(frozen=True, kw_only=True)
class ClassifierPlanner:
    """A scikit-learn model for each order type, asked day by day, without the safety net."""

    classifiers: dict[str, Any]
    model: RiverModel
    trained: Period

    def play(
        self, plant: Plant, last: date, river: RiverRecord, progress: Progress = silent
    ) -> None:
        case = plant.window.case
        table = river.table(self.model, case, _days_until(plant, last))
        for day in range(len(table)):
            plant.ask(lambda name, row: bool(self.wants(name, row[None])[0]), table[day : day + 1])
            progress("Playing the days", day + 1, len(table))

    def wants(self, order_type: str, features: Floats) -> NDArray[np.bool_]:
        return np.asarray(self.classifiers[order_type].predict(published_inputs(features)))


@dataclass(frozen=True, kw_only=True)
class StochasticPlanner:
    model: RiverModel
    trained: Period
    seed: int
    solver: MilpSolver

    def play(
        self, plant: Plant, last: date, river: RiverRecord, progress: Progress = silent
    ) -> None:
        follow_stochastic(
            plant,
            last,
            self.model,
            river.levels,
            seed=self.seed,
            solver=self.solver,
            progress=progress,
        )


@dataclass(frozen=True, kw_only=True)
class RulePlanner:
    """`reorder` or `dual`."""

    rule: ReorderRule
    trained: Period | None = None
    remark: str

    def play(
        self, plant: Plant, last: date, river: RiverRecord, progress: Progress = silent
    ) -> None:
        levels_cm = level_table(river.levels, _days_until(plant, last)).column("level_cm")
        follow_rule(plant, self.rule, levels_cm)


Planner = TreePlanner | ClassifierPlanner | StochasticPlanner | RulePlanner


def _days_until(plant: Plant, last: date) -> Period:
    return Period(plant.window.day(plant.today), last)


def _orders(node: Node, features: Floats) -> NDArray[np.bool_]:
    if isinstance(node, Leaf):
        return np.full(len(features), node.order)
    at_most = features[:, COLUMNS[node.feature]] <= node.threshold
    orders = np.empty(len(features), np.bool_)
    orders[at_most] = _orders(node.at_most, features[at_most])
    orders[~at_most] = _orders(node.above, features[~at_most])
    return orders
