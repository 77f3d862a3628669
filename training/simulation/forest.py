"""Trees as the arrays that the kernel reads."""

from collections.abc import Mapping, Sequence

import numpy as np

from policies.rules.features import FEATURES, STOCK_FEATURES
from policies.rules.trees import Leaf, Node
from training.simulation.kernel.arrays import ORDER, WAIT, Forest

COLUMNS = {name: column for column, name in enumerate(FEATURES)}
STOCK_COLUMNS = {name: COLUMNS[name] for name in STOCK_FEATURES}


def flatten(trees: Sequence[Node], columns: Mapping[str, int] = COLUMNS) -> Forest:
    """One tree for each order type, in the case's order. Leaves keep the order of `leaves`."""
    column: list[int] = []
    threshold: list[float] = []
    above: list[int] = []

    def add(node: Node) -> int:
        place = len(column)
        above.append(0)
        if isinstance(node, Leaf):
            column.append(ORDER if node.order else WAIT)
            threshold.append(0.0)
        else:
            if node.feature not in columns:
                raise ValueError(f"a tree tests {node.feature}, which the river table lacks.")
            column.append(columns[node.feature])
            threshold.append(float(node.threshold))
            add(node.at_most)
            above[place] = add(node.above)
        return place

    roots = [add(tree) for tree in trees]
    return Forest(
        np.array(roots, np.int64),
        np.array(column, np.int64),
        np.array(threshold),
        np.array(above, np.int64),
    )


def joined(forests: Sequence[Forest]) -> Forest:
    """One after the other."""
    starts = np.cumsum([0, *(len(forest.column) for forest in forests[:-1])])
    moved = [
        forest._replace(roots=forest.roots + start, above=forest.above + start)
        for forest, start in zip(forests, starts, strict=True)
    ]
    return Forest(*map(np.concatenate, zip(*moved, strict=True)))
