"""What happens on a day: loads come or wait, and the plant uses what it can get."""

from policies.values import TEU_TOLERANCE
from training.compiling import compiled, inlined
from training.simulation.kernel.arrays import (
    BROUGHT_TEU,
    DUE,
    FREIGHT_EUR,
    KIND,
    LOST_TEU,
    ORDERED_TEU,
    OUTSIDE_TEU,
    PLACED,
    READY,
    RECEIVED_TEU,
    STOCK_TEU,
    UNDER_WAY,
    WAITING_TEU,
    Events,
    Floats,
    Plan,
    Yard,
)


@compiled
def send(plan: Plan, events: Events, yard: Yard, day: int, kind: int, due: int, teu: float) -> None:
    """Put a load on its way. They are served as they are ready, then as they were ordered."""
    ready, late_days = due, events.late_days[min(max(due, 0), plan.days - 1), kind]
    if late_days or due < 0:
        ready = plan.unloading[min(max(due + late_days, 0), plan.days)]
    loads, place = yard.loads, yard.open_loads[0]
    while place and (loads[place - 1, READY], loads[place - 1, PLACED], loads[place - 1, KIND]) > (
        ready,
        day,
        kind,
    ):
        _move(loads, place - 1, place)
        place -= 1
    loads[place, KIND], loads[place, PLACED], loads[place, DUE] = kind, day, due
    loads[place, ORDERED_TEU], loads[place, READY], loads[place, BROUGHT_TEU] = (
        teu,
        ready,
        UNDER_WAY,
    )
    yard.open_loads[0] += 1


@compiled
def run_day(plan: Plan, events: Events, yard: Yard, day: int) -> None:
    loads, today = yard.loads, yard.days[day]
    stock, freight, waiting, outside, kept = today[STOCK_TEU], 0.0, 0.0, 0.0, 0
    room_teu = events.gate_capacity_teu + plan.demand_teu[day] + TEU_TOLERANCE
    for place in range(yard.open_loads[0]):
        if loads[place, READY] <= day:
            kind = int(loads[place, KIND])
            served = plan.unloading[day] == day or loads[place, READY] == day
            if served and loads[place, BROUGHT_TEU] == UNDER_WAY and events.share[day, kind] > 0:
                loads[place, BROUGHT_TEU] = loads[place, ORDERED_TEU] * events.share[day, kind]
                freight += loads[place, BROUGHT_TEU] * events.eur_per_teu[day, kind]
            brought = loads[place, BROUGHT_TEU]
            if brought == UNDER_WAY:
                waiting += loads[place, ORDERED_TEU]
            elif served and stock + brought <= room_teu:
                stock += brought
                continue
            else:
                outside += brought
        if kept < place:
            _move(loads, place, kept)
        kept += 1
    yard.open_loads[0] = kept
    today[FREIGHT_EUR], today[RECEIVED_TEU] = freight, stock - today[STOCK_TEU]
    today[WAITING_TEU], today[OUTSIDE_TEU] = waiting + outside, outside
    left = stock - events.usage_teu[day]
    today[LOST_TEU] = -left if left < -TEU_TOLERANCE else 0.0
    yard.days[day + 1, STOCK_TEU] = max(left, 0.0)
    if (plan.first_weekday + day) % 7 == 6:
        for kind in range(len(yard.this_week)):
            yard.this_week[kind] = 0


@compiled
def run_orders(plan: Plan, events: Events, yard: Yard, orders: Floats) -> None:
    """Play the window with these loads, laid out like `Yard.loads` and sorted by PLACED."""
    sent = 0
    for day in range(plan.days):
        while sent < len(orders) and orders[sent, PLACED] <= day:
            placed, kind, due = orders[sent, PLACED], orders[sent, KIND], orders[sent, DUE]
            send(plan, events, yard, int(placed), int(kind), int(due), orders[sent, ORDERED_TEU])
            sent += 1
        run_day(plan, events, yard, day)


@compiled
def totals(plan: Plan, yard: Yard) -> tuple[float, float, float, float, int]:
    """Freight in EUR, TEU days in store and waiting, lost demand, and the days that lost some."""
    freight, held, waited, lost, short_days = 0.0, 0.0, 0.0, 0.0, 0
    for day in range(plan.days):
        freight += yard.days[day, FREIGHT_EUR]
        held += yard.days[day + 1, STOCK_TEU]
        waited += yard.days[day, WAITING_TEU]
        lost += yard.days[day, LOST_TEU]
        short_days += yard.days[day, LOST_TEU] > 0
    return freight, held, waited, lost, short_days


@inlined
def _move(loads: Floats, source: int, target: int) -> None:
    for column in range(BROUGHT_TEU + 1):
        loads[target, column] = loads[source, column]
