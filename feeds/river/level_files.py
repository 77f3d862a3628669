"""Daily levels from a file: a table as people save it, or a download from PEGELONLINE."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path

from feeds.http import FeedError
from feeds.river.download import read_history_zip
from feeds.river.gauge import KAUB, Gauge
from feeds.river.level_table import read_level_table
from feeds.river.measurements import parse_measurements
from feeds.river.readings import BERLIN, Reading, Rejected, daily_readings, pricing_instant, screen
from feeds.tables.files import is_zip, read_content
from feeds.tables.formats.sheets import is_workbook
from feeds.tables.text import decode
from policies.errors import InputError
from policies.listing import first_few
from policies.river.levels import LevelRange

_MOST_NAMED = 8
_JSON_START = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*[{\]]|\{\s*")')
_METRES_REMEDY = (
    'If they are metres, name the column "level_m" or "Wasserstand (m)"; they are then converted.'
)


@dataclass(frozen=True)
class LevelFile:
    levels_cm: dict[date, float]  # oldest first
    warnings: list[str]
    simulated: bool = False


def read_levels(path: Path, gauge: Gauge | None = None, aliases: Sequence[str] = ()) -> LevelFile:
    """One level for each day. Of several readings a day, that of 05:00 counts.

    A file that names neither the gauge nor one of `aliases`, but another, is refused.
    """
    gauge = gauge or KAUB
    level_range = gauge.level_range
    content = read_content(path)
    readings = _pegelonline_readings(path.name, content, gauge)
    if readings is not None:
        _refuse_metres(path.name, readings, level_range, unit_stated=is_zip(content))
        return LevelFile(*_daily_levels(path.name, readings, level_range))

    table = read_level_table(path.name, content, gauge, aliases)
    if not table.converted:
        _refuse_metres(path.name, table.readings, level_range, unit_stated=table.unit_stated)
    levels_cm, warnings = _daily_levels(path.name, table.readings, level_range)
    if table.rows_without_level:
        rows = first_few([str(row) for row in table.rows_without_level], _MOST_NAMED)
        warnings.append(f"{path.name}: rows without a level were left out: {rows}.")
    return LevelFile(levels_cm, table.warnings + warnings, table.simulated)


def _pegelonline_readings(name: str, content: bytes, gauge: Gauge) -> list[Reading] | None:
    """None if the file is a table."""
    try:
        if is_zip(content) and not is_workbook(content):
            return read_history_zip(content, gauge)
        if _JSON_START.match(content):
            return parse_measurements(decode(name, content).encode())
    except FeedError as error:
        raise InputError(
            f"{name}: {error}. Use PEGELONLINE's download of the water level at {gauge.name} in "
            "the format JSON, or an unzipped table as CSV or XLSX."
        ) from error
    return None


def _refuse_metres(
    name: str, readings: Sequence[Reading], level_range: LevelRange, *, unit_stated: bool
) -> None:
    """A drought gives small numbers too, but whole or half centimetres, and never at a leap."""
    levels = [reading.level_cm for reading in readings if reading.level_cm in level_range]
    finest_cm = 0.5 if unit_stated else 1
    highest_m = level_range.highest_cm / 100
    if all(abs(level) <= highest_m for level in levels):
        if odd := [level for level in levels if level % finest_cm]:
            raise InputError(
                f"{name}: levels such as {odd[0]:g} look like metres, but the header does not say "
                f"so. {_METRES_REMEDY} If they are centimetres, round them."
            )
        return
    if not any(level % 1 for level in levels if level <= highest_m):
        return
    for pair in pairwise(screen(readings, level_range)[0]):
        small, large = sorted(pair, key=lambda reading: reading.level_cm)
        leap = large.level_cm > 40 and 0.5 < 100 * small.level_cm / large.level_cm < 2
        if leap and small.level_cm % 1 and abs((large.at - small.at).days) <= 2:
            raise InputError(
                f"{name}: {large.level_cm:g} on {_day(large)} beside {small.level_cm:g} on "
                f"{_day(small)} looks like a change between centimetres and metres. Use one unit."
            )


def _daily_levels(
    name: str, readings: Sequence[Reading], level_range: LevelRange
) -> tuple[dict[date, float], list[str]]:
    if not readings:
        raise InputError(f"{name} holds no levels. Check that this is the right file.")
    good, rejected = screen(readings, level_range)
    out_of_range = [reading for reading in rejected if reading.cause == "out of range"]
    if not good or (len(out_of_range) > len(good) and _vary(out_of_range)):
        raise InputError(
            f"{name}: most levels, such as {out_of_range[0].value:.10g} cm, lie outside "
            f"{level_range} cm. Check the unit in the header, and that "
            "the column holds gauge readings, not discharge or heights above sea level. If the "
            "gauge reads so, set feeds.level_range_cm."
        )
    warnings = []
    for cause, count in Counter(reading.cause for reading in rejected).items():
        named = [f"{r.value:.10g} on {_day(r)}" for r in rejected if r.cause == cause]
        warnings.append(f"{name}: ignored {count:,} as {cause}: {first_few(named, _MOST_NAMED)}.")
    daily = daily_readings(good)
    if off := [str(day) for day, reading in daily.items() if reading.at != pricing_instant(day)]:
        days = first_few(off, _MOST_NAMED)
        warnings.append(f"{name}: no good 05:00 reading, so the nearest counts, on {days}.")
    return {day: reading.level_cm for day, reading in daily.items()}, warnings


def _vary(rejected: Sequence[Rejected]) -> bool:
    """A broken gauge repeats a sentinel or two; a wrong unit gives many values."""
    return len({reading.value for reading in rejected}) > 2


def _day(reading: Reading | Rejected) -> date:
    return reading.at.astimezone(BERLIN).date()
