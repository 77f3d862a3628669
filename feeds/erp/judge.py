"""Whether a cell in a column that is not read could change the answer, by its label and shape."""

import math
from collections.abc import Callable, Collection
from datetime import date
from functools import partial
from typing import Literal, NamedTuple

from feeds.erp import signs, vocabulary
from feeds.erp.options import ErpOptions
from feeds.erp.signs import shows
from feeds.tables.cells import Cell, Row, text_of, word_key, words_of
from feeds.tables.dates import is_date, mentions
from feeds.tables.numbers import magnitudes
from feeds.tables.table import Table

_LIKE_SIZED = 50  # a number within this factor of the quantity may be a part or a rival of it
_MOST_CODES = 6
_SOON_DAYS = 90  # a batch that keeps for longer changes no advice
_TAKES_OUT = "may take the row, or a part of it, out of the count"
_A_QUANTITY = "looks like a quantity"
_EXPIRES = "may be the day on which the batch expires"
_A_FLAG = "looks like a flag"
_A_STATUS = "looks like a status"
_ANOTHER_KIND = "marks another kind of row than the material's first"
# A plan's rows are often told apart so, and still all count.
ONLY_A_MARK = (_A_FLAG, _A_STATUS, _ANOTHER_KIND)


class Counted(NamedTuple):
    row: Row
    material: str  # "": every material
    figure: float  # what counted, in the file's unit
    teu: float
    tonnes: float


# Why a cell of a counted row matters, or None.
Check = Callable[[Cell, Counted], str | None]
# What a number may be: the open or the received quantity; the counted one again, which is harmless
# if it agrees; a part of it or an addition to it; or anything.
Meant = Literal["open", "received", "same", "part", "any"]


class Judge:
    def __init__(self, table: Table, kind: str, options: ErpOptions, day: date | None) -> None:
        """`day` is the one that a stock export shows."""
        columns = table.columns
        self._day = day
        self._table = table
        self._kind = kind
        self._units = options.units()
        self._default_unit = word_key(options.default_unit or "")
        self._live = options.live_statuses(kind)
        self._side_labels = {
            column.label
            for meaning in ("other_quantity", "inspection")
            for column in columns.get(meaning, ())
        }
        self._quantity = next(
            columns[meaning][0]
            for meaning in ("on_hand", "open", "ordered", "demand")
            if meaning in columns
        )
        key = word_key(self._quantity.label)
        self._is_unrestricted = "unrestricted" in key or "freiverwend" in key
        self._is_total = shows(signs.TOTAL, self._quantity.label)
        self._is_of_tanks = any(shows(signs.TANK, c.label) for c in columns.get("location", ()))
        self._shows_reserved = any(shows(signs.RESERVED, label) for label in table.header.cells)
        # Without either column, the file's word on what has arrived must stand elsewhere.
        self._lacks_receipts = kind == "orders" and not columns.keys() & {"open", "received"}
        unit_label = word_key(columns["unit"][0].label) if "unit" in columns else ""
        self._has_base_unit_alone = (
            kind == "orders"
            and "factor" not in columns
            and unit_label in vocabulary.words("base_units")
        )

    def by_words(self, label: str, meaning: str | None, cell: Cell) -> str | None:
        """What the cell says, whatever its column is called. `meaning` is that of a known text."""
        if not isinstance(cell, str) or not any(map(str.isalpha, cell)):
            return None
        key = word_key(cell)
        if shows(signs.MONEY, label) or self._live.get(key):
            return None
        if key in vocabulary.words("totals") and not meaning:
            return "may mark a total"
        is_free_text = meaning == "comment" or (not meaning and shows(signs.HARMLESS, label))
        if self._kind == "stock":
            # "3 more are blocked" is about other stock. "Blocked, since wet" is about this.
            first_word = "" if meaning == "description" else next(iter(words_of(cell)), "")
            is_out = self._live.get(key, self._live.get(first_word)) is False
            if is_out or (not is_free_text and shows(signs.BLOCKED, cell)):
                return "may mean that this stock cannot be used"
        elif self._live.get(key) is False or shows(signs.CALLED_OFF, cell):
            return "may mean that this line does not count"
        elif not (meaning or is_free_text) and cell.isalpha() and shows(signs.NO_ORDER, cell):
            return "may mean that this line is no order" if self._kind == "orders" else None
        return None

    def check_for(self, label: str, values: Collection[Cell]) -> Check | None:
        """`values` are the different cells that the column has in counted rows."""
        if self._kind == "stock" and self._may_be_a_heel(label):
            return _heel
        if self._kind == "stock" and shows(signs.EXPIRY, label) and shows(signs.REMAINING, label):
            return lambda _cell, _entry: _EXPIRES
        if shows(signs.MONEY, label) or "%" in label:
            arrived = shows(signs.RECEIVED, label) or shows(signs.STILL_OPEN, label)
            if not (self._lacks_receipts and arrived) or shows(signs.INVOICED, label):
                return None
        if shows(signs.STATUS, label):
            is_released = shows(signs.GO, label) and len(values) == 1 and all(map(_is_code, values))
            return None if is_released else self._status
        if shows(signs.FACTOR, label):
            return _factor
        if shows(signs.STOP, label):
            return partial(self._stop, label)
        if shows(signs.SITE, label):
            return partial(_varies, {}, "differs from another row, so it may be another site's")
        if shows(signs.KIND, label) and not shows(signs.HARMLESS, label):
            return partial(_kind_of_row, {})
        return self._check_by_values(label, values)

    def _may_be_a_heel(self, label: str) -> bool:
        is_gross = "heel" not in self._table.columns and not shows(
            signs.WITHOUT_HEEL, self._quantity.label
        )
        return shows(signs.HEEL, label) or (
            self._is_of_tanks and is_gross and shows(signs.UNDER_THE_OUTLET, label)
        )

    def _check_by_values(self, label: str, values: Collection[Cell]) -> Check:
        is_number = shows(signs.QUANTITY, label) or shows(signs.STILL_OPEN, label)
        if shows(signs.GO, label) and not is_number and all(map(_is_code, values)):
            return partial(_not_ticked, any(map(vocabulary.is_tick, values)) and "" in values)
        if shows(signs.FLAG, label):
            return _flag
        if {"+", "-"} <= set(values):
            return lambda cell, _: "looks like a sign" if cell == "-" else None
        is_plain = not any(
            shows(sign, label) for sign in (signs.HARMLESS, signs.PLACE, signs.UNIT, signs.AGREED)
        )
        if is_plain and 1 < len(values) <= _MOST_CODES and all(map(_is_code, values)):
            return _flag
        return partial(self._by_shape, label, self._number_meant(label))

    def _status(self, cell: Cell, _: Counted) -> str | None:
        return None if self._live.get(word_key(cell)) else _A_STATUS

    def _stop(self, label: str, cell: Cell, _: Counted) -> str | None:
        if self._kind == "stock":
            # Blocked stock has columns of its own. A tick there speaks of the row itself.
            is_beside = (label in self._side_labels and not self._is_total) or self._is_unrestricted
            is_read = any(label == c.label for c in self._table.columns.get("inspection", ())[:1])
            if (is_beside or is_read) and not _is_tick(cell):
                return None
            if is_date(cell) and not shows(signs.BLOCKED, label):
                return None
        return None if vocabulary.is_unset(cell) else _TAKES_OUT

    def _by_shape(self, label: str, meant: Meant | None, cell: Cell, entry: Counted) -> str | None:
        if is_date(cell):
            return self._date(label, cell, entry)
        if isinstance(cell, str) and cell[0].isalpha():
            return self._word(label, cell, entry)
        if meant and (
            values := magnitudes(text_of(cell).rstrip("% ") if isinstance(cell, str) else cell)
        ):
            return self._number(meant, cell, values, entry)
        return _flag(cell, entry) if _is_tick(cell) else None

    def _number(
        self, meant: Meant, cell: Cell, values: Collection[float], entry: Counted
    ) -> str | None:
        if meant == "open":
            return None if _agrees(values, entry) else "looks like the open quantity"
        if not any(values):
            return None
        if meant in ("received", "same"):
            twin = self._table.cell(entry.row, "received" if meant == "received" else "ordered")
            if set(magnitudes(twin)) & set(values) or (meant == "same" and _agrees(values, entry)):
                return None
            return "looks like a received quantity" if meant == "received" else _A_QUANTITY
        if meant == "part":
            return _A_QUANTITY
        most = abs(entry.figure) * (_LIKE_SIZED if self._kind == "stock" else 1)
        sized = any(abs(entry.figure) / _LIKE_SIZED <= abs(value) <= most for value in values)
        is_identifier = isinstance(cell, str) and cell.isdigit() and cell[0] == "0"
        return "may be a quantity" if sized and not is_identifier else None

    def _number_meant(self, label: str) -> Meant | None:
        """None if the answer cannot depend on a number under this label."""
        is_quantity = shows(signs.QUANTITY, label)
        if (
            not label
            or (shows(signs.HARMLESS, label) and not is_quantity)
            or "target" in word_key(label)
        ):
            return None
        has_unit = bool(self._units.keys() & set(words_of(label)) - {"to"})
        if self._kind == "orders":
            return self._number_meant_in_orders(label, is_quantity=is_quantity, has_unit=has_unit)
        if shows(signs.CONSIGNED, label):
            return "part"
        is_available = shows(signs.AVAILABLE, label)
        if "heel" in self._table.columns and (is_available or shows(signs.WITHOUT_HEEL, label)):
            return None
        if (
            is_available
            and self._is_of_tanks
            and not (self._shows_reserved or self._is_unrestricted)
        ):
            return "same"  # with nothing reserved, what is missing is a heel
        if label in self._side_labels or shows(signs.BESIDE_STOCK, label):
            return None
        if self._kind == "demand":
            return "same" if is_quantity else None
        if self._is_unrestricted or shows(signs.EXPIRY, label):
            return None
        if shows(signs.PLACE, label) and is_quantity:
            return "part"
        return "same" if is_quantity or has_unit else "any"

    def _number_meant_in_orders(
        self, label: str, *, is_quantity: bool, has_unit: bool
    ) -> Meant | None:
        in_base_unit = is_quantity and shows(signs.IN_BASE_UNIT, label)
        if in_base_unit and self._has_base_unit_alone:
            return "same"  # if it differs, the unit is this column's and not the quantity's
        if label in self._side_labels and not self._lacks_receipts:
            return None
        if shows(signs.STILL_OPEN, label):
            return "open"
        if "open" in self._table.columns:
            return None
        if shows(signs.RECEIVED, label):
            return "received"
        if shows(signs.AGREED, label):
            return "same"
        if not self._lacks_receipts:
            return None
        if in_base_unit or has_unit or shows(signs.ORDERED, label) or shows(signs.FORESEEN, label):
            return "same"
        return "part" if is_quantity else "any"

    def _word(self, label: str, cell: str, entry: Counted) -> str | None:
        key = word_key(cell)
        if shows(signs.HARMLESS, label):
            return None
        if key in self._units or shows(signs.UNIT, label):
            if self._has_base_unit_alone:
                taken = word_key(self._table.cell(entry.row, "unit"))
            elif "unit" in self._table.columns or self._quantity.unit:
                return None
            else:
                taken = self._default_unit
            same = self._units.get(key, 0) == self._units.get(taken, math.nan)
            return None if same else "looks like a unit"
        if shows(signs.GO, label):
            return _TAKES_OUT if vocabulary.is_unset(cell) else None
        return _flag(cell, entry) if _is_tick(cell) and not shows(signs.AGREED, label) else None

    def _date(self, label: str, cell: Cell, entry: Counted) -> str | None:
        if self._kind == "orders" and shows(signs.AGREED, label):
            due = next(iter(self._table.cells(entry.row, "due")), "")
            return None if text_of(due)[:10] == text_of(cell)[:10] else "may be a newer due date"
        if self._kind == "stock" and shows(signs.EXPIRY, label):
            return _EXPIRES
        if self._day and self._table.columns.keys() & {"batch", "expires"} == {"batch"}:
            days = [day for found in mentions(text_of(cell)) for day in found.days]
            is_soon = any(0 < (day - self._day).days <= _SOON_DAYS for day in days)
            if is_soon and not shows(signs.OTHER_DAY, label):
                return _EXPIRES
        arrived = shows(signs.RECEIVED, label) and not shows(signs.FORESEEN, label)
        return "may mean that the load has arrived" if arrived and self._lacks_receipts else None


def _is_tick(cell: Cell) -> bool:
    """Whatever the column: "1" and "L" are ticks only under a label that asks for one."""
    return isinstance(cell, str) and cell not in ("1", "L") and vocabulary.is_tick(cell)


def _is_code(cell: Cell) -> bool:
    text = text_of(cell)
    return text in ("", "0", "1") or (len(text) <= 2 and text.isalpha())


def _flag(cell: Cell, _: Counted) -> str | None:
    return None if vocabulary.is_unset(cell) else _A_FLAG


def _heel(cell: Cell, _: Counted) -> str | None:
    return None if vocabulary.is_unset(cell) else "looks like a heel"


def _not_ticked(others_are_blank: bool, cell: Cell, _: Counted) -> str | None:
    if others_are_blank:
        return "is blank in other rows, so that those may not count"
    return _TAKES_OUT if vocabulary.is_unset(cell) else None


def _factor(cell: Cell, _: Counted) -> str | None:
    values = set(magnitudes(cell))
    return "looks like a unit factor" if values and not values & {0, 1} else None


def _varies(seen: dict[str, Cell], why: str, cell: Cell, entry: Counted) -> str | None:
    return why if word_key(seen.setdefault(entry.material, cell)) != word_key(cell) else None


def _kind_of_row(seen: dict[str, Cell], cell: Cell, entry: Counted) -> str | None:
    if any(shows(sign, cell) for sign in (signs.STOP, signs.NO_ORDER)):
        return _TAKES_OUT
    return _varies(seen, _ANOTHER_KIND, cell, entry)


def _agrees(values: Collection[float], entry: Counted) -> bool:
    """With what counted, in its own unit or in kg, t or TEU."""
    same = (entry.figure, entry.tonnes, entry.tonnes * 1000, entry.teu)
    return any(math.isclose(value, other, rel_tol=1e-3) for value in values for other in same)
