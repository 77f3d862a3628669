"""An example plant and its planner. The river is real; usage, delays and people are made up."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from advisor.orders.answers import Answer, Shown, ShownAdvice, accept, answer
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.figures import count_stock
from advisor.orders.loads import receive
from advisor.orders.ordering import NewOrder
from policies.books.orders import Order
from policies.briefing.advice import AdvisedOrder
from policies.terms.calendar import DAY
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
    _advised_mornings: int = 0
    _orders: list[PlacedOrder] = field(default_factory=list)
    _ready: dict[int, date] = field(default_factory=dict)  # by the id of an open order

    @property
    def outcome(self) -> Outcome:
        """The truth, as far as the orders placed so far decide it."""
        return price_orders(self.window, self._orders)

    def count_stock(self, keeper: Bookkeeper, day: date) -> None:
        stock_teu = self.window.opening.stock_teu
        if day > self.window.first_day:
            stock_teu = float(self.outcome.stock_teu[self.window.index(day - DAY)])
        count_stock(keeper, self.material.number, round(stock_teu, 2), day)

    def answer(self, keeper: Bookkeeper, day: date, advised: tuple[AdvisedOrder, ...]) -> None:
        if not advised:
            return
        self._advised_mornings += 1
        shown = Shown(self.material.number, day)
        if self._advised_mornings % _OVERRIDES_EVERY == 0:
            self._send_off(self._override(keeper, shown, advised[0]), day)
        elif self._advised_mornings % _IGNORES_EVERY:
            for order in accept(keeper, shown).orders:
                self._send_off(order, day)

    def unload(self, keeper: Bookkeeper, day: date) -> None:
        """Record a receipt for each load that entered the store."""
        came_teu = float(self.outcome.received_teu[self.window.index(day)])
        for order_id in sorted(self._ready, key=self._ready.__getitem__):
            order = keeper.ledger.orders.get(order_id)
            if order and self._ready[order_id] <= day and order.open_teu < came_teu + TEU_TOLERANCE:
                receive(keeper, [order_id], day)
                came_teu -= order.open_teu
                del self._ready[order_id]

    def _override(self, keeper: Bookkeeper, shown: Shown, advised: AdvisedOrder) -> Order:
        """Rail in place of a barge, and a barge in place of rail."""
        case = self.material.case
        if case.order_type(advised.order_type).on_river:
            name, reason = "rail", "The barge carrier has no free slot this week."
        else:
            name, reason = "regular", "The barge carrier expects rain, and offers a slot."
        due = case.arrival_day(case.order_type(name), shown.day)
        places = range(len(ShownAdvice(keeper, shown).loads))
        given = Answer(declined=places, instead=NewOrder(order_type=name, due=due), reason=reason)
        return answer(keeper, shown, given).order

    def _send_off(self, order: Order, day: date) -> None:
        if order.due in self.window.period:
            kind = self.material.case.type_of(order.order_type, order.mode, order.ordered_teu)
            late_days = self.window.actuals.late_days_of(kind)[self.window.index(order.due)]
            self._ready[order.id] = order.due + timedelta(int(late_days))
            self._orders.append(
                PlacedOrder(
                    day=day, order_type=kind.name, quantity_teu=order.ordered_teu, due=order.due
                )
            )
