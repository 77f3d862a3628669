"""Stock figures, typed or exported."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from sqlite3 import Row

from advisor.ledger.journal import Journal
from policies.briefing.inputs import StockFigure


@dataclass(frozen=True)
class StockFigures:
    journal: Journal

    def add(self, material: str, figure: StockFigure) -> None:
        """Of two figures for one day, the one entered last holds.

        An export that is merely read again is no new entry, so it cannot undo a planner's count.
        """
        known = self.journal.connection.execute(
            "SELECT id, quantity_teu FROM stock WHERE material = ? AND day = ? AND source = ?",
            (material, figure.day.isoformat(), figure.source),
        ).fetchone()
        if known and figure.source == "erp" and known["quantity_teu"] == figure.quantity_teu:
            return
        if known:
            self.journal.delete("stock", known["id"])
        self.journal.insert("stock", {"material": material, **vars(figure)})

    def latest(self, material: str, day: date) -> StockFigure | None:
        """The newest figure that is not from after `day`."""
        row = self.journal.connection.execute(
            "SELECT * FROM stock WHERE material = ? AND day <= ? "
            "ORDER BY day DESC, id DESC LIMIT 1",
            (material, day.isoformat()),
        ).fetchone()
        return None if row is None else _figure(row)

    def between(self, first: date, last: date) -> dict[str, list[StockFigure]]:
        """By material, the figure that holds for each day that has one, oldest first."""
        rows = self.journal.connection.execute(
            "SELECT *, max(id) FROM stock WHERE day BETWEEN ? AND ? GROUP BY day, material "
            "ORDER BY day",
            (first.isoformat(), last.isoformat()),
        )
        found: dict[str, list[StockFigure]] = defaultdict(list)
        for row in rows:
            found[row["material"]].append(_figure(row))
        return found


def _figure(row: Row) -> StockFigure:
    return StockFigure(
        day=date.fromisoformat(row["day"]), quantity_teu=row["quantity_teu"], source=row["source"]
    )
