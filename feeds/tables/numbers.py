"""Numbers in either convention. Taken alone, 240.000 is ambiguous; its file may show which."""

import re
from collections.abc import Callable, Collection, Container, Iterable
from datetime import datetime
from functools import cached_property
from typing import Literal

from feeds.tables.cells import Cell, CellError, Merged, plain_forms, word_key

NumberFormat = Literal["decimal-point", "decimal-comma"]

_LARGEST = 1e15
_PLAIN_LENGTH = 15  # so that it is below the largest
_SIGNED = re.compile(r"([-+]?) ?([\d.,][\d.,' ]*?(?:[eE][-+]?\d{1,3})?) ?(-?)", re.ASCII)
# The usual texts that allow one reading only. Most rows need no more than these.
_CLEAR_POINT = re.compile(r"\d+(\.(\d{1,2}|\d{4,}))?|[1-9]\d{0,2}(,\d{3})+\.\d+", re.ASCII)
_CLEAR_COMMA = re.compile(r"\d+,(\d{1,2}|\d{4,})|[1-9]\d{0,2}(\.\d{3})+,\d+", re.ASCII)
_WITH_UNIT = re.compile(r"(.{0,40}[\d-])\s*([mM]3|[^\W\d]+)\.?")
_DAY_AND_MONTH = re.compile(r"(0[1-9]|[12]\d|3[01]|[1-9])\.(0[1-9]|1[0-2]|[1-9])|\d\d?\.20\d\d")
_LOOKALIKES = str.maketrans("−–’", "--'")
_SHAPE = (
    r"(?P<whole>\d*|[1-9]\d{0,2}(?P<group>[%s' ])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:[%s](?P<fraction>\d*))?(?P<exponent>[eE][-+]?\d+)?"
)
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
        parts = shape.fullmatch(signed[2])
        if parts and parts["exponent"] and parts["group"]:
            continue  # nobody writes both
        if parts and (parts["whole"] or parts["fraction"]):
            whole = "".join(filter(str.isdigit, parts["whole"]))
            values[name] = float(f"{sign}{whole}.{parts['fraction'] or 0}{parts['exponent'] or ''}")
    return values


def _formats_shown(cells: Iterable[Cell]) -> set[NumberFormat]:
    shown: set[NumberFormat] = set()
    for text in {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}:
        if _CLEAR_POINT.fullmatch(text):
            shown.add("decimal-point")
        elif _CLEAR_COMMA.fullmatch(text):
            shown.add("decimal-comma")
        else:
            figure = parts[1] if (parts := _WITH_UNIT.fullmatch(text)) else text
            # "3." is an ordinal and "1.7." a day, more often than they are numbers.
            if figure[-1] not in ".," and len(values := readings(figure)) == 1:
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
        any_cells: Callable[[], Iterable[Cell]] = tuple,
    ) -> None:
        """The three sources of evidence, best first. The last makes only a guess."""
        self.guess = ""  # in words, once a value has rested on one
        self._any_cells = any_cells
        self._quantities = quantities
        self._other_cells = other_cells
        self._stated = stated
        self._remedy = remedy

    def read(self, cell: Cell) -> float:
        if isinstance(cell, Merged):
            raise CellError("merged with the row above. Give each row its own figure.")
        if isinstance(cell, datetime):
            raise CellError("which is a date. Format the cell as a number and type it again.")
        value = self._read_text(cell) if isinstance(cell, str) else cell
        if not abs(value) < _LARGEST:  # also refuses NaN
            raise CellError("which is too large. Correct it.")
        return float(value)

    def read_with_unit(self, cell: Cell, units: Container[str]) -> tuple[float, str]:
        """The number, and the `word_key` of a unit typed behind it, as in "240 t", or ""."""
        if isinstance(cell, str) and not isinstance(cell, Merged):
            parts = _WITH_UNIT.fullmatch(cell)
            if parts and (unit := word_key(parts[2])) in units:
                return self.read(parts[1]), unit
        return self.read(cell), ""

    @staticmethod
    def read_plain(text: str) -> float | None:
        """Quickly, if the text is of the usual kind that allows one reading only."""
        if len(text) > _PLAIN_LENGTH:
            return None
        if _CLEAR_POINT.fullmatch(text):
            return float(text.replace(",", ""))
        if _CLEAR_COMMA.fullmatch(text):
            return float(text.replace(".", "").replace(",", "."))
        return None

    def _read_text(self, text: str) -> float:
        if (plain := self.read_plain(text)) is not None:
            return plain
        values = readings(text)
        if not text:
            raise CellError("which is never taken as zero. Type the figure, or 0 for none.")
        if text.startswith("="):
            raise CellError("a formula with no stored result. Open the workbook and save it.")
        if not values:
            raise CellError("which is not a number. Write it like 1250.5 or 1250,5.")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self._formats) == 1:
            return values[next(iter(self._formats))]
        low, high = sorted(values.values(), key=abs)
        if not self._formats and len(self._guessed_formats) == 1:
            value = values[next(iter(self._guessed_formats))]
            self.guess = self.guess or (
                f'"{text}" may mean {low:g} or {high:.0f}. It was read as {value:.15g}, but only a '
                f"column of unknown meaning suggests so. {self._remedy}"
            )
            return value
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

    @cached_property
    def _guessed_formats(self) -> set[NumberFormat]:
        texts = (cell for cell in self._any_cells() if isinstance(cell, str))
        return _formats_shown(text for text in texts if not _DAY_AND_MONTH.fullmatch(text))


def magnitudes(cell: Cell) -> Collection[float]:
    """What a cell may mean as a number, for comparing and never for counting."""
    if not isinstance(cell, str):
        return () if isinstance(cell, datetime) else (cell,)
    return set(readings(parts[1] if (parts := _WITH_UNIT.fullmatch(cell)) else cell).values())
