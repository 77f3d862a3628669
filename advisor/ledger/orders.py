"""Reading the orders of all materials, as the facts leave them."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from advisor.ledger.rows import adapter
from policies.books.orders import Order


@dataclass(frozen=True)
class OrderBook:
    connection: sqlite3.Connection

    def get(self, order_id: int) -> Order | None:
        return next(iter(self._select("id = ?1 OR recorded_as = ?1", order_id)), None)

    def by_reference(self, reference: str, material: str | None = None) -> list[Order]:
        return self._select("reference = ?1 AND (?2 IS NULL OR material = ?2)", reference, material)

    def open(self, material: str | None = None) -> list[Order]:
        if material is None:
            return self._select("ended IS NULL")
        return self._select("material = ? AND last_live IS NULL AND ended IS NULL", material)

    def open_index(self) -> list[tuple[int, str, str]]:
        """The id, material and ERP number of each open order by due day, without reading it."""
        query = "SELECT id, material, reference FROM orders WHERE ended IS NULL ORDER BY due, id"
        return list(map(tuple, self.connection.execute(query)))

    def open_or_ended_since(self, day: date) -> list[Order]:
        return self._select("ended IS NULL OR ended >= ?", day.isoformat())

    def _select(self, where: str, *values: object) -> list[Order]:
        rows = self.connection.execute(f"SELECT content FROM orders WHERE {where}", values)
        orders: list[Order] = [adapter(Order).validate_json(content) for (content,) in rows]
        return sorted(orders, key=lambda order: (order.due, order.id))


def by_material(orders: Iterable[Order]) -> dict[str, list[Order]]:
    grouped: dict[str, list[Order]] = defaultdict(list)
    for order in orders:
        grouped[order.material].append(order)
    return grouped
