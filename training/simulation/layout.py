"""Cases, trees and river features as the arrays that the kernel reads."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from policies.decision.projection import HORIZON_DAYS, days_to_bridge
from policies.rules.features import RIVER_FEATURES
from policies.rules.trees import Leaf, Node
from policies.terms.case import Case
from policies.terms.schedule import NOT_ORDERABLE, Schedule
from training.simulation import kernel
from training.simulation.kernel import Floats, Forest, Terms
from training.simulation.window import Window

# [day, RIVER_FEATURES], as `river_feature_table` gives it. A column that no tree tests may be NaN.
RiverTable = Floats

STOCK_COLUMNS = {
    "stock_days": kernel.STOCK_DAYS,
    "position_days": kernel.POSITION_DAYS,
    "cover_days": kernel.COVER_DAYS,
    "spare_days": kernel.SPARE_DAYS,
}
COLUMNS = STOCK_COLUMNS | {
    name: column for column, name in enumerate(RIVER_FEATURES, kernel.FIRST_RIVER_COLUMN)
}


def river_rows(river: RiverTable | None, days: int) -> tuple[Floats, dict[str, int]]:
    """The table as the kernel reads it, and the columns that a tree may then test."""
    if river is None:
        return np.zeros((days, 0)), STOCK_COLUMNS
    if river.shape != (days, len(RIVER_FEATURES)):
        raise ValueError(f"the river table has the shape {river.shape}, for {days} days.")
    unknown = np.asarray(np.isnan(river).any(axis=0))
    known = {name for name, gap in zip(RIVER_FEATURES, unknown, strict=True) if not gap}
    columns = STOCK_COLUMNS | {name: COLUMNS[name] for name in RIVER_FEATURES if name in known}
    return np.require(river, np.float64, ["C", "W"]), columns


def flatten(trees: Sequence[Node], columns: Mapping[str, int] = COLUMNS) -> Forest:
    """One tree for each order type, in the case's order. Leaves keep the order of `leaves`."""
    column: list[int] = []
    threshold: list[float] = []
    above: list[int] = []

    def add(node: Node) -> int:
        place = len(column)
        above.append(0)
        if isinstance(node, Leaf):
            column.append(kernel.ORDER if node.order else kernel.WAIT)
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


def lay_out(window: Window) -> Terms:
    terms = _terms(window.case, window.first_day, window.days)
    if not window.opening.deliveries:
        return terms
    last_due = max(window.index(delivery.due) for delivery in window.opening.deliveries)
    in_sight = np.minimum(np.arange(window.days) + HORIZON_DAYS, last_due)
    return terms._replace(frontier=np.maximum(terms.frontier, in_sight))


@lru_cache(maxsize=16)  # simulated rivers mostly share their dates
def _terms(case: Case, first_day: date, days: int) -> Terms:
    # The stock left at the end of the projection is itself counted in days of demand.
    schedule = Schedule.of(case, first_day, days + 2 * HORIZON_DAYS + 1)
    demand = np.array(schedule.demand_teu)
    index = np.arange(len(demand))
    changes = np.append(np.flatnonzero(np.diff(demand)) + 1, len(demand))
    next_change = changes[np.searchsorted(changes, index, side="right")]

    due = np.array(schedule.due, np.int64).T.copy()
    due[due > index[:, None] + HORIZON_DAYS] = NOT_ORDERABLE
    orderable = due != NOT_ORDERABLE
    soonest = np.where(orderable, due, len(demand)).argmin(axis=1)

    terms = Terms(
        days=days,
        capacity_teu=float(case.capacity_teu),
        quantity_teu=np.array([kind.quantity_teu for kind in case.order_types], np.float64),
        demand_teu=demand,
        steady_days=np.minimum(next_change - index, HORIZON_DAYS),
        bridge_days=np.array(
            [days_to_bridge(case, schedule.day(day)) for day in range(days)], np.float64
        ),
        due=due,
        fastest=np.where(orderable.any(axis=1), soonest, NOT_ORDERABLE),
        exposed_until=np.zeros(days, np.int64),
        frontier=np.zeros(days, np.int64),
    )
    kernel.find_exposure(terms, np.zeros(HORIZON_DAYS + 1))
    terms.frontier[:] = np.maximum.accumulate(
        np.maximum(due[:days].max(axis=1), terms.exposed_until)
    )
    return terms
