"""The day that an export says it shows: in a column, in a title or in its name."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import cached_property
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from feeds.demand.periods import named_period
from feeds.erp import signs, vocabulary
from feeds.erp.export import StatedDay
from feeds.erp.options import DATE_REMEDY
from feeds.erp.reading import ExportReading
from feeds.erp.signs import shows
from feeds.tables.cells import Cell, CellError, Row, quoted, text_of, word_key
from feeds.tables.dates import Mention, is_date, mentions, mentions_without_year
from feeds.tables.header import Column

_MOST_DAYS_APART = 3
_SIX_DIGITS = re.compile(r"(?<!\d)(\d\d)([-_]?)(\d\d)\2(\d\d)(?!\d)")
_UNIX_TIME = re.compile(r"(?<!\d)([12]\d{9})(?:\d{3})?(?!\d)")
_WEEK_OR_MONTH = re.compile(
    r"(?i)(?<![^\W_])((kw|cw|week|woche)[-_ ]?\d\d?[-_/ ]+20\d\d|20\d\d[-_](kw|cw|w)?\d\d"
    r"|[^\W\d_]{3,9}[-_ ]20\d\d)(?![-_.]?\d)"
)
_YEAR_DAYS = 366
_RANGE = re.compile(r"\s*(-|–|\.\.+|to|bis|until|:|:? ?(to|bis)( date| datum)?:?)\s*", re.I)


class _DayColumn(NamedTuple):
    column: Column
    is_sure: bool  # False: its dates may be of something else, so a title or a name comes first


class Dating:
    def __init__(self, reading: ExportReading, latest: date | None) -> None:
        """`latest` is the last day that the export can show, which settles 06-07-2026."""
        self._reading = reading
        self._table = table = reading.table
        self._latest = latest or date.max
        self._dates = table.dates(["as_of"], reading.options.date_order, DATE_REMEDY)

    @cached_property
    def of_the_file(self) -> StatedDay | None:
        """What is written in it comes before its name, which a copy may have changed."""
        in_column = self._in_column(self._table.rows)
        is_sure = self._column is not None and self._column.is_sure
        ranked = [in_column if is_sure else None, self._in_titles(), self._in_name()]
        if not any(ranked):
            return in_column or self._by_period()
        best, *others = filter(None, ranked)
        for other in others:
            if (best.day - other.day).days > _MOST_DAYS_APART:
                self._reading.doubts.add(
                    "two days",
                    None,
                    None,
                    f"{quoted(best.words)} dates the export {best.day}, but {quoted(other.words)} "
                    f"says {other.day}. Correct or remove the one that is wrong.",
                )
        return best

    def of_materials(self, rows: Mapping[str, Sequence[Row]]) -> dict[str, StatedDay]:
        """Those whose own rows give another day than the file's newest."""
        whole = self.of_the_file
        if not whole or whole.source != "column":
            return {}
        own = {material: self._in_column(its_rows) for material, its_rows in rows.items()}
        return {material: day for material, day in own.items() if day and day != whole}

    def _in_column(self, rows: Iterable[Row]) -> StatedDay | None:
        if self._column is None:
            return None
        column = self._column.column
        days = [day for cell in {row.cells[column.index] for row in rows} for day in self._in(cell)]
        return StatedDay(self._newest(days), "column", column.label) if days else None

    def _in(self, cell: Cell) -> Iterator[date]:
        try:
            day = self._dates.day(cell)
        except CellError:
            yield from (self._meant(found) for found in mentions(text_of(cell))[:1])
        else:
            if day.year > 1900:  # Dynamics writes 1900 for "none"
                yield day

    @cached_property
    def _column(self) -> _DayColumn | None:
        table, options = self._table, self._reading.options
        for column in table.columns.get("as_of", ())[:1]:
            # Beside a batch, a plain "Date" is more likely the day on which it came.
            is_vague = word_key(column.label) in vocabulary.words("vague_days")
            if not is_vague or "batch" not in table.columns or "as_of" in options.columns:
                return _DayColumn(column, True)
            if self._has_one_day(column):
                return _DayColumn(column, False)
        for column in table.unknown_columns():
            label = column.label
            is_update = shows(signs.UPDATED, label)  # of the export, or of each row
            if options.ignores(label) or (shows(signs.OTHER_DAY, label) and not is_update):
                continue
            is_named = shows(signs.SNAPSHOT, label) and not is_update
            may_be_it = is_named or (self._reading.kind == "stock" and "batch" not in table.columns)
            if may_be_it and self._has_one_day(column, is_named=is_named):
                return _DayColumn(column, is_named)
        return None

    def _has_one_day(self, column: Column, *, is_named: bool = False) -> bool:
        """Unless its name says so, a column of plain digits or of a far day is not the one."""

        def days(rows: Sequence[Row]) -> set[date]:
            cells = {row.cells[column.index] for row in rows}
            if is_named:
                return {day for cell in cells if mentions(text_of(cell)) for day in self._in(cell)}
            return {day for cell in cells if is_date(cell) for day in self._in(cell)}

        if len(days(self._table.rows[:20])) != 1:
            return False
        day, *others = days(self._table.rows)
        return not others and (is_named or self._is_recent(day))

    def _is_recent(self, day: date) -> bool:
        return self._latest == date.max or 0 <= (self._latest - day).days <= _YEAR_DAYS

    def _in_titles(self) -> StatedDay | None:
        """A day that is called the stock's comes before one of printing, or one without a word."""
        called: dict[date, str] = {}
        plain: dict[date, str] = {}
        for line in self._table.captions + self._header_lines():
            for before, found in self._own_days(line):
                into = called if shows(signs.AS_OF, before) else plain
                into.setdefault(self._meant(found), line)
        if not called and not plain:
            return None
        day = min(called) if called else self._newest(list(plain))
        return StatedDay(day, "title", (called or plain)[day])

    def _header_lines(self) -> list[str]:
        """A label such as "Bestand 12.06.2026", or a note at the header's end."""
        labels = (cell for cell in self._table.header.cells if isinstance(cell, str))
        return [
            label
            for label in labels
            if shows(signs.AS_OF, label) or shows(signs.QUANTITY, label) or is_date(label)
        ]

    def _own_days(self, line: str) -> Iterator[tuple[str, Mention]]:
        """With the words before each. Of a period, only the end counts, and only for stock."""
        found, start = mentions(line), 0
        if not found and (shows(signs.AS_OF, line) or shows(signs.QUANTITY, line)):
            found = self._without_year(line)
        of_period = ""
        for mention, following in zip(found, [*found[1:], None], strict=False):
            before, start = line[start : mention.start], mention.end
            if following and _RANGE.fullmatch(line[mention.end : following.start]):
                of_period = re.sub(r"(?i)\b(from|von|vom|ab)\b", "", before) + " to "
                continue
            before, of_period = of_period + re.split(r"[,;|(]|\s{3}", before)[-1], ""
            may_end_here = self._reading.kind == "stock" and min(mention.days) <= self._latest
            if shows(signs.UNTIL, before) and not may_end_here:
                continue
            is_another = shows(signs.NAMES_ANOTHER_DAY, before) or (
                self._reading.kind != "stock" and shows(signs.SINCE, before)
            )
            if not is_another or shows(signs.ENDS_WITH_AS_OF, before):
                yield before, mention

    def _in_name(self) -> StatedDay | None:
        name = self._table.name
        days = [self._meant(found) for found in mentions(name)]
        if not any(map(self._is_recent, days)):
            days += self._in_digits(name)
        days = days or [found.days[0] for found in self._without_year(name)]
        return StatedDay(self._newest(days), "name", name) if days else None

    def _without_year(self, text: str) -> list[Mention]:
        return [] if self._latest == date.max else mentions_without_year(text, self._latest)

    def _by_period(self) -> StatedDay | None:
        """The stock of "KW 24/2026" is no newer than that week's end."""
        table = self._table
        texts: list[tuple[Literal["title", "name"], str]] = [("name", table.name)]
        texts += (("title", line) for line in table.captions if not shows(signs.OTHER_DAY, line))
        ends = []
        for source, text in texts if self._reading.kind == "stock" else ():
            for found in _WEEK_OR_MONTH.finditer(text):
                with suppress(CellError):
                    if period := named_period(found[0].replace("_", " ")):
                        ends.append(StatedDay(period.days()[1], source, text))
        last = max(ends, key=lambda stated: stated.day, default=None)
        return last if last and last.day < self._latest and self._is_recent(last.day) else None

    def _in_digits(self, name: str) -> Iterator[date]:
        """260612 is a day only if it is a recent one, and no material's number."""
        for found in _SIX_DIGITS.finditer(name):
            first, month, last = map(int, found.group(1, 3, 4))
            for year, day in ((first, last), (last, first)):
                with suppress(ValueError):
                    meant = date(2000 + year, month, day)
                    is_recent = 0 <= (self._latest - meant).days <= _YEAR_DAYS
                    if is_recent and not self._reading.index.find(found[0]):
                        yield meant
        for found in _UNIX_TIME.finditer(name):
            meant = datetime.fromtimestamp(int(found[1]), ZoneInfo("Europe/Berlin")).date()
            if 0 <= (self._latest - meant).days <= _YEAR_DAYS:
                yield meant

    def _meant(self, mention: Mention) -> date:
        order = self._reading.options.date_order
        if order and len(mention.days) > 1:
            return mention.days[order == "month-first"]
        return self._newest(mention.days)

    def _newest(self, days: Sequence[date]) -> date:
        """Later ones are forecasts or slips, unless there is no other."""
        return max((day for day in days if day <= self._latest), default=min(days))
