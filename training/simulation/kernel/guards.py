"""`policies.decision.guards` and `safety_net`: what stands between a tree and an order."""

import math

from policies.decision.projection import HORIZON_DAYS
from policies.values import TEU_TOLERANCE
from training.compiling import compiled, inlined
from training.simulation.kernel.arrays import (
    CAUTIOUS_GAP,
    CAUTIOUS_ROW,
    EXPECTED_ROW,
    KEEPS_UP,
    LATER_ROW,
    LATER_WITH_ORDER_ROW,
    MOST_PER_DAY,
    QUANTITY_TEU,
    RATE,
    REACH,
    SLOTS_PER_WEEK,
    STOCK_TEU,
    Events,
    Plan,
    River,
    View,
    Yard,
)
from training.simulation.kernel.counting import cautious_gap, count_load, inflow
from training.simulation.kernel.yard import send

_ANY_TYPE_THAT_KEEPS_UP = -1


@compiled
def can_order(plan: Plan, yard: Yard, day: int, kind: int) -> bool:
    return bool(
        0 <= plan.due[day, kind] < plan.days
        and yard.ordered[day, kind] < plan.kinds[kind, MOST_PER_DAY]
        and yard.this_week[kind] < plan.kinds[kind, SLOTS_PER_WEEK]
    )


@compiled
def propose(
    plan: Plan, river: River, events: Events, yard: Yard, view: View, day: int, kind: int, row: int
) -> bool:
    """Place an order, unless a guard cancels it. The capacity guard looks at that view's row."""
    if not can_order(plan, yard, day, kind):
        return False
    due, teu = plan.due[day, kind], plan.kinds[kind, QUANTITY_TEU]
    if not inflow(plan, river, day, kind, due, EXPECTED_ROW)[1]:
        return False
    arrival, share = inflow(plan, river, day, kind, due, row)
    stock = yard.days[day, STOCK_TEU]
    for ahead in range(min(max(int(view.figures[REACH]), arrival, due - day), HORIZON_DAYS) + 1):
        arriving = view.arriving_teu[row, ahead] + (teu * share if ahead == arrival else 0.0)
        demand = plan.demand_teu[day + ahead] * plan.usage_factors[row, ahead]
        stock = max(stock + arriving - demand, 0.0)
        if ahead >= due - day and stock > plan.capacity_teu + TEU_TOLERANCE:
            return False
    yard.ordered[day, kind] += 1
    yard.this_week[kind] += 1
    count_load(plan, river, view, day, kind, due, teu)
    view.figures[CAUTIOUS_GAP] = 0.0
    send(plan, events, yard, day, kind, due, teu)
    return True


@inlined
def apply_safety_net(
    plan: Plan, river: River, events: Events, yard: Yard, view: View, day: int
) -> None:
    """Try the types cheapest first, and start again after each load."""
    kinds, morning = len(plan.kinds), day - river.first
    if river.exposed_days[morning] < 0:
        river.exposed_days[morning] = _exposed_days(plan, river, yard, view, day)
    if not plan.minimum_days and cautious_gap(plan, yard, view, day) > river.exposed_days[morning]:
        return
    tried = 0
    last = _last_shortfall(plan, yard, view, day, river.exposed_days[morning])
    while last and tried < kinds:
        kind = _cheapest(plan, river, day, tried)
        tried += 1
        if (
            can_order(plan, yard, day, kind)
            and _saves(plan, river, yard, view, day, kind, last)
            and propose(plan, river, events, yard, view, day, kind, CAUTIOUS_ROW)
        ):
            tried = 0


@inlined
def _rate(plan: Plan, river: River, day: int, kind: int) -> float:
    own = plan.kinds[kind, RATE]
    return float(river.barge_eur[day - river.first] if math.isnan(own) else own)


@inlined
def _cheapest(plan: Plan, river: River, day: int, rank: int) -> int:
    """`cheapest_first(...)[rank]`."""
    for kind in range(len(plan.kinds)):
        own, before = (_rate(plan, river, day, kind), kind), 0
        for other in range(len(plan.kinds)):
            before += (_rate(plan, river, day, other), other) < own
        if before == rank:
            return kind
    return rank


@inlined
def _exposed_days(plan: Plan, river: River, yard: Yard, view: View, day: int) -> int:
    """After so many days, later orders keep the minimum even from an empty store.

    That holds for any policy, so it is worked out once, and bounds every search for a shortage.
    """
    _fill_slots(plan, river, yard, view, day, _ANY_TYPE_THAT_KEEPS_UP, LATER_ROW, HORIZON_DAYS)
    stock, exposed = 0.0, 0
    for ahead in range(HORIZON_DAYS + 1):
        stock += view.arriving_teu[LATER_ROW, ahead] - _cautious_demand(plan, day, ahead)
        if stock < plan.minimum_teu[day + ahead] - TEU_TOLERANCE:
            exposed = ahead
        stock = min(max(stock, 0.0), plan.capacity_teu)
    return exposed


@inlined
def _last_shortfall(plan: Plan, yard: Yard, view: View, day: int, exposed_days: int) -> int:
    """Of those days, the last that ends below the minimum if nothing more is ordered; else 0."""
    stock, last = yard.days[day, STOCK_TEU], 0
    for ahead in range(exposed_days + 1):
        stock += view.arriving_teu[CAUTIOUS_ROW, ahead] - _cautious_demand(plan, day, ahead)
        if stock < plan.minimum_teu[day + ahead]:
            last = ahead if stock < plan.minimum_teu[day + ahead] - TEU_TOLERANCE else last
            stock = max(stock, 0.0)
    return last


@inlined
def _cautious_demand(plan: Plan, day: int, ahead: int) -> float:
    return float(plan.demand_teu[day + ahead] * plan.usage_factors[CAUTIOUS_ROW, ahead])


@inlined
def _fill_slots(
    plan: Plan, river: River, yard: Yard, view: View, day: int, beside: int, row: int, last: int
) -> None:
    """`every_slot_teu` from tomorrow on, for the types that are worth waiting for `beside` one."""
    for ahead in range(last + 1):
        view.arriving_teu[row, ahead] = 0.0
    for kind in range(len(plan.kinds)):
        terms = plan.kinds[kind]
        no_dearer = beside >= 0 and _rate(plan, river, day, kind) <= _rate(plan, river, day, beside)
        if not (no_dearer or terms[KEEPS_UP]):
            continue
        left = terms[SLOTS_PER_WEEK] - yard.this_week[kind] if beside >= 0 else 0.0
        left -= kind == beside and row == LATER_WITH_ORDER_ROW
        monday = day + 7 - (plan.first_weekday + day) % 7
        for later in range(day + 1, day + last):
            if later == monday:
                left, monday = terms[SLOTS_PER_WEEK], monday + 7
            due = plan.due[later, kind]
            if due > day + last:
                break
            if left > 0 and due >= 0:
                loads = min(terms[MOST_PER_DAY], left)
                left -= loads
                ahead, share = inflow(plan, river, day, kind, due, CAUTIOUS_ROW)
                if ahead <= last:
                    view.arriving_teu[row, ahead] += loads * share * terms[QUANTITY_TEU]


@inlined
def _saves(
    plan: Plan, river: River, yard: Yard, view: View, day: int, kind: int, last: int
) -> bool:
    """`SafetyNet.rescue`, up to the day `last`."""
    arrival, share = inflow(plan, river, day, kind, plan.due[day, kind], CAUTIOUS_ROW)
    if not share or arrival > last:
        return False
    _fill_slots(plan, river, yard, view, day, kind, LATER_ROW, last)
    if not _short_by_waiting(plan, yard, view, day, arrival, last):
        return False
    _fill_slots(plan, river, yard, view, day, kind, LATER_WITH_ORDER_ROW, last)
    waiting = ordering = alone = order_alone = yard.days[day, STOCK_TEU]
    for ahead in range(last + 1):
        change = view.arriving_teu[CAUTIOUS_ROW, ahead] - _cautious_demand(plan, day, ahead)
        load = plan.kinds[kind, QUANTITY_TEU] * share if ahead == arrival else 0.0
        alone, order_alone = max(alone + change, 0.0), max(order_alone + change + load, 0.0)
        waiting += change + view.arriving_teu[LATER_ROW, ahead]
        ordering += change + view.arriving_teu[LATER_WITH_ORDER_ROW, ahead] + load
        if min(ordering, plan.minimum_teu[day + ahead]) - waiting > TEU_TOLERANCE:
            return True
        waiting = min(max(waiting, 0.0), max(plan.capacity_teu, alone))
        ordering = min(max(ordering, 0.0), max(plan.capacity_teu, order_alone))
    return False


@inlined
def _short_by_waiting(plan: Plan, yard: Yard, view: View, day: int, first: int, last: int) -> bool:
    """A quick look that errs toward yes: with later orders, is any of those days short?"""
    stock = yard.days[day, STOCK_TEU]
    for ahead in range(last + 1):
        stock += view.arriving_teu[CAUTIOUS_ROW, ahead] + view.arriving_teu[LATER_ROW, ahead]
        stock -= _cautious_demand(plan, day, ahead)
        if ahead >= first and stock < plan.minimum_teu[day + ahead]:
            return True
        stock = min(max(stock, 0.0), plan.capacity_teu)
    return False
