"""A window as the arrays that the kernel reads: the plan, the actuals and the river apart."""

import math
from datetime import date
from functools import lru_cache

import numpy as np

from policies.decision.projection import HORIZON_DAYS, days_to_bridge
from policies.river.sailings import Sailings
from policies.terms.case import Case
from policies.terms.schedule import NOT_ORDERABLE, Schedule
from training.river.features import RiverTable
from training.simulation.kernel.arrays import (
    BROUGHT_TEU,
    LATER_WITH_ORDER_ROW,
    REACH,
    RECEIVED_TEU,
    STOCK_TEU,
    Events,
    Plan,
    River,
    View,
    Yard,
)
from training.simulation.kernel.yard import send
from training.simulation.window import Window


def plan_of(window: Window) -> Plan:
    return _plan(window.case, window.first_day, window.days)


def events_of(window: Window) -> Events:
    kinds, days = window.case.order_types, window.days
    return Events(
        usage_teu=window.usage_teu,
        eur_per_teu=np.column_stack([*map(window.eur_per_teu, kinds), np.zeros(days)]),
        share=np.column_stack([*map(window.load, kinds), np.ones(days)]),
        late_days=np.column_stack(
            [*map(window.actuals.late_days_of, kinds), np.zeros(days, np.int64)]
        ),
        # Where all keeps to plan, only a planner can overfill the store, so none waits.
        gate_capacity_teu=math.inf if window.keeps_to_plan else float(window.case.capacity_teu),
    )


def river_of(window: Window, table: RiverTable, first: int = 0) -> River:
    """Without a river model, each morning takes its own level to last."""
    days = slice(first, first + len(table))
    sailings = (
        table.sailings or Sailings.at_todays_level(window.case, window.actuals.barge_load)[days]
    )
    expected_eur = table.column("expected_barge_eur")
    return River(
        first=first,
        features=np.require(table.features, np.float64, ["C", "W"]),
        barge_eur=np.where(np.isnan(expected_eur), window.actuals.barge_eur[days], expected_eur),
        sailings=np.ascontiguousarray(sailings.by_lead),
        stopped_lately=np.ascontiguousarray(sailings.stopped_lately),
        exposed_days=np.full(len(table), -1, np.int64),
    )


def opening_yard(window: Window, plan: Plan, events: Events, more_loads: int = 0) -> Yard:
    """With room for every load that could be ordered, and for `more_loads`."""
    case, opening = window.case, window.opening
    names = [kind.name for kind in case.order_types]
    slots = window.days * sum(kind.most_per_day for kind in case.order_types)
    yard = Yard(
        loads=np.empty((slots + len(opening.deliveries) + more_loads, BROUGHT_TEU + 1)),
        open_loads=np.zeros(1, np.int64),
        days=np.empty((window.days + 1, RECEIVED_TEU + 1)),
        ordered=np.zeros((window.days, len(names)), np.int64),
        this_week=np.array(list(map(opening.ordered_this_week.count, names)), np.int64),
    )
    yard.days[0, STOCK_TEU] = opening.stock_teu
    for load in opening.deliveries:
        name = load.order_type.name if load.order_type else None
        kind = names.index(name) if name in names else len(names)
        due = case.calendar.unloading_day(load.due) if load.order_type else load.due
        send(plan, events, yard, -1, kind, window.index(due), float(load.quantity_teu))
    return yard


def empty_view() -> View:
    return View(np.zeros((LATER_WITH_ORDER_ROW + 1, HORIZON_DAYS + 1)), np.zeros(REACH + 1))


@lru_cache(maxsize=16)  # simulated rivers mostly share their dates
def _plan(case: Case, first_day: date, days: int) -> Plan:
    # The stock left at the end of the projection is itself counted in days of demand.
    schedule = Schedule.of(case, first_day, days + 2 * HORIZON_DAYS + 1)
    demand = np.array(schedule.demand_teu)
    index = np.arange(len(demand))
    changes = np.append(np.flatnonzero(np.diff(demand)) + 1, len(demand))
    next_change = changes[np.searchsorted(changes, index, side="right")]
    due = np.array(schedule.due, np.int64).T.copy()
    due[due > index[:, None] + HORIZON_DAYS] = NOT_ORDERABLE

    kinds, grace_days = case.order_types, case.counting.grace_days
    bridges = {
        lead: [days_to_bridge(case, schedule.day(day), kind) for day in range(days)]
        for lead, kind in {kind.lead_days: kind for kind in kinds}.items()
    }
    return Plan(
        days=days,
        first_weekday=first_day.weekday(),
        capacity_teu=float(case.capacity_teu),
        minimum_days=float(case.minimum_stock_days),
        room_margin_teu=-math.inf
        if case.keeps_to_plan
        else float(max(grace_days, 1) * case.demand.teu_per_day),
        kinds=np.array(
            [
                (
                    kind.quantity_teu,
                    kind.on_river,
                    kind.slots_per_week,
                    kind.most_per_day,
                    kind.cautious_late_days,
                    kind.longest_late_days + grace_days,
                    case.keeps_up(kind),
                    kind.eur_per_teu,
                )
                for kind in kinds
            ],
            np.float64,
        ),
        demand_teu=demand,
        minimum_teu=np.array(schedule.minimum_teu),
        usage_factors=np.array([np.ones(HORIZON_DAYS + 1), case.usage.factors(HORIZON_DAYS + 1)]),
        steady_days=np.minimum(next_change - index, HORIZON_DAYS),
        unloading=np.array(schedule.unloading, np.int64),
        due=due,
        most_today=np.tile(np.array([kind.most_per_day for kind in kinds], np.int64), (days, 1)),
        bridge_days=np.array(
            [bridges[k.lead_days] for k in (*kinds, case.barge)], np.int64
        ).T.copy(),
    )
