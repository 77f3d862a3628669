"""Trees as the engine reads them."""

from collections.abc import Collection, Sequence

from policies.day.features import COLUMNS
from policies.day.state import ORDER, WAIT, Forest
from policies.rules.trees import Leaf, Node


def flatten(
    trees: Sequence[Node], weights: Sequence[float] = (1.0,), known: Collection[str] = COLUMNS
) -> Forest:
    """One tree for each of the plan's kinds. Leaves keep the order of `leaves`."""
    forest = Forest([], [], [], [], list(map(float, weights)))

    def add(node: Node) -> int:
        place = len(forest.column)
        forest.above.append(0)
        if isinstance(node, Leaf):
            forest.column.append(ORDER if node.order else WAIT)
            forest.threshold.append(0.0)
        else:
            if node.feature not in known:
                raise ValueError(f"a tree tests {node.feature}, which the river table lacks.")
            forest.column.append(COLUMNS[node.feature])
            forest.threshold.append(float(node.threshold))
            add(node.at_most)
            forest.above[place] = add(node.above)
        return place

    forest.roots.extend(map(add, trees))
    return forest


def path_to(forest: Forest, kind: int, leaf: int) -> list[int]:
    """The splits between that tree's root and one of its leaves."""
    node, path = forest.roots[kind], []
    while node != leaf:
        path.append(node)
        node = node + 1 if leaf < forest.above[node] else forest.above[node]
    return path


def leaf_place(forest: Forest, kind: int, leaf: int) -> int:
    """Among that tree's leaves, from 0."""
    return sum(column < 0 for column in forest.column[forest.roots[kind] : leaf])
