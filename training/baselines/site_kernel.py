"""The mornings of `alone` and `together`, compiled. Barges count as at today's level."""

from typing import NamedTuple

from policies.day.allowances import book, obstacle
from policies.day.costs import VoyageTerms, brought_teu
from policies.day.decide import start_cut
from policies.day.state import FREE, UNDER_WAY, Events, Floats, Plan, State, Table
from policies.day.step import run_day, served
from training.compiling import compiled, inlined

# The columns of `SiteLimits.by_kind`: it is ordered at or below these, in days.
COVER, POSITION, LOW_WATER_POSITION = range(3)


class SiteLimits(NamedTuple):
    by_need: bool  # whether the material with the least cover goes first
    levels_cm: Floats  # [day]
    low_water_cm: Floats  # [material]
    no_barge_below_cm: Floats  # [material]
    by_kind: Floats


@compiled
def play_site_rule(
    plan: Plan,
    events: Events,
    state: State,
    days: Table,
    limits: SiteLimits,
    coming: Floats,
    turns: Floats,
) -> None:
    """`coming` is room for sums by [material, days ahead], and `turns` for one per material."""
    for day in range(len(limits.levels_cm)):
        waiting = 0
        for material in range(len(turns)):
            turns[material] = float("inf")
            if _is_open(plan, material, day):
                _sum_loads(events, state, material, day, coming[material])
                cover = _cover_days(plan, state, material, day, coming[material])
                turns[material] = cover if limits.by_need else material
                waiting += 1
        for _ in range(waiting):
            first = 0
            for material in range(len(turns)):
                first = material if turns[material] < turns[first] else first
            turns[first] = float("inf")
            _order(plan, events, state, first, day, limits, coming[first])
        for material in range(len(turns)):
            run_day(plan, events, state, material, day, days[material][day])


@inlined
def _is_open(plan: Plan, material: int, day: int) -> bool:
    store, is_open = plan.stores[material], False
    for kind in range(store.first_kind, store.end_kind + store.has_cut):
        is_open = is_open or plan.closed[kind][day] == FREE
    return is_open


@inlined
def _order(
    plan: Plan,
    events: Events,
    state: State,
    material: int,
    day: int,
    limits: SiteLimits,
    coming: Floats,
) -> None:
    store, level_cm = plan.stores[material], limits.levels_cm[day]
    column = LOW_WATER_POSITION if level_cm < limits.low_water_cm[material] else POSITION
    cover = _cover_days(plan, state, material, day, coming)
    position_teu = state.tanks[material].stock_teu
    for teu in coming:
        position_teu += teu
    for kind in range(store.first_kind, store.end_kind + store.has_cut):
        terms, own = plan.kinds[kind], limits.by_kind[kind]
        if terms.on_river and level_cm < limits.no_barge_below_cm[material]:
            continue
        while cover <= own[COVER] or position_teu <= own[column] * plan.demand_teu[material][day]:
            if obstacle(plan, state, kind, day) != FREE:
                break
            lead = plan.due[kind][day] - day
            if terms.cut_days:
                start_cut(plan, state, kind, day + lead)
            else:
                teu = _brought_today(events, events.basis[kind][day], day, terms.quantity_teu)
                if _stock_teu(state, material, day, coming, lead) + teu > store.capacity_teu:
                    break
                coming[min(lead, len(coming) - 1)] += teu
                position_teu += teu
            book(plan, state, kind, day)
            cover = _cover_days(plan, state, material, day, coming)


@inlined
def _sum_loads(events: Events, state: State, material: int, day: int, coming: Floats) -> None:
    """A late load is always expected tomorrow."""
    for ahead in range(len(coming)):
        coming[ahead] = 0.0
    for load in state.loads[material, : state.tanks[material].open_loads]:
        teu = load.brought_teu
        if teu == UNDER_WAY:
            teu = _brought_today(events, load.basis, day, load.ordered_teu)
        coming[min(load.due - day if load.due >= day else 1, len(coming) - 1)] += teu


@inlined
def _brought_today(events: Events, basis: int, day: int, ordered_teu: float) -> float:
    row = events.voyages[basis][day]
    return float(brought_teu(VoyageTerms(row[0], row[1], row[2], row[3], row[4]), ordered_teu))


@inlined
def _stock_teu(state: State, material: int, day: int, coming: Floats, days_ahead: int) -> float:
    stock = state.tanks[material].stock_teu
    for ahead in range(min(days_ahead + 1, len(coming))):
        stock, _ = served(stock + coming[ahead], state.use_teu[material][day + ahead])
    return float(stock)


@inlined
def _cover_days(plan: Plan, state: State, material: int, day: int, coming: Floats) -> float:
    """Until the first shortage, with the part of that day which is covered."""
    stock, ahead = state.tanks[material].stock_teu, 0
    while True:
        stock += coming[ahead] - state.use_teu[material][day + ahead]
        if stock < 0 or ahead == len(coming) - 1:
            return float(ahead + stock / max(plan.demand_teu[material][day + ahead], 1e-9))
        ahead += 1
