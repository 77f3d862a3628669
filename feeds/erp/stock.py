"""What stock of each material can be used, and when, from an export."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from feeds.erp import signs, vocabulary
from feeds.erp.dating import Dating
from feeds.erp.export import Export, collector_paused, read_export_table
from feeds.erp.judge import Counted
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.overlaps import Overlaps
from feeds.erp.quantities import is_ledger
from feeds.erp.reading import ExportReading
from feeds.erp.signs import shows
from feeds.erp.sorting import sort_rows
from feeds.erp.usable import Expiries, UnclearExpiryError, with_columns_by_sign
from feeds.tables.cells import Cell, Row, quoted, word_key
from feeds.tables.numbers import magnitudes
from feeds.tables.table import RowError
from policies.values import TEU_TOLERANCE


class ExpiringBatch(NamedTuple):
    expires: date  # the last day on which it can be used
    quantity_teu: float


@dataclass(frozen=True, kw_only=True, slots=True)
class MaterialStock:
    on_hand_teu: float  # what can be used on the export's day
    expiring: tuple[ExpiringBatch, ...]  # parts of that, one for each day, soonest first
    inspection_teu: float  # no part of it
    heel_teu: float  # no part of it


@dataclass(frozen=True, kw_only=True)
class StockExport(Export):
    stocks: dict[str, MaterialStock]

    @cached_property
    def on_hand_teu(self) -> dict[str, float]:
        return {number: stock.on_hand_teu for number, stock in self.stocks.items()}


@dataclass(slots=True)
class _Heap:
    """The stock of one row."""

    counted: Counted
    expires: date | None
    heel_teu: float  # as the row states it
    left_teu: float = 0.0  # its part of its tank's heel

    @property
    def usable_teu(self) -> float:
        return self.counted.teu - self.left_teu


@collector_paused()
def read_stock(
    path: Path, materials: Sequence[WantedMaterial], options: ErpOptions, as_of: date | None = None
) -> StockExport:
    """`as_of` is the last day that the export can show. It may state an earlier one."""
    table = with_columns_by_sign(read_export_table(path, "stock", materials, options), options)
    reading = ExportReading(table, "stock", materials, options)
    dating = Dating(reading, as_of)
    stated = dating.of_the_file
    days = [day for day in (as_of, stated.day if stated else None) if day]
    reading.day = min(days, default=None)
    reader = _StockReader(reading, as_of, reading.day)
    rows = sort_rows(reading).rows
    listed = {note.material for note in reading.skipped}
    stocks = {}
    for material in materials:
        if rows[material.number]:
            stocks[material.number] = reader.stock(material, rows[material.number])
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
        stocks={number: stock for number, stock in stocks.items() if number not in reading.faults},
        **vars(reading.account(stated, dating.of_materials(rows))),
    )


class _StockReader:
    def __init__(self, reading: ExportReading, as_of: date | None, day: date | None) -> None:
        """What expired before `day` is left out."""
        self._reading = reading
        self._table = table = reading.table
        self._day = day
        self._has_inspection = "inspection" in table.columns
        is_net = shows(signs.WITHOUT_HEEL, table.columns["on_hand"][0].label)
        self._has_heels = "heel" in table.columns and not is_net
        self._holds_inspection = self._has_inspection and (
            shows(signs.PART, table.columns["inspection"][0].label)
            or shows(signs.TOTAL, table.columns["on_hand"][0].label)
        )
        own_statuses = (*reading.options.open_statuses, *reading.options.closed_statuses)
        self._own_statuses = set(map(word_key, own_statuses))
        self._is_for_inspection = cache(reading.is_for_inspection)
        self._overlaps = Overlaps(reading, as_of)
        self._expiries = Expiries(table, reading.options, day)
        self._is_blocked = cache(reading.is_blocked)

    def stock(self, material: WantedMaterial, rows: list[Row]) -> MaterialStock:
        table, reading = self._table, self._reading
        try:
            rows = self._overlaps.without(material, rows)
        except RowError as fault:
            reading.fault(material, fault)
        heaps, inspection_teu = [], 0.0
        for row in rows:
            try:
                heap, inspected_teu = self._read(row, material)
            except RowError as fault:
                reading.fault(material, fault)
                continue
            inspection_teu += inspected_teu
            if heap:
                heaps.append(heap)
        self._name_mixed_units(material, [heap.counted for heap in heaps])
        if self._has_heels:
            self._leave_heels(heaps)
        for heap in heaps:
            reading.count(heap.counted, self._note(heap, material))
        total = math.fsum(heap.usable_teu for heap in heaps)
        if total < -TEU_TOLERANCE and material.number not in reading.faults:
            cause = (
                f"the stock of {material.number} adds up to {material.quantity_text(total)}. Post "
                "the missing receipts and export again, or use `advisor stock set`."
            )
            reading.fault(material, table.fault(rows[-1], cause))
        total = round(max(total, 0.0), 9)
        return MaterialStock(
            on_hand_teu=total,
            expiring=_batches(heaps, total),
            inspection_teu=round(max(inspection_teu, 0.0), 9),
            heel_teu=round(math.fsum(heap.left_teu for heap in heaps), 9),
        )

    def _read(self, row: Row, material: WantedMaterial) -> tuple[_Heap | None, float]:
        """What of the row can be used, and what is in inspection."""
        reading = self._reading
        if why := self._why_unusable(row):
            reading.skip(row, material, why)
            return None, 0.0
        expires = self._expiry(row, material)
        if expires and self._day and expires < self._day:
            self._skip_expired(row, material, expires)
            return None, 0.0
        inspected_teu = self._inspected_teu(row, material) if self._has_inspection else 0.0
        figure, teu = reading.quantities.figure_and_teu(row, "on_hand", material)
        if self._is_in_inspection(row):
            reading.skip(row, material, f"{material.quantity_text(teu)} in inspection")
            return None, teu + inspected_teu
        if self._holds_inspection:
            teu -= inspected_teu
        heel_teu = 0.0
        if teu:
            self._name_doubts(row, material)
            if self._has_heels and word_key(self._table.cell(row, "heel")):
                heel_teu = abs(reading.quantities.teu(row, "heel", material))
        counted = Counted(row, material.number, figure, teu, teu * material.tonnes_per_teu)
        return _Heap(counted, expires, heel_teu), inspected_teu

    def _inspected_teu(self, row: Row, material: WantedMaterial) -> float:
        """A cell that cannot be read counts for nothing, which is the safe side."""
        try:
            if self._table.cell(row, "inspection") != "":
                return self._reading.quantities.teu(row, "inspection", material)
        except RowError:
            if magnitudes(cell := self._table.cell(row, "inspection")):
                label = self._table.columns["inspection"][0].label
                text = f"{label} is {quoted(cell)}, which is unclear, and does not count as coming."
                self._reading.doubts.add(
                    "inspection",
                    row.number,
                    material.number,
                    text,
                    in_question=self._holds_inspection,
                )
        return 0.0

    def _leave_heels(self, heaps: Sequence[_Heap]) -> None:
        """The batches in one tank share its heel, which is the last of them to be used."""
        vessels: dict[object, list[_Heap]] = {}
        for heap in heaps:
            row = heap.counted.row
            place = self._overlaps.vessel_of(row) if self._table.cells(row, "batch") else ()
            vessels.setdefault(place if any(place) else row.number, []).append(heap)
        for batches in vessels.values():
            heel_teu = max(heap.heel_teu for heap in batches)
            for heap in sorted(batches, key=lambda heap: heap.expires or date.max, reverse=True):
                heap.left_teu = min(heel_teu, max(heap.counted.teu, 0.0))
                heel_teu -= heap.left_teu

    def _note(self, heap: _Heap, material: WantedMaterial) -> str:
        note = material.quantity_text(heap.usable_teu)
        if (location := self._table.cell(heap.counted.row, "location")) != "":
            note += f" in {quoted(location)}"
        if heap.left_teu:
            note += f", without a heel of {material.quantity_text(heap.left_teu)}"
        return f"{note}, good until {heap.expires}" if heap.expires else note

    def _why_unusable(self, row: Row) -> str | None:
        table = self._table
        for location in table.cells(row, "location"):
            if self._is_blocked(location) and not self._is_for_inspection(location):
                return f"{quoted(location)} holds no usable stock"
        for status in table.cells(row, "status"):
            is_out = self._reading.statuses.get(word_key(status)) is False
            if is_out and not self._means_inspection(status):
                return f"its status is {quoted(status)}"
        for mark in table.cells(row, "special_stock"):
            if word_key(mark) in vocabulary.words("stock_off_site"):
                return f"special stock {quoted(mark)} lies off site"
        return None

    def _is_in_inspection(self, row: Row) -> bool:
        table = self._table
        return any(map(self._is_for_inspection, table.cells(row, "location"))) or any(
            map(self._means_inspection, table.cells(row, "status"))
        )

    def _means_inspection(self, status: Cell) -> bool:
        key = word_key(status)
        is_usual = key in vocabulary.words("inspection_statuses") or signs.says_in_inspection(
            status
        )
        return is_usual and key not in self._own_statuses

    def _expiry(self, row: Row, material: WantedMaterial) -> date | None:
        try:
            return self._expiries.of(row)
        except UnclearExpiryError as unclear:
            if self._reading.figure(row):
                why = "so the batch may have expired"
                self._ask(row, material, "expires", unclear.cell, why, unclear.label)
            return None

    def _skip_expired(self, row: Row, material: WantedMaterial, day: date) -> None:
        self._reading.skip(row, material, f"it expired on {day}")
        if self._reading.figure(row):
            label = self._expiries.label
            text = (
                f"the batch expired on {day}, and was left out. Correct {label} if it is still good"
            )
            self._reading.doubt_unless_expected(
                "expired-batches", row, material, text, in_question=False
            )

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


def _batches(heaps: Sequence[_Heap], total_teu: float) -> tuple[ExpiringBatch, ...]:
    """Negative rows come off the oldest, which are used first."""
    by_day: dict[date, float] = {}
    for heap in heaps:
        if heap.expires:
            by_day[heap.expires] = by_day.get(heap.expires, 0.0) + heap.usable_teu
    batches = []
    for day, teu in sorted(by_day.items(), reverse=True):
        if (teu := round(min(teu, total_teu), 9)) > 0:
            batches.append(ExpiringBatch(day, teu))
            total_teu -= teu
    return tuple(reversed(batches))
