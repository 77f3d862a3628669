"""An example planner, with the store and the carriers around them. All of it is made up."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from advisor.orders import answers, loads
from advisor.orders.bookkeeper import Bookkeeper
from policies.briefing.inputs import StockFigure
from policies.decision.advice import AdvisedOrder
from policies.decision.projection import served
from policies.terms.calendar import DAY
from policies.terms.material import Material

# Lapses are counted in mornings that advise an order, so they happen whatever the policy.
_OVERRIDES_EVERY = 11
_IGNORES_EVERY = 17
_LATE_BARGE_EVERY = 14
_LATE_DAYS = 2


@dataclass
class ExamplePlanner:
    """Knows only that morning's mail, and records what they do as a real planner would."""

    material: Material
    stock_teu: float  # what is really in the store this morning
    _advised_mornings: int = 0
    _barges: int = 0
    _arrivals: dict[int, date] = field(default_factory=dict)  # by order: when it really comes

    def count_stock(self, ledger: Ledger, day: date) -> None:
        figure = StockFigure(day=day, quantity_teu=self.stock_teu, source="planner")
        ledger.stock.add(self.material.number, figure)

    def answer(self, keeper: Bookkeeper, advised: tuple[AdvisedOrder, ...]) -> None:
        if not advised:
            return
        self._advised_mornings += 1
        if self._advised_mornings % _OVERRIDES_EVERY == 0:
            self._override(keeper, advised[0])
        elif self._advised_mornings % _IGNORES_EVERY:
            shown = answers.Shown(self.material.number, keeper.today)
            for order in answers.accept(keeper, shown).orders:
                self._send_off(order)

    def unload(self, keeper: Bookkeeper, day: date) -> None:
        """The rest of the day. The carrier owns up to a delay only when the mail has asked."""
        for order in keeper.ledger.orders.open():
            if self._arrivals[order.id] == day:
                loads.receive(keeper, order.id, day)
                self.stock_teu += order.open_teu
            elif order.due == day - DAY:
                loads.move(keeper, order.id, self._arrivals[order.id])
        (demand_teu,) = self.material.case.demand.daily_teu(day, 1)
        self.stock_teu, _ = served(self.stock_teu, demand_teu)

    def _override(self, keeper: Bookkeeper, advised: AdvisedOrder) -> None:
        """Rail in place of a barge, and a barge in place of rail."""
        day, case = keeper.today, self.material.case
        if case.order_type(advised.order_type).on_river:
            name, reason = "rail", "The barge carrier has no free slot this week."
        else:
            name, reason = "regular", "The barge carrier expects rain, and offers a slot."
        due = case.arrival_day(case.order_type(name), day)
        shown = answers.Shown(self.material.number, day)
        own = answers.add_order(keeper, shown.material, name, due, instead_of=shown, reason=reason)
        order = own.order
        self._send_off(order, is_risky=True)

    def _send_off(self, order: Order, *, is_risky: bool = False) -> None:
        is_barge = self.material.case.is_river_mode(order.mode)
        self._barges += is_barge
        is_late = is_barge and (is_risky or self._barges % _LATE_BARGE_EVERY == 0)
        self._arrivals[order.id] = order.due + timedelta(_LATE_DAYS * is_late)
