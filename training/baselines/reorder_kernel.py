"""The mornings of `reorder` and `dual`, compiled. Unlike trees, they see who is at the gate."""

from typing import NamedTuple

from policies.values import TEU_TOLERANCE
from training.compiling import compiled, inlined
from training.simulation.kernel.arrays import (
    BROUGHT_TEU,
    DUE,
    KIND,
    ON_RIVER,
    ORDERED_TEU,
    QUANTITY_TEU,
    STOCK_TEU,
    UNDER_WAY,
    Events,
    Floats,
    Ints,
    Plan,
    Yard,
)
from training.simulation.kernel.guards import can_order
from training.simulation.kernel.yard import run_day, send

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
    plan: Plan, events: Events, yard: Yard, limits: Limits, coming: Floats, counted: Floats
) -> None:
    """`coming` and `counted` are room for sums by days ahead, as far as any load is due."""
    for row in range(len(limits.reorder_teu)):
        day, summed, on_order_teu = limits.first + row, False, 0.0
        stock = yard.days[day, STOCK_TEU]
        for kind in range(len(limits.cover_days)):
            if kind != limits.barge and limits.cover_days[kind] == NEVER:
                continue
            while can_order(plan, yard, day, kind):
                if not summed:
                    on_order_teu = _sum_loads(plan, yard, day, limits, coming, counted)
                    summed = True
                if kind == limits.barge:
                    position_teu = stock - plan.demand_teu[day] + on_order_teu
                    wanted = position_teu <= limits.reorder_teu[row]
                else:
                    wanted = _runs_short(plan, day, stock, counted, limits.cover_days[kind])
                lead, teu = plan.due[day, kind] - day, plan.kinds[kind, QUANTITY_TEU]
                if not (wanted and _fits(plan, day, stock, coming, lead, teu)):
                    break
                send(plan, events, yard, day, kind, day + lead, teu)
                yard.ordered[day, kind] += 1
                yard.this_week[kind] += 1
                coming[lead] += teu
                counted[lead] += teu
                on_order_teu += teu
        run_day(plan, events, yard, day)


@inlined
def _sum_loads(
    plan: Plan, yard: Yard, day: int, limits: Limits, coming: Floats, counted: Floats
) -> float:
    """All that is on order. A late load is always expected tomorrow."""
    for ahead in range(len(coming)):
        coming[ahead], counted[ahead] = 0.0, 0.0
    total_teu = 0.0
    for place in range(yard.open_loads[0]):
        kind, due = int(yard.loads[place, KIND]), int(yard.loads[place, DUE])
        under_way = yard.loads[place, BROUGHT_TEU] == UNDER_WAY
        teu = yard.loads[place, ORDERED_TEU] if under_way else yard.loads[place, BROUGHT_TEU]
        afloat = under_way and kind < len(plan.kinds) and plan.kinds[kind, ON_RIVER] > 0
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
        stock += (counted[ahead] if ahead < len(counted) else 0.0) - plan.demand_teu[day + ahead]
        if stock < -_ROUNDING_TEU:
            return True
    return False


@inlined
def _fits(plan: Plan, day: int, stock: float, coming: Floats, lead: int, teu: float) -> bool:
    for ahead in range(len(coming)):
        stock = max(stock + coming[ahead] + teu * (ahead == lead) - plan.demand_teu[day + ahead], 0)
        if ahead >= lead and stock > plan.capacity_teu + TEU_TOLERANCE:
            return False
    return True
