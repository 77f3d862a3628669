"""A site whose every morning is decided uncompiled, and always followed.

What then happens follows the rules of docs/background/method.md, written apart from the engine.
"""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

from policies.briefing.deciding import Morning, Situation
from policies.day.costs import receipt_eur, voyage
from policies.day.opening import Load, Opening
from policies.river.expectation import RiverExpectation, RiverState
from policies.terms.calendar import days_from
from policies.terms.cut import CUT
from training.simulation.window import PlacedOrder


@dataclass(eq=False)
class Coming:
    ready: date
    placed: date
    place: int
    load: Load
    brought: float = 0.0


class Store:
    def __init__(self, window):
        self.window, self.case, self.stock = window, window.case, window.opening.stock_teu
        self.orders, self.cuts, self.loads, self.paid_eur, self.was_short = [], [], [], 0.0, False
        self.batches = sorted(window.opening.batches)
        self.this_week = list(window.opening.ordered_this_week)
        for load in window.opening.deliveries:
            self._send(load, date.min)

    @property
    def total_eur(self):
        owned = self.stock + sum(item.brought for item in self.loads)
        return self.paid_eur - owned * self.case.closing_credit_eur_per_teu

    def opening(self, day):
        known = (
            item.load if item.load.order_type else replace(item.load, due=max(item.load.due, day))
            for item in self.loads
        )
        batches, cuts = tuple(self.batches), tuple(self.cuts)
        return Opening(self.stock, tuple(known), tuple(self.this_week), batches=batches, cuts=cuts)

    def place(self, day, order):
        self.orders.append(PlacedOrder(day=day, **vars(order)))
        if order.order_type == CUT:
            self.cuts.append(self.case.cut.starting(order.due))
        else:
            self._send(
                Load(order.due, order.quantity_teu, self.case.order_type(order.order_type)), day
            )
            self.this_week.append(order.order_type)

    def run(self, day):
        case, index = self.case, self.window.index(day)
        demand = self.window.demand_teu[index]
        planned = demand * min((cut.rate for cut in self.cuts if day in cut), default=1)
        room = math.inf if self.window.keeps_to_plan else case.capacity_teu + 1e-6
        for item in sorted(self.loads, key=lambda item: (item.ready, item.placed, item.place)):
            calendar = case.calendar_of(item.load.order_type or case.barge)
            if item.ready == day or (item.ready < day and calendar.is_unloading_day(day)):
                item.brought = item.brought or self._sail(item, index)
                if item.brought and self.stock + item.brought - planned <= room:
                    self.stock += item.brought
                    self.loads.remove(item)
        usage = planned * self.window.actuals.usage_factor[index]
        used, lost = min(usage, self.stock), max(usage - self.stock, 0)
        self.stock = max(self.stock - used - self._expired(day, used), 0)
        waiting = sum(it.brought or it.load.quantity_teu for it in self.loads if it.ready <= day)
        self.paid_eur += (
            self.stock * case.holding_eur_per_teu_day
            + waiting * case.waiting_eur_per_teu_day
            + lost * case.shortage_eur_per_teu
            + (lost > 1e-6 and not self.was_short) * case.restart_eur
            + (demand - planned) * (case.cut.eur_per_teu if case.cut else 0)
        )
        self.was_short = lost > 1e-6
        self.this_week = [] if day.weekday() == 6 else self.this_week

    def _send(self, load, placed):
        kind, window, ready = load.order_type, self.window, load.due
        if kind:
            unloading_day = self.case.calendar_of(kind).unloading_day
            due = unloading_day(load.due)
            late = window.actuals.late_days_of(kind)[
                min(max(window.index(due), 0), window.days - 1)
            ]
            ready = unloading_day(max(due + timedelta(int(late)), window.first_day))
        self.loads.append(
            Coming(ready, placed, self.case.order_types.index(kind) if kind else -1, load)
        )

    def _sail(self, item, index):
        load, kind = item.load, item.load.order_type
        if kind is None:
            return load.quantity_teu
        ordered = load.due - timedelta(kind.lead_days) if item.placed == date.min else item.placed
        basis = self.case.price_basis(kind, ordered)
        level_cm = self.window.actuals.priced_cm(basis.tariff)[index]
        teu = (
            load.quantity_teu if load.has_sailed else voyage(basis, load.quantity_teu, level_cm)[0]
        )
        self.paid_eur += receipt_eur(basis, teu, level_cm) if teu else 0
        return teu

    def _expired(self, day, used):
        left = []
        for batch in self.batches:
            left.append(replace(batch, quantity_teu=max(batch.quantity_teu - used, 0)))
            used = max(used - batch.quantity_teu, 0)
        self.batches = [batch for batch in left if batch.last_day > day]
        return sum(batch.quantity_teu for batch in left if batch.last_day <= day)


def play_mornings(windows, policies, history, *, safety_net=True):
    stores, period = list(map(Store, windows)), windows[0].period
    for day in days_from(period.first, period.last):
        state = RiverState(day=day, levels=history.between(history.first_day, day))
        river = RiverExpectation(policies[0].river, state)
        known = [
            Situation(case=store.case, opening=store.opening(day), river=river, policy=policy)
            for store, policy in zip(stores, policies, strict=True)
        ]
        morning = Morning(known, day, safety_net=safety_net, last_due=period.last)
        for place, store in enumerate(stores):
            for order in morning.advice(place).orders:
                store.place(day, order)
            store.run(day)
    return stores
