"""The mornings of `reorder` and `dual`, compiled. Unlike trees, they see who is at the gate."""

from typing import NamedTuple

from policies.day.allowances import book, obstacle
from policies.day.state import FREE, NONE, UNDER_WAY, Events, Floats, Ints, Plan, State, Table
from policies.day.step import run_day
from policies.values import TEU_TOLERANCE
from training.compiling import compiled, inlined

NEVER = -2  # as days of cover: an empty store has -1
_ROUNDING_TEU = 1e-9


class Limits(NamedTuple):
    """A rule's figures for a run of days. Row 0 is the day `first`."""

    first: int
    barge: int  # the order type that has the reorder point
    reorder_teu: Floats  # by day; minus infinity where the river is too low to order
    barges_count: Ints  # by day: 1 if barges under way give cover
    cover_days: Ints  # by order type


@compiled
def play_rule(
    plan: Plan,
    events: Events,
    state: State,
    days: Table,
    limits: Limits,
    coming: Floats,
    counted: Floats,
) -> None:
    """`coming` and `counted` are room for sums by days ahead, as far as any load is due."""
    for row in range(len(limits.reorder_teu)):
        day, summed, on_order_teu = limits.first + row, False, 0.0
        stock = state.tanks[0].stock_teu
        for kind in range(len(limits.cover_days)):
            if kind != limits.barge and limits.cover_days[kind] == NEVER:
                continue
            while obstacle(plan, state, kind, day) == FREE:
                if not summed:
                    on_order_teu = _sum_loads(plan, state, day, limits, coming, counted)
                    summed = True
                if kind == limits.barge:
                    position_teu = stock - plan.demand_teu[0, day] + on_order_teu
                    wanted = position_teu <= limits.reorder_teu[row]
                else:
                    wanted = _runs_short(plan, day, stock, counted, limits.cover_days[kind])
                lead, teu = plan.due[kind, day] - day, plan.kinds[kind].quantity_teu
                if not (wanted and _fits(plan, day, stock, coming, lead, teu)):
                    break
                book(plan, state, kind, day)
                coming[lead] += teu
                counted[lead] += teu
                on_order_teu += teu
        run_day(plan, events, state, 0, day, days[0, day])


@inlined
def _sum_loads(
    plan: Plan, state: State, day: int, limits: Limits, coming: Floats, counted: Floats
) -> float:
    """All that is on order. A late load is always expected tomorrow."""
    for ahead in range(len(coming)):
        coming[ahead], counted[ahead] = 0.0, 0.0
    total_teu = 0.0
    for load in state.loads[0, : state.tanks[0].open_loads]:
        due, under_way = load.due, load.brought_teu == UNDER_WAY
        teu = load.ordered_teu if under_way else load.brought_teu
        afloat = under_way and load.kind != NONE and plan.kinds[load.kind].on_river
        total_teu += teu
        if (ahead := due - day if due >= day else 1) < len(coming):
            coming[ahead] += teu
            if limits.barges_count[day - limits.first] or not afloat:
                counted[ahead] += teu
    return total_teu


@inlined
def _runs_short(plan: Plan, day: int, stock: float, counted: Floats, cover_days: int) -> bool:
    """Whether no more than that many days after today are fully covered."""
    for ahead in range(cover_days + 2):
        stock += (counted[ahead] if ahead < len(counted) else 0.0) - plan.demand_teu[0, day + ahead]
        if stock < -_ROUNDING_TEU:
            return True
    return False


@inlined
def _fits(plan: Plan, day: int, stock: float, coming: Floats, lead: int, teu: float) -> bool:
    for ahead in range(len(coming)):
        stock = max(
            stock + coming[ahead] + teu * (ahead == lead) - plan.demand_teu[0, day + ahead], 0
        )
        if ahead >= lead and stock > plan.stores[0].capacity_teu + TEU_TOLERANCE:
            return False
    return True
