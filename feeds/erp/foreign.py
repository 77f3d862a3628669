"""Columns that a reader does not use, but that look as if they could change its answer."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime
from functools import cache, partial
from typing import NamedTuple

from feeds.erp import signs, vocabulary
from feeds.erp.options import ErpOptions
from feeds.erp.signs import shows
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key, words_of
from feeds.tables.doubts import Doubts
from feeds.tables.numbers import magnitudes
from feeds.tables.table import Table

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d\d")
_LIKE_SIZED = 50  # a number within this factor of the quantity may be a part or a rival of it


class Counted(NamedTuple):
    row: Row
    material: str
    figure: float  # what counted, in the file's unit
    teu: float


# Why a cell of a counted row matters, or None.
Check = Callable[[Cell, Counted], str | None]


def is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime) or (isinstance(cell, str) and bool(_DATE.match(cell)))


def name_foreign_columns(
    table: Table, kind: str, counted: Sequence[Counted], options: ErpOptions, doubts: Doubts
) -> None:
    """`kind` is "stock", "orders" or "demand". Only rows that counted can change the answer."""
    judge = _Judge(table, kind, options)
    for index, label in _unused_columns(table, kind, counted, options):
        check = judge.check_for(label)
        by_words = cache(partial(judge.by_words, label))
        if table.indexes(["comment"]) & {index}:
            check = None
        named: set[str] = set()
        for entry in counted:
            cells = entry.row.cells
            if index >= len(cells) or (cell := cells[index]) == "" or entry.material in named:
                continue
            if why := by_words(cell) or (check and check(cell, entry)):
                named.add(entry.material)
                name = label or f"column {index + 1}"
                doubts.add(
                    f"column {index}",
                    entry.row.number,
                    entry.material or None,
                    f"{name} is {quoted(cell)}, which {why}. That column was not read"
                    f"{' for the demand plan' if kind == 'demand' else ''}. Give its meaning "
                    f'under [erp.columns], or add "{name}" to erp.ignored_columns.',
                )


def _unused_columns(
    table: Table, kind: str, counted: Sequence[Counted], options: ErpOptions
) -> Iterator[tuple[int, str]]:
    used = table.indexes(table.columns.keys() - {"comment", "other_quantity"})
    rivals = [*table.columns.get("open", ())[1:], *table.columns.get("received", ())[1:]]
    if kind == "stock" and word_key(table.columns["on_hand"][0].label) in vocabulary.words("vague"):
        rivals += table.columns["on_hand"][1:]
    used -= {column.index for column in rivals}
    labels = [" ".join(text_of(cell).split()) for cell in table.header.cells]
    labels += [""] * (max((len(entry.row.cells) for entry in counted), default=0) - len(labels))
    for index, label in enumerate(labels):
        if index not in used and not options.ignores(label or f"column {index + 1}"):
            yield index, label


class _Judge:
    def __init__(self, table: Table, kind: str, options: ErpOptions) -> None:
        self._table = table
        self._kind = kind
        self._units = options.units()
        self._default_unit = options.default_unit or ""
        self._live = options.live_statuses(kind)
        self._side_labels = {column.label for column in table.columns.get("other_quantity", ())}

    def by_words(self, label: str, cell: Cell) -> str | None:
        """What the cell says, whatever its column is called."""
        if not isinstance(cell, str) or not any(map(str.isalpha, cell)):
            return None
        if shows(signs.MONEY, label) or self._live.get(word_key(cell)):
            return None
        if self._kind == "stock":
            first_word = next(iter(words_of(cell)), "")
            if self._live.get(word_key(cell), self._live.get(first_word)) is False:
                return "may mean that this stock cannot be used"
        elif self._live.get(word_key(cell)) is False or shows(signs.CALLED_OFF, cell):
            return "may mean that this line does not count"
        return None

    def check_for(self, label: str) -> Check | None:
        if shows(signs.MONEY, label):
            return None
        if shows(signs.STATUS, label):
            return self._unknown_status
        if shows(signs.FACTOR, label):
            return _factor
        if shows(signs.STOP, label):
            return partial(self._stop, label)
        if shows(signs.SITE, label):
            return partial(_varies, {}, "differs from another row, so it may be another site's")
        if shows(signs.KIND, label) and not shows(signs.HARMLESS, label):
            return partial(_kind_of_row, {})
        if shows(signs.FLAG, label):
            return _flag
        return partial(self._by_shape, label)

    def _unknown_status(self, cell: Cell, _: Counted) -> str | None:
        return None if self._live.get(word_key(cell)) else "looks like a status"

    def _stop(self, label: str, cell: Cell, _: Counted) -> str | None:
        if self._kind == "stock" and (label in self._side_labels or self._is_unrestricted()):
            # Blocked stock has columns of its own. A tick there speaks of the row itself.
            if not _is_tick(cell):
                return None
        elif self._kind == "stock" and is_date(cell) and not shows(signs.CALLED_OFF, label):
            return (
                None if "pruef" in word_key(label) or "inspect" in word_key(label) else _TAKES_OUT
            )
        return None if vocabulary.is_unset(cell) else _TAKES_OUT

    def _by_shape(self, label: str, cell: Cell, entry: Counted) -> str | None:
        if is_date(cell):
            return self._date(label, cell, entry) if self._kind == "orders" else None
        if isinstance(cell, str) and cell[0].isalpha():
            return self._word(label, cell, entry)
        if not (meant := self._quantity_meant(label)) or not (values := magnitudes(cell)):
            return _flag(cell, entry) if _is_tick(cell) else None
        if meant == "open":
            return None if _agrees(values, entry) else "looks like the open quantity"
        if not any(values):
            return None
        if meant == "received":
            known = magnitudes(self._table.cell(entry.row, "received"))
            return None if set(known) & set(values) else "looks like a received quantity"
        if meant == "part":
            return "looks like a quantity"
        if _agrees(values, entry) and self._kind != "stock":
            return None
        if meant == "rival":
            same = _agrees(values, entry) and (set(words_of(label)) & self._units.keys())
            return (
                None
                if same or (_agrees(values, entry) and not shows(signs.PLACE, label))
                else "looks like a quantity"
            )
        most = abs(entry.figure) * (_LIKE_SIZED if self._kind == "stock" else 1)
        sized = any(abs(entry.figure) / _LIKE_SIZED <= abs(value) <= most for value in values)
        is_code = isinstance(cell, str) and cell.isdigit() and cell[0] == "0"
        return "may be a quantity" if sized and not is_code else None

    @cache  # noqa: B019 - a judge lives for one file, and has few labels
    def _quantity_meant(self, label: str) -> str | None:
        """Which quantity a number under this label may be, if the answer could depend on it."""
        columns = self._table.columns
        is_quantity = shows(signs.QUANTITY, label)
        if not label or (shows(signs.HARMLESS, label) and not is_quantity):
            return None
        if self._kind == "demand":
            return "rival" if is_quantity and not shows(signs.BESIDE_STOCK, label) else None
        if self._kind == "stock":
            if shows(signs.CONSIGNED, label):
                return "part"
            beside = label in self._side_labels or shows(signs.BESIDE_STOCK, label)
            if beside or self._is_unrestricted() or shows(signs.EXPIRY, label):
                return None
            return "rival" if is_quantity else "any"
        settled = "open" in columns or "received" in columns
        if label in self._side_labels and settled:
            return None
        if shows(signs.STILL_OPEN, label):
            return "open"
        if "open" in columns:
            return None
        if shows(signs.RECEIVED, label):
            return "received"
        if settled and not shows(signs.AGREED, label):
            return None
        return "rival" if is_quantity or shows(signs.AGREED, label) else "any"

    def _is_unrestricted(self) -> bool:
        label = word_key(self._table.columns["on_hand"][0].label)
        return "unrestricted" in label or "freiverwend" in label

    def _word(self, label: str, cell: str, entry: Counted) -> str | None:
        key = word_key(cell)
        columns = self._table.columns
        is_unit = key in self._units or shows(signs.UNIT, label)
        if is_unit and "unit" not in columns and not shows(signs.HARMLESS, label):
            own = next(columns[m][0].unit for m in _QUANTITIES if m in columns)
            taken = self._units.get(word_key(self._default_unit), math.nan)
            return None if own or self._units.get(key, 0) == taken else "looks like a unit"
        if shows(signs.GO, label):
            return _TAKES_OUT if vocabulary.is_unset(cell) else None
        if shows(signs.HARMLESS, label) or shows(signs.AGREED, label):
            return None
        return _flag(cell, entry) if _is_tick(cell) else None

    def _date(self, label: str, cell: Cell, entry: Counted) -> str | None:
        columns = self._table.columns
        if shows(signs.AGREED, label):
            due = next(iter(self._table.cells(entry.row, "due")), "")
            return None if text_of(due)[:10] == text_of(cell)[:10] else "may be a newer due date"
        arrived = shows(signs.RECEIVED, label) and not shows(signs.FORESEEN, label)
        if arrived and "open" not in columns and "received" not in columns:
            return "may mean that the load has arrived"
        return None


_TAKES_OUT = "may take the row, or a part of it, out of the count"
_QUANTITIES = ("on_hand", "open", "ordered", "demand")


def _is_tick(cell: Cell) -> bool:
    return isinstance(cell, str) and cell not in ("1", "L") and vocabulary.is_tick(cell)


def _flag(cell: Cell, _: Counted) -> str | None:
    return None if vocabulary.is_unset(cell) else "looks like a flag"


def _factor(cell: Cell, _: Counted) -> str | None:
    values = set(magnitudes(cell))
    return "looks like a unit factor" if values and not values & {0, 1} else None


def _varies(seen: dict[str, Cell], why: str, cell: Cell, entry: Counted) -> str | None:
    return why if word_key(seen.setdefault(entry.material, cell)) != word_key(cell) else None


def _kind_of_row(seen: dict[str, Cell], cell: Cell, entry: Counted) -> str | None:
    if any(shows(sign, cell) for sign in (signs.STOP, signs.NO_ORDER)):
        return _TAKES_OUT
    return _varies(seen, "marks another kind of row than the material's first", cell, entry)


def _agrees(values: Collection[float], entry: Counted) -> bool:
    """With what counted, in its own unit or in kg, t or TEU."""
    same = (entry.figure, entry.figure * 1000, entry.figure / 1000, entry.teu)
    return any(math.isclose(value, other, rel_tol=1e-3) for value in values for other in same)
