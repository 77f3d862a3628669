"""Numbers and dates as people type them, at the desk or on the command line.

They are spelt as in a file, but no other value is there to show what an ambiguous one means.
"""

import math
import re
from datetime import date

from feeds.tables.cells import CellError, quoted
from feeds.tables.dates import Dates
from feeds.tables.numbers import readings
from policies.errors import InputError

_YEARS = range(2000, 2100)
_TOO_LARGE = 1e9
_LONGEST = 40
_DIGITS = re.compile(r"[-−+]?[\d.,'’ ]*\d")  # a file may also hold 1e3, (12) and 12-
_WITH_UNIT = re.compile(r"(.*?) ?(t|teu)?", re.IGNORECASE)


def typed_number(text: str, *, at_most: float = math.inf) -> float:
    """82,5 is 82.5. 1.250 is refused as ambiguous, unless 1250 is more than `at_most`."""
    text = " ".join(text.split())
    is_plain = len(text) <= _LONGEST and _DIGITS.fullmatch(text)
    values = sorted(set(readings(text).values()), key=abs) if is_plain else []
    if not values:
        raise InputError(f"{quoted(text)} is not a number. Write it like 82.5 or 82,5.")
    if abs(values[0]) >= _TOO_LARGE:
        raise InputError(f"{quoted(text)} is too large. Correct it.")
    if len(values) > 1 and abs(values[1]) <= at_most:
        whole, part = f"{values[1]:.0f}", text[:-1] if text.endswith("0") else f"{text}0"
        raise InputError(f"{text} is ambiguous. Write {whole}, or {part}.")
    return values[0]


def split_unit(text: str) -> tuple[str, str]:
    """Of "990 t": the number's text, and "t", "TEU" or "" for the unit."""
    parts = _WITH_UNIT.fullmatch(" ".join(text.split()))
    assert parts  # every part of the pattern may be empty
    return parts[1], {"t": "t", "teu": "TEU"}.get((parts[2] or "").lower(), "")


def typed_day(text: str, *, years: range = _YEARS) -> date:
    """Such as 2026-07-03, 3.7.26 or 3 July 2026. 07/03/2026 is refused as ambiguous."""
    text = " ".join(text.split())
    dates = Dates(dates=tuple, other_cells=tuple, stated=None, remedy="", years=years)
    refusal = InputError(
        f"{quoted(text)} is no clear date. Write it like 2026-07-31 or 31.07.2026."
    )
    if len(text) > _LONGEST or re.fullmatch(r"\d{5}([.,]\d+)?", text):  # a spreadsheet's day count
        raise refusal
    try:
        return dates.day(text)
    except CellError:
        raise refusal from None
