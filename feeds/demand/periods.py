"""Weeks and months as plans name them, and quantities "per" some time."""

import calendar
import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from feeds.tables.cells import Cell, CellError, plain_forms, text_of, word_key
from feeds.tables.dates import MONTHS

Step = Literal["day", "week", "month", "year"]

STEP_WORDS: dict[Step, tuple[str, ...]] = {
    "day": ("day", "Tag", "d", "jour", "dag"),
    "week": ("week", "Woche", "wk", "Wo", "KW", "semaine"),
    "month": ("month", "Monat", "Mon", "mois", "maand"),
    "year": ("year", "Jahr", "a", "jaar"),
}
STEP_PREFIXES: dict[Step, tuple[str, ...]] = {
    "day": ("daily", "Tages"),
    "week": ("weekly", "Wochen"),
    "month": ("monthly", "Monats"),
    "year": ("annual", "Jahres"),
}

_STEPS = {word.lower(): step for step, words in STEP_WORDS.items() for word in words}
_PER = re.compile(rf"[ _]*(?:/|(?<![a-z])(?:per|pro|je|par))[ _]*({'|'.join(_STEPS)})\b\.?", re.I)
_YEAR = r"20\d\d"
_WEEK = re.compile(
    rf"(?:({_YEAR})[-/ .]*)?(?:kw|cw|wk?|week|woche|kalenderwoche|s|sem|semaine)[-_ .]*(\d\d?)"
    rf"(?:[-/ .,'(]+({_YEAR}|\d\d)\)?)?"
)
_MONTH_BY_NAME = re.compile(rf"(?:({_YEAR})[-/ .]+)?([^\W\d]+)\.?(?:[-/ .,']*({_YEAR}|\d\d))?")
_NUMBER_AND_YEAR = re.compile(rf"(?:m ?)?(\d\d?)[-/.]({_YEAR})|({_YEAR})[-/.]?m?(\d\d)")
_WHOLE_DATE = re.compile(rf"\d\d?[./]\d\d?[./]({_YEAR})|({_YEAR})-\d\d-\d\d")


class Named(NamedTuple):
    step: Literal["week", "month"]
    number: int
    year: int | None

    def days(self) -> tuple[date, date]:
        """The first and the last. Weeks are ISO's, as in Germany."""
        if self.year is None:
            raise CellError('but its year is missing. Write it like "KW 23/2026", or in a title.')
        try:
            if self.step == "week":
                return span_from(date.fromisocalendar(self.year, self.number, 1), "week")
            return span_from(date(self.year, self.number, 1), "month")
        except ValueError:
            raise CellError(f"but {self.year} has no such {self.step}. Correct it.") from None


def named_period(cell: Cell, step: Literal["week", "month"] | None = None) -> Named | None:
    """Of "KW 23/2026" or "Jun 26". `step` says what plain numbers are, such as 23 or 06.2026."""
    text = " ".join(plain_forms(text_of(cell)).lower().split())
    if parts := _WEEK.fullmatch(text):
        return Named("week", int(parts[2]), _year(parts[1] or parts[3]))
    if (parts := _MONTH_BY_NAME.fullmatch(text)) and word_key(parts[2]) in MONTHS:
        return Named("month", MONTHS[word_key(parts[2])], _year(parts[1] or parts[3]))
    if (parts := _NUMBER_AND_YEAR.fullmatch(text)) and (step or not text.isdigit()):
        number = int(parts[1] or parts[4])
        return Named(
            step or ("week" if number > 12 else "month"), number, _year(parts[2] or parts[3])
        )
    if step and text.isdecimal() and len(text) <= 2:
        return Named(step, int(text), None)
    return None


def _year(text: str | None) -> int | None:
    return int(text) % 100 + 2000 if text else None


def with_year(period: Named, before: Named | None, captions: Sequence[str]) -> Named:
    """One without a year follows the one before it, or else takes that of a title."""
    if period.year:
        return period
    half_a_year = 26 if period.step == "week" else 6
    if before and before.year:
        return period._replace(year=before.year + (before.number - period.number > half_a_year))
    text = " ".join(captions)
    if years := re.findall(rf"(?<!\d){_YEAR}(?!\d)", _WHOLE_DATE.sub("", text)):
        return period._replace(year=int(years[0]))
    # The day on which a plan was printed gives its year, unless a new year is near.
    if printed := _WHOLE_DATE.search(text):
        months = re.split("[-./]", printed[0])
        if 2 < int(months[1]) < 10 and "/" not in printed[0]:
            return period._replace(year=int(printed[1] or printed[2]))
    return period


def runs_on(before: Named | None, period: Named, year: int) -> bool:
    """Whether it follows closely on the one before it, across or after the end of that year."""
    if before is None or before.year is None:
        return False
    in_a_year, most_apart = (53, 8) if period.step == "week" else (12, 2)
    if before.year % 100 != year % 100:
        return period.number >= before.number
    return period.number + in_a_year - before.number <= most_apart


def span_from(day: date, step: Step) -> tuple[date, date]:
    """The seven days from that day, or the month or year that holds it."""
    if step == "month":
        return day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1])
    if step == "year":
        return date(day.year, 1, 1), date(day.year, 12, 31)
    return day, day + timedelta(6 if step == "week" else 0)


def spacing(days: Sequence[date]) -> Step | None:
    """Whether such days may each stand for a week or a month."""
    if len(set(days)) < 2:
        return None
    if all(day.day == 1 for day in days) or all(day == span_from(day, "month")[1] for day in days):
        return "month"
    return "week" if len({day.weekday() for day in days}) == 1 else None


def split_rate(text: str) -> tuple[str, Step | None]:
    """ "t/Woche" is "t", and per week."""
    found = _PER.search(text)
    return (_PER.sub("", text), _STEPS[found[1].lower()]) if found else (text, None)


def rate_of_label(label: str) -> Step | None:
    key = word_key(label)
    by_prefix = (s for s, words in STEP_PREFIXES.items() if any(w.lower() in key for w in words))
    by_last_word = _STEPS.get(re.split(r"[\W_]+", label.lower().strip(")] "))[-1])
    return split_rate(label)[1] or next(by_prefix, by_last_word)
