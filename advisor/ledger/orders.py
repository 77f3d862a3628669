"""Orders and their receipts. An order is never deleted; it ends."""

import sqlite3
from collections import defaultdict
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Literal

from pydantic import TypeAdapter

from advisor.ledger.database import day_from
from policies.briefing.inputs import OrderSource

# `closed`: gone from a newer ERP export, which does not say whether it came or was cancelled.
OrderStatus = Literal["open", "received", "closed", "cancelled"]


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
    # What the ERP last said, to tell its news from the planner's own corrections.
    exported_teu: float | None = None
    exported_due: date | None = None


@dataclass(frozen=True, kw_only=True)
class OrderReceipt:
    order_id: int
    day: date
    quantity_teu: float
    booked: date | None = None  # the day of the first ERP export that showed it as received


_COLUMNS = [field.name for field in fields(Order) if field.name != "id"]
_ORDERS = TypeAdapter(list[Order])


@dataclass(frozen=True)
class OrderBook:
    connection: sqlite3.Connection

    def add(self, order: Order) -> Order:
        cursor = self.connection.execute(
            f"INSERT INTO orders ({', '.join(_COLUMNS)}) VALUES (:{', :'.join(_COLUMNS)})",
            _row(order),
        )
        return replace(order, id=cursor.lastrowid or 0)

    def update(self, order: Order) -> Order:
        settings = ", ".join(f"{column} = :{column}" for column in _COLUMNS)
        self.connection.execute(f"UPDATE orders SET {settings} WHERE id = :id", _row(order))
        return order

    def get(self, order_id: int) -> Order | None:
        return next(iter(self._select("id = ?", order_id)), None)

    def by_reference(self, reference: str, material: str | None = None) -> list[Order]:
        if material is None:
            return self._select("reference = ?", reference)
        return self._select("material = ? AND reference = ?", material, reference)

    def open(self) -> list[Order]:
        return self._select("ended IS NULL")

    def open_or_ended_since(self, day: date) -> list[Order]:
        return self._select("ended IS NULL OR ended >= ?", day.isoformat())

    def add_receipt(self, receipt: OrderReceipt) -> None:
        self.connection.execute(
            "INSERT INTO receipts (order_id, day, quantity_teu) VALUES (?, ?, ?)",
            (receipt.order_id, receipt.day.isoformat(), receipt.quantity_teu),
        )

    def book_receipts(self, order_id: int, day: date) -> None:
        """Note that the ERP export of `day` already holds this order's receipts so far."""
        self.connection.execute(
            "UPDATE receipts SET booked = ?1 WHERE order_id = ?2 AND booked IS NULL AND day <= ?1",
            (day.isoformat(), order_id),
        )

    def receipts_since(self, day: date) -> dict[str, list[OrderReceipt]]:
        """By material."""
        rows = self.connection.execute(
            "SELECT material, receipts.* FROM receipts JOIN orders ON orders.id = order_id "
            "WHERE day >= ? ORDER BY day, receipts.id",
            (day.isoformat(),),
        )
        found: dict[str, list[OrderReceipt]] = defaultdict(list)
        for row in rows:
            found[row["material"]].append(
                OrderReceipt(
                    order_id=row["order_id"],
                    day=date.fromisoformat(row["day"]),
                    quantity_teu=row["quantity_teu"],
                    booked=day_from(row["booked"]),
                )
            )
        return found

    def export_days(self) -> dict[str, date]:
        """For each material, the day of the newest ERP export of its open orders."""
        rows = self.connection.execute("SELECT material, day FROM order_exports")
        return {material: date.fromisoformat(day) for material, day in rows}

    def note_export(self, material: str, day: date) -> None:
        self.connection.execute(
            "INSERT OR REPLACE INTO order_exports VALUES (?, ?)", (material, day.isoformat())
        )

    def _select(self, where: str, *values: object) -> list[Order]:
        rows = self.connection.execute(f"SELECT * FROM orders WHERE {where}", values)
        orders = _ORDERS.validate_python(map(dict, rows))
        return sorted(orders, key=lambda order: (order.due, order.id))


def by_material(orders: list[Order]) -> dict[str, list[Order]]:
    grouped: dict[str, list[Order]] = defaultdict(list)
    for order in orders:
        grouped[order.material].append(order)
    return grouped


def _row(order: Order) -> dict[str, object]:
    return {
        column: value.isoformat() if isinstance(value, date) else value
        for column, value in vars(order).items()
    }
