"""`policies.decision.advice`: the trees in turn and then the safety net, day after day."""

from training.compiling import compiled, inlined
from training.simulation.kernel.arrays import (
    EXPECTED_ROW,
    FIRST_RIVER_COLUMN,
    ORDER,
    Events,
    Floats,
    Forest,
    Log,
    Plan,
    River,
    View,
    Yard,
)
from training.simulation.kernel.counting import count_loads, stock_feature
from training.simulation.kernel.guards import apply_safety_net, can_order, propose
from training.simulation.kernel.yard import run_day


@compiled
def play(
    plan: Plan,
    river: River,
    events: Events,
    yard: Yard,
    view: View,
    forest: Forest,
    safety_net: bool,
    log: Log,
) -> None:
    """Follow the trees on each day that `river` has a row for."""
    # Knowing that an index is not negative spares the compiler a test at every look-up.
    for day in range(max(river.first, 0), river.first + len(river.features)):
        counted = False
        for kind in range(len(forest.roots)):
            while can_order(plan, yard, day, kind):
                if not counted:
                    count_loads(plan, river, yard, view, day)
                    counted = True
                node = _leaf(plan, river, yard, view, forest, day, kind)
                if len(log.leaves) and log.leaves[day, kind] < 0:
                    log.leaves[day, kind] = node
                    read_stock_features(plan, yard, view, day, kind, log.stock_features[day, kind])
                if not (
                    forest.column[node] == ORDER
                    and yard.ordered[day, kind] < plan.most_today[day, kind]
                    and propose(plan, river, events, yard, view, day, kind, EXPECTED_ROW)
                ):
                    break
        if safety_net and counted:
            apply_safety_net(plan, river, events, yard, view, day)
        run_day(plan, events, yard, day)


@compiled
def read_stock_features(
    plan: Plan, yard: Yard, view: View, day: int, kind: int, features: Floats
) -> None:
    for column in range(len(features)):
        features[column] = stock_feature(plan, yard, view, day, kind, column)


@inlined
def _leaf(
    plan: Plan, river: River, yard: Yard, view: View, forest: Forest, day: int, kind: int
) -> int:
    node: int = forest.roots[kind]
    known, value = -1, 0.0
    while forest.column[node] >= 0:
        column = forest.column[node]
        if column >= FIRST_RIVER_COLUMN:
            tested = river.features[day - river.first, column - FIRST_RIVER_COLUMN]
        else:
            if column != known:
                known, value = column, stock_feature(plan, yard, view, day, kind, column)
            tested = value
        node = node + 1 if tested <= forest.threshold[node] else forest.above[node]
    return node
