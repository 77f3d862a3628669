"""A table's rows under its header, whatever the file's format."""

import hashlib
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from feeds.tables.cells import Cell, CellError, Row, quoted, text_of, word_key
from feeds.tables.dates import USUAL_YEARS, DateOrder, Dates
from feeds.tables.files import read_content, require_within_limits
from feeds.tables.formats.sheet import InputSheet, SheetReader
from feeds.tables.formats.sheets import open_sheets
from feeds.tables.header import (
    HEADER_WITHIN_ROWS,
    Column,
    TableLayout,
    find_header,
    has_header,
    header_score,
    leading_rows,
    without_page_heads,
)
from feeds.tables.numbers import NumberFormat, Numbers
from feeds.tables.text import SEPARATORS, split_lines, text_rows
from policies.errors import InputError
from policies.listing import first_few

Value = TypeVar("Value")

_MOST_SHEETS_SEARCHED = 20
# Columns with such labels hold real numbers, and no versions, times or days.
_MEASURE = re.compile(
    "price|preis|value|wert|cost|kosten|amount|betrag|eur|usd|rate|weight|gewicht|qty|quantity|"
    "menge|stock|bestand|volum"
)


class RowError(InputError):
    """A fault of one row, with file, row, cause and remedy. Readers gather them."""


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str
    titles: list[Row]  # above the header
    header: Row
    columns: dict[str, list[Column]]  # by meaning, best first
    rows: list[Row]  # none blank, none shorter than the header
    shifted: frozenset[int]  # rows whose cells a separator inside a value has pushed aside
    sheet: InputSheet
    other_sheets: Sequence[str] = ()  # the titles of unread ones with a table of the same kind

    @cached_property
    def captions(self) -> list[str]:
        """What is said about the table: its titles, its sheet's name and its footnotes."""
        footnotes = [row for row in self.rows[-10:] if row.cells.count("") == len(row.cells) - 1]
        lines = [
            ": ".join(text_of(cell) for cell in row.cells if cell != "")[:500]
            for row in self.titles + footnotes
        ]
        return [*lines, self.sheet.title] if self.sheet.title else lines

    def digest(self) -> str:
        """Of the cells, so that a workbook which was only saved again has the same."""
        cells = [row.cells for row in (*self.titles, self.header, *self.rows)]
        return hashlib.sha256(repr(cells).encode()).hexdigest()

    def other_sheets_doubt(self) -> str:
        others = first_few([f'"{title}"' for title in self.other_sheets])
        return f'only the sheet "{self.sheet.title}" was read, but such a table is on {others} too.'

    def cell(self, row: Row, meaning: str) -> Cell:
        """Blank where the table has no such column."""
        columns = self.columns.get(meaning)
        return row.cells[columns[0].index] if columns else ""

    def cells(self, row: Row, meaning: str) -> list[Cell]:
        """What the columns of that meaning hold, best first, without blanks."""
        columns = self.columns.get(meaning)
        if not columns:
            return []
        if len(columns) == 1:  # the usual case, and this runs for every row
            return [] if (only := row.cells[columns[0].index]) == "" else [only]
        return [cell for column in columns if (cell := row.cells[column.index]) != ""]

    def read(self, row: Row, meaning: str, reader: Callable[[Cell], Value]) -> Value:
        try:
            return reader(self.cell(row, meaning))
        except CellError as error:
            raise self.cell_fault(row, meaning, str(error)) from error

    def fault(self, row: Row, cause_and_remedy: str) -> RowError:
        return RowError(f"{self.name}, row {row.number}: {cause_and_remedy}")

    def cell_fault(self, row: Row, meaning: str, cause_and_remedy: str) -> RowError:
        label = self.columns[meaning][0].label
        return self.fault(row, f"{label} is {quoted(self.cell(row, meaning))}, {cause_and_remedy}")

    def is_shifted(self, row: Row) -> bool:
        return row.number in self.shifted

    def shifted_fault(self, row: Row) -> RowError:
        return self.fault(
            row,
            "the row has more cells than the header. Put quotation marks around any value that "
            'contains the separator, such as "82,5".',
        )

    def require_unshifted(self, row: Row) -> None:
        if self.is_shifted(row):
            raise self.shifted_fault(row)

    def require_single(self, meanings: Collection[str]) -> None:
        """Refuse a label that stands twice over different values: either might be meant."""
        for best, *others in (self.columns[name] for name in meanings if name in self.columns):
            twins = [
                other.index for other in others if word_key(other.label) == word_key(best.label)
            ]
            for row in self.rows if twins else ():
                if any(row.cells[twin] != row.cells[best.index] for twin in twins):
                    cause = f'two columns are named "{best.label}", and they differ here.'
                    raise self.fault(row, f"{cause} Remove or rename one.")

    def unknown_columns(self) -> list[Column]:
        known = self.indexes(self.columns)
        return [
            Column(index=index, label=text_of(cell))
            for index, cell in enumerate(self.header.cells)
            if cell != "" and index not in known
        ]

    def numbers(
        self, meanings: Collection[str], stated: NumberFormat | None = None, remedy: str = ""
    ) -> Numbers:
        """The columns of `meanings` show the format; failing that, those of unknown meaning."""
        unknown = set(range(len(self.header.cells))) - self.indexes(self.columns)
        measures = {at for at in unknown if _MEASURE.search(word_key(self.header.cells[at]))}
        return Numbers(
            quantities=lambda: self._cells_at(self.indexes(meanings)),
            other_cells=lambda: self._cells_at(measures),
            any_cells=lambda: self._cells_at(unknown),
            stated=stated,
            remedy=remedy or "Save it without thousands separators, or as XLSX.",
        )

    def dates(
        self,
        meanings: Collection[str],
        stated: DateOrder | None = None,
        remedy: str = "",
        years: range = USUAL_YEARS,
    ) -> Dates:
        """The columns of `meanings` show the order; failing that, any other cell or title."""
        return Dates(
            dates=lambda: self._cells_at(self.indexes(meanings)),
            other_cells=lambda: (cell for row in self.titles + self.rows for cell in row.cells),
            stated=stated,
            remedy=remedy or "Write dates like 2026-07-03 or 03.07.2026.",
            years=years,
            counts_from_1904=self.sheet.counts_from_1904,
        )

    def indexes(self, meanings: Collection[str]) -> set[int]:
        return {column.index for meaning in meanings for column in self.columns.get(meaning, ())}

    def _cells_at(self, indexes: Collection[int]) -> Iterator[Cell]:
        return (row.cells[index] for row in self.rows for index in indexes)


def read_table(path: Path, layout: TableLayout) -> Table:
    return parse_table(path.name, read_content(path), layout)


def parse_table(name: str, content: bytes, layout: TableLayout) -> Table:
    opened = open_sheets(name, content)
    if not isinstance(opened, str):
        return _first_table(name, opened[:_MOST_SHEETS_SEARCHED], layout)
    lines = split_lines(name, opened)
    separator = _separator(name, lines, layout)
    rows = list(text_rows(name, lines, separator))
    return table_of(name, InputSheet(rows=rows, separator=separator), layout)


def _first_table(name: str, sheets: Sequence[SheetReader], layout: TableLayout) -> Table:
    """A cover sheet may come before it."""
    with_table: list[tuple[SheetReader, str]] = []
    for read in sheets if len(sheets) > 1 else ():
        try:
            start = read(HEADER_WITHIN_ROWS)
        except InputError:
            if not with_table:
                raise
            continue  # a later sheet may well be too large
        if has_header(layout, start.rows):
            with_table.append((read, start.title))
    first = with_table[0][0] if with_table else next(iter(sheets), None)
    table = table_of(name, first(None) if first else InputSheet(rows=[]), layout)
    return replace(table, other_sheets=[title for _, title in with_table[1:]])


def table_of(name: str, sheet: InputSheet, layout: TableLayout) -> Table:
    rows, separator = sheet.rows, sheet.separator
    if not rows:
        raise InputError(f"{name} holds no table. Export it again.")
    start = find_header(name, layout, rows)
    header, body = rows[start], rows[start + 1 :]
    columns, width = layout.columns(header.cells), len(header.cells)

    require_within_limits(name, rows=len(rows), cells=len(rows) * width)
    shifted = _shifted(header, body, separator) if separator else frozenset()
    for row in body:
        row.cells.extend([""] * (width - len(row.cells)))
    body = without_page_heads(name, layout, rows[:start], header, body)
    if body and _is_units_row(body[0], layout):
        columns = _with_units(columns, body.pop(0), layout)
    return Table(
        name=name,
        titles=rows[:start],
        header=header,
        columns=columns,
        rows=body,
        shifted=shifted,
        sheet=sheet,
    )


def _separator(name: str, lines: list[str], layout: TableLayout) -> str:
    """The one under which a header appears."""

    def best_header(separator: str) -> tuple[tuple[int, int], int]:
        rows: list[Row] = []
        with suppress(InputError):  # quotes that make no sense under a wrong separator
            rows.extend(leading_rows(text_rows(name, lines, separator)))
        scores = [(header_score(layout, row), len(row.cells)) for row in rows]
        return max(scores, default=((-len(layout.required), 0), 0))

    return max(SEPARATORS, key=best_header)


def _shifted(header: Row, rows: list[Row], separator: str) -> frozenset[int]:
    width = len(header.cells)
    labelled = max(index for index, cell in enumerate(header.cells) if cell != "") + 1
    # An unquoted 82,5 may push no more than a blank last cell over the edge.
    usual = min((len(row.cells) for row in rows if len(row.cells) >= width), default=width)
    return frozenset(
        row.number
        for row in rows
        if len(row.cells) > width
        and (any(row.cells[labelled:]) or (separator == "," and len(row.cells) > usual))
    )


def _is_units_row(row: Row, layout: TableLayout) -> bool:
    """Some tables give the units in a row of their own, under the header."""
    keys = [word_key(cell) for cell in row.cells]
    others = [key.replace("m3", "") for key in keys]
    return any(key in layout.units for key in keys) and not any(map(str.isdigit, "".join(others)))


def _with_units(
    columns: dict[str, list[Column]], units: Row, layout: TableLayout
) -> dict[str, list[Column]]:
    def with_unit(column: Column) -> Column:
        unit = word_key(units.cells[column.index])
        return replace(column, unit=unit) if unit in layout.units else column

    return {meaning: list(map(with_unit, found)) for meaning, found in columns.items()}
