"""Unrestricted stock by material, from an export."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

from feeds.erp import signs, vocabulary
from feeds.erp.export import Export, collector_paused, read_export_table
from feeds.erp.judge import Counted
from feeds.erp.options import DATE_REMEDY, ErpOptions, WantedMaterial
from feeds.erp.overlaps import Overlaps
from feeds.erp.quantities import is_ledger
from feeds.erp.reading import Reading
from feeds.erp.signs import shows
from feeds.erp.sorting import sort_rows
from feeds.tables.cells import Cell, CellError, Row, quoted, word_key
from feeds.tables.table import RowError
from policies.values import TEU_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class StockExport(Export):
    on_hand_teu: dict[str, float]


@collector_paused()
def read_stock(
    path: Path, materials: Sequence[WantedMaterial], options: ErpOptions, as_of: date | None = None
) -> StockExport:
    """`as_of` is the morning that the export shows. Without it, nothing counts as expired."""
    table = read_export_table(path, "stock", materials, options)
    reading = Reading(table, "stock", materials, options)
    reader = _StockReader(reading, as_of)
    rows = sort_rows(reading).rows
    listed = {note.material for note in reading.skipped}
    on_hand_teu = {}
    for material in materials:
        if rows[material.number]:
            on_hand_teu[material.number] = reader.total_teu(material, rows[material.number])
        elif material.number not in reading.faults:
            where = ""
            if material.number in listed:
                where = (
                    f" in plant {options.plant}" if options.plant else " but totals or hidden ones"
                )
            reading.fault(
                material,
                f"{table.name} has no row for material {material.number}{where} in its column "
                f'"{table.columns["material"][0].label}", and missing is never taken as zero. '
                "Export it too, with zero stock shown, or use `advisor stock set`.",
            )
    return StockExport(
        on_hand_teu={
            number: teu for number, teu in on_hand_teu.items() if number not in reading.faults
        },
        **vars(reading.account()),
    )


class _StockReader:
    def __init__(self, reading: Reading, as_of: date | None) -> None:
        self._reading = reading
        self._table = reading.table
        self._as_of = as_of
        self._overlaps = Overlaps(reading, as_of)
        self._dates = reading.table.dates(["expires"], reading.options.date_order, DATE_REMEDY)
        self._is_blocked = cache(reading.is_blocked)

    def total_teu(self, material: WantedMaterial, rows: list[Row]) -> float:
        table, reading = self._table, self._reading
        try:
            rows = self._overlaps.without(material, rows)
        except RowError as fault:
            reading.fault(material, fault)
        counted = []
        for row in rows:
            if why := self._why_unusable(row, material):
                reading.skip(row, material, why)
                continue
            try:
                figure, teu = reading.quantities.figure_and_teu(row, "on_hand", material)
            except RowError as fault:
                reading.fault(material, fault)
                continue
            location = table.cell(row, "location")
            place = f" in {quoted(location)}" if location != "" else ""
            counted.append(
                entry := Counted(row, material.number, figure, teu, teu * material.tonnes_per_teu)
            )
            reading.count(entry, f"{material.quantity_text(teu)}{place}")
            if teu:
                self._name_doubts(row, material)
        self._name_mixed_units(material, counted)
        total = math.fsum(entry.teu for entry in counted)
        if total < -TEU_TOLERANCE and material.number not in reading.faults:
            cause = (
                f"the stock of {material.number} adds up to {material.quantity_text(total)}. Post "
                "the missing receipts and export again, or use `advisor stock set`."
            )
            reading.fault(material, table.fault(rows[-1], cause))
        return round(max(total, 0.0), 9)

    def _why_unusable(self, row: Row, material: WantedMaterial) -> str | None:
        table = self._table
        for location in table.cells(row, "location"):
            if self._is_blocked(location):
                return f"{quoted(location)} holds no usable stock"
        for status in table.cells(row, "status"):
            if self._reading.statuses.get(word_key(status)) is False:
                return f"its status is {quoted(status)}"
        for mark in table.cells(row, "special_stock"):
            if word_key(mark) in vocabulary.words("stock_off_site"):
                return f"special stock {quoted(mark)} lies off site"
        if self._as_of and table.cells(row, "expires"):
            return self._why_expired(row, material, self._as_of)
        return None

    def _why_expired(self, row: Row, material: WantedMaterial, as_of: date) -> str | None:
        cell, label = self._table.cell(row, "expires"), self._table.columns["expires"][0].label
        if vocabulary.is_unset(cell) or not self._reading.figure(row):
            return None
        try:
            day = self._dates.day(cell)
        except CellError:
            if "9999" not in quoted(cell):  # SAP's "never"
                self._ask(row, material, "expires", cell, "so the batch may have expired", label)
            return None
        if day >= as_of or day.year <= 1900:  # Dynamics writes 1900 for "none"
            return None
        text = f"the batch expired on {day}, and was left out. Correct {label} if it is still good"
        self._reading.doubt_unless_expected("expired-batches", row, material, text)
        return f"it expired on {day}"

    def _name_doubts(self, row: Row, material: WantedMaterial) -> None:
        table, reading = self._table, self._reading
        for location in table.cells(row, "location"):
            odd = shows(signs.STOP, location) or shows(signs.ELSEWHERE, location)
            if odd and not reading.is_usable(location):
                reading.doubts.add(
                    f"location {location}",
                    row.number,
                    material.number,
                    f"the stock in {quoted(location)} was counted, but by its name it may be "
                    "blocked or off site. Add it to erp.blocked_locations or erp.usable_locations.",
                )
        for status in table.cells(row, "status"):
            if word_key(status) not in reading.statuses:
                reading.doubts.add(
                    f"status {status}",
                    row.number,
                    material.number,
                    f"the status {quoted(status)} is unknown, and the stock was counted. Add it to "
                    "erp.open_statuses if it can be used, or else to erp.closed_statuses.",
                )
        for mark in table.cells(row, "special_stock"):
            if word_key(mark) not in vocabulary.words("stock_on_site"):
                label = table.columns["special_stock"][0].label
                self._ask(row, material, "special", mark, "so it may be set aside", label)

    def _name_mixed_units(self, material: WantedMaterial, counted: Sequence[Counted]) -> None:
        table = self._table
        if not is_ledger(table) or "factor" in table.columns or "unit" not in table.columns:
            return
        rows = {round(entry.teu / entry.figure, 9): entry.row for entry in counted if entry.figure}
        if len(rows) > 1:
            cause = (
                "but other entries name another unit, and a ledger keeps every quantity in the "
                'base unit. Export "Base Unit of Measure" or "Qty. per Unit of Measure" too.'
            )
            self._reading.fault(material, table.cell_fault(list(rows.values())[1], "unit", cause))

    def _ask(
        self, row: Row, material: WantedMaterial, topic: str, cell: Cell, why: str, label: str
    ) -> None:
        self._reading.doubts.add(
            topic,
            row.number,
            material.number,
            f"{label} is {quoted(cell)}, {why}, and the stock was counted. Correct it, or add "
            f'"{label}" to erp.ignored_columns.',
        )
