"""A period's stock figures and orders, from which the audit and the review tell what came."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta

from advisor.audit.past_terms import PastTerms
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import by_material
from advisor.orders.slots import placed_on
from policies.books.orders import Order, OrderReceipt
from policies.briefing.inputs import Receipt, StockFigure
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from policies.terms.cut import CUT
from policies.terms.prices import PriceBasis
from training.review.past import Drop, Past, PastOrder

# An older stock figure says too little about the period's first morning.
_FIGURE_LOOKED_BACK = timedelta(31)


class PastBooks:
    """No stock figure or export from after the morning of `known` is read."""

    def __init__(self, ledger: Ledger, terms: PastTerms, period: Period, known: date) -> None:
        self._terms, self._period, self._known = terms, period, known
        oldest = period.first - _FIGURE_LOOKED_BACK
        self._figures = ledger.stock.between(oldest, known)
        self.orders = by_material(ledger.orders.open_or_ended_since(oldest))

    def figures(self, number: str) -> list[StockFigure]:
        return _around(self._figures[number], self._period)

    def past(self, number: str, case: Case) -> Past:
        """Without its mornings and their answers."""
        loads = [order for order in self.orders[number] if order.mode != CUT]
        receipts = [receipt for order in loads for receipt in order.receipts]
        orders = _orders(loads, case, self._known)
        return Past(
            period=self._period,
            figures_teu={f.day: _before_deliveries(f, receipts) for f in self.figures(number)},
            cuts=tuple(order.cut for order in self.orders[number] if order.cut),
            orders=tuple(replace(order, basis=self._basis(number, order)) for order in orders),
        )

    def _basis(self, number: str, order: PastOrder) -> PriceBasis | None:
        """Without one of its own, an order has that of the terms under which it was placed."""
        if order.basis or not (then := self._terms.on(number, order.placed)):
            return order.basis
        kind = then.case.type_of(order.order_type, order.mode, order.quantity_teu)
        return then.case.price_basis(kind, order.placed) if kind in then.case.order_types else None


def measured_levels(ledger: Ledger, last: date) -> LevelHistory:
    """Up to and including `last`, without simulated days. It may be empty of levels."""
    levels = ledger.river.levels(last=last).values()
    known = {level.day: level.level_cm for level in levels if level.source != "simulated"}
    return LevelHistory.from_days({last: float("nan")} | known)


def _around(figures: list[StockFigure], period: Period) -> list[StockFigure]:
    """Those of the period, and the nearest on either side."""
    first = max((f.day for f in figures if f.day <= period.first), default=date.min)
    last = min((f.day for f in figures if f.day > period.last), default=date.max)
    return [figure for figure in figures if first <= figure.day <= last]


def _before_deliveries(figure: StockFigure, receipts: list[OrderReceipt]) -> float:
    """An ERP's figure may hold a receipt of its own day already, or still lack an earlier one."""
    return figure.quantity_teu + sum(
        receipt.quantity_teu * ((receipt.day < figure.day) - receipt.is_in(figure))
        for receipt in receipts
    )


def _orders(orders: Iterable[Order], case: Case, known: date) -> Iterator[PastOrder]:
    for order in orders:
        kind = case.type_of(order.order_type, order.mode, order.ordered_teu)
        placed = placed_on(order, kind, case, known)
        ended = order.ended if order.ended and order.ended <= known else None
        receipts = (receipt for receipt in order.receipts if receipt.day < known)
        if placed < known:
            yield PastOrder(
                id=order.id,
                reference=order.reference,
                order_type=order.order_type,
                mode=order.mode,
                quantity_teu=order.ordered_teu,
                placed=placed,
                placed_is_known=order.placed is not None,
                promised=order.promised,
                receipts=tuple(Receipt(day=r.day, quantity_teu=r.quantity_teu) for r in receipts),
                drops=tuple(drop for drop in _drops(order) if drop.missed <= known),
                ended=ended,
                cancelled=ended is not None and order.status == "cancelled",
                basis=order.price,
                is_extra=order.is_extra,
            )


def _drops(order: Order) -> Iterator[Drop]:
    for fall in order.falls:
        yield Drop(
            # Without the export before it, a load is looked for from its due day on.
            listed=fall.since or min(fall.due, fall.day - DAY),
            missed=fall.day,
            quantity_teu=fall.quantity_teu,
            due=fall.due,
            came=None if fall.kind == "gone" else fall.is_delivery,
        )
    if seen := order.seen_in_stock:
        teu = seen.quantity_teu
        yield Drop(listed=seen.since, missed=seen.day, quantity_teu=teu, due=order.due, came=True)
