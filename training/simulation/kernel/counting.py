"""`policies.decision.counting` and `supply`: the two views of a morning, and its features."""

import math

from policies.decision.projection import HORIZON_DAYS
from policies.river.sailings import CAUTIOUS, EXPECTED
from policies.values import TEU_TOLERANCE
from training.compiling import compiled, inlined
from training.simulation.kernel.arrays import (
    CAUTIOUS_COVER_DAYS,
    CAUTIOUS_GAP,
    CAUTIOUS_ROW,
    CAUTIOUS_SPARE_DAYS,
    COVER_DAYS,
    DUE,
    EXPECTED_ROW,
    GRACE_DAYS,
    KIND,
    LATE_DAYS,
    ON_ORDER_TEU,
    ON_RIVER,
    ORDERED_TEU,
    REACH,
    SPARE_DAYS,
    STOCK_DAYS,
    STOCK_TEU,
    Plan,
    River,
    View,
    Yard,
)


@compiled
def count_loads(plan: Plan, river: River, yard: Yard, view: View, day: int) -> None:
    for ahead in range(int(view.figures[REACH]) + 1):
        view.arriving_teu[EXPECTED_ROW, ahead] = view.arriving_teu[CAUTIOUS_ROW, ahead] = 0.0
    view.figures[ON_ORDER_TEU] = view.figures[CAUTIOUS_GAP] = view.figures[REACH] = 0.0
    for place in range(yard.open_loads[0]):
        kind, due = int(yard.loads[place, KIND]), int(yard.loads[place, DUE])
        teu = yard.loads[place, ORDERED_TEU]
        if kind == len(plan.kinds):  # certain
            _add(view, EXPECTED_ROW, max(due - day, 0), teu)
            _add(view, CAUTIOUS_ROW, max(due - day, 0), teu)
        elif (
            day - due <= plan.kinds[kind, GRACE_DAYS]
            or (plan.kinds[kind, ON_RIVER] and river.stopped_lately[day - river.first])
            or yard.days[day, STOCK_TEU] + plan.room_margin_teu + teu > plan.capacity_teu
        ):
            count_load(plan, river, view, day, kind, due, teu)


@inlined
def count_load(
    plan: Plan, river: River, view: View, day: int, kind: int, due: int, teu: float
) -> None:
    for row in (EXPECTED_ROW, CAUTIOUS_ROW):
        ahead, share = inflow(plan, river, day, kind, due, row)
        _add(view, row, ahead, teu * share)


@inlined
def inflow(plan: Plan, river: River, day: int, kind: int, due: int, row: int) -> tuple[int, float]:
    """`Timing.inflow`: in how many days a load counts, and what share of it."""
    ahead = earliest = _unloaded(plan, day, 1) if due < day else due - day
    if row == CAUTIOUS_ROW and plan.kinds[kind, LATE_DAYS]:
        ahead = _unloaded(plan, day, max(earliest, due - day + int(plan.kinds[kind, LATE_DAYS])))
    if not plan.kinds[kind, ON_RIVER]:
        return ahead, 1.0
    morning, last = day - river.first, river.sailings.shape[1] - 1
    if not river.sailings[morning, min(earliest, last), EXPECTED + 1]:
        return 0, 0.0
    column = CAUTIOUS if row == CAUTIOUS_ROW else EXPECTED
    wait_days = river.sailings[morning, min(ahead, last), column]
    percent = river.sailings[morning, min(ahead, last), column + 1]
    if wait_days:
        ahead = _unloaded(plan, day, ahead + wait_days)
    return ahead, 1.0 if percent == 100 else percent / 100


@inlined
def stock_feature(plan: Plan, yard: Yard, view: View, day: int, kind: int, column: int) -> float:
    """`Supply.features`."""
    morning_teu = yard.days[day, STOCK_TEU]
    if column == CAUTIOUS_SPARE_DAYS:
        late_days = int(plan.kinds[kind, LATE_DAYS])
        arrival = plan.due[day, kind] - day + late_days
        gap = cautious_gap(plan, yard, view, day)
        if gap < arrival:
            gap = _first_shortage(plan, view, CAUTIOUS_ROW, day, morning_teu, arrival)
        return _whole(gap - 1 - plan.minimum_days - plan.bridge_days[day, kind] - late_days)
    if column == COVER_DAYS or column == CAUTIOUS_COVER_DAYS:  # noqa: SIM109 - quicker compiled
        row = EXPECTED_ROW if column == COVER_DAYS else CAUTIOUS_ROW
        gap = _first_shortage(plan, view, row, day, morning_teu, 1)
        return max(_whole(gap - 1 - plan.minimum_days), 0.0)
    teu = max(morning_teu + view.arriving_teu[EXPECTED_ROW, 0] - plan.demand_teu[day], 0.0)
    if column != STOCK_DAYS:
        teu += view.figures[ON_ORDER_TEU]
    days = _days_covered(plan, day + 1, teu) - plan.minimum_days
    if column == SPARE_DAYS:
        return _whole(days - plan.bridge_days[day, len(plan.kinds)])
    return math.floor(max(days, 0.0) * 100 + 0.5) / 100


@inlined
def cautious_gap(plan: Plan, yard: Yard, view: View, day: int) -> int:
    """The first day after today that is short. Each tree and the safety net ask for it."""
    if not view.figures[CAUTIOUS_GAP]:
        stock = yard.days[day, STOCK_TEU]
        view.figures[CAUTIOUS_GAP] = _first_shortage(plan, view, CAUTIOUS_ROW, day, stock, 1)
    return int(view.figures[CAUTIOUS_GAP])


@inlined
def _add(view: View, row: int, ahead: int, teu: float) -> None:
    if ahead <= HORIZON_DAYS:
        view.arriving_teu[row, ahead] += teu
        view.figures[REACH] = max(view.figures[REACH], ahead)
    if row == EXPECTED_ROW and ahead > 0:
        view.figures[ON_ORDER_TEU] += teu


@inlined
def _unloaded(plan: Plan, day: int, ahead: int) -> int:
    return int(plan.unloading[day + ahead]) - day if ahead <= HORIZON_DAYS else ahead


@inlined
def _first_shortage(plan: Plan, view: View, row: int, day: int, stock: float, start: int) -> int:
    for ahead in range(HORIZON_DAYS + 1):
        demand = plan.demand_teu[day + ahead] * plan.usage_factors[row, ahead]
        stock = stock + view.arriving_teu[row, ahead] - demand
        if stock < 0:
            if ahead >= start and stock < -TEU_TOLERANCE:
                return ahead
            stock = 0.0
    return HORIZON_DAYS + 1


@inlined
def _days_covered(plan: Plan, first: int, quantity_teu: float) -> float:
    demand = plan.demand_teu[first]
    if quantity_teu + TEU_TOLERANCE < demand * plan.steady_days[first]:
        whole = int((quantity_teu + TEU_TOLERANCE) / demand)
        return float(whole + max(quantity_teu - whole * demand, 0.0) / demand)
    for whole in range(HORIZON_DAYS):
        demand = plan.demand_teu[first + whole]
        if demand > quantity_teu + TEU_TOLERANCE:
            return float(whole + max(quantity_teu, 0.0) / demand)
        quantity_teu -= demand
    return HORIZON_DAYS


@inlined
def _whole(days: float) -> float:
    return float(math.floor(days + 1e-6))
