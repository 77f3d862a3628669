"""The safety net: whether an order today saves demand that later orders could not.

It goes by the cautious view, and treats stock below the minimum as a shortage.
"""

from policies.day.allowances import start_trial, take_on_trial, trial_slots
from policies.day.state import CAUTIOUS, FREE, HORIZON_DAYS, NONE, NOW, Plan, River, State
from policies.day.views import cautious_gap, inflow, new_inflow
from policies.values import TEU_TOLERANCE

# Past the longest lead time and so many more days, a later barge is taken to sail as ordered.
# Otherwise a low forecast would stand for four months, and call for every truck at once.
FORESEEN_DAYS = 21


def watched_days(plan: Plan, river: River, state: State, material: int, day: int) -> int:
    """How far ahead a shortage may hang on today's orders. 0 if none is in sight."""
    exposed = river.exposed_days[material]
    if exposed[day - river.first] == NONE:
        exposed[day - river.first] = _exposed_days(plan, river, state, material, day)
    last, store, tank = exposed[day - river.first], plan.stores[material], state.tanks[material]
    if not store.minimum_days:
        return int(last) if cautious_gap(plan, state, material, day) <= last else 0
    stock = tank.stock_teu
    for ahead in range(last + 1):
        stock = max(stock, 0.0) + _net_change(plan, state, material, day, ahead)
        if ahead and stock < plan.minimum_teu[material][day + ahead] - TEU_TOLERANCE:
            return int(last)
    return 0


def cheapest(plan: Plan, river: River, material: int, day: int, rank: int) -> int:
    """The order type with that many cheaper ones. Those with one rate keep their order."""
    store, morning = plan.stores[material], day - river.first
    for kind in range(store.first_kind, store.end_kind):
        own, before = (river.rates[kind][morning][NOW], kind), 0
        for other in range(store.first_kind, store.end_kind):
            before += (river.rates[other][morning][NOW], other) < own
        if before == rank:
            return kind
    return NONE


def saving(
    plan: Plan, river: River, state: State, kind: int, day: int, last: int, in_full: bool
) -> tuple[int, float]:
    """One load of that type today against waiting, with every later order in both.

    Returns the first day on which it lessens a shortage, or NONE. `in_full` adds by how much.
    """
    material = plan.kinds[kind].material
    store, tank = plan.stores[material], state.tanks[material]
    arrival, teu = new_inflow(plan, river, kind, day, day, CAUTIOUS)
    if not teu or arrival > last:
        return NONE, 0.0
    _start(plan, state, material, last)
    waiting = ordering = alone = order_alone = tank.stock_teu
    first, total, displaced, displaced_teu = NONE, 0.0, NONE, 0.0
    for ahead in range(last + 1):
        for other in range(store.first_kind, store.end_kind if ahead else 0):
            if _is_worth_waiting_for(plan, river, other, kind, day):
                at, each, week_is_full = _order_later(
                    plan, river, state, other, day, ahead, last, NONE
                )
                # Today's load would have taken this week's last slot from this one.
                if week_is_full and other == kind and (plan.first_weekday + day) % 7 + ahead < 7:
                    displaced, displaced_teu = at, each
        change = _net_change(plan, state, material, day, ahead)
        load = teu if ahead == arrival else 0.0
        alone, order_alone = max(alone + change, 0.0), max(order_alone + change + load, 0.0)
        change += tank.later_teu[ahead]
        waiting += change
        ordering += change + load - (displaced_teu if ahead == displaced else 0.0)
        saved = min(ordering, plan.minimum_teu[material][day + ahead]) - waiting
        if saved > TEU_TOLERANCE:
            first = ahead if first == NONE else first
            # Lost demand adds up over the days. Stock that is missing stays the same stock.
            total = max(total, saved) if store.minimum_days else total + saved
            if not in_full:
                break
        # Later orders can fill the store and no more; stock above it today is still there.
        waiting = min(max(waiting, 0.0), max(store.capacity_teu, alone))
        ordering = min(max(ordering, 0.0), max(store.capacity_teu, order_alone))
        if ahead >= arrival and ordering - waiting <= TEU_TOLERANCE:
            break
    return first, total


def _is_worth_waiting_for(plan: Plan, river: River, other: int, kind: int, day: int) -> bool:
    """A dearer type that cannot keep up with demand is no reason to put off a cheaper one."""
    morning = day - river.first
    no_dearer = river.rates[other][morning][NOW] <= river.rates[kind][morning][NOW]
    return bool(plan.kinds[other].keeps_up or (no_dearer and plan.kinds[other].fits))


def _exposed_days(plan: Plan, river: River, state: State, material: int, day: int) -> int:
    """After so many days, later orders keep the minimum even from an empty store.

    That holds for any policy, so it is worked out once, and bounds every search for a shortage.
    """
    store, tank = plan.stores[material], state.tanks[material]
    monday, stock, exposed = day + 7 - (plan.first_weekday + day) % 7, 0.0, 0
    _start(plan, state, material, HORIZON_DAYS)
    for ahead in range(HORIZON_DAYS + 1):
        for kind in range(store.first_kind, store.end_kind if ahead else 0):
            if plan.kinds[kind].keeps_up:
                _order_later(plan, river, state, kind, day, ahead, HORIZON_DAYS, monday)
        use = plan.demand_teu[material][day + ahead] * store.usage_factors[CAUTIOUS][ahead]
        stock += tank.later_teu[ahead] - use
        if stock < plan.minimum_teu[material][day + ahead] - TEU_TOLERANCE:
            exposed = ahead
        if stock >= store.capacity_teu and ahead >= store.longest_lead_days:
            break  # no load ordered today could add to a full store
        stock = min(max(stock, 0.0), store.capacity_teu)
    return exposed


def _start(plan: Plan, state: State, material: int, last: int) -> None:
    start_trial(plan, state, material)
    later_teu = state.tanks[material].later_teu
    for ahead in range(last + 1):
        later_teu[ahead] = 0.0


def _order_later(
    plan: Plan, river: River, state: State, kind: int, day: int, ahead: int, last: int, sure: int
) -> tuple[int, float, bool]:
    """Use every slot of a later day. Returns one load's inflow, and if the week is now full."""
    later = day + ahead
    if plan.closed[kind][later] != FREE or plan.due[kind][later] > day + last:
        return NONE, 0.0, False
    loads = trial_slots(plan, state, kind, later, sure)
    if not loads:
        return NONE, 0.0, False
    due, teu = plan.due[kind][later], plan.kinds[kind].quantity_teu
    unforeseen = (
        due - day > plan.stores[plan.kinds[kind].material].longest_lead_days + FORESEEN_DAYS
    )
    arrival, teu = inflow(plan, river, kind, day, due, teu, CAUTIOUS, unforeseen)
    if arrival <= last:
        state.tanks[plan.kinds[kind].material].later_teu[arrival] += loads * teu
    return arrival, teu, take_on_trial(plan, state, kind, later, loads)


def _net_change(plan: Plan, state: State, material: int, day: int, ahead: int) -> float:
    use = (
        state.use_teu[material][day + ahead] * plan.stores[material].usage_factors[CAUTIOUS][ahead]
    )
    return float(state.tanks[material].arriving_teu[CAUTIOUS][ahead] - use)
