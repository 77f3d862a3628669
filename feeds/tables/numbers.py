"""Numbers in either convention. Taken alone, 240.000 is ambiguous; its file may show which."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import cached_property
from typing import Literal

from feeds.tables.cells import Cell, CellError, Merged, plain_forms

NumberFormat = Literal["decimal-point", "decimal-comma"]

_LARGEST = 1e15
_SIGNED = re.compile(r"([-+]?) ?([\d.,][\d.,' ]*?(?:[eE][-+]?\d{1,3})?) ?(-?)", re.ASCII)
_LOOKALIKES = str.maketrans("−–’", "--'")
_SHAPE = r"(\d*|[1-9]\d{0,2}(?:[%s' ]\d{3})+)(?:[%s](\d*))?([eE][-+]?\d+)?"
_SHAPES: dict[NumberFormat, re.Pattern[str]] = {
    "decimal-point": re.compile(_SHAPE % (",", "."), re.ASCII),
    "decimal-comma": re.compile(_SHAPE % (".", ","), re.ASCII),
}


def readings(text: str) -> dict[NumberFormat, float]:
    """The value of a text under each convention that allows it."""
    text = plain_forms(text).translate(_LOOKALIKES).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if not (signed := _SIGNED.fullmatch(text)) or (signed[1] and signed[3]):
        return {}
    sign = "-" if "-" in (signed[1], signed[3]) else ""
    values = {}
    for name, shape in _SHAPES.items():
        if (parts := shape.fullmatch(signed[2])) and (parts[1] or parts[2]):
            whole = "".join(filter(str.isdigit, parts[1]))
            values[name] = float(f"{sign}{whole}.{parts[2] or 0}{parts[3] or ''}")
    return values


def _formats_shown(cells: Iterable[Cell]) -> set[NumberFormat]:
    shown: set[NumberFormat] = set()
    for text in {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}:
        # "3." is an ordinal and "1.7." a day, more often than they are numbers.
        if text[-1] not in ".," and len(values := readings(text)) == 1:
            shown.update(values)
    return shown


class Numbers:
    """Reads the numbers of one file. Evidence is gathered only once a value needs it."""

    def __init__(
        self,
        *,
        quantities: Callable[[], Iterable[Cell]],
        other_cells: Callable[[], Iterable[Cell]],
        stated: NumberFormat | None,
        remedy: str,
    ) -> None:
        self._quantities = quantities
        self._other_cells = other_cells
        self._stated = stated
        self._remedy = remedy
        self._known: dict[str, float] = {}

    def read(self, cell: Cell) -> float:
        if isinstance(cell, Merged):
            raise CellError("merged with the row above. Give each row its own figure.")
        if isinstance(cell, datetime):
            raise CellError("which is a date. Format the cell as a number and type it again.")
        if not isinstance(cell, str):
            value = float(cell)
        elif (known := self._known.get(cell)) is not None:
            return known
        else:
            value = self._known[cell] = self._read_text(cell)
        if not math.isfinite(value) or abs(value) > _LARGEST:
            self._known.pop(str(cell), None)
            raise CellError("which is too large. Correct it.")
        return value

    def _read_text(self, text: str) -> float:
        values = readings(text)
        if not text:
            raise CellError("and blank is never taken as zero. Type the figure, or 0 for none.")
        if text.startswith("="):
            raise CellError("a formula with no stored result. Open the workbook and save it.")
        if not values:
            raise CellError("which is not a number. Write it like 1250.5 or 1250,5.")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self._formats) == 1:
            return values[next(iter(self._formats))]
        low, high = sorted(values.values(), key=abs)
        cause = "the file mixes both formats" if self._formats else "no other number shows which"
        if self._stated:
            cause = f"the other numbers contradict the setting {self._stated}"
        raise CellError(f"which may mean {low:g} or {high:.0f}, and {cause}. {self._remedy}")

    @cached_property
    def _formats(self) -> set[NumberFormat]:
        shown = _formats_shown(self._quantities())
        if self._stated:
            return {self._stated} if self._stated in shown else shown | {self._stated}
        return shown or _formats_shown(self._other_cells())
