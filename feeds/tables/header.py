"""Which row is the header, and what its columns mean."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import islice

from feeds.tables.cells import Cell, Row, quoted, text_of, word_key, words_of
from feeds.tables.dates import mentions
from policies.errors import InputError

HEADER_WITHIN_ROWS = 100

_HEADER_WITHIN_CELLS = 50_000
_LONGEST_LABEL = 120
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_NO_QUANTITY = re.compile("[%€$£]")  # "% Received" must not pass for "Received"
_BEFORE_A_DAY = re.compile(r"(?i)\b(as of|as at|at|on|am|per|vom|zum|au|op) *$")
_SHORT_FOR = {"qty": "quantity", "no": "number", "canceled": "cancelled"}


class NoHeaderError(InputError):
    """The file holds no table of the kind that was asked for."""


@dataclass(frozen=True, kw_only=True)
class Column:
    index: int
    label: str
    unit: str = ""  # as a key of `TableLayout.units`, from a label such as "Bestand (t)"


@dataclass(frozen=True, kw_only=True)
class TableLayout:
    """What a kind of table may contain."""

    # For each meaning its labels, the most specific first. "*" stands for any text.
    names: Mapping[str, Sequence[str]]
    required: Sequence[tuple[str, ...]]  # one meaning of each tuple must be there
    units: Collection[str] = ()  # as `word_key` gives them
    remedy: str = "Rename the column."
    # For labels that no list can hold, such as "KW 23": their meaning, or None.
    recognise: Callable[[Cell], str | None] | None = None
    ignores: Callable[[str], bool] = lambda _label: False

    def columns(self, cells: Sequence[Cell]) -> dict[str, list[Column]]:
        """The columns of each meaning, best first, if `cells` is the header."""
        found = []
        for index, cell in enumerate(cells):
            if self.recognise and (recognised := self.recognise(cell)):
                found.append((0, recognised, Column(index=index, label=text_of(cell))))
            elif (
                isinstance(cell, str) and 0 < len(cell) <= _LONGEST_LABEL and not self.ignores(cell)
            ):
                for meaning, rank, unit in self._meanings(_without_day(cell)):
                    label = " ".join(cell.split())
                    found.append((rank, meaning, Column(index=index, label=label, unit=unit)))
                    break
        columns: dict[str, list[Column]] = {}
        for _, meaning, column in sorted(found, key=lambda entry: entry[0]):
            columns.setdefault(meaning, []).append(column)
        return columns

    def missing(self, columns: Collection[str]) -> list[tuple[str, ...]]:
        return [group for group in self.required if not any(name in columns for name in group)]

    def _meanings(self, label: str) -> Iterator[tuple[str, int, str]]:
        words = words_of(label)
        if not words or _NO_QUANTITY.search(label):
            return
        unit = next((word for word in reversed(words) if word in self.units), "")
        for key in (word_key(label), _without_accents(label)):
            if key in self._exact:
                # "t/day" has a unit, but the "to" of "Still to be delivered" is no tonne.
                yield *self._exact[key], unit if unit in (words[0], words[-1]) else ""
        bare_words = tuple(word for word in words if word not in (unit, "in"))
        bare = "".join(bare_words)
        if unit and bare in self._exact:
            yield *self._exact[bare], unit
        for order_free in (words, bare_words if unit else words):
            if (key := _in_any_order(order_free)) in self._exact:
                yield *self._exact[key], unit if unit not in order_free else ""
        for pattern, (meaning, rank) in self._patterns.items():
            if fnmatchcase(word_key(label), pattern):
                yield meaning, rank, unit

    @cached_property
    def _exact(self) -> dict[str, tuple[str, int]]:
        exact: dict[str, tuple[str, int]] = {}
        for meaning, names in self.names.items():
            for rank, name in enumerate(names):
                if "*" not in name:
                    exact.setdefault(word_key(name), (meaning, rank))
                    exact.setdefault(_without_accents(name), (meaning, rank))
                    exact.setdefault(_in_any_order(words_of(name)), (meaning, rank))
        exact.pop("", None)
        return exact

    @cached_property
    def _patterns(self) -> dict[str, tuple[str, int]]:
        return {
            "*".join(map(word_key, name.split("*"))): (meaning, rank)
            for meaning, names in self.names.items()
            for rank, name in enumerate(names)
            if "*" in name
        }


def _without_day(label: str) -> str:
    """Of "Bestand am 12.06.2026 (t)", the stock and its unit."""
    if not label[0].isalpha() or not (found := mentions(label)):
        return label
    return _BEFORE_A_DAY.sub("", label[: found[0].start]) + label[found[0].end :]


def _in_any_order(words: Sequence[str]) -> str:
    """Equal for "Qty Received" and "Received Quantity"."""
    return " ".join(sorted(_SHORT_FOR.get(word, word) for word in words))


def _without_accents(label: str) -> str:
    """Equal for "Löschkennzeichen" and what a wrong encoding has made of it."""
    return word_key(_NOT_ASCII.sub("", label))


def header_score(layout: TableLayout, row: Row) -> tuple[int, int]:
    """Highest for the header: it lacks nothing, and names more columns than any title does."""
    columns = layout.columns(row.cells)
    return -len(layout.missing(columns)), len(columns)


def leading_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Those among which the header is sought."""
    cells = 0
    for row in islice(rows, HEADER_WITHIN_ROWS):
        yield row
        if (cells := cells + len(row.cells) - row.cells.count("")) > _HEADER_WITHIN_CELLS:
            return


def has_header(layout: TableLayout, rows: Sequence[Row]) -> bool:
    return any(not layout.missing(layout.columns(row.cells)) for row in leading_rows(rows))


def find_header(name: str, layout: TableLayout, rows: Sequence[Row]) -> int:
    """Its position. Of equals, the first with figures under it: a title can resemble a header."""
    scores = [header_score(layout, row) for row in leading_rows(rows)]
    best = max(scores)
    equals = [at for at, score in enumerate(scores) if score == best]
    if layout.missing(layout.columns(rows[equals[0]].cells)):
        raise _no_header_error(name, layout, rows[equals[0]])

    def has_figures_under_it(at: int) -> bool:
        cells = [cell for row in rows[at + 1 : at + 2] for cell in row.cells]
        return any(text_of(cell)[:1].isdigit() for cell in cells)

    unlike_the_first = [at for at in equals if rows[at].cells != rows[equals[0]].cells]
    return next(filter(has_figures_under_it, [equals[0], *unlike_the_first]), equals[0])


def without_page_heads(
    name: str, layout: TableLayout, titles: Sequence[Row], header: Row, rows: Sequence[Row]
) -> list[Row]:
    """Lists repeat title and header on each page. A header of other columns is refused."""
    columns = layout.columns(header.cells)
    marker = next(
        header.cells[columns[meaning][0].index]
        for meaning in layout.required[0]
        if meaning in columns
    )
    title_words = {_letters_of(title) for title in titles} - {""}
    kept: list[Row] = []
    for row in rows:
        if marker not in row.cells or layout.missing(here := layout.columns(row.cells)):
            kept.append(row)
        elif here != columns:
            raise InputError(
                f"{name}, row {row.number}: a second header has other columns than that in row "
                f"{header.number}. Keep one table in the file."
            )
        else:
            for _ in titles:
                if kept and _letters_of(kept[-1]) in title_words:
                    kept.pop()
    return kept


def _letters_of(row: Row) -> str:
    """Without digits, since the page number changes."""
    return "".join(filter(str.isalpha, "".join(map(text_of, row.cells))))


def _no_header_error(name: str, layout: TableLayout, likeliest: Row) -> NoHeaderError:
    columns = layout.columns(likeliest.cells)
    wanted = "; ".join(
        f"{' or '.join(group)} (such as {', '.join(_examples(layout, group))})"
        for group in layout.missing(columns)
    )
    labels = [quoted(cell) for cell in likeliest.cells if text_of(cell)]
    seen = ", ".join(labels[:20]) + (" ..." if len(labels) > 20 else "")
    if columns:
        return NoHeaderError(
            f"{name}, row {likeliest.number}: the header has no column for {wanted}. "
            f"It has {seen}. {layout.remedy}"
        )
    return NoHeaderError(
        f"{name}: none of the first {HEADER_WITHIN_ROWS} rows is a header with columns for "
        f"{wanted}. The table starts with {seen}. Check that this is the right file. "
        f"{layout.remedy}"
    )


def _examples(layout: TableLayout, meanings: Sequence[str]) -> list[str]:
    names = [
        name for meaning in meanings for name in layout.names.get(meaning, ()) if "*" not in name
    ]
    return [
        f'"{name}"' for name in sorted(names, key=lambda name: name.lower() not in meanings)[:2]
    ]
