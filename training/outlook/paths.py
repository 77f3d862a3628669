"""One material on every path, under its own terms and under others, by the compiled simulator."""

import math
import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from policies.terms.case import Case
from training.outlook.rivers import Rivers
from training.outlook.start import OpenLoads, Start
from training.river.features import RiverTable
from training.simulation.forest import flatten
from training.simulation.kernel.arrays import (
    FREIGHT_EUR,
    LOST_TEU,
    OUTSIDE_TEU,
    RECEIVED_TEU,
    STOCK_TEU,
    WAITING_TEU,
    Events,
    Floats,
    Plan,
    Yard,
)
from training.simulation.kernel.trees import play
from training.simulation.kernel.yard import send
from training.simulation.layout import empty_view, events_of, opening_yard, plan_of, river_of
from training.simulation.simulator import NO_LOG
from training.simulation.window import Window


@dataclass(frozen=True, kw_only=True, eq=False)
class PathTotals:
    """One value for each path, over the whole period."""

    cost_eur: Floats  # freight, holding and waiting, less the closing credit on any stock gained
    lost_teu: Floats
    shortage_days: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Paths:
    """By [path, day], under the material's own terms."""

    stock_teu: Floats  # at the end of the day
    lost_teu: Floats
    freight_eur: Floats
    waiting_teu: Floats
    ordered: NDArray[np.int16]  # [path, day, order type], without those placed already
    totals: PathTotals
    other_totals: tuple[PathTotals, ...]  # under each of the other terms


def play_paths(
    start: Start,
    loads: OpenLoads,
    rivers: Rivers,
    tables: Sequence[RiverTable],
    seed: int,
    others: Sequence[Case] = (),
    threads: int = 1,
) -> Paths:
    """`others` may differ from the material's terms in minimum stock, capacity and weekly slots."""
    kinds, days = start.case.order_types, rivers.period.days
    # The days that the safety net must watch under the tightest terms are enough for all others.
    cases = sorted(dict.fromkeys([start.case, *others]), key=lambda c: -c.minimum_stock_days)
    own = cases.index(start.case)
    forest = flatten([start.policy.trees[kind.name] for kind in kinds])
    placed = [start.ordered_today.count(kind.name) for kind in kinds]
    windows = list(_windows(start, loads, rivers, seed))
    plans = [plan_of(replace(windows[0][0], case=case)) for case in cases]
    by_day = np.empty((len(rivers), days + 1, RECEIVED_TEU + 1))
    ordered = np.empty((len(rivers), days, len(kinds)), np.int16)
    sums = np.empty((len(cases), len(rivers), 6))

    def play_path(path: int) -> None:
        (window, delays), view = windows[path], empty_view()
        events, river = events_of(window), river_of(window, tables[path])
        opening = _opening_yard(window, plans[own], events, loads, delays)
        opening.ordered[0] = placed
        for place, plan in enumerate(plans):
            yard = Yard._make(array.copy() for array in opening)
            # A morning always applies the safety net, however its policy was trained.
            play(plan, river, _with_gate(events, plan), yard, view, forest, True, NO_LOG)
            sums[place, path] = _sums(yard, days)
            if place == 0:
                exposed_days = river.exposed_days.copy()
            river.exposed_days[:] = exposed_days
            if place == own:
                by_day[path], ordered[path] = yard.days[: days + 1], yard.ordered[:days]

    with ThreadPoolExecutor(threads) as pool:  # the simulator releases the GIL
        list(pool.map(play_path, range(len(rivers))))
    ordered[:, 0] -= np.array(placed, np.int16)
    totals = [_totals(start, each) for each in sums]
    return Paths(
        stock_teu=by_day[:, 1:, STOCK_TEU],
        lost_teu=by_day[:, :-1, LOST_TEU],
        freight_eur=by_day[:, :-1, FREIGHT_EUR],
        waiting_teu=by_day[:, :-1, WAITING_TEU],
        ordered=ordered,
        totals=totals[own],
        other_totals=tuple(totals[cases.index(case)] for case in others),
    )


def _windows(
    start: Start, loads: OpenLoads, rivers: Rivers, seed: int
) -> Iterator[tuple[Window, list[int]]]:
    """Each path's window, and the delay of each late load on it.

    A window orders nothing that is due after its end, so it runs on until the last day's orders
    are in. Only the period is played. A material's draws depend on no other material.
    """
    case, period = start.case, rivers.period
    last_due = max(case.arrival_day(kind, period.last) for kind in case.order_types)
    own_seed = [seed, zlib.crc32(start.material.number.encode())]
    rng = np.random.default_rng(own_seed)
    delays = [late.delays(rng.random(len(rivers))) for late in loads.late]
    opening = replace(start.opening, deliveries=loads.not_yet_due)
    for path, actuals in enumerate(rivers.actuals(case, (last_due - period.first).days + 1)):
        drawn = actuals.drawn(case, [*own_seed, path]) if case.states_variation else actuals
        window = Window(case=case, first_day=period.first, actuals=drawn, opening=opening)
        yield window, [int(each[path]) for each in delays]


def _opening_yard(
    window: Window, plan: Plan, events: Events, loads: OpenLoads, delays: list[int]
) -> Yard:
    yard = opening_yard(window, plan, events, len(loads.late))
    names = [kind.name for kind in window.case.order_types]
    for late, delay in zip(loads.late, delays, strict=True):
        own = events._replace(late_days=np.full_like(events.late_days, delay))
        kind = names.index(late.kind.name) if late.kind.name in names else len(names)
        send(plan, own, yard, -1, kind, -late.days_late, float(late.load.quantity_teu))
    return yard


def _with_gate(events: Events, plan: Plan) -> Events:
    if events.gate_capacity_teu in (math.inf, plan.capacity_teu):
        return events
    return events._replace(gate_capacity_teu=plan.capacity_teu)


def _sums(yard: Yard, days: int) -> tuple[float, ...]:
    played, closing_teu = yard.days[:days], yard.days[days, STOCK_TEU]
    total = played.sum(axis=0).tolist()
    return (
        total[FREIGHT_EUR],
        total[STOCK_TEU] - played[0, STOCK_TEU] + closing_teu,
        total[WAITING_TEU],
        closing_teu + played[-1, OUTSIDE_TEU],
        total[LOST_TEU],
        int(np.count_nonzero(played[:, LOST_TEU])),
    )


def _totals(start: Start, sums: Floats) -> PathTotals:
    case = start.case
    freight_eur, held_teu_days, waited_teu_days, closing_teu, lost_teu, shortage_days = sums.T
    return PathTotals(
        cost_eur=freight_eur
        + case.holding_eur_per_teu_day * held_teu_days
        + case.waiting_eur_per_teu_day * waited_teu_days
        - case.closing_credit_eur_per_teu * (closing_teu - start.opening.stock_teu),
        lost_teu=lost_teu,
        shortage_days=shortage_days,
    )
