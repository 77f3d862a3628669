"""Which of a row's stock is in inspection, and until when a batch can be used."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

from feeds.erp import signs, vocabulary
from feeds.erp.options import DATE_REMEDY, ErpOptions
from feeds.erp.signs import shows
from feeds.tables.cells import Cell, CellError, Row, text_of, word_key, words_of
from feeds.tables.dates import WRONG_YEAR, is_date
from feeds.tables.numbers import magnitudes
from feeds.tables.table import Table

_DAYS = re.compile(r"-?[0-9]{1,5}")


def with_columns_by_sign(table: Table, options: ErpOptions) -> Table:
    """No list holds every name for an expiry date or for stock in inspection."""
    columns = dict(table.columns)
    if "made_on" not in columns:
        columns.pop("shelf_life_days", None)  # it says nothing of any one batch
    units = options.unit_names()
    for column in table.unknown_columns():
        label, cells = column.label, (row.cells[column.index] for row in table.rows)
        if options.ignores(label):
            continue
        if shows(signs.EXPIRY, label) and not shows(signs.NO_END, label):
            if any(map(is_date, cells)):
                columns["expires"] = [*columns.get("expires", ()), column]
        elif signs.says_in_inspection(label) and "inspection" not in columns:
            unit = next((word for word in words_of(label) if word in units), "")
            if all(vocabulary.is_unset(cell) or magnitudes(cell) for cell in set(cells)):
                columns["inspection"] = [replace(column, unit=unit)]
    return replace(table, columns=columns)


class UnclearExpiryError(Exception):
    def __init__(self, label: str, cell: Cell) -> None:
        super().__init__(label, cell)
        self.label, self.cell = label, cell


class Expiries:
    def __init__(self, table: Table, options: ErpOptions, day: date | None) -> None:
        """`day` is the export's."""
        self._table, self._day = table, day
        self._dates = table.dates(["expires", "made_on"], options.date_order, DATE_REMEDY)
        readers: dict[str, Callable[[Row, Cell], date | None]] = {
            "expires": self._by_date,
            "days_left": self._by_days_left,
            "shelf_life_days": self._by_shelf_life,
        }
        if "expires" in table.columns:
            del readers["days_left"]  # beside a blank date, its 0 means none
        self._columns = [
            (column, read)
            for meaning, read in readers.items()
            for column in table.columns.get(meaning, ())
        ]

    @property
    def label(self) -> str:
        return self._columns[0][0].label

    def of(self, row: Row) -> date | None:
        """The last day on which it can be used, by the best column that the row fills."""
        for column, read in self._columns:
            cell = row.cells[column.index]
            try:
                if cell != "" and (day := read(row, cell)):
                    return day
            except CellError:
                if not _says_never(cell):
                    raise UnclearExpiryError(column.label, cell) from None
        return None

    def _by_date(self, _: Row, cell: Cell) -> date | None:
        try:
            day = self._dates.day(cell)
        except CellError as error:
            if str(error) == WRONG_YEAR and "999" in text_of(cell):
                return None
            raise
        return day if day.year > 1900 else None  # Dynamics writes 1900 for "none"

    def _by_days_left(self, _: Row, cell: Cell) -> date:
        if self._day is None:
            raise CellError
        return self._day + _days(cell)

    def _by_shelf_life(self, row: Row, cell: Cell) -> date | None:
        life = _days(cell)
        return self._dates.day(self._table.cell(row, "made_on")) + life if life else None


def _days(cell: Cell) -> timedelta:
    text = text_of(cell)
    if not _DAYS.fullmatch(text):
        raise CellError
    return timedelta(int(text))


def _says_never(cell: Cell) -> bool:
    key = word_key(cell)
    return vocabulary.is_unset(cell) or "9999" in key or key in vocabulary.words("never")
