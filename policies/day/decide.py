"""One morning's decisions for a site: the trees, the guards, the safety net and the cuts.

Wherever `log` is None, the compiler drops the lines that write to it.
"""

from policies.day.allowances import book, full_claim, obstacle
from policies.day.features import FIRST_RIVER_COLUMN, feature
from policies.day.log import Asked, Granted, Log, Needed, Refused
from policies.day.safety_net import cheapest, saving, watched_days
from policies.day.state import (
    CAPACITY,
    CAUTIOUS,
    DAY_FULL,
    EXPECTED,
    FREE,
    LIKELY_STOP,
    LIMIT_FULL,
    NONE,
    ORDER,
    Forest,
    Plan,
    River,
    State,
    Tally,
)
from policies.day.views import add_inflow, cautious_gap, count_expiry, new_inflow, overflow


def decide_day(
    plan: Plan,
    river: River,
    state: State,
    forest: Forest,
    tally: Tally,
    day: int,
    safety_net: bool,
    log: Log,
) -> None:
    """For the materials whose turn has been opened, and whose loads are counted.

    Each goes through its trees, then the safety net, then the tree of its cut. They do so load by
    load, and the most urgent goes on each time, so it has the first pick of shared slots.
    """
    while True:
        material = _most_urgent(plan, state, forest, day)
        if material == NONE:
            return
        store, tank = plan.stores[material], state.tanks[material]
        while tank.turn != NONE:
            if tank.turn == store.end_kind:
                if safety_net and _rescue(plan, river, state, material, day, log):
                    break
                _next_turn(plan, state, material)
                continue
            kind = min(tank.turn, store.end_kind)
            placed = _asks_for(plan, river, state, forest, tally, kind, day, log) and propose(
                plan, river, state, kind, day, EXPECTED, log
            )
            if not placed or _is_spent(plan, state, kind, day):
                _next_turn(plan, state, material)
            if placed:
                break


def open_turn(plan: Plan, state: State, material: int) -> None:
    tank = state.tanks[material]
    tank.turn, tank.last_leaf = plan.stores[material].first_kind, NONE


def urgency(plan: Plan, state: State, forest: Forest, material: int, day: int) -> float:
    """What a dry day costs, over the days until the first one in the cautious view, weighted."""
    weighted_eur = forest.urgency_weights[material] * plan.stores[material].dry_eur_per_day
    return float(weighted_eur / cautious_gap(plan, state, material, day))


def propose(
    plan: Plan, river: River, state: State, kind: int, day: int, view: int, log: Log
) -> bool:
    """Place an order, unless a guard cancels it. The capacity guard looks at that view."""
    terms, guard = plan.kinds[kind], obstacle(plan, state, kind, day)
    tank, due = state.tanks[terms.material], plan.due[kind][day] - day
    full_in_days, full_teu = NONE, 0.0
    if guard == FREE and not terms.cut_days:
        arrival, teu = new_inflow(plan, river, kind, day, day, view)
        full_in_days, full_teu = overflow(plan, state, terms.material, day, view, due, arrival, teu)
        guard = LIKELY_STOP if not teu else FREE if full_in_days == NONE else CAPACITY
    if log is not None:
        log.append(_outcome(plan, state, kind, day, guard, full_in_days, full_teu))
    if guard != FREE:
        return False
    book(plan, state, kind, day)
    if terms.cut_days:
        count_expiry(plan, state, terms.material, day, -1.0)
        start_cut(plan, state, kind, day + due)
        count_expiry(plan, state, terms.material, day, 1.0)
    else:
        for each in range(2):
            arrival, teu = new_inflow(plan, river, kind, day, day, each)
            add_inflow(tank, each, arrival, teu)
    tank.cautious_gap = 0
    return True


def start_cut(plan: Plan, state: State, kind: int, first: int) -> None:
    terms = plan.kinds[kind]
    tank, use_teu = state.tanks[terms.material], state.use_teu[terms.material]
    for day in range(first, first + terms.cut_days):
        use_teu[day] = plan.demand_teu[terms.material][day] * terms.cut_rate
    tank.cut_until = max(tank.cut_until, first + terms.cut_days - 1)


def _outcome(
    plan: Plan, state: State, kind: int, day: int, guard: int, in_days: int, stock_teu: float
) -> Granted | Refused:
    material = plan.kinds[kind].material
    need = state.tanks[material].urgency, cautious_gap(plan, state, material, day)
    if guard == FREE:
        return Granted(kind, *need)
    claim = full_claim(plan, state, kind, day) if guard == LIMIT_FULL else NONE
    return Refused(kind, guard, claim, in_days, stock_teu, *need)


def _most_urgent(plan: Plan, state: State, forest: Forest, day: int) -> int:
    """Of those that still have a turn; the first of equals."""
    chosen, highest = NONE, -1.0
    for material in range(len(plan.stores)):
        tank = state.tanks[material]
        if tank.turn != NONE:
            if len(plan.stores) > 1:
                tank.urgency = urgency(plan, state, forest, material, day)
            if tank.urgency > highest:
                chosen, highest = material, tank.urgency
    return chosen


def _is_spent(plan: Plan, state: State, kind: int, day: int) -> bool:
    """By its own slots. One that a shared limit holds back is asked again, for the log."""
    guard = obstacle(plan, state, kind, day)
    return guard != FREE and guard != LIMIT_FULL


def _next_turn(plan: Plan, state: State, material: int) -> None:
    store, tank = plan.stores[material], state.tanks[material]
    tank.turn = tank.turn + 1 if tank.turn < store.end_kind + store.has_cut else NONE
    tank.last_leaf = NONE


def _asks_for(
    plan: Plan,
    river: River,
    state: State,
    forest: Forest,
    tally: Tally,
    kind: int,
    day: int,
    log: Log,
) -> bool:
    """What the type's tree says. Only for the log's sake is it asked when it could not order."""
    tank, guard = state.tanks[plan.kinds[kind].material], obstacle(plan, state, kind, day)
    if len(tally.figures) and tank.last_leaf == NONE and guard in (FREE, DAY_FULL):
        for column in range(FIRST_RIVER_COLUMN):
            tally.figures[kind][day][column] = feature(plan, river, state, kind, day, column)
    if log is not None:
        figures: dict[int, float] = {}
    elif guard != FREE:
        return False
    node, known, value = forest.roots[kind], NONE, 0.0
    while forest.column[node] >= 0:
        if forest.column[node] != known:
            known = forest.column[node]
            value = feature(plan, river, state, kind, day, known)
            if log is not None:
                figures[known] = value
        node = node + 1 if value <= forest.threshold[node] else forest.above[node]
    if log is not None:
        log.append(Asked(kind, node, figures))
    if len(tally.hits) and node != tank.last_leaf:
        tally.hits[node] += 1
    tank.last_leaf = node
    return bool(forest.column[node] == ORDER)


def _rescue(plan: Plan, river: River, state: State, material: int, day: int, log: Log) -> bool:
    """One load of the cheapest type that is needed today and fits the store.

    A load that waits outside costs less than an empty store, so a rescue is not cancelled for the
    sake of barges that may not come.
    """
    store, last = plan.stores[material], watched_days(plan, river, state, material, day)
    for rank in range(store.end_kind - store.first_kind if last else 0):
        kind = cheapest(plan, river, material, day, rank)
        guard = obstacle(plan, state, kind, day)
        if guard == FREE or (log is not None and guard == LIMIT_FULL):
            in_days, saved_teu = saving(plan, river, state, kind, day, last, log is not None)
            if in_days != NONE:
                if log is not None:
                    log.append(Needed(kind, in_days, saved_teu))
                if propose(plan, river, state, kind, day, CAUTIOUS, log):
                    return True
    return False
