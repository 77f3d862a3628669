"""Play trees over a window, order for order as the morning would."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from policies.day.features import COLUMNS, FIRST_RIVER_COLUMN
from policies.day.forest import flatten
from policies.day.state import Floats, Forest, State, Tally
from policies.rules.features import OWN_FEATURES
from policies.rules.trees import Leaf, Node
from training.river.features import RiverTable
from training.simulation.accounting import Costs, Outcome, played_costs, price_orders
from training.simulation.loops import play
from training.simulation.packing import Records, packed_forest
from training.simulation.window import Window
from training.simulation.world import NO_TALLY, World

Trees = Mapping[str, Node]  # by order type; a cut without a tree is never made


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


class SiteSimulator:
    """Runs any number of policies over the same days of a site. Threads may share it."""

    def __init__(self, windows: Sequence[Window], tables: Sequence[RiverTable]) -> None:
        self.world = World(windows)
        if any(len(table) != self.world.days for table in tables):
            raise ValueError(
                f"a river table does not have one row for each of {self.world.days} days."
            )
        self._river, self._known = self.world.river(tables), known_features(tables[0])

    def forest(self, trees: Sequence[Trees], weights: Sequence[float] | None = None) -> Forest:
        """Each material's trees and urgency weight. Worth keeping to run them more than once."""
        return site_forest(self.world, trees, weights, self._known)

    def costs(self, forest: Forest, *, safety_net: bool) -> list[Costs]:
        """The quick way, for searches. They equal those of `run`."""
        _, days = self._play(forest, safety_net, NO_TALLY)
        return list(map(played_costs, self.world.windows, days))

    def run(self, forest: Forest, *, safety_net: bool) -> list[Outcome]:
        state, _ = self._play(forest, safety_net, NO_TALLY)
        return outcomes(self.world, state)

    def hits(self, forest: Forest, *, safety_net: bool) -> np.ndarray:
        """The days on which each node decided."""
        tally = NO_TALLY._replace(hits=np.zeros(len(forest.column), np.int64))
        self._play(forest, safety_net, tally)
        return np.asarray(tally.hits)

    def survey(self, forest: Forest, *, safety_net: bool) -> list[Survey]:
        tally = empty_tally(self.world)._replace(hits=np.zeros(len(forest.column), np.int64))
        self._play(forest, safety_net, tally)
        ends, found = [*forest.roots[1:], len(forest.column)], []
        for material, river in enumerate(self._river.features):
            survey = Survey(leaf_hits={}, features={})
            for name, kind in self.world.layout.kinds(material).items():
                nodes = slice(forest.roots[kind], ends[kind])
                survey.leaf_hits[name] = tally.hits[nodes][forest.column[nodes] < 0].tolist()
                seen = np.hstack([tally.figures[kind], river])[~np.isnan(tally.figures[kind, :, 0])]
                survey.features[name] = {it: seen[:, COLUMNS[it]] for it in self._known}
            found.append(survey)
        return found

    def _play(self, forest: Forest, safety_net: bool, tally: Tally) -> tuple[State, Records]:
        world, (state, days) = self.world, self.world.opening()
        if len(forest.roots) != len(world.plan.kinds):  # compiled code checks no index
            raise ValueError("expected a tree for each order type and each cut.")
        play(world.plan, self._river, world.events, state, days, forest, safety_net, tally)
        return state, days


class Simulator:
    """A site of one material."""

    def __init__(self, window: Window, river: RiverTable | None = None) -> None:
        self.window = window
        self.site = SiteSimulator(
            [window], [RiverTable.unknown(window.days) if river is None else river]
        )

    def costs(self, trees: Trees | Forest, *, safety_net: bool) -> Costs:
        forest = trees if isinstance(trees, Forest) else self.site.forest([trees])
        return self.site.costs(forest, safety_net=safety_net)[0]

    def run(self, trees: Trees, *, safety_net: bool) -> Outcome:
        return self.site.run(self.site.forest([trees]), safety_net=safety_net)[0]

    def survey(self, trees: Trees, *, safety_net: bool) -> Survey:
        return self.site.survey(self.site.forest([trees]), safety_net=safety_net)[0]


def site_forest(
    world: World, trees: Sequence[Trees], weights: Sequence[float] | None, known: Sequence[str]
) -> Forest:
    in_turn = [
        own.get(name, Leaf(order=False))
        for own, window in zip(trees, world.windows, strict=True)
        for name in window.case.decisions
    ]
    return packed_forest(flatten(in_turn, weights or [1.0] * len(trees), known))


def outcomes(world: World, state: State) -> list[Outcome]:
    """Of the orders placed so far, over all the world's days."""
    firsts = world.plan.stores["first_kind"]
    return [
        price_orders(window, window.orders(ordered.T))
        for window, ordered in zip(world.windows, np.split(state.ordered, firsts[1:]), strict=True)
    ]


def known_features(table: RiverTable) -> list[str]:
    return [*OWN_FEATURES, *table.known_features]


def empty_tally(world: World) -> Tally:
    shape = (len(world.plan.kinds), world.days, FIRST_RIVER_COLUMN)
    return NO_TALLY._replace(figures=np.full(shape, np.nan))
