"""The orders of a planner who follows every piece of advice.

The recorded advice will not do: advice that is ignored comes again the next day. So each
recorded morning is briefed anew, with its own river, terms and policy but this planner's stock.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from policies.briefing.inputs import Level, MorningInputs, OpenOrder, Receipt, StockFigure
from policies.briefing.morning_brief import brief_morning
from policies.decision.projection import served
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.outlook import LOOKBACK_DAYS
from policies.terms.calendar import days_from
from policies.values import TEU_TOLERANCE
from training.review.past import Arrival, Past, PastMorning, PastOrder
from training.simulation.window import PlacedOrder, Window

Inherited = Mapping[PastOrder, list[Arrival]]


@dataclass(frozen=True)
class AdvisedOrders:
    orders: list[tuple[str, PlacedOrder]]  # each with its mode
    recomputed_days: int


def follow_advice(
    past: Past,
    window: Window,
    inherited: Inherited,
    levels: LevelHistory,
    issues: Sequence[ForecastIssue],
) -> AdvisedOrders:
    """The window's first day must have had advice. New orders arrive when they are due."""
    advised = {morning.day: morning for morning in past.advised_mornings}
    stock_teu, recomputed_days = window.opening.stock_teu, 0
    orders: list[tuple[str, PlacedOrder]] = []
    latest = advised[window.first_day]
    days = days_from(window.first_day, window.last_day)
    for day, demand_teu in zip(days, window.schedule.demand_teu, strict=True):
        latest = advised.get(day, latest)
        case = latest.own.material.case
        if case.calendar.is_order_day(day):
            recomputed_days += latest.day != day
            own = replace(
                latest.own,
                stock=StockFigure(day=day, quantity_teu=stock_teu, source="planner"),
                receipts=tuple(_received_before_advice(inherited, latest, day)),
                orders=(*_still_expected(past, inherited, latest, day), *_open(orders, day)),
            )
            inputs = latest.inputs if latest.day == day else _rebuilt(latest, day, levels, issues)
            briefing = brief_morning(replace(inputs, materials=(own,)), past.policies)
            for item in briefing.materials[0].orders:
                order = PlacedOrder(
                    day=day,
                    order_type=item.order_type,
                    quantity_teu=item.quantity_teu,
                    due=item.due,
                )
                orders.append((case.order_type(item.order_type).mode, order))
        arriving_teu = sum(order.quantity_teu for _, order in orders if order.due == day) + sum(
            load.quantity_teu for loads in inherited.values() for load in loads if load.day == day
        )
        stock_teu, _ = served(stock_teu + arriving_teu, demand_teu)
    return AdvisedOrders(orders, recomputed_days)


def _rebuilt(
    morning: PastMorning, day: date, levels: LevelHistory, issues: Sequence[ForecastIssue]
) -> MorningInputs:
    """A morning that gave no advice, from the levels and forecasts that it could have had."""
    known = levels.between(day - timedelta(LOOKBACK_DAYS), day).by_day()
    newest = max(known)  # the window has no long gap
    return replace(
        morning.inputs,
        day=day,
        level=Level(day=newest, level_cm=known[newest], source="file"),
        levels_cm=known,
        issues=tuple(issue for issue in issues if issue.issued < day),
    )


def _is_listed(order: PastOrder, morning: PastMorning) -> bool:
    return any(item.id == order.id for item in morning.own.orders)


def _received_before_advice(
    inherited: Inherited, morning: PastMorning, day: date
) -> Iterator[Receipt]:
    for order, loads in inherited.items():
        for load in loads:
            if load.day == day and not _is_listed(order, morning):
                yield Receipt(day=day, quantity_teu=load.quantity_teu)


def _still_expected(
    past: Past, inherited: Inherited, morning: PastMorning, day: date
) -> Iterator[OpenOrder]:
    """Orders from before the quarter, due when that morning thought so and not when they came."""
    by_id = {order.id: order for order in inherited}
    for listed in morning.own.orders:
        if order := by_id.get(listed.id):
            # A receipt may be recorded days late, and must not count twice meanwhile.
            came_teu = sum(load.quantity_teu for load in past.arrivals(order) if load.day < day)
            open_teu = min(listed.quantity_teu, order.quantity_teu - came_teu)
            if open_teu > TEU_TOLERANCE:
                yield replace(listed, quantity_teu=open_teu)


def _open(orders: list[tuple[str, PlacedOrder]], day: date) -> Iterator[OpenOrder]:
    for number, (mode, order) in enumerate(orders, 1):
        if order.due >= day:
            yield OpenOrder(
                id=-number,
                order_type=order.order_type,
                mode=mode,
                quantity_teu=order.quantity_teu,
                due=order.due,
                source="advice",
                placed=order.day,
            )
