"""Writing the books row by row, so that an entry can list its changes and be undone."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Literal, TypeVar

from pydantic import TypeAdapter

from policies.values import Stored

Table = Literal[
    "stock",
    "orders",
    "receipts",
    "amendments",
    "exports",
    "doubts",
    "advised_loads",
    "unavailable",
    "units",
    "entries",
]
Cells = dict[str, str | int | float | None]
_T = TypeVar("_T")


@dataclass(frozen=True)
class RowChange(Stored):
    table: Table
    row: int
    before: Cells | None  # None: the row is new. Of an update, only the cells that changed.
    after: Cells | None  # None: the row was removed


class Journal:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        self._changes: list[RowChange] | None = None

    @contextmanager
    def collecting(self) -> Iterator[list[RowChange]]:
        outer, self._changes = self._changes, []
        try:
            yield self._changes
        finally:
            self._changes = outer

    def select(self, kind: type[_T], query: str, *values: object) -> list[_T]:
        rows = self.connection.execute(query, list(map(_cell, values)))
        return _validated(kind, rows)

    def by_material(self, kind: type[_T], query: str, *values: object) -> dict[str, list[_T]]:
        """The query must give a column `material`. A material without rows has an empty list."""
        rows = self.connection.execute(query, list(map(_cell, values))).fetchall()
        grouped: dict[str, list[_T]] = defaultdict(list)
        for row, item in zip(rows, _validated(kind, rows), strict=True):
            grouped[row["material"]].append(item)
        return grouped

    def insert(self, table: Table, values: Mapping[str, object]) -> int:
        """An `id` of 0 is left to the ledger."""
        cells = {name: _cell(value) for name, value in values.items() if name != "id" or value}
        columns, marks = ", ".join(map(_quoted, cells)), ", ".join("?" * len(cells))
        query = f"INSERT INTO {table} ({columns}) VALUES ({marks})"
        row = self.connection.execute(query, list(cells.values())).lastrowid or 0
        self._note(RowChange(table, row, None, cells))
        return row

    def update(self, table: Table, row: int, values: Mapping[str, object]) -> None:
        old = self.cells(table, row) or {}
        new = {name: _cell(value) for name, value in values.items() if _cell(value) != old[name]}
        if new:
            settings = ", ".join(f"{_quoted(name)} = ?" for name in new)
            query = f"UPDATE {table} SET {settings} WHERE id = ?"
            self.connection.execute(query, [*new.values(), row])
            self._note(RowChange(table, row, {name: old[name] for name in new}, new))

    def delete(self, table: Table, row: int) -> None:
        self._note(RowChange(table, row, self.cells(table, row), None))
        self.connection.execute(f"DELETE FROM {table} WHERE id = ?", (row,))

    def cells(self, table: Table, row: int) -> Cells | None:
        found = self.connection.execute(f"SELECT * FROM {table} WHERE id = ?", (row,)).fetchone()
        return None if found is None else dict(found)

    def revert(self, change: RowChange) -> None:
        """What is gone since stays gone, and a row whose place is taken is not brought back."""
        exists = self.cells(change.table, change.row) is not None
        if change.after is None and change.before is not None:
            try:
                self.insert(change.table, change.before)
            except sqlite3.IntegrityError:
                return
        elif exists and change.before is None:
            self.delete(change.table, change.row)
        elif exists and change.before:
            self.update(change.table, change.row, change.before)

    def _note(self, change: RowChange) -> None:
        if self._changes is not None:
            self._changes.append(change)


def _cell(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    return int(value) if isinstance(value, bool) else value


def _quoted(name: str) -> str:
    """An undo takes its column names from a record."""
    return '"' + name.replace('"', '""') + '"'


def _validated(kind: Any, rows: Iterable[sqlite3.Row]) -> list[Any]:
    return list(_adapter(kind).validate_python(map(dict, rows)))


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(list[kind])
