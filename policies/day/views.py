"""What open loads count for in the expected and the cautious view, and how long supply lasts."""

from policies.day.state import (
    AWAITED,
    CAUTIOUS,
    EXPECTED,
    GIVEN_UP,
    HORIZON_DAYS,
    NONE,
    PAYLOAD_TEU,
    PERCENT,
    WAIT_DAYS,
    WAITS_FOR_ROOM,
    WAITS_FOR_WATER,
    OpenLoad,
    Plan,
    River,
    State,
    Tank,
)
from policies.values import TEU_TOLERANCE


def count_loads(plan: Plan, river: River, state: State, material: int, day: int) -> None:
    """Make this morning's sums, and note on each load what it counts for."""
    tank = state.tanks[material]
    for ahead in range(tank.reach + 1):
        tank.arriving_teu[EXPECTED][ahead] = tank.arriving_teu[CAUTIOUS][ahead] = 0.0
    tank.on_order_teu = tank.expiring_teu = 0.0
    tank.reach = tank.cautious_gap = 0
    for place in range(tank.open_loads):
        load = state.loads[material][place]
        load.standing = standing(plan, river, tank, load, day)
        load.expected_teu = 0.0
        for view in range(0 if load.standing == GIVEN_UP else 2):
            ahead, teu = max(load.due - day, 0), load.ordered_teu
            if load.kind != NONE:
                ahead, teu = inflow(
                    plan, river, load.kind, day, load.due, teu, view, load.has_sailed
                )
            add_inflow(tank, view, ahead, teu)
            if view == EXPECTED:
                load.expected_in_days, load.expected_teu = ahead, teu
    count_expiry(plan, state, material, day, 1.0)


def standing(plan: Plan, river: River, tank: Tank, load: OpenLoad, day: int) -> int:
    """Nobody has to report a wait: the levels and the stock show it.

    An ERP lists a load outside the gate like any other open order. So a late load is taken to
    wait for room if it would not have fitted the store at some time in the days of grace.
    """
    if load.kind == NONE or load.due >= day:
        return AWAITED
    terms, row = plan.kinds[load.kind], river.rows[load.kind]
    store = plan.stores[terms.material]
    held_up_days = (
        0 if row == NONE or load.has_sailed else river.held_up_days[row][day - river.first]
    )
    if held_up_days and day - held_up_days - load.due < terms.grace_days:
        return WAITS_FOR_WATER  # a stop does not revive one that had been given up before it
    if tank.stock_teu + store.room_margin_teu + load.ordered_teu > store.capacity_teu:
        return WAITS_FOR_ROOM
    return GIVEN_UP if day - load.due > terms.grace_days else AWAITED


def inflow(
    plan: Plan, river: River, kind: int, day: int, due: int, teu: float, view: int, sailed: bool
) -> tuple[int, float]:
    """In how many days a load counts, and with how much.

    A late load is never taken as arrived: at best it comes on the next unloading day.
    """
    ahead = earliest = _unloaded(plan, kind, day, 1) if due < day else due - day
    late_days, row = plan.kinds[kind].late_days, river.rows[kind]
    if view == CAUTIOUS and late_days:
        ahead = _unloaded(plan, kind, day, max(earliest, due - day + late_days))
    if row == NONE or sailed:
        return ahead, teu
    by_lead = river.sailings[row][day - river.first]
    if not by_lead[min(earliest, len(by_lead) - 1)][EXPECTED][PERCENT]:
        return 0, 0.0
    sailing = by_lead[min(ahead, len(by_lead) - 1)][view]
    if sailing[WAIT_DAYS]:
        ahead = _unloaded(plan, kind, day, ahead + int(sailing[WAIT_DAYS]))
    return ahead, min(teu * (sailing[PERCENT] / 100.0), 1.0 * sailing[PAYLOAD_TEU])


def new_inflow(
    plan: Plan, river: River, kind: int, day: int, ordered: int, view: int
) -> tuple[int, float]:
    """The same for one load that is ordered today, or on a later day."""
    teu = plan.kinds[kind].quantity_teu
    return inflow(plan, river, kind, day, plan.due[kind][ordered], teu, view, False)


def add_inflow(tank: Tank, view: int, ahead: int, teu: float) -> None:
    if ahead <= HORIZON_DAYS:
        tank.arriving_teu[view][ahead] += teu
        tank.reach = max(tank.reach, ahead)
    if view == EXPECTED and ahead > 0:
        tank.on_order_teu += teu


def count_expiry(plan: Plan, state: State, material: int, day: int, sign: float) -> None:
    """Take off what the plant cannot use of each batch by its day. A sign of -1 puts it back."""
    tank, factors = state.tanks[material], plan.stores[material].usage_factors
    for view in range(2 if tank.lots else 0):
        ahead, unserved_teu = 0, 0.0
        for place in range(tank.lots):
            lot = state.lots[material][place]
            if lot.last_day - day >= HORIZON_DAYS:
                break
            while ahead <= lot.last_day - day:
                unserved_teu += state.use_teu[material][day + ahead] * factors[view][ahead]
                ahead += 1
            lost_teu = sign * max(lot.teu - unserved_teu, 0.0)
            unserved_teu = max(unserved_teu - lot.teu, 0.0)
            tank.arriving_teu[view][ahead] -= lost_teu
            tank.reach = max(tank.reach, ahead)
            if view == EXPECTED:
                tank.expiring_teu += lost_teu


def first_shortage(plan: Plan, state: State, material: int, day: int, view: int, start: int) -> int:
    """The first day from `start` days ahead on that is short. Demand that goes unmet is lost."""
    tank, use_teu = state.tanks[material], state.use_teu[material]
    arriving, factors = tank.arriving_teu[view], plan.stores[material].usage_factors[view]
    stock = tank.stock_teu
    for ahead in range(HORIZON_DAYS + 1):
        stock += arriving[ahead] - use_teu[day + ahead] * factors[ahead]
        if stock < 0:
            if ahead >= start and stock < -TEU_TOLERANCE:
                return ahead
            stock = 0.0
    return HORIZON_DAYS + 1


def cautious_gap(plan: Plan, state: State, material: int, day: int) -> int:
    """The first day after today that is short. The trees, the safety net and the urgency ask."""
    tank = state.tanks[material]
    if not tank.cautious_gap:
        tank.cautious_gap = first_shortage(plan, state, material, day, CAUTIOUS, 1)
    return int(tank.cautious_gap)


def overflow(
    plan: Plan, state: State, material: int, day: int, view: int, due: int, arrival: int, teu: float
) -> tuple[int, float]:
    """With one more load, the first day on which the store would overflow, and the stock on it.

    An overflow before the load is `due` is not its doing. Without one, the day is NONE.
    """
    tank, store, use_teu = state.tanks[material], plan.stores[material], state.use_teu[material]
    arriving, factors, stock = tank.arriving_teu[view], store.usage_factors[view], tank.stock_teu
    for ahead in range(min(max(tank.reach, arrival, due), HORIZON_DAYS) + 1):
        change = arriving[ahead] + (teu if ahead == arrival else 0.0)
        stock = max(stock + (change - use_teu[day + ahead] * factors[ahead]), 0.0)
        if ahead >= due and stock > store.capacity_teu + TEU_TOLERANCE:
            return ahead, stock
    return NONE, 0.0


def days_covered(plan: Plan, state: State, material: int, day: int, teu: float) -> float:
    """The days of planned use from tomorrow on that a quantity meets."""
    use_teu = state.use_teu[material]
    daily = use_teu[day + 1]
    is_uncut = state.tanks[material].cut_until <= day
    if is_uncut and teu + TEU_TOLERANCE < daily * plan.steady_days[material][day + 1]:
        whole = int((teu + TEU_TOLERANCE) / daily)
        return float(whole + max(teu - whole * daily, 0.0) / daily)
    for whole in range(HORIZON_DAYS):
        daily = use_teu[day + 1 + whole]
        if daily > teu + TEU_TOLERANCE:
            return float(whole + max(teu, 0.0) / daily)
        teu -= daily
    return float(HORIZON_DAYS)


def _unloaded(plan: Plan, kind: int, day: int, ahead: int) -> int:
    return int(plan.unloading[kind][day + ahead]) - day if ahead <= HORIZON_DAYS else ahead
