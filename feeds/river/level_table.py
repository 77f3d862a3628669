"""The readings in a table of levels, in centimetres and not yet screened."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time

from feeds.river.gauge import Gauge
from feeds.river.readings import BERLIN, Reading, pricing_instant
from feeds.tables.cells import Row, quoted, text_of, word_key
from feeds.tables.dates import Dates, time_of_day
from feeds.tables.header import Layout
from feeds.tables.table import RowError, Table, parse_table
from policies.errors import InputError
from policies.river.levels import is_plausible

SIMULATED_LABEL = "simulated_level_cm"

_CM_PER_UNIT = {
    word: cm
    for cm, words in (
        (0.1, "mm millimeter millimetres"),
        (1, "cm zentimeter centimeter centimeters centimetre centimetres"),
        (10, "dm"),
        (100, "m meter metern meters metre metres"),
    )
    for word in words.split()
}
_UNIT_IN_TITLE = re.compile(
    rf"(?:\bin|einheit|unit|[(\[])[\s:=]*({'|'.join(_CM_PER_UNIT)})(?![\w/+])", re.IGNORECASE
)
_NO_LEVEL = {"", "na", "nan", "null", "none", "nv", "ka", "xxx", "xxxxxx", "luecke", "missing"}


@dataclass(frozen=True, kw_only=True)
class LevelTable:
    readings: list[Reading]  # oldest first
    unit_stated: bool
    converted: bool
    simulated: bool
    rows_without_level: list[int]
    warnings: list[str]


def _layout(gauge: Gauge) -> Layout:
    return Layout(
        names={
            "date": [
                *(
                    "date",
                    "Datum",
                    "timestamp",
                    "Zeitstempel",
                    "Zeitpunkt",
                    "datetime",
                    "day",
                    "Tag",
                ),
                *("date*", "Datum*", "timestamp*", "Zeitpunkt*", "*datum", "*date"),
            ],
            "time": ["time", "Uhrzeit", "Zeit", "Uhrzeit*", "Zeit*", "time*"],
            "station": ["station", "gauge", "Messstelle", "Pegelname", "station name"],
            "unit": ["unit", "Einheit"],
            "other": ["Pegelnummer", "Pegelnr", "Pegelnullpunkt*", "*abfluss*", "*discharge*"],
            "level": [
                *(f"*{gauge.name}*", "level_cm", "level", "Wasserstand", "Pegelstand", "W"),
                *("*mittel*", "*mean*", "*level*", "*wasserstand*", "Pegel", "*pegel*", "stage"),
                *("value", "Wert", "Messwert", "Stand", "height", "Höhe", *_CM_PER_UNIT),
            ],
        },
        required=[("date", "time"), ("level",)],
        units=_CM_PER_UNIT,
        remedy='Head the two columns "date" and "level_cm".',
    )


def read_level_table(name: str, content: bytes, gauge: Gauge) -> LevelTable:
    table = _of_gauge(parse_table(name, content, _layout(gauge)), gauge)
    table.require_single(["level"])
    level, *other_levels = table.columns["level"]
    warnings = []
    if other_levels:
        warnings.append(f'{name}: several columns may hold levels; "{level.label}" was read.')

    unit = level.unit or _unit_in_titles(table) or word_key(level.label)
    numbers, dates = table.numbers(["level"]), table.dates(["date", "time"])
    found: list[tuple[Row, datetime, float]] = []
    blank, faults, factors = [], [], set()
    for row in _dated_rows(table):
        try:
            table.require_unshifted(row)
            moment = _moment(table, dates, row)
            if word_key(table.cell(row, "level")) in _NO_LEVEL:
                blank.append(row.number)
                continue
            factor = _cm_per_unit(table, row, unit)
            factors.add(factor)
            value = table.read(row, "level", numbers.read)
            found.append((row, moment, round(value * (factor or 1), 6)))
        except RowError as fault:
            faults.append(str(fault))
    readings, conflicts = _one_to_an_instant(table, found)
    if faults or conflicts:
        raise InputError.listing(faults + conflicts)
    return LevelTable(
        readings=readings,
        unit_stated=None not in factors,
        converted=factors.isdisjoint({None, 1}),
        simulated=word_key(level.label) == word_key(SIMULATED_LABEL),
        rows_without_level=blank,
        warnings=warnings,
    )


def _of_gauge(table: Table, gauge: Gauge) -> Table:
    """A table may list several gauges, one under another."""
    stations = [word_key(table.cell(row, "station")) for row in table.rows]
    if not any(station and not station.isdigit() for station in stations):
        return table
    ours = (word_key(gauge.name), word_key(gauge.uuid))
    rows = [row for row, at in zip(table.rows, stations, strict=True) if any(n in at for n in ours)]
    if not rows:
        cause = f"and no row is for {gauge.name}. Use a file of that gauge."
        raise table.cell_fault(table.rows[0], "station", cause)
    return replace(table, rows=rows)


def _unit_in_titles(table: Table) -> str:
    """As in "Wasserstand in m", or "Einheit;m". The height of the gauge's zero is no such thing."""
    lines = [" ".join(map(text_of, row.cells)) for row in table.titles]
    lines = [line for line in lines if not re.search("nullpunkt|pnp|zero", line, re.IGNORECASE)]
    units = {unit.lower() for line in lines for unit in _UNIT_IN_TITLE.findall(line)}
    return units.pop() if len(units) == 1 else ""


def _cm_per_unit(table: Table, row: Row, unit_of_column: str) -> float | None:
    if unit := word_key(table.cell(row, "unit")):
        if unit not in _CM_PER_UNIT:
            raise table.cell_fault(row, "unit", "which is no unit of a level. Use cm or m.")
        return _CM_PER_UNIT[unit]
    return _CM_PER_UNIT.get(unit_of_column)


def _dated_rows(table: Table) -> Iterator[Row]:
    """Without footnotes, page titles and rows such as "Mean"."""
    meaning = "date" if "date" in table.columns else "time"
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


def _one_to_an_instant(
    table: Table, found: list[tuple[Row, datetime, float]]
) -> tuple[list[Reading], list[str]]:
    daily = all(moment.time() == time() for _, moment, _ in found)
    kept: dict[datetime, tuple[Row, float]] = {}
    conflicts = []
    for row, moment, level_cm in found:
        if daily:
            at = pricing_instant(moment.date())
        else:
            local = moment if moment.tzinfo else moment.replace(tzinfo=BERLIN)
            at = local.astimezone(UTC)
            if not moment.tzinfo and local.utcoffset() != local.replace(fold=1).utcoffset():
                continue  # the hour of a clock change is no one instant, and is never 05:00
        earlier_row, earlier_cm = kept.setdefault(at, (row, level_cm))
        if earlier_cm != level_cm and is_plausible(level_cm):
            if is_plausible(earlier_cm):
                when = quoted(moment.replace(tzinfo=None))
                cause = f"{when} has {level_cm:g} cm, but {earlier_cm:g} cm in row"
                conflicts.append(str(table.fault(row, f"{cause} {earlier_row.number}. Keep one.")))
            kept[at] = row, level_cm
    return [Reading(at, kept[at][1]) for at in sorted(kept)], conflicts
