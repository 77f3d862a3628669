"""A dated demand plan, from CSV or XLSX."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from feeds.erp import vocabulary
from feeds.erp.identifiers import MaterialIndex
from feeds.erp.options import DATE_REMEDY, ErpOptions, WantedMaterial
from feeds.erp.quantities import Quantities
from feeds.tables.cells import Row, text_of
from feeds.tables.dates import Dates
from feeds.tables.header import Layout
from feeds.tables.table import RowError, Table, read_table
from policies.errors import InputError
from policies.terms.calendar import DAY
from policies.terms.demand import DemandPeriod


class _Planned(NamedTuple):
    period: DemandPeriod
    row: Row


def read_demand_plan(
    path: Path, materials: Sequence[WantedMaterial], options: ErpOptions
) -> dict[str, tuple[DemandPeriod, ...]]:
    """The periods of every material passed, oldest first; none if the plan leaves it out."""
    table = read_table(path, _layout(options))
    table.require_single(["material", "first", "last", "demand"])
    quantities = Quantities(table, ["demand"], options)
    dates = table.dates(["first", "last"], options.date_order, DATE_REMEDY)
    index = MaterialIndex(materials)
    planned: dict[str, list[_Planned]] = {material.number: [] for material in materials}
    faults = []
    for row in filter(lambda row: not _is_note(table, row), table.rows):
        try:
            table.require_unshifted(row)
            concerned = _concerned(table, row, index, materials)
            periods = {
                weight: _period(table, row, dates, quantities.teu(row, "demand", weight))
                for weight in {material.tonnes_per_teu for material in concerned}
            }
        except RowError as fault:
            faults.append(str(fault))
            continue
        for material in concerned:
            planned[material.number].append(_Planned(periods[material.tonnes_per_teu], row))
    plans = {number: _merged(table, entries, faults) for number, entries in planned.items()}
    if faults:
        raise InputError.listing(list(dict.fromkeys(faults)))
    return plans


def _layout(options: ErpOptions) -> Layout:
    names = vocabulary.column_names("demand")
    # A plan's "No." or "Item" is a running number far more often than a material.
    usual = [name for name in names["material"] if name not in ("No.", "Nr.", "Item")]
    units = options.units()
    by_unit = [f"{unit}{day}" for unit in units for day in ("/day", "/Tag", "/d", "")]
    return Layout(
        names={
            **names,
            "material": [*options.columns.get("material", ()), *usual],
            "demand": [*names["demand"], *(name for name in by_unit if name != "to")],
        },
        required=[("first",), ("demand",)],
        units=units,
        remedy='Head the columns "from", "to", "demand per day" and "unit".',
    )


def _is_note(table: Table, row: Row) -> bool:
    first, last, demand = (text_of(table.cell(row, name)) for name in ("first", "last", "demand"))
    if any(map(vocabulary.is_total, row.cells)) and not any(map(str.isdigit, first + last)):
        return True
    return not demand and not last and not first[:1].isdigit()


def _concerned(
    table: Table, row: Row, index: MaterialIndex, materials: Sequence[WantedMaterial]
) -> Sequence[WantedMaterial]:
    if "material" not in table.columns:
        return materials
    cell = table.cell(row, "material")
    if material := index.find(cell):
        return [material]
    if cell == "" or index.find_by_first_word(cell) or index.may_hide_one(cell):
        raise table.cell_fault(row, "material", "but each row needs a material's number, alone.")
    return []


def _period(table: Table, row: Row, dates: Dates, teu_per_day: float) -> DemandPeriod:
    first = table.read(row, "first", dates.day)
    last = table.read(row, "last", dates.day) if table.cell(row, "last") != "" else first
    if last < first:
        raise table.cell_fault(row, "last", f"which is before the start on {first}. Correct it.")
    if teu_per_day < 0:
        raise table.cell_fault(
            row, "demand", "but demand cannot be negative. Use 0 for a shutdown."
        )
    return DemandPeriod(first, last, round(teu_per_day, 9))


def _merged(table: Table, entries: list[_Planned], faults: list[str]) -> tuple[DemandPeriod, ...]:
    """Equal neighbours become one period. A day given twice is added to `faults`."""
    periods: list[DemandPeriod] = []
    latest_row = 0
    for period, row in sorted(entries, key=lambda entry: entry.period.first):
        if periods and period.first <= periods[-1].last:
            cause = (
                f"{period.first} already has a figure, in row {latest_row}. Keep one for each day."
            )
            faults.append(str(table.fault(row, cause)))
            continue
        before = periods[-1] if periods else None
        if before and (before.last + DAY, before.teu_per_day) == (period.first, period.teu_per_day):
            periods[-1] = DemandPeriod(before.first, period.last, period.teu_per_day)
        else:
            periods.append(period)
        latest_row = row.number
    return tuple(periods)
