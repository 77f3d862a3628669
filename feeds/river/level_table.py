"""The readings in a table of levels, in centimetres and not yet screened."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from functools import partial

from feeds.river.gauge import Gauge
from feeds.river.readings import BERLIN, Reading, pricing_instant
from feeds.tables.cells import Row, quoted, text_of, word_key
from feeds.tables.dates import USUAL_YEARS, WRONG_YEAR, Dates, time_of_day
from feeds.tables.header import Layout
from feeds.tables.table import RowError, Table, parse_table
from policies.errors import InputError
from policies.river.levels import LevelHistory, is_plausible

_SIMULATED_LABEL = "simulated_level_cm"
_ANY_YEARS = range(1000, 9000)  # a simulated river can run for centuries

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
_RHINE_GAUGES = (
    "Maxau",
    "Speyer",
    "Mannheim",
    "Worms",
    "Mainz",
    "Oestrich",
    "Kaub",
    "Koblenz",
    "Andernach",
    "Köln",
    "Düsseldorf",
    "Ruhrort",
    "Emmerich",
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


def simulated_level_table(levels: LevelHistory) -> bytes:
    """A CSV file whose header keeps it marked as simulated when it is read."""
    rows = (f"{day},{level_cm:g}\n" for day, level_cm in levels.by_day().items())
    return "".join([f"date,{_SIMULATED_LABEL}\n", *rows]).encode()


def read_level_table(name: str, content: bytes, gauge: Gauge) -> LevelTable:
    table = _of_gauge(parse_table(name, content, _layout(gauge)), gauge)
    table.require_single(["level"])
    level = table.columns["level"][0]
    unit = level.unit or _unit_in_titles(table)
    read_level = partial(table.numbers(["level"]).read_with_unit, units=_CM_PER_UNIT)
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
    readings, conflicts = _one_to_an_instant(table, found)
    if faults or conflicts:
        raise InputError.listing(faults + conflicts)
    return LevelTable(
        readings=readings,
        unit_stated=None not in factors,
        converted=factors.isdisjoint({None, 1}),
        simulated=word_key(level.label) == word_key(_SIMULATED_LABEL),
        rows_without_level=blank,
        warnings=_doubts(table, gauge),
    )


def _of_gauge(table: Table, gauge: Gauge) -> Table:
    """A table may list several gauges, one under another."""
    levels = table.columns["level"]
    # "Pegel" heads the gauge's name as often as its level.
    names = [
        c for c in levels if all(text_of(r.cells[c.index])[:1].isalpha() for r in table.rows[:5])
    ]
    if 0 < len(names) < len(levels):
        figures = [column for column in levels if column not in names]
        stations = [column for column in names if word_key(column.label) == "pegel"]
        columns = ({"station": stations} if stations else {}) | table.columns | {"level": figures}
        table = replace(table, columns=columns)
    places = [word_key(table.cell(row, "station")) for row in table.rows]
    if not any(place and not place.isdigit() for place in places):
        return table
    ours = (word_key(gauge.name), word_key(gauge.uuid))
    rows = [row for row, at in zip(table.rows, places, strict=True) if any(n in at for n in ours)]
    if not rows:
        cause = f"and no row is for {gauge.name}. Use a file of that gauge."
        raise table.cell_fault(table.rows[0], "station", cause)
    return replace(table, rows=rows)


def _doubts(table: Table, gauge: Gauge) -> list[str]:
    level, *other_levels = table.columns["level"]
    doubts = []
    if other_levels:
        doubts.append(f'{table.name}: several columns may hold levels; "{level.label}" was read.')
    heading = word_key(
        " ".join([level.label, *(text_of(c) for r in table.titles for c in r.cells)])
    )
    named = [other for other in _RHINE_GAUGES if word_key(other) in heading]
    if named and not any(word_key(other) in word_key(gauge.name) for other in named):
        doubts.append(f"{table.name} names {named[0]}, but its levels are taken as {gauge.name}'s.")
    return doubts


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
            unzoned = moment.hour == 2 and not moment.tzinfo
            if unzoned and local.utcoffset() != local.replace(fold=1).utcoffset():
                continue  # the hour of a clock change is no one instant, and is never 05:00
        earlier_row, earlier_cm = kept.setdefault(at, (row, level_cm))
        if earlier_cm != level_cm and is_plausible(level_cm):
            if is_plausible(earlier_cm):
                when = quoted(moment.replace(tzinfo=None))
                cause = f"{when} has {level_cm:g} cm, but {earlier_cm:g} cm in row"
                conflicts.append(str(table.fault(row, f"{cause} {earlier_row.number}. Keep one.")))
            kept[at] = row, level_cm
    return [Reading(at, kept[at][1]) for at in sorted(kept)], conflicts
