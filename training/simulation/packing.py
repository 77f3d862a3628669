"""The engine's lists and records as the arrays that compiled code reads."""

from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from policies.day.state import Claim, Forest, Kind, Lot, OpenLoad, Plan, State, Store, Tank, Trial

Records = NDArray[np.void]


@cache
def record_type(record: type) -> np.dtype[np.void]:
    return np.dtype(
        [
            (each.name, np.float64, each.metadata["shape"])
            if each.metadata
            else (each.name, each.type)
            for each in fields(record)
        ],
        align=True,
    )


def records(record: type, items: Sequence[Any]) -> Records:
    dtype = record_type(record)
    return np.array(list(map(attrgetter(*dtype.names or ()), items)), dtype)


def packed_plan(plan: Plan) -> Plan:
    return Plan(
        first_weekday=plan.first_weekday,
        last_due=plan.last_due,
        stores=records(Store, plan.stores),
        kinds=records(Kind, plan.kinds),
        claims=records(Claim, plan.claims),
        demand_teu=np.array(plan.demand_teu, np.float64),
        minimum_teu=np.array(plan.minimum_teu, np.float64),
        steady_days=np.array(plan.steady_days, np.int64),
        closed=np.array(plan.closed, np.int64),
        due=np.array(plan.due, np.int64),
        bridge_days=np.array(plan.bridge_days, np.int64),
        unloading=np.array(plan.unloading, np.int64),
    )


def packed_state(state: State) -> State:
    return State(
        tanks=records(Tank, state.tanks),
        loads=_rows(OpenLoad, state.loads),
        lots=_rows(Lot, state.lots),
        use_teu=np.array(state.use_teu, np.float64),
        allowance=np.array(state.allowance, np.int32),
        trials=records(Trial, state.trials),
        ordered=np.array(state.ordered, np.int16),
    )


def copied_state(state: State, more_loads: int) -> State:
    """With room for that many more loads of each material. Compiled code checks no index."""
    materials, held = state.loads.shape
    loads = np.empty((materials, held + more_loads), state.loads.dtype)
    if held:
        loads[:, :held] = state.loads
    # As bytes, since numpy copies records field by field.
    tanks = state.tanks.view(np.uint8).copy().view(state.tanks.dtype)
    return State(tanks, loads, *(table.copy() for table in state[2:]))


def packed_forest(forest: Forest) -> Forest:
    types = (np.int64, np.int64, np.float64, np.int64, np.float64)
    return Forest(*map(np.array, forest, types))


def joined(forests: Sequence[Forest]) -> Forest:
    """Packed ones, one after the other."""
    starts = np.cumsum([0, *(len(forest.column) for forest in forests[:-1])])
    moved = [
        forest._replace(roots=forest.roots + start, above=forest.above + start)
        for forest, start in zip(forests, starts, strict=True)
    ]
    return Forest(*map(np.concatenate, zip(*moved, strict=True)))


def _rows(record: type, rows: Sequence[Sequence[Any]]) -> Records:
    table = np.zeros((len(rows), max(map(len, rows))), record_type(record))
    for target, row in zip(table, rows, strict=True):
        if row:
            target[: len(row)] = records(record, row)
    return table
