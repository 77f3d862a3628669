"""Open order lines, from an export."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path

from feeds.erp import vocabulary
from feeds.erp.export import Export, Tally, read_export_table
from feeds.erp.identifiers import identifier, identifier_key, lost_digits
from feeds.erp.options import DATE_REMEDY, ErpOptions, WantedMaterial
from feeds.erp.quantities import Quantities
from feeds.tables.cells import Cell, CellError, Row, is_spreadsheet_error, quoted, word_key
from feeds.tables.table import RowError, Table
from policies.values import TEU_TOLERANCE

_OF_THE_WHOLE_ORDER = ("order", "supplier", "status", "document_type", "ordered_on", "plant")
_MARKS = {  # meaning -> the words that take a line out, and why
    "deleted": ("ticks", "deleted"),
    "complete": ("ticks", "marked as fully delivered"),
    "document_type": ("not_orders", "not an order"),
    "line_type": ("not_materials", "not a material line"),
}


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderLine:
    material: str
    order: str  # several lines may share it
    quantity_teu: float  # still open
    ordered_teu: float | None  # None: the file gives the open quantity alone
    received_teu: float | None = None  # so far. None: the file does not show it
    mode: str
    supplier: str  # as the site's settings name it
    due: date
    ordered_on: date | None
    row: int


@dataclass(frozen=True, kw_only=True, slots=True)
class FinishedLine:
    """A line that the export still lists, though nothing more will come."""

    material: str
    order: str
    cancelled: bool  # the export says so; otherwise it is delivered or closed
    received_teu: float | None  # in all. None: the file does not show it
    due: date | None
    row: int


@dataclass(frozen=True, kw_only=True)
class OrderExport(Export):
    lines: list[OrderLine]  # in the file's order
    finished: list[FinishedLine]


def read_orders(
    path: Path, materials: Sequence[WantedMaterial], options: ErpOptions
) -> OrderExport:
    table = _with_continuations_filled(read_export_table(path, "orders", options))
    tally, reader = Tally(table, options), _LineReader(table, options)
    rows = tally.rows_by_material(materials)
    lines = []
    wanted = {row.number: material for material in materials for row in rows[material.number]}
    for row in table.rows:
        if (material := wanted.get(row.number)) is None:
            continue
        try:
            line = reader.line_or_why_not(row, material)
        except RowError as fault:
            tally.fault(material, fault)
            continue
        if isinstance(line, str):
            tally.skip(row, material, line)
        else:
            lines.append(line)
            what = f"{line.quantity_teu:g} TEU by {line.mode}, due {line.due.isoformat()}"
            tally.count(row, material, f"order {line.order}: {what}")
    return OrderExport(
        lines=[line for line in lines if line.material not in tally.faults],
        counted=tally.counted,
        skipped=sorted(tally.skipped),
        faults=tally.faults,
        doubts=tally.doubts,
        finished=[],
    )


def _with_continuations_filled(table: Table) -> Table:
    """An order's later lines may leave its number, supplier and status to the row above."""

    def is_of_a_line(label: str) -> bool:
        return word_key(label.partition("/")[0]) in vocabulary.words("line_prefixes")

    meanings = list(_OF_THE_WHOLE_ORDER)
    if nested := is_of_a_line(table.columns["material"][0].label):
        meanings.append("due")
    inherited = [
        column.index
        for meaning in meanings
        for column in table.columns.get(meaning, ())
        if not is_of_a_line(column.label)
    ]

    def is_continuation(row: Row) -> bool:
        unsaid = not table.cells(row, "supplier") and not table.cells(row, "status")
        return unsaid and (nested or bool(table.cells(row, "due")))

    rows: list[Row] = []
    above: Row | None = None
    for row in table.rows:
        if table.cell(row, "order") != "":
            # A page's title may stand in that column too, but it has no supplier.
            above = row if table.cells(row, "supplier") or table.cells(row, "material") else above
        elif above and is_continuation(row):
            cells = list(row.cells)
            for index in inherited:
                cells[index] = above.cells[index] if cells[index] == "" else cells[index]
            row = Row(row.number, cells)
        rows.append(row)
    return replace(table, rows=rows)


class _LineReader:
    def __init__(self, table: Table, options: ErpOptions) -> None:
        self._table = table
        numeric = ["open", "ordered", "received", "other_quantity"]
        self._quantities = Quantities(table, numeric, options)
        self._dates = table.dates(["due", "ordered_on"], options.date_order, DATE_REMEDY)
        self._marks = {
            meaning: mark for meaning, mark in _MARKS.items() if meaning in table.columns
        }
        self._suppliers: dict[str, dict[str, str]] = {}  # by material, then by key
        self._is_live = {
            "": True,
            **dict.fromkeys(vocabulary.words("open_statuses"), True),
            **dict.fromkeys(vocabulary.words("closed_statuses"), False),
            **dict.fromkeys(map(word_key, options.open_statuses), True),
            **dict.fromkeys(map(word_key, options.closed_statuses), False),
        }

    def line_or_why_not(self, row: Row, material: WantedMaterial) -> OrderLine | str:
        table = self._table
        order = identifier(table.cell(row, "order"))
        if not order and not table.cells(row, "supplier") and not table.cells(row, "due"):
            return "a total"
        for meaning, (group, why) in self._marks.items():
            if (mark := table.cell(row, meaning)) != "" and word_key(mark) in vocabulary.words(
                group
            ):
                return f"order {order}: {why}"
        status = table.cell(row, "status")
        is_live = self._is_live.get(word_key(status))
        if is_live is False:
            return f"order {order}: its status is {quoted(status)}"
        open_teu, ordered_teu = self._open_and_ordered_teu(row, material.tonnes_per_teu)
        if open_teu <= TEU_TOLERANCE:
            return f"order {order}: nothing is open"
        if is_live is None:
            cause = "which is unknown. Add it to erp.open_statuses or erp.closed_statuses."
            raise table.cell_fault(row, "status", cause)
        if not order.isalnum() and (not order or lost_digits(order) or is_spreadsheet_error(order)):
            raise table.cell_fault(
                row, "order", "but an open line needs its whole order number. Enter it as text."
            )
        supplier = self._supplier(row, material)
        return OrderLine(
            material=material.number,
            order=order,
            quantity_teu=round(open_teu, 9),
            ordered_teu=ordered_teu,
            mode=material.suppliers[supplier],
            supplier=supplier,
            due=self._due(row),
            ordered_on=self._ordered_on(row),
            row=row.number,
        )

    def _open_and_ordered_teu(self, row: Row, tonnes_per_teu: float) -> tuple[float, float | None]:
        table = self._table

        def teu(meaning: str) -> float:
            return self._quantities.teu(row, meaning, tonnes_per_teu)

        has_ordered, has_received = table.cell(row, "ordered") != "", "received" in table.columns
        can_subtract = has_ordered and has_received
        if "open" in table.columns and (table.cell(row, "open") != "" or not can_subtract):
            open_teu = teu("open")
            try:
                return open_teu, teu("ordered") if has_ordered else None
            except RowError:
                return open_teu, None  # the advice needs only what is open
        ordered_teu = teu("ordered")
        if not has_received:
            return ordered_teu, None
        nothing_received = word_key(table.cell(row, "received")) == ""  # blank, or a dash
        return ordered_teu - (0 if nothing_received else teu("received")), ordered_teu

    def _supplier(self, row: Row, material: WantedMaterial) -> str:
        if material.number not in self._suppliers:
            self._suppliers[material.number] = {_supplier_key(s): s for s in material.suppliers}
        known = self._suppliers[material.number]
        for cell in self._table.cells(row, "supplier"):
            for key in _supplier_keys(cell):
                if key in known:
                    return known[key]
        raise self._table.cell_fault(
            row,
            "supplier",
            f"which is not among the suppliers of {material.number} "
            f"({', '.join(material.suppliers) or 'none'}). Add the number or name to the "
            "material's suppliers, with its mode of transport.",
        )

    def _due(self, row: Row) -> date:
        """From the first of the due columns that this row fills."""
        for column in self._table.columns["due"]:
            if (cell := row.cells[column.index]) != "":
                break
        try:
            return self._dates.day(cell)
        except CellError as error:
            raise self._table.fault(row, f"{column.label} is {quoted(cell)}, {error}") from error

    def _ordered_on(self, row: Row) -> date | None:
        cell = self._table.cell(row, "ordered_on")
        try:
            return self._dates.day(cell) if cell != "" else None
        except CellError:
            return None  # it only helps to match an accepted order with its line


@lru_cache(maxsize=4096)
def _supplier_key(text: Cell) -> str:
    return word_key(identifier_key(text))


@lru_cache(maxsize=4096)
def _supplier_keys(cell: Cell) -> tuple[str, ...]:
    """Of "700100 Reederei Süd": the whole, the number, and the name."""
    whole = identifier(cell)
    number, _, name = whole.partition(" ")
    parts = [whole, number.strip("[]():,"), name] if any(map(str.isdigit, number)) else [whole]
    return tuple(key for part in parts if (key := _supplier_key(part)))
