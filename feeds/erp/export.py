"""What stock and order exports share: which rows concern which material, and the account of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from feeds.erp import vocabulary
from feeds.erp.identifiers import MaterialIndex, has_lost_digits, identifier_key
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key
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


def read_export_table(path: Path, kind: str, options: ErpOptions) -> Table:
    usual = vocabulary.column_names(kind)
    own = {meaning: options.columns.get(meaning, ()) for meaning in usual}
    taken = {word_key(name) for names in own.values() for name in names}
    layout = Layout(
        names={
            meaning: [*own[meaning], *(name for name in names if word_key(name) not in taken)]
            for meaning, names in usual.items()
        },
        required=_REQUIRED[kind],
        units=options.units(),
        remedy="Add the column to the export, or give its name under [erp.columns].",
    )
    table = read_table(path, layout)
    table.require_single(["material", "on_hand", "order", "open", "ordered", "received", "due"])
    return table


class Tally:
    """Sorts a table's rows by material, and keeps the account of what became of each."""

    def __init__(self, table: Table, options: ErpOptions) -> None:
        self._table = table
        self._plant = options.plant
        self._counted: list[RowNote] = []
        self.skipped: list[RowNote] = []
        self.faults: dict[str, list[str]] = {}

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
        found: dict[Cell, WantedMaterial | None] = {}
        rows: dict[str, list[Row]] = {material.number: [] for material in materials}
        doubtful: list[tuple[Row, WantedMaterial]] = []
        for row in table.rows:
            cell = table.cell(row, "material")
            if cell not in found:
                found[cell] = index.find(cell)
            material = found[cell]
            if table.is_shifted(row):
                self._note_shifted(row, index)
            elif material and (why := self._why_not_counted(row)):
                self.skip(row, material, why)
            elif material:
                rows[material.number].append(row)
            elif cell == "" or vocabulary.is_total(cell):
                self.skip(row, None, "a total or a note: no material number")
            elif has_lost_digits(text_of(cell)):
                cause = "so a spreadsheet has cut the number short. Export the file again."
                raise table.cell_fault(row, "material", cause)
            else:
                self.skip(row, None, "another material")
                if maybe := index.find_by_first_word(cell):
                    doubtful.append((row, maybe))
        for row, material in doubtful:
            if not rows[material.number] and not vocabulary.is_total(table.cell(row, "material")):
                cause = (
                    f"which may or may not be {material.number}. Put the number alone in the cell."
                )
                self.fault(material, table.cell_fault(row, "material", cause))
        for material in materials:
            self._require_one_plant(material, rows[material.number])
        return rows

    def _note_shifted(self, row: Row, index: MaterialIndex) -> None:
        material = next(filter(None, map(index.find, row.cells)), None)
        if material:
            self.fault(material, self._table.shifted_fault(row))
        else:
            self.skip(row, None, "another material")

    def _why_not_counted(self, row: Row) -> str | None:
        table = self._table
        first = next(cell for cell in row.cells if cell != "")
        labels = [first] if first not in table.cells(row, "supplier") else []
        for meaning in ("plant", "location", "order"):
            labels += table.cells(row, meaning)
        if any(map(vocabulary.is_total, labels)) or any(
            word_key(cell) in vocabulary.words("totals") for cell in table.cells(row, "description")
        ):
            return "a total"
        plant = table.cell(row, "plant")
        if self._plant and plant != "" and not _is_plant(plant, self._plant):
            return f"in plant {quoted(plant)}"
        return None

    def _require_one_plant(self, material: WantedMaterial, rows: Sequence[Row]) -> None:
        if self._plant or "plant" not in self._table.columns:
            return
        plants = {
            identifier_key(cell): row for row in rows for cell in self._table.cells(row, "plant")
        }
        if len(plants) > 1:
            row = list(plants.values())[1]
            cause = (
                f"{material.number} is in the plants {', '.join(plants)}. Set erp.plant to yours."
            )
            self.fault(material, self._table.fault(row, cause))


def _is_plant(cell: Cell, plant: str) -> bool:
    return identifier_key(plant) in map(identifier_key, (cell, text_of(cell).partition(" ")[0]))
