"""An example plant and its planner. The river is real; usage, delays and people are made up."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from advisor.orders.answers import Answer, Shown, ShownAdvice, accept, answer
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.figures import count_stock
from advisor.orders.loads import receive
from advisor.orders.ordering import NewOrder
from policies.books.orders import Order
from policies.briefing.advice import AdvisedOrder
from policies.day.costs import brought_teu
from policies.terms.calendar import DAY
from policies.terms.cut import CUT
from policies.terms.material import Material
from policies.values import TEU_TOLERANCE
from training.simulation.accounting import Outcome, price_orders
from training.simulation.window import PlacedOrder, Window

PLANNER = "Example planner"

# Lapses are counted in mornings that advise an order, so they happen whatever the policy.
_OVERRIDES_EVERY = 11
_IGNORES_EVERY = 17


@dataclass
class PlayedPlant:
    """Its planner knows only that morning's mail, and records what they do as a real one would."""

    material: Material
    window: Window  # all that will happen, which no morning sees
    has_lapses: bool = True
    _advised_mornings: int = 0
    _orders: list[PlacedOrder] = field(default_factory=list)
    _coming: dict[int, tuple[date, float]] = field(default_factory=dict)  # by an open order's id

    @cached_property
    def outcome(self) -> Outcome:
        """The truth, as far as the orders placed so far decide it."""
        return price_orders(self.window, self._orders)

    def count_stock(self, keeper: Bookkeeper, day: date) -> None:
        stock_teu = self.window.opening.stock_teu
        if day > self.window.first_day:
            stock_teu = float(self.outcome.stock_teu[self.window.index(day - DAY)])
        count_stock(keeper, self.material.number, round(stock_teu, 3), day)

    def answer(self, keeper: Bookkeeper, day: date, advised: tuple[AdvisedOrder, ...]) -> None:
        if not advised:
            return
        self._advised_mornings += 1
        shown = Shown(self.material.number, day)
        if self.has_lapses and self._advised_mornings % _OVERRIDES_EVERY == 0:
            orders = self._override(keeper, shown, advised[0])
        elif self.has_lapses and self._advised_mornings % _IGNORES_EVERY == 0:
            orders = []
        else:
            orders = accept(keeper, shown).orders
        for order in orders:
            self._send_off(order, day)

    def unload(self, keeper: Bookkeeper, day: date) -> None:
        """Record a receipt for each load that entered the store."""
        came_teu = float(self.outcome.received_teu[self.window.index(day)])
        for order_id, (ready, teu) in sorted(self._coming.items(), key=lambda item: item[1][0]):
            if ready <= day and teu < came_teu + TEU_TOLERANCE:
                receive(keeper, [order_id], day, teu, rest_follows=False)
                came_teu -= teu
                del self._coming[order_id]

    def _override(self, keeper: Bookkeeper, shown: Shown, advised: AdvisedOrder) -> list[Order]:
        """Rail in place of a barge, and a barge in place of rail. Shared slots are just left."""
        case, instead = self.material.case, None
        if case.limits:
            reason = "The supplier has nothing to load today."
        else:
            name, reason = "regular", "The barge carrier expects rain, and offers a slot."
            if case.order_type(advised.order_type).on_river:
                name, reason = "rail", "The barge carrier has no free slot this week."
            due = case.arrival_day(case.order_type(name), shown.day)
            instead = NewOrder(order_type=name, due=due)
        places = range(len(ShownAdvice(keeper, shown).loads))
        return answer(keeper, shown, Answer(declined=places, instead=instead, reason=reason)).orders

    def _send_off(self, order: Order, day: date) -> None:
        window, name = self.window, CUT
        if order.due not in window.period:
            return
        if not order.cut:
            kind = window.case.type_of(order.order_type, order.mode, order.ordered_teu)
            due, name = window.index(order.due), kind.name
            ready = due + int(window.actuals.late_days_of(kind)[due])
            terms = window.voyage_terms(window.case.price_basis(kind, day))
            by_day_teu = brought_teu(terms, order.ordered_teu)
            for sails in ready + np.flatnonzero(by_day_teu[ready:])[:1]:
                self._coming[order.id] = window.day(sails), float(by_day_teu[sails])
        self._orders.append(
            PlacedOrder(day=day, order_type=name, quantity_teu=order.ordered_teu, due=order.due)
        )
        self.__dict__.pop("outcome", None)
