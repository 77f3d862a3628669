"""Each day's advised orders, and what came of them. The full decision is in the records."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from policies.briefing.briefing import MaterialBriefing
from policies.decision.advice import AdvisedOrder


@dataclass(frozen=True, kw_only=True)
class AdviceEntry:
    id: int
    day: date
    material: str
    mode: str
    order: AdvisedOrder
    order_id: int | None  # the order that followed it, unless that was cancelled
    overridden: bool  # the planner recorded another decision


@dataclass(frozen=True)
class AdviceBook:
    connection: sqlite3.Connection

    def put(self, day: date, briefings: Iterable[MaterialBriefing]) -> None:
        """Replace that day's advice. What was already acted on stays."""
        self.connection.execute(
            "DELETE FROM advice WHERE day = ? AND order_id IS NULL AND NOT overridden",
            (day.isoformat(),),
        )
        self.connection.executemany(
            "INSERT OR IGNORE INTO advice (day, material, order_type, mode, quantity_teu, due) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            [
                (
                    day.isoformat(),
                    item.material.number,
                    order.order_type,
                    item.material.case.order_type(order.order_type).mode,
                    order.quantity_teu,
                    order.due.isoformat(),
                )
                for item in briefings
                for order in item.orders
            ],
        )

    def between(self, first: date, last: date) -> dict[str, list[AdviceEntry]]:
        """By material, newest first."""
        rows = self.connection.execute(
            "SELECT advice.*, orders.id AS followed FROM advice "
            "LEFT JOIN orders ON orders.id = order_id AND status != 'cancelled' "
            "WHERE day BETWEEN ? AND ? ORDER BY day DESC, advice.id",
            (first.isoformat(), last.isoformat()),
        )
        found: dict[str, list[AdviceEntry]] = defaultdict(list)
        for row in rows:
            found[row["material"]].append(
                AdviceEntry(
                    id=row["id"],
                    day=date.fromisoformat(row["day"]),
                    material=row["material"],
                    mode=row["mode"],
                    order=AdvisedOrder(
                        order_type=row["order_type"],
                        quantity_teu=row["quantity_teu"],
                        due=date.fromisoformat(row["due"]),
                    ),
                    order_id=row["followed"],
                    overridden=bool(row["overridden"]),
                )
            )
        return found

    def follow(self, entry: AdviceEntry, order_id: int) -> None:
        self.connection.execute("UPDATE advice SET order_id = ? WHERE id = ?", (order_id, entry.id))

    def override(self, material: str, day: date) -> None:
        self.connection.execute(
            "UPDATE advice SET overridden = 1 WHERE day = ? AND material = ?",
            (day.isoformat(), material),
        )
