"""The engine's day, compiled and played many times. `days` is [material, day] of DayFigures."""

from policies.day.allowances import obstacle
from policies.day.decide import decide_day, open_turn, start_cut
from policies.day.state import FREE, Events, Forest, Plan, River, State, Table, Tally
from policies.day.step import run_day, send
from policies.day.views import count_loads
from training.compiling import compiled, inlined


@compiled
def play(
    plan: Plan,
    river: River,
    events: Events,
    state: State,
    days: Table,
    forest: Forest,
    safety_net: bool,
    tally: Tally,
) -> None:
    """Follow the trees on each morning that `river` has."""
    # Knowing that an index is not negative spares the compiler a test at every look-up.
    for day in range(max(river.first, 0), river.first + river.features.shape[1]):
        for material in range(len(plan.stores)):
            if len(tally.figures) or _can_order(plan, state, material, day):
                count_loads(plan, river, state, material, day)
                open_turn(plan, state, material)
        decide_day(plan, river, state, forest, tally, day, safety_net, None)
        for material in range(len(plan.stores)):
            run_day(plan, events, state, material, day, days[material][day])


@compiled
def run_orders(plan: Plan, events: Events, state: State, days: Table, orders: Table) -> None:
    """Play one material with these rows of day, kind, due day and quantity, sorted by day."""
    sent = 0
    for day in range(days.shape[1]):
        while sent < len(orders) and orders[sent, 0] <= day:
            placed, kind, due = int(orders[sent, 0]), int(orders[sent, 1]), int(orders[sent, 2])
            if plan.kinds[kind].cut_days:
                start_cut(plan, state, kind, due)
            else:
                send(plan, events, state, kind, placed, due, orders[sent, 3])
            sent += 1
        run_day(plan, events, state, 0, day, days[0][day])


@compiled
def totals(days: Table) -> tuple[float, float, float, float, float, int, int, int]:
    """Of one material: freight; TEU held, waiting, lost and cut; days short, restarts, days cut."""
    freight, held, waited, lost, cut = 0.0, 0.0, 0.0, 0.0, 0.0
    short_days, restarts, cut_days, was_short = 0, 0, 0, False
    for day in days:
        freight += day.freight_eur
        held += day.stock_teu
        waited += day.waiting_teu
        lost += day.lost_teu
        cut += day.cut_teu
        short_days += day.lost_teu > 0
        restarts += day.lost_teu > 0 and not was_short
        cut_days += day.cut_teu > 0
        was_short = day.lost_teu > 0
    return freight, held, waited, lost, cut, short_days, restarts, cut_days


@inlined
def _can_order(plan: Plan, state: State, material: int, day: int) -> bool:
    store = plan.stores[material]
    for kind in range(store.first_kind, store.end_kind + store.has_cut):
        if obstacle(plan, state, kind, day) == FREE:
            return True
    return False
