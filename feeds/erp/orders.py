"""Open order lines, from an export."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from feeds.erp import vocabulary
from feeds.erp.dating import Dating
from feeds.erp.export import Export, collector_paused, read_export_table
from feeds.erp.identifiers import identifier, lost_digits, supplier_key, supplier_keys
from feeds.erp.judge import Counted
from feeds.erp.line_quantities import LineQuantities, line_quantities
from feeds.erp.marks import Marks, Out
from feeds.erp.options import DATE_REMEDY, ErpOptions, WantedMaterial
from feeds.erp.reading import ExportReading
from feeds.erp.sorting import sort_rows
from feeds.tables.cells import Cell, CellError, Row, is_spreadsheet_error, quoted, word_key
from feeds.tables.table import RowError, Table
from policies.values import TEU_TOLERANCE

_NO_NUMBER = ("", "-", "nan", "n/a", "null", "none")
_OF_THE_WHOLE_ORDER = (
    *("order", "supplier", "status", "ordered_on", "plant"),
    *("document_type", "document_category"),
)


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderLine:
    material: str
    order: str  # several lines may share it
    quantity_teu: float  # still open
    ordered_teu: float | None  # less what is cancelled. None: the file gives the open one alone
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
    # These have a live line that may be a wanted material's. They must not be closed as gone.
    unclear_orders: frozenset[str]


@collector_paused()
def read_orders(
    path: Path, materials: Sequence[WantedMaterial], options: ErpOptions, as_of: date | None = None
) -> OrderExport:
    """`as_of` is the last day that the export can show."""
    table = _with_continuations_filled(read_export_table(path, "orders", materials, options))
    reading = ExportReading(table, "orders", materials, options)
    reader = _LineReader(reading)
    rows, unclear_orders = sort_rows(reading)
    wanted = {row.number: material for material in materials for row in rows[material.number]}
    for row in table.rows:
        if material := wanted.get(row.number):
            try:
                reader.read(row, material)
            except RowError as fault:
                reading.fault(material, fault)
    reader.name_negative_lines()
    return OrderExport(
        lines=[line for line in reader.lines if line.material not in reading.faults],
        finished=[line for line in reader.finished if line.material not in reading.faults],
        unclear_orders=unclear_orders,
        **vars(reading.account(Dating(reading, as_of).of_the_file, {})),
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
    def __init__(self, reading: ExportReading) -> None:
        self.lines: list[OrderLine] = []
        self.finished: list[FinishedLine] = []
        self._reading = reading
        self._table = table = reading.table
        self._marks = Marks(reading)
        self._dates = table.dates(["due", "ordered_on"], reading.options.date_order, DATE_REMEDY)
        self._suppliers: dict[str, dict[str, str]] = {}  # by material, then by key
        self._negative: list[tuple[Row, WantedMaterial, str]] = []
        self._first_rows: dict[tuple[Cell, ...], int] = {}
        self._has_schedule = any(
            word_key(column.label) in vocabulary.words("scheduled")
            for column in table.columns.get("ordered", ())
        )

    def read(self, row: Row, material: WantedMaterial) -> None:
        table, reading = self._table, self._reading
        order = identifier(table.cell(row, "order"))
        if not order and not table.cells(row, "supplier") and not table.cells(row, "due"):
            self._skip_total(row, material)
        elif out := self._marks.out(row):
            self._leave_out(row, material, order, out)
        elif (quantities := line_quantities(reading, row, material)) is None:
            self._negative.append((row, material, order))
            self._leave_out(row, material, order, Out("a return, since its quantity is negative"))
        elif quantities.open_teu <= TEU_TOLERANCE:
            withdrawn = quantities.ordered_teu == 0 and not quantities.received_teu
            out = Out("nothing is open", "cancelled" if withdrawn else "closed")
            self._leave_out(row, material, order, out)
        else:
            self._count(row, material, order, quantities)

    def name_negative_lines(self) -> None:
        """Within an open order, such a line may be a correction of the others."""
        live = {(line.material, line.order) for line in self.lines} if self._negative else set()
        for row, material, order in self._negative:
            if (material.number, order) in live:
                text = (
                    f"the negative line was left out as a return, and order {order} was not "
                    "reduced by it. If it is a correction, change the order's own line"
                )
                self._reading.doubt_unless_expected("negative-lines", row, material, text)

    def _skip_total(self, row: Row, material: WantedMaterial) -> None:
        """A row with no order, supplier or date. It may be a load that someone jotted down."""
        reading = self._reading
        reading.skip(row, material, "a total")
        if reading.figure(row) and not reading.is_sum(row):
            text = (
                "the row has no order, supplier or date, and was left out as a total, but it is "
                "not the sum of the rows beside it. Complete it"
            )
            reading.doubt_unless_expected("sums", row, material, text)

    def _leave_out(self, row: Row, material: WantedMaterial, order: str, out: Out) -> None:
        self._reading.skip(row, material, f"order {order}: {out.why}")
        if not out.end:
            return
        try:
            quantities = line_quantities(self._reading, row, material, counts=False)
        except RowError:
            quantities = None  # a line that does not count cannot be at fault
        # An ERP may set what is open to 0 when it closes a line, whatever has come.
        shown = "received" in self._table.columns or not self._marks.out(row)
        self.finished.append(
            FinishedLine(
                material=material.number,
                order=order,
                cancelled=out.end == "cancelled",
                received_teu=quantities.received_teu if quantities and shown else None,
                due=self._day_if_clear(row, "due"),
                row=row.number,
            )
        )

    def _count(
        self, row: Row, material: WantedMaterial, order: str, quantities: LineQuantities
    ) -> None:
        self._marks.name_unknown(row, material)
        is_ruined = not order.isalnum() and (lost_digits(order) or is_spreadsheet_error(order))
        if is_ruined or order.lower() in _NO_NUMBER:
            raise self._table.cell_fault(
                row, "order", "but an open line needs its whole order number. Enter it as text."
            )
        supplier = self._supplier(row, material)
        line = OrderLine(
            material=material.number,
            order=order,
            quantity_teu=round(quantities.open_teu, 9),
            ordered_teu=quantities.ordered_teu,
            received_teu=quantities.received_teu,
            mode=material.suppliers[supplier],
            supplier=supplier,
            due=self._due(row),
            ordered_on=self._day_if_clear(row, "ordered_on"),
            row=row.number,
        )
        self.lines.append(line)
        tonnes = line.quantity_teu * material.tonnes_per_teu
        quantity = material.quantity_text(line.quantity_teu)
        self._reading.count(
            Counted(row, material.number, quantities.open_figure, line.quantity_teu, tonnes),
            f"order {order}: {quantity} by {line.mode}, due {line.due.isoformat()}",
        )
        self._name_repeat(row, material, line)

    def _name_repeat(self, row: Row, material: WantedMaterial, line: OrderLine) -> None:
        """Lists of schedule lines or receipts repeat an item's whole quantity in each row."""
        position = self._table.cell(row, "position")
        when = line.due.isoformat() if self._has_schedule or position == "" else ""
        key = (line.material, line.order, position, line.quantity_teu, when)
        if (first := self._first_rows.setdefault(key, row.number)) != row.number:
            text = (
                f"order {line.order} has the same line and quantity in row {first}, and both were "
                "counted. Export each load once, with its own quantity"
            )
            self._reading.doubt_unless_expected("repeated-rows", row, material, text)

    def _supplier(self, row: Row, material: WantedMaterial) -> str:
        if material.number not in self._suppliers:
            self._suppliers[material.number] = {supplier_key(s): s for s in material.suppliers}
        known = self._suppliers[material.number]
        for cell in self._table.cells(row, "supplier"):
            for key in supplier_keys(cell):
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

    def _day_if_clear(self, row: Row, meaning: str) -> date | None:
        cell = next(iter(self._table.cells(row, meaning)), "")
        try:
            return self._dates.day(cell) if cell != "" else None
        except CellError:
            return None  # it only helps to match a recorded order with its line
