"""One material's stock and open orders: what counts this morning, and how long it lasts."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from policies.briefing.briefing import OrderStanding, PositionSum, Shortage, StockOutlook
from policies.briefing.inputs import MorningRules, OpenOrder, Receipt, StockFigure
from policies.decision.advice import AdvisedOrder
from policies.decision.guards import fastest_type, unavoidable_losses_teu
from policies.decision.projection import Load, Projection, served
from policies.river.outlook import RiverOutlook
from policies.terms.calendar import DAY
from policies.terms.case import Case


@dataclass(frozen=True, kw_only=True)
class StockAccount:
    today: date
    case: Case
    figure: StockFigure
    receipts: tuple[Receipt, ...]
    orders: tuple[OpenOrder, ...]
    rules: MorningRules
    river: RiverOutlook | None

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
    def projection(self) -> Projection:
        return Projection.of(self.case, self.today, self.morning_teu, self.deliveries())

    def deliveries(self, without: OpenOrder | None = None) -> tuple[Load, ...]:
        """Today's receipts, and the orders that count.

        A late order is never taken as arrived: at best it comes on the next unloading day.
        """
        unloading_day = self.case.calendar.unloading_day
        received = [
            Load(self.today, receipt.quantity_teu)
            for receipt in self.receipts
            if receipt.day == self.today
        ]
        expected = [
            Load(
                unloading_day(self.today + DAY if standing.days_late else standing.order.due),
                standing.order.quantity_teu,
            )
            for standing in self._standings
            if standing.counted and standing.order is not without
        ]
        return (*received, *expected)

    def outlook(self, advised: tuple[AdvisedOrder, ...]) -> StockOutlook:
        before = after = self.projection
        for order in advised:
            after = after.with_order((order.due - self.today).days, order.quantity_teu)
        return StockOutlook(
            position=self._position(),
            orders=tuple(map(self._with_risk, self._standings)),
            cover_days=before.cover_days,
            first_shortage=_first_shortage_day(before),
            first_shortage_with_advice=_first_shortage_day(after),
            unavoidable=_unavoidable(before),
            projected_teu=np.array(before.stock_teu),
            projected_with_advice_teu=np.array(after.stock_teu),
        )

    @cached_property
    def _standings(self) -> list[OrderStanding]:
        return [self._standing(order) for order in sorted(self.orders, key=lambda o: (o.due, o.id))]

    def _standing(self, order: OpenOrder) -> OrderStanding:
        if self.case.calendar.unloading_day(order.due) < self.today:
            days_late = (self.today - order.due).days
            counted = days_late <= self.rules.overdue_grace_days
            return OrderStanding(order=order, counted=counted, days_late=days_late)
        if self.river is None or not self.case.is_river_mode(order.mode):
            return OrderStanding(order=order, counted=True)
        chance = self.river.stop_chance(self.case.tariff, self.case.tariff.pricing_day(order.due))
        likely = chance >= self.rules.likely_stop_chance
        return OrderStanding(
            order=order,
            counted=self.rules.count_likely_stops or not likely,
            stop_chance=chance,
            likely_stop=likely,
        )

    def _with_risk(self, standing: OrderStanding) -> OrderStanding:
        if not (standing.days_late or standing.likely_stop):
            return standing
        without = Projection.of(
            self.case, self.today, self.morning_teu, self.deliveries(without=standing.order)
        )
        standing = replace(standing, cover_without_days=without.cover_days)
        shortage = without.first_shortage()
        if shortage is None:
            return standing
        for day in reversed(range(shortage)):
            fastest = fastest_type(without, day)
            if fastest is not None and without.schedule.due[fastest][day] <= shortage:
                return replace(
                    standing,
                    last_rescue_day=without.schedule.day(day),
                    rescue_type=self.case.order_types[fastest],
                )
        return replace(standing, rescue_type=min(self.case.order_types, key=lambda k: k.lead_days))

    def _position(self) -> PositionSum:
        projection = self.projection
        received = sum(item.quantity_teu for item in self.receipts if item.day < self.today)
        return PositionSum(
            figure=self.figure,
            received_since_teu=received,
            used_since_teu=self.figure.quantity_teu + received - self.morning_teu,
            morning_teu=self.morning_teu,
            arriving_today_teu=projection.arriving_teu[0],
            used_today_teu=projection.schedule.demand_teu[0] - projection.lost_teu[0],
            stock_teu=projection.stock_teu[0],
            on_order_teu=projection.on_order_teu,
            position_teu=projection.stock_teu[0] + projection.on_order_teu,
        )


def _first_shortage_day(projection: Projection) -> date | None:
    day = projection.first_shortage()
    return None if day is None else projection.schedule.day(day)


def _unavoidable(projection: Projection) -> Shortage | None:
    losses = unavoidable_losses_teu(projection)
    first = next((day for day, lost in enumerate(losses) if lost), None)
    if first is None:
        return None
    return Shortage(first_day=projection.schedule.day(first), quantity_teu=sum(losses))
