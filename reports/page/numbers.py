"""Numbers as reports print them. A missing one is a dash."""

import math

from reports.wording.language import words_in


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    """``1,234.5``, with a true minus sign and never ``-0``."""
    if value is None or math.isnan(value):
        return "–"
    digits = words_in("en").fixed(abs(value), decimals)
    if round(value, decimals) == 0:
        return digits
    return ("−" if value < 0 else "+" if signed else "") + digits


def eur(value: float | None, decimals: int = 0) -> str:
    return _with_unit(number(value, decimals), " EUR")


def percent(share: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    """0.25 is ``25%``."""
    return _with_unit(number(None if share is None else 100 * share, decimals, signed=signed), "%")


def _with_unit(digits: str, unit: str) -> str:
    return digits if digits == "–" else digits + unit


def rounded(value: float, digits: int = 3) -> float:
    """An estimate has no more digits than it deserves."""
    return round(value, min(digits - 1 - math.floor(math.log10(abs(value))), 0)) if value else 0.0
