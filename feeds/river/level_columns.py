"""Which column and rows of a table hold the water level at the site's gauge."""

import re
from collections.abc import Sequence
from dataclasses import replace

from feeds.river.gauge import Gauge
from feeds.river.level_origin import (
    KAUBS_NUMBER,
    is_one_of,
    known_gauge,
    names_a_level,
    other_gauge,
    other_quantity,
)
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key
from feeds.tables.header import Column, TableLayout
from feeds.tables.table import Table
from policies.errors import InputError

CM_PER_UNIT = {
    word: cm
    for cm, words in (
        (0.1, "mm millimeter millimetres"),
        (1, "cm zentimeter centimeter centimeters centimetre centimetres"),
        (10, "dm"),
        (30.48, "ft feet"),
        (100, "m meter metern meters metre metres"),
    )
    for word in words.split()
}
_STATES_IT = re.compile(r"\W*(einheit|unit|parameter|messgr)", re.IGNORECASE)
_FORECAST = re.compile("vorhersage|prognose|forecast", re.IGNORECASE)
_LEVELS_REMEDY = "Use a file of water levels. If these are levels, correct that text."


class OtherGaugeError(InputError):
    """The file is another gauge's. The caller adds how to say that this is meant."""

    def __init__(self, message: str, gauge_name: str) -> None:
        super().__init__(message)
        self.gauge_name = gauge_name


def level_layout(names: Sequence[str]) -> TableLayout:
    """`names` are those of the site's gauge."""
    return TableLayout(
        names={
            "date": [
                *("date", "Datum", "timestamp", "Zeitstempel", "Zeitpunkt", "datetime", "day"),
                *("Tag", "date*", "Datum*", "timestamp*", "Zeitpunkt*", "Zeitstempel*", "*datum"),
                "*date",
            ],
            "zone": ["time zone", "Zeitzone", "tz", "zone"],
            "time": ["time", "Uhrzeit", "Zeit", "Uhrzeit*", "Zeit*", "time*"],
            "station": [
                *("station", "gauge", "Messstelle", "Pegelname", "station name", "gauge name"),
                *("Stationsname", "Messstation", "gauging station", "site", "Ort"),
            ],
            "station_number": ["Pegelnummer", "Pegelnr", "Messstellennummer", "station number"],
            "parameter": ["parameter", "Messgröße", "Größe", "variable", "quantity", "series"],
            "unit": ["unit", "Einheit"],
            "other": ["Pegelnullpunkt*"],
            "level": [
                *(f"*{name}*" for name in names),
                *("level_cm", "level", "Wasserstand", "Pegelstand", "W", "*0500*", "*5 Uhr*"),
                *("*mittel*", "*mean*", "*level*", "*wasserstand*", "Pegel", "*pegel*", "stage"),
                *("value", "Wert", "Messwert", "Stand", "height", "gage height", "Höhe"),
                *CM_PER_UNIT,
                # Known, so that the file is refused for what it is.
                *("Q", "*abfluss*", "*durchfluss*", "*discharge*", "*flow*", "*m3/s*"),
            ],
        },
        required=[("date", "time"), ("level",)],
        units=CM_PER_UNIT,
        remedy='Head the two columns "date" and "level_cm".',
    )


def levels_of_gauge(table: Table, gauge: Gauge, names: Sequence[str]) -> tuple[Table, list[str]]:
    """The table without other gauges and quantities, and warnings about the choice."""
    table = _with_level_columns(_with_station_column(table))
    table = _rows_of_levels(_rows_of_gauge(table, gauge, names))
    level, *others = table.columns["level"]
    warnings = []
    if others:
        warnings.append(f'{table.name}: several columns may hold levels; "{level.label}" was read.')
    by_row = any(is_one_of(table.cell(row, "station"), names) for row in table.rows[:1])
    if other := other_gauge(level.label, [] if by_row else table.captions, names):
        if other.is_certain:
            raise OtherGaugeError(
                f"{table.name} holds the levels of {other.name}, but this site follows "
                f"{gauge.name}.",
                other.name,
            )
        warnings.append(
            f"{table.name} names {other.name}, but its levels are taken as {gauge.name}'s."
        )
    return table, warnings


def _with_station_column(table: Table) -> Table:
    """ "Pegel" heads the gauge's name as often as its level, and any column may hold names."""

    def first_cells(column: Column) -> list[Cell]:
        return [cell for row in table.rows[:5] if (cell := row.cells[column.index]) != ""]

    levels, columns = table.columns["level"], dict(table.columns)
    texts = [
        c for c in levels if all(text_of(r.cells[c.index])[:1].isalpha() for r in table.rows[:5])
    ]
    if 0 < len(texts) < len(levels):
        columns["level"] = [column for column in levels if column not in texts]
        if stations := [column for column in texts if word_key(column.label) == "pegel"]:
            columns.setdefault("station", stations)
    for column in table.unknown_columns():
        if (cells := first_cells(column)) and all(map(known_gauge, cells)):
            columns.setdefault("station", [column])
        elif cells and all(
            len(text_of(c)) < 20 and (other_quantity(c) or names_a_level(c)) for c in cells
        ):
            columns.setdefault("parameter", [column])
    return replace(table, columns=columns)


def _with_level_columns(table: Table) -> Table:
    def says_otherwise(column: Column) -> str | None:
        """Its label, or a row of units under it."""
        below = [text_of(row.cells[column.index]) for row in table.rows[:1]]
        return next(filter(other_quantity, [column.label, *below]), None)

    found = table.columns["level"]
    levels = [column for column in found if not says_otherwise(column)]
    levels.sort(key=lambda column: bool(_FORECAST.search(column.label)))
    said = None if levels else says_otherwise(found[0])
    if levels and not names_a_level(levels[0].label) and "parameter" not in table.columns:
        captions = table.captions
        if any(map(names_a_level, captions)):  # of both, the stated unit decides
            captions = [
                line for line in captions if _STATES_IT.match(line) and not names_a_level(line)
            ]
        said = None if levels[0].unit else next(filter(other_quantity, captions), None)
    if said:
        raise InputError(f"{table.name} says {_no_level(said)}")
    return replace(table, columns=table.columns | {"level": levels})


def _no_level(said: Cell) -> str:
    return (
        f"{quoted(said)}, so it holds a discharge or another quantity, not levels. {_LEVELS_REMEDY}"
    )


def _rows_of_gauge(table: Table, gauge: Gauge, names: Sequence[str]) -> Table:
    """A table may list several gauges, one under another."""
    ours = [*names, gauge.uuid]
    is_kaub = is_one_of(gauge.name, ["Kaub"])
    for meaning in ("station", "station_number"):
        places = (
            {table.cell(row, meaning) for row in table.rows} if meaning in table.columns else set()
        )
        keys = {word_key(place) for place in places} - {""}
        if all(key.isdigit() for key in keys):
            if not (is_kaub and keys and all(len(key) == len(KAUBS_NUMBER) for key in keys)):
                continue
            ours.append(KAUBS_NUMBER)
        wanted = {place for place in places if is_one_of(place, ours)}
        if rows := [row for row in table.rows if table.cell(row, meaning) in wanted]:
            return replace(table, rows=rows)
        row = next(row for row in table.rows if table.cell(row, meaning) != "")
        fault = table.cell_fault(row, meaning, f"and no row is for {gauge.name}.")
        raise OtherGaugeError(str(fault), text_of(table.cell(row, meaning)))
    return table


def _rows_of_levels(table: Table) -> Table:
    """A table may list several quantities, one under another."""

    def other(row: Row) -> Cell | None:
        parameter, unit = table.cell(row, "parameter"), table.cell(row, "unit")
        if other_quantity(unit):
            return unit
        is_other = other_quantity(parameter) or (has_levels and not names_a_level(parameter))
        return parameter if is_other and parameter != "" else None

    if not table.rows or not table.indexes(["parameter", "unit"]):
        return table
    has_levels = any(map(names_a_level, {table.cell(row, "parameter") for row in table.rows}))
    rows = [row for row in table.rows if other(row) is None]
    if not rows:
        raise table.fault(table.rows[0], f"it says {_no_level(other(table.rows[0]) or '')}")
    return replace(table, rows=rows)
