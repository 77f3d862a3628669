"""Orders, their receipts and their amendments. An order ends; only an undo removes one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from advisor.ledger.journal import Journal
from policies.briefing.inputs import OrderSource, StockFigure

# `closed`: gone from a newer ERP export, which may not say whether it came or was cancelled.
OrderStatus = Literal["open", "received", "closed", "cancelled"]
AmendmentKind = Literal[
    "received",  # the export shows that this much came,
    "seen_in_stock",  # or its line fell by this much, and the stock rose to match
    "cut",  # its line fell, and nothing shows a receipt
    "gone",  # its line left the export with this much open
    "changed",  # another due day, a cancellation, or more is open
]


@dataclass(frozen=True, kw_only=True)
class Order:
    id: int = 0  # given by the ledger
    material: str
    reference: str = ""
    order_type: str | None
    mode: str
    source: OrderSource
    status: OrderStatus = "open"
    ordered_teu: float
    open_teu: float
    placed: date | None = None
    promised: date  # the first due day
    due: date
    ended: date | None = None
    known_since: date | None = None  # an earlier morning does not see it
    # What the ERP last said, to tell its news from the planner's own corrections.
    exported_teu: float | None = None  # open; 0 once the line has left the export
    exported_due: date | None = None
    exported_received_teu: float | None = None


@dataclass(frozen=True, kw_only=True)
class OrderReceipt:
    """One that a planner recorded. What only the ERP shows is an amendment."""

    id: int = 0
    order_id: int
    day: date
    quantity_teu: float
    shortfall_teu: float = 0.0  # the rest of a part-loaded barge, which never comes
    booked: date | None = None  # the day of the first ERP export that showed it as received
    missed: date | None = None  # that of the last one that lacked it, though its order had ended

    def is_in(self, figure: StockFigure) -> bool:
        """Whether that stock figure holds it, so that it must not be added again."""
        if figure.source == "erp" and self.booked and self.booked <= figure.day:
            return True
        if figure.source == "erp" and self.missed and figure.day <= self.missed:
            return False
        return self.day < figure.day


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """What an export, a move or a cancellation did to an order, from the morning of `day`."""

    order_id: int
    day: date
    kind: AmendmentKind
    quantity_teu: float = 0.0  # without what the planner's own receipts account for
    since: date | None = None  # the day of the export before
    # So that an earlier morning can see the order as it stood:
    former_due: date
    open_change_teu: float = 0.0

    @property
    def is_delivery(self) -> bool:
        return self.kind in ("received", "seen_in_stock")


@dataclass(frozen=True)
class OrderBook:
    journal: Journal

    def add(self, order: Order) -> Order:
        return replace(order, id=self.journal.insert("orders", vars(order)))

    def update(self, order: Order) -> Order:
        self.journal.update("orders", order.id, vars(order))
        return order

    def get(self, order_id: int) -> Order | None:
        return next(iter(self._select("id = ?", order_id)), None)

    def by_reference(self, reference: str, material: str | None = None) -> list[Order]:
        if material is None:
            return self._select("reference = ?", reference)
        return self._select("material = ? AND reference = ?", material, reference)

    def open(self, material: str | None = None) -> list[Order]:
        if material is None:
            return self._select("ended IS NULL")
        return self._select("ended IS NULL AND material = ?", material)

    def open_or_ended_since(self, day: date) -> list[Order]:
        return self._select("ended IS NULL OR ended >= ?", day)

    def live_or_ended_since(self, day: date) -> list[Order]:
        """Also those that have ended here, but that the ERP's last export still listed."""
        return self._select("ended IS NULL OR ended >= ? OR exported_teu > 0", day)

    def put_receipt(self, receipt: OrderReceipt) -> None:
        if receipt.id:
            self.journal.update("receipts", receipt.id, vars(receipt))
        else:
            self.journal.insert("receipts", vars(receipt))

    def receipts_since(self, day: date) -> dict[str, list[OrderReceipt]]:
        """By material, oldest first."""
        return self.journal.by_material(OrderReceipt, _of_orders("receipts"), day)

    def amend(self, amendment: Amendment) -> None:
        self.journal.insert("amendments", vars(amendment))

    def amendments_since(self, day: date) -> dict[str, list[Amendment]]:
        """By material, oldest first."""
        return self.journal.by_material(Amendment, _of_orders("amendments"), day)

    def _select(self, where: str, *values: object) -> list[Order]:
        orders = self.journal.select(Order, f"SELECT * FROM orders WHERE {where}", *values)
        return sorted(orders, key=lambda order: (order.due, order.id))


def by_material(orders: Iterable[Order]) -> dict[str, list[Order]]:
    grouped: dict[str, list[Order]] = defaultdict(list)
    for order in orders:
        grouped[order.material].append(order)
    return grouped


def _of_orders(table: str) -> str:
    return (
        f"SELECT material, {table}.* FROM {table} JOIN orders ON orders.id = order_id "
        f"WHERE day >= ? ORDER BY day, {table}.id"
    )
