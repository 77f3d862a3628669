"""One material on every path, under its own terms and under others, by the compiled simulator."""

import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from policies.day.state import DayFigures, Floats
from policies.terms.case import Case
from training.outlook.rivers import Rivers
from training.outlook.start import OpenLoads, Start
from training.river.features import RiverTable
from training.simulation.accounting import Costs, played_costs
from training.simulation.loops import play
from training.simulation.packing import record_type
from training.simulation.simulator import known_features, site_forest
from training.simulation.window import Window
from training.simulation.world import NO_TALLY, World


@dataclass(frozen=True, kw_only=True, eq=False)
class PathTotals:
    """One value for each path, over the whole period."""

    cost_eur: Floats  # all but lost demand, less the closing credit on any stock gained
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
    kinds, days, policy = start.case.order_types, rivers.period.days, start.policy
    # The days that the safety net must watch under the tightest terms are enough for all others.
    cases = sorted(dict.fromkeys([start.case, *others]), key=lambda c: -c.minimum_stock_days)
    own, windows = cases.index(start.case), list(_windows(start, loads, rivers, seed))
    trees = policy.trees_for(start.case.on(rivers.period.first))
    forest = site_forest(World(windows[:1]), [trees], None, known_features(tables[0]))
    by_day = np.empty((len(rivers), days), record_type(DayFigures))
    ordered = np.empty((len(rivers), days, len(kinds)), np.int16)

    def play_path(path: int) -> list[Costs]:
        window, costs = windows[path], []
        worlds = [World([replace(window, case=case)], goes_on=True) for case in cases]
        river = worlds[0].river([tables[path]])
        for place, world in enumerate(worlds):
            state, figures = world.opening()
            # A morning always applies the safety net, however its policy was trained.
            play(world.plan, river, world.events, state, figures, forest, True, NO_TALLY)
            costs.append(played_costs(window, figures[0]))
            if place == 0:
                exposed_days = river.exposed_days.copy()
            river.exposed_days[:] = exposed_days
            if place == own:
                by_day[path], ordered[path] = figures[0], state.ordered[: len(kinds)].T
        return costs

    with ThreadPoolExecutor(threads) as pool:  # the simulator releases the GIL
        by_path = list(pool.map(play_path, range(len(rivers))))
    totals = [_totals(start, costs) for costs in zip(*by_path, strict=True)]
    return Paths(
        stock_teu=by_day["stock_teu"],
        lost_teu=by_day["lost_teu"],
        freight_eur=by_day["freight_eur"],
        waiting_teu=by_day["waiting_teu"],
        ordered=ordered,
        totals=totals[own],
        other_totals=tuple(totals[cases.index(case)] for case in others),
    )


def _windows(start: Start, loads: OpenLoads, rivers: Rivers, seed: int) -> Iterator[Window]:
    """Each path's, with its own delay of each late load. Its draws depend on no other material."""
    case, period = start.case, rivers.period
    own_seed = [seed, zlib.crc32(start.material.number.encode())]
    rng = np.random.default_rng(own_seed)
    delays = [late.delays(rng.random(len(rivers))) - late.days_late for late in loads.late]
    for path, actuals in enumerate(rivers.actuals(case, period.days)):
        drawn = actuals.drawn(case, [*own_seed, path]) if case.states_variation else actuals
        late = (
            replace(each.load, ready=period.first + timedelta(int(days[path])))
            for each, days in zip(loads.late, delays, strict=True)
        )
        opening = replace(start.opening, deliveries=(*loads.not_yet_due, *late))
        yield Window(case=case, first_day=period.first, actuals=drawn, opening=opening)


def _totals(start: Start, costs: Sequence[Costs]) -> PathTotals:
    opening_eur = start.case.closing_credit_eur_per_teu * start.opening.stock_teu
    return PathTotals(
        cost_eur=np.array([each.total_eur - each.shortage_eur + opening_eur for each in costs]),
        lost_teu=np.array([each.shortage_teu for each in costs]),
        shortage_days=np.array([each.shortage_days for each in costs], np.float64),
    )
