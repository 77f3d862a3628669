"""Dates as exports write them. Taken alone, 07/03/2026 is ambiguous; its file may show which."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from feeds.tables.cells import Cell, CellError, plain_forms, text_of, word_key

DateOrder = Literal["day-first", "month-first"]

USUAL_YEARS = range(1900, 2101)
WRONG_YEAR = "whose year cannot be right. Correct it."

_SERIAL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - spreadsheets know no zones
_DAYS_UNTIL_1904 = 1462
_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?")  # 1982 to 2091; a smaller number is no date
_MONTH_NAMES = (
    "january januar jaenner januari|february februar februari|march maerz mrz maart|april|"
    "may mai mei|june juni|july juli|august augustus|september|october oktober|november|"
    "december dezember"
)
MONTHS = {
    name[:letters]: month
    for month, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
    for letters in (3, 4, None)
}
# French has its own short forms, since "jui" may be June or July.
_FRENCH = (
    "janvier janv|fevrier fevr fev|mars|avril avr|mai|juin|juillet juil|aout|septembre|octobre|"
    "novembre|decembre"
)
MONTHS |= {
    name: month for month, names in enumerate(_FRENCH.split("|"), start=1) for name in names.split()
}
MONTHS["mrt"] = 3
_WEEKDAY = re.compile(r"^(mo|tu|di|we|mi|th|do|fr|sa|su|so)[a-z]*\.?,? +", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:^|,? +|T)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:uhr|([ap])\.?m\.?)? ?"
    r"(Z|UTC|GMT|MES?Z|CES?T|[-+]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_OFFSETS = {
    "Z": "Z",
    "UTC": "Z",
    "GMT": "Z",
    "MEZ": "+01",
    "CET": "+01",
    "MESZ": "+02",
    "CEST": "+02",
}
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_NAME_YEAR = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-. ]*([^\W\d]+)[-., ]*(\d{4}|\d\d)")
_NAME_DAY_YEAR = re.compile(r"([^\W\d]+)[-. ]*(\d\d?)(?:st|nd|rd|th)?[-, ]+(\d{4}|\d\d)")
_EITHER_ORDER = re.compile(r"(?<![\w/.-])(\d\d?)([-/])(\d\d?)\2(?:\d{4}|\d\d)(?![\d/-])")
_NO_DATE = "which is not a date. Write it like 2026-07-03 or 03.07.2026."
_WITH_ACCENTS = ("märz", "mär", "jänner", "février", "févr", "fév", "août", "décembre", "déc")
_MONTH = "|".join(sorted([*MONTHS, *_WITH_ACCENTS], key=len, reverse=True))
_DATE_SHAPE = re.compile(
    rf"\d{{4}}[-/.]\d\d[-/.]\d\d|\d\d?[./-]\d\d?[./-]\d\d|\d\d?[-. ]+({_MONTH})[-., ]+\d\d"
    rf"|({_MONTH})\.? \d\d?, 20\d\d",
    re.IGNORECASE,
)
_MENTIONS = [
    re.compile(rf"(?<!\d){pattern}", re.IGNORECASE)
    for pattern in (
        r"(?P<y>20\d\d)(?P<s>[-_./ ])(?P<m>\d\d?)(?P=s)(?P<d>\d\d?)(?:\d{4}|\d{6})?(?!\d)",
        r"(?P<d>\d\d?)(?P<s>[-_./]|\. | )(?P<m>\d\d?)(?P=s)(?P<y>20\d\d)(?!\d)",
        r"(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)(?:\d\d|\d{4}|\d{6}|\d{9})?(?!\d)",
        r"(?P<d>\d\d)(?P<s>)(?P<m>\d\d)(?P<y>20\d\d)(?:\d{4}|\d{6})?(?!\d)",
        rf"(?P<y>20\d\d)[-_. ]?(?P<m>{_MONTH})[-_. ]?(?P<d>\d\d?)(?!\d)",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|er)?(?: of)?[-_. ]*(?P<m>{_MONTH})[-_., ]*"
        r"(?P<y>20\d\d|[2-6]\d)(?![\d:])",
        rf"(?<![a-z])(?P<m>{_MONTH})[-_. ]*(?P<d>\d\d?)(?:st|nd|rd|th)?[-_, ]+(?P<y>20\d\d)(?!\d)",
        rf"(?<![a-z])(?P<m>{_MONTH}) +(?P<d>\d\d?) [\d:]{{8}} (?:[a-z]+ )?(?P<y>20\d\d)(?!\d)",
        r"(?<!\d\.)(?<!v)(?P<d>\d\d?)(?P<s>[-_./])(?P<m>\d\d?)(?P=s)(?P<y>[2-6]\d)(?!\d|\.\d)",
    )
]
_WITHOUT_YEAR = [
    re.compile(rf"(?<![^\W_])(?<!\d\.){pattern}(?![^\W_])", re.IGNORECASE)
    for pattern in (
        r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|er)?(?: of)?[-_. ]*(?P<m>{_MONTH})",
        rf"(?P<m>{_MONTH})[-_. ]*(?P<d>\d\d?)(?:st|nd|rd|th)?",
    )
]


class Mention(NamedTuple):
    """A date within a text."""

    start: int
    end: int
    days: tuple[date, ...]  # two where the day or the month may come first, in that order


def mentions(text: str) -> list[Mention]:
    """The dates in a title or a file's name, from left to right."""
    found: list[Mention] = []
    for pattern in _MENTIONS:
        for parts in pattern.finditer(text):
            is_new = all(parts.end() <= old.start or old.end <= parts.start() for old in found)
            if is_new and (days := _days_mentioned(parts)):
                found.append(Mention(parts.start(), parts.end(), days))
    return sorted(found)


def mentions_without_year(text: str, near: date) -> list[Mention]:
    """Such as "12.06." or "12 June": the last such day up to a month after `near`."""
    found = []
    for parts in (parts for pattern in _WITHOUT_YEAR for parts in pattern.finditer(text)):
        with suppress(ValueError):
            years = range(near.year - 1, near.year + 2)
            days = (date(year, _month_of(parts), int(parts["d"])) for year in years)
            day = max(day for day in days if (day - near).days <= 31)
            found.append(Mention(parts.start(), parts.end(), (day,)))
    return sorted(found)


def _month_of(parts: re.Match[str]) -> int:
    return int(parts["m"]) if parts["m"].isdigit() else MONTHS[word_key(parts["m"])]


def _days_mentioned(parts: re.Match[str]) -> tuple[date, ...]:
    year, month, day = 2000 + int(parts["y"]) % 100, _month_of(parts), int(parts["d"])
    pairs = [(month, day)]
    if parts.start("d") < parts.start("m") and parts["m"].isdigit() and "." not in parts["s"]:
        pairs.append((day, month))
    days = []
    for pair in dict.fromkeys(pairs):
        with suppress(ValueError):
            days.append(date(year, *pair))
    return tuple(days)


def is_date(cell: Cell) -> bool:
    """By its shape alone."""
    return isinstance(cell, datetime) or (isinstance(cell, str) and bool(_DATE_SHAPE.match(cell)))


def time_of_day(cell: Cell) -> timedelta:
    """Of a column that holds the time alone."""
    if not (clock := _CLOCK.fullmatch(text_of(cell))):
        raise CellError("which is not a time of day. Write it like 05:00.")
    return _since_midnight(clock)


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hours, minutes, seconds = (int(part or 0) for part in clock.group(1, 2, 3))
    if (hours, minutes, seconds) > (24, 0, 0) or max(minutes, seconds) > 59:
        raise CellError("whose time of day does not exist. Correct it.")
    if clock[4]:
        hours = hours % 12 + (12 if clock[4].lower() == "p" else 0)
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _orders_shown(cells: Iterable[Cell]) -> set[DateOrder]:
    shown: set[DateOrder] = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        for first, _, second in _EITHER_ORDER.findall(text):
            if 0 < int(second) <= 12 < int(first) <= 31:
                shown.add("day-first")
            elif 0 < int(first) <= 12 < int(second) <= 31:
                shown.add("month-first")
    return shown


class Dates:
    """Reads the dates of one file. Evidence is gathered only once a value needs it."""

    def __init__(
        self,
        *,
        dates: Callable[[], Iterable[Cell]],
        other_cells: Callable[[], Iterable[Cell]],
        stated: DateOrder | None,
        remedy: str,
        years: range = USUAL_YEARS,
        counts_from_1904: bool = False,
    ) -> None:
        self._epoch = _SERIAL_EPOCH + timedelta(_DAYS_UNTIL_1904 * counts_from_1904)
        self._years = years
        self._dates = dates
        self._other_cells = other_cells
        self._stated = stated
        self._remedy = remedy
        self._days: dict[str, date] = {}
        self._clocks: dict[str, tuple[time, timedelta]] = {}

    def day(self, cell: Cell) -> date:
        """The day on the Rhine."""
        if isinstance(cell, str) and (known := self._days.get(cell)):
            return known
        moment = self.moment(cell)
        return (moment.astimezone(ZoneInfo("Europe/Berlin")) if moment.tzinfo else moment).date()

    def moment(self, cell: Cell) -> datetime:
        """Midnight if the cell has no time; with a zone only if it names one."""
        try:
            moment = cell if isinstance(cell, datetime) else self._read_text(text_of(cell))
        except CellError:
            raise
        except (ValueError, OverflowError) as error:
            raise CellError("a day that does not exist. Correct it.") from error
        if moment.year not in self._years:
            raise CellError(WRONG_YEAR)
        return moment

    def _read_text(self, text: str) -> datetime:
        # A million readings share a few thousand days and a hundred times of day.
        if (day := self._days.get(text[:10])) and (known := self._clocks.get(text[10:])):
            return datetime.combine(day, known[0]) + known[1]
        text = _WEEKDAY.sub("", plain_forms(text).removeprefix("'"))
        if not text:
            raise CellError("but a date is needed. Enter one, like 2026-07-03.")
        if _SERIAL.fullmatch(text):
            return self._epoch + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
        clock = _CLOCK.search(text)
        day_text = text[: clock.start()] if clock else text
        day = self._days.get(day_text) or self._read_day(day_text)
        if day.year in self._years:
            self._days[day_text] = day
        if not clock:
            return datetime.combine(day, time())
        offset = _OFFSETS.get(clock[5].upper(), clock[5]) if clock[5] else ""
        midnight, since = time.fromisoformat(f"00:00{offset}"), _since_midnight(clock)
        self._clocks[clock[0]] = midnight, since
        return datetime.combine(day, midnight) + since

    def _read_day(self, text: str) -> date:
        if (parts := _YEAR_FIRST.fullmatch(text)) and (parts[2] or len(text) == len("20260703")):
            return date(int(parts[1]), int(parts[3]), int(parts[4]))
        if parts := _YEAR_LAST.fullmatch(text):
            day, month, year = int(parts[1]), int(parts[3]), parts[4]
            if parts[2] != "." and self._is_month_first(day, month):
                day, month = month, day
        elif (parts := _DAY_NAME_YEAR.fullmatch(text)) and word_key(parts[2]) in MONTHS:
            day, month, year = int(parts[1]), MONTHS[word_key(parts[2])], parts[3]
        elif (parts := _NAME_DAY_YEAR.fullmatch(text)) and word_key(parts[1]) in MONTHS:
            day, month, year = int(parts[2]), MONTHS[word_key(parts[1])], parts[3]
        else:
            raise CellError(_NO_DATE)
        century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
        return date(century + int(year), month, day)

    def _is_month_first(self, first: int, second: int) -> bool:
        if first == second or max(first, second) > 12:
            return second > 12
        if len(self._orders) == 1:
            return "month-first" in self._orders
        cause = "the file mixes both orders" if self._orders else "no other date shows which"
        if self._stated:
            cause = f"the other dates contradict the setting {self._stated}"
        raise CellError(f"where the day or the month may come first, and {cause}. {self._remedy}")

    @cached_property
    def _orders(self) -> set[DateOrder]:
        shown = _orders_shown(self._dates())
        if self._stated:
            return {self._stated} if self._stated in shown else shown | {self._stated}
        return shown or _orders_shown(self._other_cells())
