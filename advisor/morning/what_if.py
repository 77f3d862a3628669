"""The same morning under other assumptions. Nothing is recorded or sent."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from advisor.morning.gathering import Gathered
from advisor.orders.placing import quantity_text
from policies.briefing.briefing import MorningBriefing
from policies.briefing.inputs import Level, MaterialInputs, MorningInputs, OpenOrder, StockFigure
from policies.briefing.morning_brief import brief_morning
from policies.errors import InputError
from policies.terms.calendar import DAY
from policies.terms.demand import DemandPeriod, DemandPlan


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    level_cm: float | None = None
    stock_teu: float | None = None
    demand_teu_per_day: float | None = None
    late_order: str | None = None  # id or order number; None: the next barge
    late_days: int = 0


@dataclass(frozen=True)
class WhatIf:
    today: MorningBriefing
    changed: MorningBriefing
    changes: list[str]


def what_if(gathered: Gathered, material: str, assume: Assumptions) -> WhatIf:
    actual = inputs = gathered.of([material]).inputs
    (item,) = (item for item in inputs.materials if item.material.number == material)
    changes = []
    if assume.level_cm is not None:
        inputs = _with_level(inputs, assume.level_cm)
        changes.append(f"the level is {assume.level_cm:g} cm (official forecasts set aside)")
    if assume.stock_teu is not None:
        item = _with_stock(item, inputs.day, assume.stock_teu)
        changes.append(f"this morning's stock is {quantity_text(assume.stock_teu, item.material)}")
    if assume.demand_teu_per_day is not None:
        item = _with_demand(item, inputs.day, assume.demand_teu_per_day)
        demand = quantity_text(assume.demand_teu_per_day, item.material)
        changes.append(f"demand is {demand} a day from today")
    if assume.late_order and not assume.late_days:
        raise InputError("Say how late that order is, with --late-days.")
    if assume.late_days:
        order = _late_order(item, assume.late_order)
        late = replace(order, due=max(order.due, inputs.day - DAY) + timedelta(assume.late_days))
        item = replace(item, orders=tuple(late if o is order else o for o in item.orders))
        changes.append(f"order {order.id} arrives on {late.due}, not {order.due}")
    if not changes:
        raise InputError("Say what to change: --level, --stock, --demand or --late-days.")
    materials = (item if other.material.number == material else other for other in actual.materials)
    changed, own = replace(inputs, materials=tuple(materials)), frozenset([material])
    return WhatIf(
        brief_morning(actual, gathered.policies).for_materials(own),
        brief_morning(changed, gathered.policies).for_materials(own),
        changes,
    )


def _with_level(inputs: MorningInputs, level_cm: float) -> MorningInputs:
    """The official forecasts describe the real river, so they would drown out the assumption."""
    level = Level(day=inputs.day, level_cm=level_cm, source="typed")
    return replace(inputs, level=level, issues=())


def _with_stock(item: MaterialInputs, day: date, stock_teu: float) -> MaterialInputs:
    return replace(
        item,
        stock=StockFigure(day=day, quantity_teu=stock_teu, source="planner"),
        receipts=tuple(receipt for receipt in item.receipts if receipt.day == day),
        stopped_by=None,
    )


def _with_demand(item: MaterialInputs, day: date, teu_per_day: float) -> MaterialInputs:
    """Earlier days keep their demand, since an old stock figure is rolled forward by it."""
    case = item.material.case
    past = [
        replace(period, last=min(period.last, day - DAY))
        for period in case.demand.periods
        if period.first < day
    ]
    periods = (*past, DemandPeriod(day, date.max, teu_per_day))
    demand = DemandPlan(teu_per_day=case.demand.teu_per_day, periods=periods)
    return replace(item, material=replace(item.material, case=replace(case, demand=demand)))


def _late_order(item: MaterialInputs, name: str | None) -> OpenOrder:
    for order in sorted(item.orders, key=lambda order: order.due):
        is_barge = item.material.case.is_river_mode(order.mode)
        if name in (str(order.id), order.reference) or (name is None and is_barge):
            return order
    cause = f"No open order {name}" if name else "No barge is on order"
    raise InputError(f"{cause}. `advisor order list` shows the open orders.")
