"""What every format is read into."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import NamedTuple

from feeds.tables.cells import Cell, Merged, Row, printable, text_of
from feeds.tables.files import require_within_limits

NEVER_CALCULATED = "=..."  # stands for a formula whose text is not at hand


@dataclass(frozen=True, kw_only=True)
class InputSheet:
    rows: list[Row]  # none blank
    title: str = ""  # on its tab
    hidden: frozenset[int] = field(default_factory=frozenset)  # numbers of rows
    struck: frozenset[int] = field(default_factory=frozenset)  # rows with a cell struck through
    counts_from_1904: bool = False  # as old Macs do: the same number is a date four years later
    separator: str | None = None  # of a text file


# Reads one visible sheet when called: all of it, or no more than so many rows.
SheetReader = Callable[[int | None], InputSheet]


class Merge(NamedTuple):
    """A cell that reaches down over several rows."""

    column: int  # from 0
    first: int
    last: int


def cell_of(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime | int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    return printable(str(value)).strip()


class Grid:
    """Collects a sheet's cells. A few bytes can ask for billions, so each step is checked."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._rows: dict[int, list[Cell]] = {}
        self._cells = 0
        self.hidden: set[int] = set()
        self.struck: set[int] = set()

    def require_room(self, last_row: int, columns: int, rows: int) -> None:
        """Before `rows` more rows of that width are made."""
        cells = self._cells + rows * columns
        require_within_limits(self._name, rows=last_row, columns=columns, cells=cells)

    def add_row(self, number: int, cells: list[Cell]) -> None:
        if cells.count("") < len(cells):
            self._grow(number, len(cells), len(cells))
            self._rows[number] = cells

    def put(self, number: int, index: int, cell: Cell) -> None:
        if cell == "":
            return
        cells = self._rows.setdefault(number, [])
        if (more := index + 1 - len(cells)) > 0:
            self._grow(number, index + 1, more)
            cells += [""] * more
        cells[index] = cell

    def fill(self, merges: Iterable[Merge]) -> None:
        """A label merged over several rows belongs to each of them."""
        last_row = max(self._rows, default=0)
        for index, first, last in merges:
            top = self._rows.get(first, [])
            if index >= len(top) or (cell := top[index]) == "":
                continue
            label = cell if isinstance(cell, datetime) else Merged(text_of(cell))
            for number in range(first + 1, min(last, last_row) + 1):
                self._grow(number, index + 1, 1)
                if number in self._rows:
                    self.put(number, index, label)

    def sheet(self, title: str, *, counts_from_1904: bool = False) -> InputSheet:
        return InputSheet(
            rows=[Row(number, self._rows[number]) for number in sorted(self._rows)],
            title=printable(title),
            hidden=frozenset(self.hidden & self._rows.keys()),
            struck=frozenset(self.struck),
            counts_from_1904=counts_from_1904,
        )

    def _grow(self, number: int, columns: int, cells: int) -> None:
        self._cells += cells
        require_within_limits(self._name, rows=number, columns=columns, cells=self._cells)


def already_read(sheet: InputSheet) -> SheetReader:
    return lambda _most_rows: sheet
