"""A dated demand plan, from CSV or XLSX."""

from collections.abc import Callable, Sequence
from pathlib import Path

from feeds.erp import vocabulary
from feeds.erp.identifiers import MaterialIndex
from feeds.erp.options import DATE_REMEDY, ErpOptions, WantedMaterial
from feeds.erp.quantities import Quantities
from feeds.tables.cells import Row, text_of
from feeds.tables.doubts import Doubts
from feeds.tables.header import Layout
from feeds.tables.table import RowError, Table, read_table
from policies.errors import InputError
from policies.terms.calendar import DAY
from policies.terms.demand import DemandPeriod


def read_demand_plan(
    path: Path,
    materials: Sequence[WantedMaterial],
    options: ErpOptions,
    on_fault: Callable[[str, str], None] | None = None,
) -> dict[str, tuple[DemandPeriod, ...]]:
    """The periods of every material passed, oldest first; none if the plan leaves it out.

    With `on_fault(material, message)`, faults of one material go there and it is left out of
    the result. Faults of the whole file always raise.
    """
    table = read_table(path, _layout(options))
    table.require_single(["material", "first", "last", "demand"])
    rows = [row for row in table.rows if not _is_note(table, row)]
    reader = _PlanReader(table, options)
    if "material" not in table.columns:
        weights = {material.tonnes_per_teu for material in materials}
        by_weight = {weight: reader.periods(rows, weight) for weight in weights}
        return {material.number: by_weight[material.tonnes_per_teu] for material in materials}

    rows_of, faults = _rows_by_material(table, rows, materials)
    plans = {}
    for material in materials:
        try:
            plans[material.number] = reader.periods(
                rows_of[material.number], material.tonnes_per_teu
            )
        except InputError as error:
            if on_fault:
                on_fault(material.number, str(error))
            else:
                faults += str(error).splitlines()
    if faults:
        raise InputError.listing(faults)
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


def _rows_by_material(
    table: Table, rows: Sequence[Row], materials: Sequence[WantedMaterial]
) -> tuple[dict[str, list[Row]], list[str]]:
    """And the faults of rows that might belong to any of them."""
    index = MaterialIndex(materials)
    rows_of: dict[str, list[Row]] = {material.number: [] for material in materials}
    faults = []
    for row in rows:
        cell = table.cell(row, "material")
        if material := index.find(cell):
            rows_of[material.number].append(row)
        elif table.is_shifted(row):
            faults.append(table.shifted_fault(row))
        elif cell == "" or index.find_by_first_word(cell) or index.may_hide_one(cell):
            cause = "but each row needs a material's number, alone in its cell."
            faults.append(table.cell_fault(row, "material", cause))
    return rows_of, list(map(str, faults))


class _PlanReader:
    def __init__(self, table: Table, options: ErpOptions) -> None:
        self._table = table
        self._quantities = Quantities(table, ["demand"], options, Doubts(table.name))
        self._dates = table.dates(["first", "last"], options.date_order, DATE_REMEDY)

    def periods(self, rows: Sequence[Row], tonnes_per_teu: float) -> tuple[DemandPeriod, ...]:
        """Equal neighbours become one period."""
        planned, faults = [], []
        for row in rows:
            try:
                planned.append((self._period(row, tonnes_per_teu), row))
            except RowError as fault:
                faults.append(str(fault))
        periods: list[DemandPeriod] = []
        latest_row = 0
        for period, row in sorted(planned, key=lambda entry: entry[0].first):
            before = periods[-1] if periods else None
            if before and period.first <= before.last:
                cause = f"{period.first} already has a figure, in row {latest_row}. Keep one."
                faults.append(str(self._table.fault(row, cause)))
                continue
            if before and (before.last + DAY, before.teu_per_day) == (
                period.first,
                period.teu_per_day,
            ):
                periods[-1] = DemandPeriod(before.first, period.last, period.teu_per_day)
            else:
                periods.append(period)
            latest_row = row.number
        if faults:
            raise InputError.listing(faults)
        return tuple(periods)

    def _period(self, row: Row, tonnes_per_teu: float) -> DemandPeriod:
        table = self._table
        table.require_unshifted(row)
        first = table.read(row, "first", self._dates.day)
        last = table.read(row, "last", self._dates.day) if table.cell(row, "last") != "" else first
        if last < first:
            raise table.cell_fault(
                row, "last", f"which is before the start on {first}. Correct it."
            )
        teu_per_day = self._quantities.teu(row, "demand", WantedMaterial("", tonnes_per_teu))
        if teu_per_day < 0:
            raise table.cell_fault(
                row, "demand", "but it cannot be negative. Use 0 for a shutdown."
            )
        return DemandPeriod(first, last, round(teu_per_day, 9))
