"""The readings in a table of levels, in centimetres and not yet screened."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, tzinfo
from functools import lru_cache, partial

from feeds.river.gauge import Gauge
from feeds.river.level_columns import CM_PER_UNIT, level_layout, levels_of_gauge
from feeds.river.level_origin import stated_zone
from feeds.river.level_zrxp import is_zrxp, zrxp_sheet
from feeds.river.readings import BERLIN, Reading, pricing_instant
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key
from feeds.tables.dates import USUAL_YEARS, WRONG_YEAR, Dates, time_of_day
from feeds.tables.table import RowError, Table, parse_table, table_of
from feeds.tables.text import decode
from policies.errors import InputError
from policies.listing import first_few
from policies.river.levels import LevelHistory, LevelRange

_SIMULATED_LABEL = "simulated_level_cm"
_ANY_YEARS = range(1000, 9000)  # a simulated river can run for centuries

_UNIT_IN_TITLE = re.compile(
    rf"(?:\bin|einheit|unit|[(\[])[\s:=]*({'|'.join(CM_PER_UNIT)})(?![\w/+])", re.IGNORECASE
)
_NO_READING = re.compile("forecast|vorhersage|prognose|abschaetzung|invalid|ungueltig|fehlerhaft")
_NO_LEVEL = {"", "na", "nan", "null", "none", "nv", "ka", "xxx", "xxxxxx", "luecke", "missing"}


@dataclass(frozen=True, kw_only=True)
class LevelTable:
    readings: list[Reading]  # oldest first
    unit_stated: bool
    converted: bool
    simulated: bool
    rows_without_level: list[int]
    warnings: list[str]


def simulated_level_table(levels: LevelHistory) -> bytes:
    """A CSV file whose header keeps it marked as simulated when it is read."""
    rows = (f"{day},{level_cm:g}\n" for day, level_cm in levels.by_day().items())
    return "".join([f"date,{_SIMULATED_LABEL}\n", *rows]).encode()


def read_level_table(name: str, content: bytes, gauge: Gauge, aliases: Sequence[str]) -> LevelTable:
    names = [gauge.name, *aliases]
    if is_zrxp(content):
        table = table_of(name, zrxp_sheet(name, decode(name, content)), level_layout(names))
    else:
        table = parse_table(name, content, level_layout(names))
    table, warnings = levels_of_gauge(table, gauge, names)
    table, left_out = _without_other_values(table)
    table.require_single(["level"])
    level = table.columns["level"][0]
    unit = level.unit or _unit_in_titles(table)
    numbers = table.numbers(["level"])
    labels = [
        column.label for time_of in ("time", "date") for column in table.columns.get(time_of, ())
    ]
    zone = stated_zone([*labels, *table.captions])
    read_level = partial(numbers.read_with_unit, units=CM_PER_UNIT)
    dates = table.dates(["date", "time"], years=_ANY_YEARS)
    found: list[tuple[Row, datetime, float]] = []
    blank, faults, factors = [], [], set()
    for row in _dated_rows(table):
        try:
            table.require_unshifted(row)
            moment = _moment(table, dates, row)
            if word_key(table.cell(row, "level")) in _NO_LEVEL:
                blank.append(row.number)
                continue
            value, typed_unit = table.read(row, "level", read_level)
            factor = _cm_per_unit(table, row, typed_unit or unit)
            factors.add(factor)
            found.append((row, moment, round(value * (factor or 1), 6)))
        except RowError as fault:
            faults.append(str(fault))
    faults += _mistyped_years(table, found)
    readings, conflicts = _one_to_an_instant(table, found, zone, gauge.level_range)
    if faults or conflicts:
        raise InputError.listing(faults + conflicts)
    return LevelTable(
        readings=readings,
        unit_stated=None not in factors,
        converted=factors.isdisjoint({None, 1}),
        simulated=word_key(level.label) == word_key(_SIMULATED_LABEL),
        rows_without_level=blank,
        warnings=warnings
        + left_out
        + _unread_parts(table, found)
        + ([f"{name}: {numbers.guess}"] if numbers.guess else []),
    )


def _unread_parts(table: Table, found: list[tuple[Row, datetime, float]]) -> list[str]:
    warnings = []
    if table.other_sheets:
        warnings.append(
            f"{table.name}: {table.other_sheets_doubt()} Save each as a file of its own."
        )
    if hidden := [str(row.number) for row, _, _ in found if row.number in table.sheet.hidden]:
        warnings.append(f"{table.name}: hidden rows were read too: {first_few(hidden)}.")
    return warnings


def _without_other_values(table: Table) -> tuple[Table, list[str]]:
    """Without the rows that a column marks as forecast or invalid, and a word on those."""
    warnings = []
    for column in table.unknown_columns():
        if marked := [row.number for row in table.rows if _is_no_reading(row.cells[column.index])]:
            table = replace(
                table,
                rows=[row for row in table.rows if not _is_no_reading(row.cells[column.index])],
            )
            warnings.append(
                f"{table.name}: rows that {column.label} marks as forecast or invalid were left "
                f"out: {first_few(list(map(str, marked)))}."
            )
    return table, warnings


@lru_cache(maxsize=1024)
def _is_no_reading(mark: Cell) -> bool:
    return isinstance(mark, str) and _NO_READING.search(word_key(mark)) is not None


def _unit_in_titles(table: Table) -> str:
    """As in "Wasserstand in m", or "Einheit;m". The height of the gauge's zero is no such thing."""
    lines = [
        line for line in table.captions if not re.search("nullpunkt|pnp|zero", line, re.IGNORECASE)
    ]
    units = {unit.lower() for line in lines for unit in _UNIT_IN_TITLE.findall(line)}
    return units.pop() if len(units) == 1 else ""


def _cm_per_unit(table: Table, row: Row, unit_of_column: str) -> float | None:
    if unit := word_key(table.cell(row, "unit")):
        if unit not in CM_PER_UNIT:
            raise table.cell_fault(row, "unit", "which is no unit of a level. Use cm or m.")
        return CM_PER_UNIT[unit]
    return CM_PER_UNIT.get(unit_of_column)


def _day_column(table: Table) -> str:
    return "date" if "date" in table.columns else "time"


def _dated_rows(table: Table) -> Iterator[Row]:
    """Without footnotes, page titles and rows such as "Mean"."""
    meaning = _day_column(table)
    for row in table.rows:
        when, level = text_of(table.cell(row, meaning)), text_of(table.cell(row, "level"))
        if when[:1].isdigit():
            if level or len(when) <= len("2026-07-03T05:00:00.000+02:00"):
                yield row
        elif (not when or any(map(str.isdigit, when))) and any(map(str.isdigit, level)):
            yield row


def _moment(table: Table, dates: Dates, row: Row) -> datetime:
    if "date" not in table.columns:
        return table.read(row, "time", dates.moment)
    moment = table.read(row, "date", dates.moment)
    if table.cell(row, "time") != "" and moment.time() == time():
        return moment + table.read(row, "time", time_of_day)
    return moment


def _mistyped_years(table: Table, found: list[tuple[Row, datetime, float]]) -> list[str]:
    """An unusual year is believed only in a file that skips no year."""
    years = {moment.year for _, moment, _ in found}
    if len(years) > 1 and len(years) == max(years) - min(years) + 1:
        return []
    meaning = _day_column(table)
    return [
        str(table.cell_fault(row, meaning, WRONG_YEAR))
        for row, moment, _ in found
        if moment.year not in USUAL_YEARS
    ]


def _one_to_an_instant(
    table: Table,
    found: list[tuple[Row, datetime, float]],
    zone: tzinfo | None,
    level_range: LevelRange,
) -> tuple[list[Reading], list[str]]:
    daily = all(moment.time() == time() for _, moment, _ in found)
    zones = {
        cell: stated_zone([text_of(cell)])
        for cell in {table.cell(row, "zone") for row, _, _ in found}
    }
    kept: dict[datetime, tuple[Row, float]] = {}
    conflicts = []
    for row, moment, level_cm in found:
        if daily:
            at = pricing_instant(moment.date())
        else:
            if not moment.tzinfo and (stated := zones[table.cell(row, "zone")] or zone):
                moment = moment.replace(tzinfo=stated)
            local = moment if moment.tzinfo else moment.replace(tzinfo=BERLIN)
            at = local.astimezone(UTC)
            unzoned = moment.hour == 2 and not moment.tzinfo
            if unzoned and local.utcoffset() != local.replace(fold=1).utcoffset():
                continue  # the hour of a clock change is no one instant, and is never 05:00
        earlier_row, earlier_cm = kept.setdefault(at, (row, level_cm))
        if earlier_cm != level_cm and level_cm in level_range:
            if earlier_cm in level_range:
                when = quoted(moment.replace(tzinfo=None))
                cause = f"{when} has {level_cm:g} cm, but {earlier_cm:g} cm in row"
                conflicts.append(str(table.fault(row, f"{cause} {earlier_row.number}. Keep one.")))
            kept[at] = row, level_cm
    return [Reading(at, kept[at][1]) for at in sorted(kept)], conflicts
