"""The files that were imported: when each was first seen, and the readers' remarks on it."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from advisor.ledger.contents import ExportRead
from advisor.ledger.database import day_from
from advisor.ledger.rows import insert

_STANDS = "NOT EXISTS (SELECT 1 FROM entries WHERE id = entry AND undone_by)"


@dataclass(frozen=True)
class Exports:
    connection: sqlite3.Connection

    def add(self, entry: int, files: Iterable[ExportRead]) -> None:
        insert(self.connection, "exports", ({"entry": entry, **vars(file)} for file in files))

    def day_of(self, digest: str, *, undone: bool) -> date | None:
        """The day that a file with these cells was last taken for. `undone`: even if it was."""
        query = f"SELECT day FROM exports WHERE digest = ? AND (? OR {_STANDS}) ORDER BY entry DESC"
        row = self.connection.execute(query, (digest, undone)).fetchone()
        return day_from(row and row[0])

    def has_stock_after(self, day: date) -> bool:
        query = f"SELECT 1 FROM exports WHERE kind = 'stock' AND day > ? AND {_STANDS}"
        return self.connection.execute(query, (day.isoformat(),)).fetchone() is not None

    def remarks(self, first: date, last: date) -> list[str]:
        """Those on a whole file, for the newest of each kind in those days."""
        rows = self.connection.execute(
            f"SELECT kind, remarks FROM exports WHERE day BETWEEN ? AND ? AND {_STANDS} "
            "ORDER BY day, entry",
            (first.isoformat(), last.isoformat()),
        )
        return [line for text in dict(map(tuple, rows)).values() for line in text.splitlines()]
