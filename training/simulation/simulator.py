"""Play trees over a window, order for order as the morning would."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from policies.rules.trees import Node
from training.river.features import RiverTable
from training.simulation.accounting import Costs, Outcome, price_orders, yard_costs
from training.simulation.forest import COLUMNS, STOCK_COLUMNS, flatten
from training.simulation.kernel.arrays import (
    Floats,
    Forest,
    Log,
    Yard,
)
from training.simulation.kernel.trees import play
from training.simulation.layout import empty_view, events_of, opening_yard, plan_of, river_of
from training.simulation.window import Window

Trees = Mapping[str, Node]  # by order type

NO_LOG = Log(np.zeros((0, 0), np.int64), np.zeros((0, 0, 0)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey:
    """What the trees saw and did, on the days on which their type could be ordered."""

    leaf_hits: dict[str, list[int]]  # by order type, in the order of `leaves`
    features: dict[str, dict[str, Floats]]  # by order type and name

    def feature_ranges(self) -> dict[str, tuple[float, float]]:
        seen: dict[str, list[Floats]] = {}
        for features in self.features.values():
            for name, values in features.items():
                if len(values):
                    seen.setdefault(name, []).append(values)
        return {
            name: (float(min(map(np.min, parts))), float(max(map(np.max, parts))))
            for name, parts in seen.items()
        }


class Simulator:
    """Runs any number of policies over one window. Threads may share it."""

    def __init__(self, window: Window, river: RiverTable | None = None) -> None:
        table = RiverTable.unknown(window.days) if river is None else river
        if len(table) != window.days:
            raise ValueError(f"the river table has {len(table)} rows, for {window.days} days.")
        self.window = window
        self._plan, self._events = plan_of(window), events_of(window)
        self._river, self._columns = river_of(window, table), testable_columns(table)

    def costs(self, trees: Trees | Forest, *, safety_net: bool) -> Costs:
        """The quick way, for searches. It equals `run(...).costs`."""
        return yard_costs(self.window, self._plan, self._play(trees, safety_net, NO_LOG))

    def run(self, trees: Trees, *, safety_net: bool) -> Outcome:
        ordered = self._play(trees, safety_net, NO_LOG).ordered
        return price_orders(self.window, self.window.orders(ordered))

    def survey(self, trees: Trees, *, safety_net: bool, features: bool = True) -> Survey:
        """Without `features`, only the leaves are counted, which is much quicker."""
        forest, log = self.flatten(trees), empty_log(self.window, features=features)
        self._play(forest, safety_net, log)
        hits = np.bincount(log.leaves[log.leaves >= 0], minlength=len(forest.column))
        ends = [*forest.roots[1:], len(forest.column)]
        leaf_hits, values = {}, {}
        for index, kind in enumerate(self.window.case.order_types):
            nodes = slice(forest.roots[index], ends[index])
            leaf_hits[kind.name] = hits[nodes][forest.column[nodes] < 0].tolist()
            if features:
                days = log.leaves[:, index] >= 0
                seen = np.hstack([log.stock_features[days, index], self._river.features[days]])
                values[kind.name] = {name: seen[:, at] for name, at in self._columns.items()}
        return Survey(leaf_hits=leaf_hits, features=values)

    def flatten(self, trees: Trees) -> Forest:
        """Trees as `costs` reads them. Worth keeping when they are run more than once."""
        return flatten([trees[kind.name] for kind in self.window.case.order_types], self._columns)

    def _play(self, trees: Trees | Forest, safety_net: bool, log: Log) -> Yard:
        forest = trees if isinstance(trees, Forest) else self.flatten(trees)
        yard = opening_yard(self.window, self._plan, self._events)
        play(self._plan, self._river, self._events, yard, empty_view(), forest, safety_net, log)
        return yard


def testable_columns(table: RiverTable) -> dict[str, int]:
    return STOCK_COLUMNS | {name: COLUMNS[name] for name in table.known_features}


def empty_log(window: Window, *, features: bool = True) -> Log:
    shape = (window.days, len(window.case.order_types))
    return Log(
        np.full(shape, -1, np.int64), np.full((*shape, features * len(STOCK_COLUMNS)), np.nan)
    )
