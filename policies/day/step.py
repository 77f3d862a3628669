"""What happens on a day: loads come or wait, and the plant uses what it can get."""

from policies.day.costs import VoyageTerms, brought_teu, freight_eur
from policies.day.state import (
    NONE,
    UNDER_WAY,
    DayFigures,
    Events,
    OpenLoad,
    Plan,
    State,
    Table,
)
from policies.values import TEU_TOLERANCE


def served(available_teu: float, demand_teu: float) -> tuple[float, float]:
    """The stock left and the demand lost on one day."""
    left = available_teu - demand_teu
    return max(left, 0.0), -left if left < -TEU_TOLERANCE else 0.0


def use_lots(lots: Table, count: int, day: int, used_teu: float) -> float:
    """Take a day's use from the oldest batches. Returns what expires that night."""
    expired_teu = 0.0
    for place in range(count):
        lot = lots[place]
        taken_teu = min(lot.teu, used_teu)
        used_teu -= taken_teu
        lot.teu -= taken_teu
        if lot.last_day <= day:
            expired_teu += lot.teu
            lot.teu = 0.0
    return expired_teu


def ready_day(plan: Plan, events: Events, kind: int, due: int) -> int:
    """When a load that is promised for that day can first enter the store."""
    last = len(events.late_days[kind]) - 1
    late_days = events.late_days[kind][min(max(due, 0), last)]
    if not late_days and due >= 0:
        return due
    return int(plan.unloading[kind][min(max(due + late_days, 0), last + 1)])


def send(
    plan: Plan, events: Events, state: State, kind: int, day: int, due: int, teu: float
) -> None:
    """Put a load on its way. They are served as they are ready, then as they were ordered."""
    material, ready = plan.kinds[kind].material, ready_day(plan, events, kind, due)
    tank, loads = state.tanks[material], state.loads[material]
    place = tank.open_loads
    while place:
        before = loads[place - 1]
        if (before.ready, before.placed, before.kind) <= (ready, day, kind):
            break
        _move(before, loads[place])
        place -= 1
    load = loads[place]
    load.kind, load.due, load.ordered_teu, load.has_sailed = kind, due, teu, False
    load.placed, load.ready, load.brought_teu = day, ready, UNDER_WAY
    load.basis = events.basis[kind][max(day, 0)]
    tank.open_loads += 1


def run_day(
    plan: Plan, events: Events, state: State, material: int, day: int, today: DayFigures
) -> None:
    """Sends the morning's orders first."""
    store, tank = plan.stores[material], state.tanks[material]
    for kind in range(store.first_kind, store.end_kind if tank.ordered_today_teu else 0):
        for _ in range(state.ordered[kind][day]):
            send(plan, events, state, kind, day, plan.due[kind][day], plan.kinds[kind].quantity_teu)
    tank.ordered_today_teu = 0.0
    stock = _receive(plan, events, state, material, day, today)
    planned_teu = state.use_teu[material][day]
    left, today.lost_teu = served(stock, planned_teu * events.usage_factor[material][day])
    today.expired_teu = use_lots(state.lots[material], tank.lots, day, stock - left)
    today.received_teu = stock - tank.stock_teu
    today.cut_teu = plan.demand_teu[material][day] - planned_teu
    today.stock_teu = tank.stock_teu = max(left - today.expired_teu, 0.0)


def _receive(
    plan: Plan, events: Events, state: State, material: int, day: int, today: DayFigures
) -> float:
    """Returns the stock with what has entered. A smaller load may pass one that waits for room."""
    tank, loads = state.tanks[material], state.loads[material]
    stock, freight, afloat, outside, kept = tank.stock_teu, 0.0, 0.0, 0.0, 0
    room_teu = events.gate_capacity_teu[material] + state.use_teu[material][day] + TEU_TOLERANCE
    for place in range(tank.open_loads):
        load = loads[place]
        if load.ready <= day:
            kind = plan.stores[material].barge if load.kind == NONE else load.kind
            is_served = plan.unloading[kind][day] == day or load.ready == day
            if is_served and load.brought_teu == UNDER_WAY:
                row = events.voyages[load.basis][day]
                terms = VoyageTerms(row[0], row[1], row[2], row[3], row[4])
                teu = load.ordered_teu if load.has_sailed else brought_teu(terms, load.ordered_teu)
                if teu > 0:
                    load.brought_teu = teu
                    freight += freight_eur(terms, teu)
            if load.brought_teu == UNDER_WAY:
                afloat += load.ordered_teu
            elif is_served and stock + load.brought_teu <= room_teu:
                stock += load.brought_teu
                continue
            else:
                outside += load.brought_teu
        if kept < place:
            _move(load, loads[kept])
        kept += 1
    tank.open_loads = kept
    today.freight_eur, today.waiting_teu, today.outside_teu = freight, afloat + outside, outside
    return float(stock)


def _move(source: OpenLoad, target: OpenLoad) -> None:
    target.kind, target.due, target.ordered_teu = source.kind, source.due, source.ordered_teu
    target.has_sailed, target.placed, target.ready = source.has_sailed, source.placed, source.ready
    target.brought_teu, target.basis = source.brought_teu, source.basis
