"""One material's stock and open orders: what counts this morning, and how long it lasts."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import numpy as np

from policies.briefing.briefing import (
    Arrival,
    OrderStanding,
    PositionSum,
    Shortage,
    StockOutlook,
    StockRange,
)
from policies.briefing.inputs import (
    MaterialInputs,
    MorningInputs,
    MorningRules,
    OpenOrder,
    Receipt,
    ShortageTold,
    StockFigure,
)
from policies.decision.advice import AdvisedOrder
from policies.decision.counting import CountedLoad, Load
from policies.decision.projection import Inflow, served
from policies.decision.safety_net import unavoidable_losses_teu
from policies.decision.supply import Supply
from policies.river.outlook import RiverOutlook
from policies.river.sailings import AS_PROMISED
from policies.terms.case import Case
from policies.terms.schedule import NOT_ORDERABLE
from policies.terms.variation import CAUTION
from policies.values import TEU_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class StockAccount:
    today: date
    case: Case
    figure: StockFigure
    receipts: tuple[Receipt, ...]
    orders: tuple[OpenOrder, ...]
    rules: MorningRules
    river: RiverOutlook | None
    told: ShortageTold | None = None

    @classmethod
    def of(
        cls, inputs: MaterialInputs, morning: MorningInputs, case: Case, river: RiverOutlook | None
    ) -> "StockAccount":
        assert inputs.stock is not None, "there is no account without a stock figure"
        return cls(
            today=morning.day,
            case=case,
            figure=inputs.stock,
            receipts=inputs.receipts,
            orders=inputs.orders,
            rules=morning.rules,
            river=river,
            told=inputs.shortage_told,
        )

    @cached_property
    def morning_teu(self) -> float:
        """The stock figure, rolled forward by recorded receipts and planned demand."""
        stock = self.figure.quantity_teu
        age_days = (self.today - self.figure.day).days
        for offset, demand in enumerate(self.case.demand.daily_teu(self.figure.day, age_days)):
            day = self.figure.day + timedelta(offset)
            arrived = sum(receipt.quantity_teu for receipt in self.receipts if receipt.day == day)
            stock, _ = served(stock + arrived, demand)
        return stock

    @cached_property
    def supply(self) -> Supply:
        """Today's receipts and the open orders, before any advice."""
        return self._received.with_loads(counted for _, counted in self._counted)

    def loads(self) -> Iterator[Load]:
        yield from self._todays_receipts()
        yield from (self._load(order) for order, _ in self._counted)

    def outlook(self, advised: tuple[AdvisedOrder, ...], this_week: Iterable[str]) -> StockOutlook:
        """`this_week` has the order type of each load placed since Monday."""
        before = self.supply
        kinds = [self.case.order_type(order.order_type) for order in advised]
        added = [
            before.counter.count(Load(order.due, order.quantity_teu, kind))
            for order, kind in zip(advised, kinds, strict=True)
        ]
        after = before.with_loads(added)
        in_store_teu = self.morning_teu + self._received.expected.arriving_teu[0]
        moving = (counted for _, counted in self._counted if counted.waits_for != "water")
        slots_used = Counter(this_week)
        shortage = _unavoidable(before, slots_used)
        return StockOutlook(
            position=self._position(),
            orders=tuple(
                self._with_risk(self._standing(*pair), slots_used) for pair in self._counted
            ),
            cover_days=before.expected.cover_days,
            last_covered_day=self.today + timedelta(before.expected.cover_days),
            cautious_cover_days=before.cautious.cover_days,
            first_shortage=self._day(before.expected.first_shortage()),
            first_shortage_with_advice=self._day(after.expected.first_shortage()),
            unavoidable=shortage and shortage.after(self.told, self.today),
            projected_teu=np.array(before.expected.stock_teu),
            projected_with_advice_teu=np.array(after.expected.stock_teu),
            range=_range(after),
            minimum_teu=np.array(before.schedule.minimum_teu),
            arrivals=tuple(
                self._arrival(counted.expected, self.case.is_river_mode(order.mode))
                for order, counted in self._counted
                if counted.expected
            ),
            advised={
                kind.name: self._arrival(counted.expected, kind.on_river)
                for kind, counted in zip(kinds, added, strict=True)
                if counted.expected
            },
            in_store_teu=in_store_teu,
            low_store=_low_store(in_store_teu, before),
            cover_without_stranded_days=self._received.with_loads(moving).expected.cover_days,
        )

    def _arrival(self, inflow: Inflow, on_river: bool) -> Arrival:
        day = self.today + timedelta(inflow.day)
        return Arrival(day=day, quantity_teu=inflow.quantity_teu, on_river=on_river)

    def _todays_receipts(self) -> list[Load]:
        return [
            Load(item.day, item.quantity_teu) for item in self.receipts if item.day == self.today
        ]

    def _load(self, order: OpenOrder) -> Load:
        kind = self.case.type_of(order.order_type, order.mode, order.quantity_teu)
        return Load(order.due, order.quantity_teu, kind)

    @cached_property
    def _received(self) -> Supply:
        sailings = self.river.sailings(self.case) if self.river else AS_PROMISED
        return Supply.of(self.case, self.today, self.morning_teu, self._todays_receipts(), sailings)

    @cached_property
    def _counted(self) -> list[tuple[OpenOrder, CountedLoad]]:
        by_due = sorted(self.orders, key=lambda order: (order.due, order.id))
        return [(order, self._received.counter.count(self._load(order))) for order in by_due]

    def _standing(self, order: OpenOrder, counted: CountedLoad) -> OrderStanding:
        inflow = counted.expected
        standing = OrderStanding(
            order=order,
            counted=inflow is not None,
            expected_day=self._day(inflow.day) if inflow else None,
            expected_teu=inflow.quantity_teu if inflow else None,
            days_late=counted.days_late,
            waits_for=counted.waits_for,
        )
        if counted.days_late or self.river is None or not self.case.is_river_mode(order.mode):
            return standing
        due = self.case.calendar.unloading_day(order.due)
        chance = self.river.stop_chance(self.case.tariff, self.case.tariff.pricing_day(due))
        return replace(
            standing, stop_chance=chance, likely_stop=chance >= self.rules.likely_stop_chance
        )

    def _with_risk(self, standing: OrderStanding, slots_used: Counter[str]) -> OrderStanding:
        if not (standing.days_late or standing.likely_stop):
            return standing
        others = (counted for order, counted in self._counted if order is not standing.order)
        without = self._received.with_loads(others)
        standing = replace(standing, cover_without_days=without.expected.cover_days)
        shortage = without.expected.first_shortage()
        if shortage is None:
            return standing
        kinds = self.case.order_types
        # What stops one barge stops the next, so another mode is named wherever there is one.
        safe = [index for index, kind in enumerate(kinds) if not kind.on_river] or range(len(kinds))
        # A few trucks are the fastest, and no help to a plant that uses more in a day.
        daily_teu = self.case.demand.teu_per_day
        safe = [
            i for i in safe if kinds[i].most_per_day * kinds[i].quantity_teu >= daily_teu
        ] or safe
        free = [i for i in safe if slots_used[kinds[i].name] < (kinds[i].most_per_week or math.inf)]
        for day in reversed(range(shortage)):
            is_this_week = day < 7 - self.today.weekday()
            due = {i: without.schedule.due[i][day] for i in (free if is_this_week else safe)}
            if in_time := [index for index in due if NOT_ORDERABLE < due[index] <= shortage]:
                fastest = kinds[min(in_time, key=due.__getitem__)]
                return replace(standing, last_rescue_day=self._day(day), rescue_type=fastest)
        return replace(
            standing, rescue_type=min((kinds[i] for i in safe), key=lambda k: k.lead_days)
        )

    def _day(self, ahead: int | None) -> date | None:
        return None if ahead is None else self.today + timedelta(ahead)

    def _position(self) -> PositionSum:
        projection = self.supply.expected
        received = sum(item.quantity_teu for item in self.receipts if item.day < self.today)
        return PositionSum(
            figure=self.figure,
            received_since_teu=received,
            used_since_teu=self.figure.quantity_teu + received - self.morning_teu,
            morning_teu=self.morning_teu,
            arriving_today_teu=projection.arriving_teu[0],
            used_today_teu=projection.demand_teu[0] - projection.lost_teu[0],
            stock_teu=projection.stock_teu[0],
            on_order_teu=projection.on_order_teu,
            position_teu=projection.stock_teu[0] + projection.on_order_teu,
        )


def _unavoidable(supply: Supply, this_week: Counter[str]) -> Shortage | None:
    losses = unavoidable_losses_teu(supply, this_week)
    first = next((day for day, lost in enumerate(losses) if lost), None)
    if first is None:
        return None
    return Shortage(first_day=supply.schedule.day(first), quantity_teu=sum(losses))


def _low_store(in_store_teu: float, supply: Supply) -> Literal["empty", "nearly_empty"] | None:
    """A promise is no stock, so loads that are due today do not count here."""
    needed_teu = sum(supply.cautious.demand_teu[:2])
    if not needed_teu or in_store_teu > needed_teu + TEU_TOLERANCE:
        return None
    return "empty" if in_store_teu <= TEU_TOLERANCE else "nearly_empty"


def _range(supply: Supply) -> StockRange | None:
    if supply.case.keeps_to_plan:
        return None
    planned_teu = supply.expected.demand_teu
    light = np.multiply(planned_teu, supply.case.usage.factors(len(planned_teu), 1 - CAUTION))
    views = (supply.cautious, replace(supply.expected, demand_teu=light.tolist()), supply.expected)
    # Lost demand is not made up, so after a gap the cautious view can be the fuller one.
    stocks_teu = np.array([view.stock_teu for view in views])
    return StockRange(stocks_teu.min(axis=0), stocks_teu.max(axis=0))
