"""A period's stock figures and orders, from which the audit and the review tell what came."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta

from advisor.audit.past_terms import PastTerms
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Amendment, Order, OrderReceipt, by_material
from advisor.orders.standing import likely_placed
from policies.briefing.inputs import Receipt, StockFigure
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from policies.terms.prices import PriceBasis
from training.review.past import Drop, Past, PastOrder

# An older stock figure says too little about the period's first morning.
_FIGURE_LOOKED_BACK = timedelta(31)
_RECEIPTS_LOOKED_BACK = timedelta(180)  # for the part of an order that came before


class PastBooks:
    """No stock figure or export from after the morning of `known` is read."""

    def __init__(self, ledger: Ledger, terms: PastTerms, period: Period, known: date) -> None:
        self._terms, self._period, self._known = terms, period, known
        oldest = period.first - _FIGURE_LOOKED_BACK
        self._figures = ledger.stock.between(oldest, known)
        self.orders = by_material(ledger.orders.open_or_ended_since(oldest))
        self._receipts = ledger.orders.receipts_since(oldest - _RECEIPTS_LOOKED_BACK)
        self._amendments = ledger.orders.amendments_since(oldest - _RECEIPTS_LOOKED_BACK)

    def figures(self, number: str) -> list[StockFigure]:
        return _around(self._figures[number], self._period)

    def past(self, number: str, case: Case) -> Past:
        """Without its mornings and their answers."""
        receipts, amendments = self._receipts[number], self._amendments[number]
        orders = _orders(self.orders[number], receipts, amendments, case, self._known)
        return Past(
            period=self._period,
            figures_teu={f.day: _before_deliveries(f, receipts) for f in self.figures(number)},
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


def _orders(
    orders: Iterable[Order],
    receipts: Iterable[OrderReceipt],
    amendments: Iterable[Amendment],
    case: Case,
    known: date,
) -> Iterator[PastOrder]:
    received, dropped = defaultdict(list), defaultdict(list)
    for receipt in receipts:
        if receipt.day < known:
            received[receipt.order_id].append(
                Receipt(day=receipt.day, quantity_teu=receipt.quantity_teu)
            )
    for amendment in amendments:
        if amendment.kind != "changed" and amendment.day <= known:
            dropped[amendment.order_id].append(_drop(amendment))
    for order in orders:
        kind = case.type_of(order.order_type, order.mode, order.ordered_teu)
        placed = order.placed or likely_placed(order, kind, case, known)
        ended = order.ended if order.ended and order.ended <= known else None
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
                receipts=tuple(received[order.id]),
                drops=tuple(dropped[order.id]),
                ended=ended,
                cancelled=ended is not None and order.status == "cancelled",
            )


def _drop(amendment: Amendment) -> Drop:
    # Without the export before it, a load is looked for from its due day on.
    listed = amendment.since or min(amendment.former_due, amendment.day - DAY)
    return Drop(
        listed=listed,
        missed=amendment.day,
        quantity_teu=amendment.quantity_teu,
        due=amendment.former_due,
        came=None if amendment.kind == "gone" else amendment.is_delivery,
    )
