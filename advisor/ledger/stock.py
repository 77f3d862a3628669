"""Reading the stock figures that hold: one for a day, and none that the gate held back."""

import sqlite3
from dataclasses import dataclass
from datetime import date

from advisor.ledger.rows import by_material, select
from policies.briefing.inputs import StockFigure


@dataclass(frozen=True)
class StockFigures:
    connection: sqlite3.Connection

    def latest(self, material: str, day: date) -> StockFigure | None:
        """The newest figure that is not from after `day`."""
        query = (
            "SELECT day, quantity_teu, source FROM stock WHERE material = ? AND day <= ? "
            "ORDER BY day DESC LIMIT 1"
        )
        return next(iter(select(self.connection, StockFigure, query, material, day)), None)

    def between(self, first: date, last: date) -> dict[str, list[StockFigure]]:
        """By material, oldest first."""
        query = "SELECT * FROM stock WHERE day BETWEEN ? AND ? ORDER BY day"
        return by_material(self.connection, StockFigure, query, first, last)
