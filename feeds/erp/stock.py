"""Unrestricted stock by material, from an export."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path

from feeds.erp import vocabulary
from feeds.erp.export import Export, Tally, read_export_table
from feeds.erp.identifiers import identifier_key
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.quantities import Quantities
from feeds.tables.cells import Cell, Row, quoted, word_key
from feeds.tables.table import RowError, Table
from policies.values import TEU_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class StockExport(Export):
    on_hand_teu: dict[str, float]


def read_stock(path: Path, materials: Sequence[WantedMaterial], options: ErpOptions) -> StockExport:
    table = read_export_table(path, "stock", options)
    reader = _StockReader(table, options)
    tally = reader.tally
    rows = tally.rows_by_material(materials)
    listed = {note.material for note in tally.skipped}
    on_hand_teu = {}
    for material in materials:
        if rows[material.number]:
            on_hand_teu[material.number] = reader.total_teu(material, rows[material.number])
        elif material.number not in tally.faults:
            elsewhere = options.plant and material.number in listed
            tally.fault(
                material,
                f"{table.name} has no row for material {material.number}"
                f"{f' in plant {options.plant}' if elsewhere else ''} in its column "
                f'"{table.columns["material"][0].label}", and missing is never taken as zero. '
                "Export it too, with zero stock shown, or use `advisor stock set`.",
            )
    return StockExport(
        on_hand_teu={
            number: teu for number, teu in on_hand_teu.items() if number not in tally.faults
        },
        counted=tally.counted,
        skipped=sorted(tally.skipped),
        faults=tally.faults,
        doubts=tally.doubts,
    )


class _StockReader:
    def __init__(self, table: Table, options: ErpOptions) -> None:
        self.tally = Tally(table, options)
        self._table = table
        self._quantities = Quantities(table, ["on_hand", "other_quantity"], options)
        self._blocked = options.blocked_locations

    def total_teu(self, material: WantedMaterial, rows: Sequence[Row]) -> float:
        table, tally = self._table, self.tally
        subtotal = self._unmarked_subtotal(material, rows)
        quantities = []
        for row in rows:
            if why := "a total" if row is subtotal else self._why_blocked(row):
                tally.skip(row, material, why)
                continue
            try:
                teu = self._quantities.teu(row, "on_hand", material.tonnes_per_teu)
            except RowError as fault:
                tally.fault(material, fault)
                continue
            location = table.cell(row, "location")
            place = f" in {quoted(location)}" if location != "" else ""
            tally.count(row, material, f"{teu:g} TEU{place}")
            quantities.append(teu)
        total = math.fsum(quantities)
        if total < -TEU_TOLERANCE and material.number not in tally.faults:
            cause = (
                f"the stock of {material.number} adds up to {total:g} TEU. Post the missing "
                "receipts and export again, or use `advisor stock set`."
            )
            tally.fault(material, table.fault(rows[-1], cause))
        return round(max(total, 0.0), 9)

    def _why_blocked(self, row: Row) -> str | None:
        for location in self._table.cells(row, "location"):
            if _is_blocked(location, self._blocked):
                return f"{quoted(location)} holds no usable stock"
        status = self._table.cell(row, "status")
        if status != "" and word_key(status) in vocabulary.words("blocked_statuses"):
            return f"its status is {quoted(status)}"
        return None

    def _unmarked_subtotal(self, material: WantedMaterial, rows: Sequence[Row]) -> Row | None:
        """Grouped lists give a material's sum under its number, with no star and no location."""
        table = self._table
        unplaced = [row for row in rows if not table.cells(row, "location")]
        if len(unplaced) != 1 or len(rows) == 1:
            return None
        candidate = unplaced[0]
        others = [row for row in rows if row is not candidate]
        try:
            own, *parts = (
                self._quantities.figure(row, "on_hand")[0] for row in [candidate, *others]
            )
        except RowError:
            return None  # named when the row is counted
        if own == 0 or not math.isclose(own, math.fsum(parts)):
            return None
        if any(
            table.cells(others[0], meaning) and not table.cells(candidate, meaning)
            for meaning in ("description", "plant", "unit")
        ):
            return candidate
        if len(others) > 1:
            cause = (
                f"which is the sum of the other rows of {material.number}. If this is a total, "
                'write "Total" as its location; if not, name its location.'
            )
            self.tally.fault(material, table.cell_fault(candidate, "on_hand", cause))
        return None


@lru_cache(maxsize=4096)
def _is_blocked(location: Cell, patterns: tuple[str, ...]) -> bool:
    """A blocked location blocks those inside it, such as WH/Quality/Shelf 1."""
    key = identifier_key(location)
    top, slash, _ = key.partition("/")
    if slash and word_key(top) in vocabulary.words("virtual_locations"):
        return True
    blocked = [identifier_key(pattern).replace("[", "[[]") for pattern in patterns]
    return any(fnmatchcase(key, name) or fnmatchcase(key, f"{name}/*") for name in blocked)
