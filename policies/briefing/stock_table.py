"""The mail's stock table, from what the engine counted: each open order, and how long all lasts."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from operator import mul
from typing import Literal

import numpy as np

from policies.briefing.advice import AdvisedOrder
from policies.briefing.briefing import (
    Arrival,
    OrderStanding,
    PositionSum,
    Shortage,
    StockProjection,
    StockRange,
    Wait,
)
from policies.briefing.deciding import Morning, Views
from policies.briefing.inputs import MorningRules, OpenOrder
from policies.briefing.stock_account import StockAccount
from policies.day.allowances import full_claim
from policies.day.projection import Projection
from policies.day.state import (
    EXPECTED,
    FREE,
    HORIZON_DAYS,
    NONE,
    WAITS_FOR_ROOM,
    WAITS_FOR_WATER,
    OpenLoad,
    State,
)
from policies.day.views import new_inflow
from policies.terms.case import Case, OrderType
from policies.values import TEU_TOLERANCE

_WAITS: dict[int, Wait] = {WAITS_FOR_WATER: "water", WAITS_FOR_ROOM: "room"}


@dataclass(frozen=True)
class StockTable:
    account: StockAccount
    morning: Morning
    material: int  # its place in the morning
    rules: MorningRules

    def projection(self, advised: tuple[AdvisedOrder, ...]) -> StockProjection:
        before = self._before
        after = self.morning.views(self.material) if advised else before
        counted = list(zip(self.account.orders, self.morning.counted(self.material), strict=False))
        stranded = [load for _, load in counted if load and load.standing == WAITS_FOR_WATER]
        in_store_teu = self.account.morning_teu + self.account.received_today_teu
        minimum_teu = self.morning.layout.plan.minimum_teu[self.material][: HORIZON_DAYS + 1]
        cover_days = before.expected.cover_days
        return StockProjection(
            position=self._position(),
            orders=tuple(self._standing(*pair) for pair in counted),
            cover_days=cover_days,
            last_covered_day=self.morning.layout.day(cover_days),
            cautious_cover_days=before.cautious.cover_days,
            first_shortage=self._day(before.expected.first_shortage()),
            first_shortage_with_advice=self._day(after.expected.first_shortage()),
            unavoidable=self._unavoidable(),
            projected_teu=np.array(before.expected.stock_teu),
            projected_with_advice_teu=np.array(after.expected.stock_teu),
            range=self._range(after),
            minimum_teu=np.array(minimum_teu),
            arrivals=tuple(
                self._arrival(self.account.kind_of(order), load.expected_in_days, load.expected_teu)
                for order, load in counted
                if load and load.expected_teu
            ),
            advised={
                kind.name: self._advised(kind)
                for kind in self._case.order_types
                if any(order.order_type == kind.name for order in advised)
            },
            in_store_teu=in_store_teu,
            low_store=_low_store(in_store_teu, before.cautious),
            cover_without_stranded_days=self._without(stranded).cover_days,
            below_minimum=before.expected.stock_teu[0] < minimum_teu[0] - TEU_TOLERANCE,
            expiring_teu=self.morning.state.tanks[self.material].expiring_teu,
            expected=before.expected,
            cautious=before.cautious,
            expected_with_advice=after.expected,
            cautious_with_advice=after.cautious,
        )

    @property
    def _case(self) -> Case:
        return self.morning.layout.cases[self.material]

    @property
    def _before(self) -> Views:
        return self.morning.before[self.material]

    def _day(self, ahead: int | None) -> date | None:
        return None if ahead is None else self.morning.layout.day(ahead)

    def _without(self, loads: list[OpenLoad]) -> Projection:
        inflows = [(load.expected_in_days, load.expected_teu) for load in loads]
        return self._before.expected.without(inflows) if inflows else self._before.expected

    def _arrival(self, kind: OrderType, ahead: int, teu: float) -> Arrival:
        day = self.morning.layout.day(ahead)
        return Arrival(day=day, quantity_teu=teu, mode=kind.mode, on_river=kind.on_river)

    def _advised(self, kind: OrderType) -> Arrival:
        layout = self.morning.layout
        number = layout.kinds(self.material)[kind.name]
        return self._arrival(
            kind, *new_inflow(layout.plan, self.morning.river, number, 0, 0, EXPECTED)
        )

    def _standing(self, order: OpenOrder, load: OpenLoad | None) -> OrderStanding:
        if load is None:
            return self._with_risk(OrderStanding(order=order, counted=False, withheld=True), [])
        counts, kind = bool(load.expected_teu), self.account.kind_of(order)
        standing = OrderStanding(
            order=order,
            counted=counts,
            expected_day=self._day(load.expected_in_days) if counts else None,
            expected_teu=load.expected_teu if counts else None,
            days_late=max(-load.due, 0),
            waits_for=_WAITS.get(load.standing),
        )
        river = self.morning.situations[self.material].river
        if river and kind.on_river and not (standing.days_late or load.has_sailed):
            tariff = self._case.order_type(kind.name).tariff or self._case.tariff
            chance = river.stop_chance(
                tariff, tariff.pricing_day(self.morning.layout.day(load.due))
            )
            likely = chance >= self.rules.likely_stop_chance
            standing = replace(standing, stop_chance=chance, likely_stop=likely)
        at_risk = standing.days_late or standing.likely_stop
        return self._with_risk(standing, [load]) if at_risk else standing

    def _with_risk(self, standing: OrderStanding, loads: list[OpenLoad]) -> OrderStanding:
        without, case, plan = self._without(loads), self._case, self.morning.layout.plan
        standing = replace(standing, cover_without_days=without.cover_days)
        shortage = without.first_shortage()
        if shortage is None:
            return standing
        # What stops one barge stops the next, so another mode is named wherever there is one.
        safe = [kind for kind in case.order_types if not kind.on_river] or list(case.order_types)
        # A few trucks are the fastest, and no help to a plant that uses more in a day.
        safe = [
            k for k in safe if k.most_per_day * k.quantity_teu >= case.demand.teu_per_day
        ] or safe
        numbers = self.morning.layout.kinds(self.material)
        for day in reversed(range(shortage)):
            in_time = {
                kind: plan.due[number][day]
                for kind in safe
                if plan.closed[number := numbers[kind.name]][day] == FREE
                and plan.due[number][day] <= shortage
                and full_claim(plan, self._unadvised, number, day) == NONE
            }
            if in_time:
                fastest = min(in_time, key=in_time.__getitem__)
                return replace(standing, last_rescue_day=self._day(day), rescue_type=fastest)
        return replace(standing, rescue_type=min(safe, key=lambda kind: kind.lead_days))

    @cached_property
    def _unadvised(self) -> State:
        return self.morning.opening_state()

    def _position(self) -> PositionSum:
        account, projection, figure = self.account, self._before.expected, self.account.inputs.stock
        assert figure is not None, "there is no table without a stock figure"
        received = sum(it.quantity_teu for it in account.inputs.receipts if it.day < account.today)
        return PositionSum(
            figure=figure,
            received_since_teu=received,
            used_since_teu=figure.quantity_teu + received - account.morning_teu,
            morning_teu=account.morning_teu,
            arriving_today_teu=projection.arriving_teu[0],
            used_today_teu=projection.demand_teu[0] - projection.lost_teu[0],
            stock_teu=projection.stock_teu[0],
            on_order_teu=self._before.on_order_teu,
            position_teu=projection.stock_teu[0] + self._before.on_order_teu,
        )

    def _unavoidable(self) -> Shortage | None:
        losses = self.morning.unavoidable_teu[self.material]
        if not any(losses):
            return None
        days = tuple(self.morning.layout.day(day) for day, lost in enumerate(losses) if lost)
        shortage = Shortage(days=days, quantity_teu=sum(losses))
        return shortage.after(self.account.inputs.shortage_told, self.account.today)

    def _range(self, views: Views) -> StockRange | None:
        case, expected = self._case, views.expected
        if case.keeps_to_plan:
            return None
        factors = case.usage.factors(HORIZON_DAYS + 1, 1 - case.caution)
        light = replace(expected, demand_teu=list(map(mul, expected.demand_teu, factors)))
        # Lost demand is not made up, so after a gap the cautious view can be the fuller one.
        stocks_teu = np.array([view.stock_teu for view in (views.cautious, light, expected)])
        return StockRange(stocks_teu.min(axis=0), stocks_teu.max(axis=0))


def _low_store(
    in_store_teu: float, cautious: Projection
) -> Literal["empty", "nearly_empty"] | None:
    """A promise is no stock, so loads that are due today do not count here."""
    needed_teu = sum(cautious.demand_teu[:2])
    if not needed_teu or in_store_teu > needed_teu + TEU_TOLERANCE:
        return None
    return "empty" if in_store_teu <= TEU_TOLERANCE else "nearly_empty"
