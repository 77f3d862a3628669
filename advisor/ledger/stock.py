"""Stock figures, typed or exported."""

import sqlite3
from dataclasses import dataclass
from datetime import date

from policies.briefing.inputs import StockFigure


@dataclass(frozen=True)
class StockFigures:
    connection: sqlite3.Connection

    def add(self, material: str, figure: StockFigure) -> bool:
        """Whether anything changed. Of two figures for one day, the one entered last holds.

        An export that is merely read again is no new entry, so it cannot undo a planner's count.
        """
        row = (material, figure.day.isoformat(), figure.source, figure.quantity_teu)
        known = self.connection.execute(
            "SELECT 1 FROM stock WHERE (material, day, source, quantity_teu) = (?, ?, ?, ?)", row
        ).fetchone()
        if known and figure.source == "erp":
            return False
        self.connection.execute(
            "INSERT OR REPLACE INTO stock (material, day, source, quantity_teu) "
            "VALUES (?, ?, ?, ?)",
            row,
        )
        return True

    def latest(self, material: str, day: date) -> StockFigure | None:
        """The newest figure that is not from after `day`."""
        row = self.connection.execute(
            "SELECT * FROM stock WHERE material = ? AND day <= ? "
            "ORDER BY day DESC, id DESC LIMIT 1",
            (material, day.isoformat()),
        ).fetchone()
        if row is None:
            return None
        return StockFigure(
            day=date.fromisoformat(row["day"]),
            quantity_teu=row["quantity_teu"],
            source=row["source"],
        )
