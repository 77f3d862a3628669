"""What stock and order exports share: which rows concern which material, and the account of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from feeds.erp import vocabulary
from feeds.erp.identifiers import MaterialIndex, identifier_key
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key
from feeds.tables.doubts import Doubt
from feeds.tables.header import Layout
from feeds.tables.table import RowError, Table, read_table

_REQUIRED: dict[str, list[tuple[str, ...]]] = {
    "stock": [("material",), ("on_hand",)],
    "orders": [("material",), ("order",), ("supplier",), ("open", "ordered"), ("due",)],
}


class RowNote(NamedTuple):
    row: int
    material: str | None  # None: the row concerns no wanted material, and `why` is one of a few
    why: str


@dataclass(frozen=True, kw_only=True)
class Export:
    """Every row under the header is counted, skipped, or belongs to a material with faults.

    A material with faults has no figures at all: a part of them would pass for the whole.
    """

    counted: list[RowNote]
    skipped: list[RowNote]
    faults: dict[str, list[str]]
    doubts: list[Doubt]


def read_export_table(path: Path, kind: str, options: ErpOptions) -> Table:
    """`kind` is "stock" or "orders"."""
    table = read_table(path, _layout(kind, options))
    as_orders = _layout("orders", options)
    if kind == "stock" and not as_orders.missing(as_orders.columns(table.header.cells)):
        cause = (
            "with order numbers, suppliers and due dates, this is a list of orders, not of stock."
        )
        raise table.fault(table.header, f"{cause} Check that the two files are not swapped.")
    table.require_single(["material", "on_hand", "order", "open", "ordered", "received", "due"])
    return table


def _layout(kind: str, options: ErpOptions) -> Layout:
    usual = vocabulary.column_names(kind)
    own = {meaning: options.columns.get(meaning, ()) for meaning in usual}
    taken = {word_key(name) for names in own.values() for name in names}
    return Layout(
        names={
            meaning: [*own[meaning], *(name for name in names if word_key(name) not in taken)]
            for meaning, names in usual.items()
        },
        required=_REQUIRED[kind],
        units=options.units(),
        remedy="Add the column to the export, or give its name under [erp.columns].",
    )


class Tally:
    """Sorts a table's rows by material, and keeps the account of what became of each."""

    def __init__(self, table: Table, options: ErpOptions) -> None:
        self._table = table
        self._plant = options.plant
        self._label_indexes = table.indexes(["plant", "location", "order"])
        self._free_text_indexes = table.indexes(["supplier", "description", "comment"])
        self._counted: list[RowNote] = []
        self.skipped: list[RowNote] = []
        self.faults: dict[str, list[str]] = {}
        self.doubts: list[Doubt] = []

    @property
    def counted(self) -> list[RowNote]:
        return sorted(note for note in self._counted if note.material not in self.faults)

    def count(self, row: Row, material: WantedMaterial, why: str) -> None:
        self._counted.append(RowNote(row.number, material.number, why))

    def skip(self, row: Row, material: WantedMaterial | None, why: str) -> None:
        self.skipped.append(RowNote(row.number, material.number if material else None, why))

    def fault(self, material: WantedMaterial, fault: RowError | str) -> None:
        self.faults.setdefault(material.number, []).append(str(fault))

    def rows_by_material(self, materials: Sequence[WantedMaterial]) -> dict[str, list[Row]]:
        """Each material's rows in the site's plant, without totals."""
        table, index = self._table, MaterialIndex(materials)
        find = cache(index.find)
        rows: dict[str, list[Row]] = {material.number: [] for material in materials}
        others = []
        for row in table.rows:
            if table.is_shifted(row) and (
                material := next(filter(None, map(find, row.cells)), None)
            ):
                self.fault(material, table.shifted_fault(row))
            elif not (material := find(table.cell(row, "material"))):
                others.append(row)
            elif self._is_total(row):
                self.skip(row, material, "a total")
            elif self._plant and not _is_plant(plant := table.cell(row, "plant"), self._plant):
                self.skip(row, material, f"in plant {quoted(plant)}")
            else:
                rows[material.number].append(row)
        for row in others:
            self._skip_other(row, index, rows)
        for material in materials:
            self._require_one_plant(material, rows[material.number])
        return rows

    def _skip_other(self, row: Row, index: MaterialIndex, rows: dict[str, list[Row]]) -> None:
        table = self._table
        cell = table.cell(row, "material")
        if cell == "" or vocabulary.is_total(cell):
            self.skip(row, None, "a total or a note: no material number")
            return
        self.skip(row, None, "another material")
        if (
            isinstance(cell, str)
            and not cell.isalnum()
            and row.cells.count("") < len(row.cells) - 1
        ):
            if index.may_hide_one(cell):
                cause = "so a spreadsheet has lost the number. Export the file again."
                raise table.cell_fault(row, "material", cause)
            if (maybe := index.find_by_first_word(cell)) and not rows[maybe.number]:
                cause = f"which may or may not be {maybe.number}. Put the number alone in the cell."
                self.fault(maybe, table.cell_fault(row, "material", cause))

    def _is_total(self, row: Row) -> bool:
        """Of a row with a material number, as in a subtotal."""
        table = self._table
        if table.cells(row, "supplier") and table.cells(row, "due"):
            return False
        cells = row.cells
        first = 0
        while cells[first] == "":
            first += 1
        if first not in self._free_text_indexes and vocabulary.is_total(cells[first]):
            return True
        if any(vocabulary.is_total(cells[at]) for at in self._label_indexes):
            return True
        return any(_is_total_alone(cell) for cell in table.cells(row, "description"))

    def _require_one_plant(self, material: WantedMaterial, rows: Sequence[Row]) -> None:
        if self._plant or "plant" not in self._table.columns:
            return
        written = {self._table.cell(row, "plant"): row for row in rows}
        plants = {identifier_key(cell): row for cell, row in written.items() if cell != ""}
        if len(plants) > 1:
            row = list(plants.values())[1]
            cause = (
                f"{material.number} is in the plants {', '.join(plants)}. Set erp.plant to yours."
            )
            self.fault(material, self._table.fault(row, cause))


def _is_total_alone(description: Cell) -> bool:
    """A product may well be called "Total Fluid"."""
    return text_of(description).rstrip(":").casefold() in vocabulary.words("totals")


@lru_cache(maxsize=1024)
def _is_plant(cell: Cell, plant: str) -> bool:
    """A row that names no plant is taken as the site's."""
    named = (cell, text_of(cell).partition(" ")[0])
    return cell == "" or identifier_key(plant) in map(identifier_key, named)
