"""The two shapes of a plan: one period to a row, or one to a column. Both become the first."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, pairwise
from pathlib import Path

from feeds.demand.periods import STEP_PREFIXES, STEP_WORDS, Named, named_period, with_year
from feeds.erp import vocabulary
from feeds.erp.identifiers import MaterialIndex, identifier
from feeds.erp.options import ErpOptions
from feeds.tables.cells import Cell, CellError, Row, quoted, text_of, word_key
from feeds.tables.dates import is_date
from feeds.tables.files import read_content
from feeds.tables.header import Column, NoHeaderError, TableLayout
from feeds.tables.table import Table, parse_table

TIMES = ("first", "period", "week", "month")

_NOUNS = (
    "demand",
    "Bedarf",
    "quantity",
    "Menge",
    "consumption",
    "Verbrauch",
    "usage",
    "forecast",
    "besoin",
    "consommation",
    "quantité",
    "verbruik",
)
_ASIDE = re.compile(r" ?[(\[](?!20\d\d[)\]])([^()\[\]]*)[)\]]")
_YEAR_ALONE = re.compile(r"20\d\d")


def read_plan_table(path: Path, index: MaterialIndex, options: ErpOptions) -> Table:
    content, layout = read_content(path), _layout(options)
    try:
        table = parse_table(path.name, content, layout)
    except NoHeaderError:
        across = replace(layout, required=[("across",)], recognise=_period_label)
        with suppress(NoHeaderError):
            table = parse_table(path.name, content, across)
            if _has_periods_across(table):
                return _with_material_found(_one_period_to_a_row(table, options), index, options)
        raise
    table.require_single(["material", "first", "last", "demand"])
    return _with_material_found(table, index, options)


def _layout(options: ErpOptions) -> TableLayout:
    names, units = vocabulary.column_names("demand"), options.units()
    # A plan's "No." or "Item" is a running number far more often than a material.
    names["material"] = [name for name in names["material"] if name not in ("No.", "Nr.", "Item")]
    plain_units = [unit for unit in units if unit != "to"]
    rates = [
        f"{what}{per}{word}"
        for words in STEP_WORDS.values()
        for word in words
        for per in ("/", " per ", " pro ", " je ", " par ")
        for what in (*_NOUNS, *plain_units)
    ]
    rates += [
        f"{word} {noun}" for words in STEP_PREFIXES.values() for word in words for noun in _NOUNS
    ]
    names["demand"] = [*names["demand"], *rates, *plain_units]
    return TableLayout(
        names=options.column_names(names),
        required=[TIMES, ("demand",)],
        units=units,
        remedy='Head the plan\'s columns "from", "to", "demand per day" and "unit".',
        ignores=options.ignores,
    )


def _with_material_found(table: Table, index: MaterialIndex, options: ErpOptions) -> Table:
    """Without a column for the material, each row would apply to every material."""
    for column in () if "material" in table.columns else table.unknown_columns():
        cells = {row.cells[column.index] for row in table.rows}
        named = any(len(text_of(cell)) > 3 and index.find(cell) for cell in cells)
        if named and not options.ignores(column.label):
            return replace(table, columns=table.columns | {"material": [column]})
    return table


def _period_label(cell: Cell) -> str | None:
    return "across" if is_date(cell) or named_period(_bare(cell)) else None


def _bare(label: Cell) -> Cell:
    """Of "KW 23 [t]" or "Week 23 (1-7 Jun) 2026", the period alone."""
    return _ASIDE.sub("", label) if isinstance(label, str) else label


def _has_periods_across(table: Table) -> bool:
    """A row of data with a date in it is no such header."""
    others = table.unknown_columns()
    return not any(text_of(column.label)[:1].isdigit() for column in others) and (
        len(table.columns["across"]) > 1 or len(table.columns) > 1
    )


def _one_period_to_a_row(table: Table, options: ErpOptions) -> Table:
    across = table.columns["across"]
    periods = _periods_across(table)
    kept = sorted(set(range(len(table.header.cells))) - table.indexes(["across"]))
    columns = {
        meaning: [replace(column, index=kept.index(column.index)) for column in found]
        for meaning, found in table.columns.items()
        if meaning not in ("across", "last", "demand", *TIMES)
    }
    asides = {word_key(aside) for column in across for aside in _ASIDE.findall(column.label)}
    if len(units := asides & options.units().keys()) > 1:
        raise table.fault(table.header, "the plan's columns are in different units. Keep one.")
    unit = next(iter(units), "")
    columns["period"] = [Column(index=len(kept), label="the period")]
    columns["demand"] = [Column(index=len(kept) + 1, label="the quantity", unit=unit)]
    numbers = [named.number if (named := named_period(cell)) else 0 for cell in periods]
    new_years = list(accumulate((later < one for one, later in pairwise(numbers)), initial=0))
    rows = []
    for row in table.rows:
        filled = [at for at, column in enumerate(across) if row.cells[column.index] != ""]
        if not filled or any(map(vocabulary.is_total, (row.cells[at] for at in kept[:1]))):
            continue
        labels = [row.cells[at] for at in kept]
        # Before its first figure and after its last, the plan is silent. A gap is a fault.
        for at in range(filled[0], filled[-1] + 1):
            period = _in_the_rows_year(table, row, periods[at], new_years[at])
            rows.append(Row(row.number, [*labels, period, row.cells[across[at].index]]))
    header = Row(table.header.number, [*(table.header.cells[at] for at in kept), "", ""])
    return replace(table, header=header, columns=columns, rows=rows)


def _in_the_rows_year(table: Table, row: Row, period: Cell, new_years: int) -> Cell:
    """A column of years gives that of the first period. KW 1 after KW 53 lies in the next."""
    year, named = identifier(table.cell(row, "year")), named_period(period)
    if not named or named.year or not year.isdecimal():
        return period
    return _label(named._replace(year=int(year) % 100 + 2000 + new_years))


def _label(period: Named) -> str:
    return f"{period.year}-{'W' if period.step == 'week' else 'M'}{period.number:02}"


def _require_in_order(table: Table, labels: list[Cell]) -> None:
    """Without years, only the order of the columns says where a new one begins."""
    named = [period for period in map(named_period, labels) if period]
    for one, later in pairwise(named):
        if not later.year and 0 < one.number - later.number < (26 if later.step == "week" else 6):
            cause = "the plan's columns are not in order. Sort them, or give each its year."
            raise table.fault(table.header, cause)


def _periods_across(table: Table) -> list[Cell]:
    """Each column's period with its year, or its date."""
    cells = [_bare(table.header.cells[column.index]) for column in table.columns["across"]]
    _require_in_order(table, cells)
    weekly = any((named := named_period(cell)) and named.step == "week" for cell in cells)
    periods: list[Named] = []
    found: list[Cell] = []
    for column, cell in zip(table.columns["across"], cells, strict=True):
        period = (
            None if isinstance(cell, datetime) else named_period(cell, "week" if weekly else None)
        )
        if period is None:
            found.append(cell)
            continue
        above = (
            text_of(row.cells[column.index])
            for row in table.titles
            if column.index < len(row.cells)
        )
        if not period.year and (year := next(filter(_YEAR_ALONE.fullmatch, above), None)):
            period = period._replace(year=int(year))
        if not period.year and "year" in table.columns:
            found.append(
                f"W{period.number}" if period.step == "week" else cell
            )  # each row has its own
            continue
        periods.append(
            period := with_year(period, periods[-1] if periods else None, table.captions)
        )
        try:
            period.days()
        except CellError as error:
            raise table.fault(
                table.header, f"the plan has a column {quoted(cell)}, {error}"
            ) from None
        found.append(_label(period))
    if any(a.number == b.number and a.year != b.year for a, b in pairwise(periods)):
        cause = "the plan's columns may be days or months of different years."
        raise table.fault(table.header, f"{cause} Write days like 2026-07-03.")
    return found
