"""Rows that name no wanted material clearly, and may still be one's."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property

from feeds.erp import vocabulary
from feeds.erp.identifiers import supplier_key, supplier_keys
from feeds.erp.options import WantedMaterial
from feeds.erp.reading import ExportReading
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key

_DITTO = re.compile(r'["“”„〃]|-+(?:"|ii|\|\|)-*|dto\.?|dito|ditto|s\. ?o\.?', re.IGNORECASE)
_NO_MATERIAL = re.compile(f"{_DITTO.pattern}|-+|n/a|nan|null|none", re.IGNORECASE)
_FOOT_ROWS = 5
_CUT_SHORT = re.compile(
    r"\b\d+ (?:more|further|weitere) (?:rows|lines|items|entries|zeilen|einträge|positionen)\b"
    r"|\b(?:liste?|output|results?|export|ausgabe) (?:\w+ )?(?:truncated|gekürzt|abgeschnitten)",
    re.IGNORECASE,
)


class UnmatchedRows:
    def __init__(self, reading: ExportReading, rows: Mapping[str, list[Row]]) -> None:
        """`rows` holds each material's clear rows. A row that proves to be its own is added."""
        self._reading = reading
        self._table = reading.table
        self._rows = rows
        self._unrelated: set[Cell] = set()
        self.orders: set[str] = set()

    def sort(self, positions: Sequence[int]) -> None:
        """Each is the place in the table of a row without a wanted material's number."""
        table, reading = self._table, self._reading
        above: dict[int, WantedMaterial | None] = {}  # for the rows with a blank material
        for at in positions:
            row = table.rows[at]
            cell = table.cell(row, "material")
            if at >= len(table.rows) - _FOOT_ROWS:
                self._name_cut(row)
            if cell in self._unrelated:
                reading.skip(row, None, "another material")
            elif _is_blank(cell):
                before = table.cell(table.rows[at - 1], "material") if at else ""
                owner = above.get(at - 1) if _is_blank(before) else reading.index.find(before)
                above[at] = owner
                if not self._takes_blank(at, owner):
                    reading.skip(row, None, "a total or a note: no material number")
            elif vocabulary.is_total(cell):
                reading.skip(row, None, "a total or a note: no material number")
            else:
                reading.skip(row, None, "another material")
                if row.cells.count("") < len(row.cells) - 1:
                    self._check_other(row, cell)

    def _name_cut(self, row: Row) -> None:
        """A screen that is saved shows only so many rows, and says so at its foot."""
        notes = [cell for cell in row.cells if isinstance(cell, str) and _CUT_SHORT.search(cell)]
        if notes:
            text = f"{quoted(notes[0])} says that rows are missing. Export the whole list."
            self._reading.doubts.add("cut-short", row.number, None, text)

    def _check_other(self, row: Row, cell: Cell) -> None:
        table, reading = self._table, self._reading
        if isinstance(cell, str) and not cell.isalnum() and reading.index.may_hide_one(cell):
            cause = "so a spreadsheet has lost the number. Export the file again."
            raise table.cell_fault(row, "material", cause)
        maybe = reading.index.find_inside(cell) or self._by_description.get(word_key(cell))
        if maybe is None:
            self._unrelated.add(cell)
            return
        cause = f"which may or may not be {maybe.number}."
        remedy = "Put the number alone in the cell"
        if not self._rows[maybe.number] and reading.index.find_by_first_word(cell):
            reading.fault(maybe, table.cell_fault(row, "material", f"{cause} {remedy}."))
        elif reading.figure(row) and reading.quantities.may_be_ours(row):
            label = table.columns["material"][0].label
            text = f"{label} is {quoted(cell)}, {cause} The row was left out. {remedy}"
            if reading.doubt_unless_expected("similar-materials", row, maybe, text):
                self._note_order(row)

    def _takes_blank(self, at: int, above: WantedMaterial | None) -> bool:
        """Whether the row was given to the material above it."""
        table, reading = self._table, self._reading
        row, rule = table.rows[at], reading.options.blank_material
        if rule == "skip" or not reading.figure(row) or not reading.quantities.may_be_ours(row):
            return False
        if reading.is_total(row) or reading.is_elsewhere(row):
            return False
        is_order = reading.kind == "orders"
        details = [*table.cells(row, "supplier"), *table.cells(row, "due")] if is_order else []
        placed = bool(details) if is_order else bool(reading.place(row))
        description = word_key(table.cell(row, "description"))
        named = self._by_description.get(description) or self._number_in(row)
        if not placed:
            if (
                not (above or named)
                or self._reading.is_sum(row)
                or (is_order and not table.cells(row, "order"))
            ):
                return False
        elif not is_order and self._is_subtotal_of_its_place(at):
            return False
        elif description and not named and not is_order and self._by_description:
            return False  # some other thing, which has no number
        fits = above and placed and (named is above or not (named or description))
        if above and fits and (rule == "as-above" or not is_order):
            self._rows[above.number].append(row)
            if not rule:
                is_ditto = _DITTO.fullmatch(text_of(table.cell(row, "material")))
                fate = f"was counted for {above.number}, like the row above"
                self._name_blank(row, above, fate, in_question=not (is_ditto or named))
            return True
        if rule or (is_order and not reading.is_live(row)):
            return False
        suspects = [named] if named else self._suppliers_materials(row) if is_order else [above]
        if suspects:
            self._name_blank(row, suspects[0] if len(suspects) == 1 else None, "was left out")
            self._note_order(row)
        return False

    def _name_blank(
        self, row: Row, material: WantedMaterial | None, fate: str, *, in_question: bool = True
    ) -> None:
        self._reading.doubts.add(
            f"blank material {fate[:8]}",
            row.number,
            material.number if material else None,
            f"the row has a quantity but no material, and {fate}. Enter its material, or set "
            'erp.blank_material to "as-above" or "skip".',
            in_question=in_question,
        )

    def _note_order(self, row: Row) -> None:
        self.orders.update(map(text_of, self._table.cells(row, "order")[:1]))

    def _is_subtotal_of_its_place(self, at: int) -> bool:
        table, row = self._table, self._table.rows[at]
        if table.cells(row, "batch"):
            return False
        location = table.cell(row, "location")
        if math.isclose(self._sums_by_location.get(location, 0), self._reading.figure(row) or 0):
            return True
        return (
            at > 0
            and table.cell(table.rows[at - 1], "location") == location
            and self._reading.is_sum(row)
        )

    def _number_in(self, row: Row) -> WantedMaterial | None:
        cells = self._table.cells(row, "description") + self._table.cells(row, "material")
        return next(filter(None, map(self._reading.index.find_inside, cells)), None)

    def _suppliers_materials(self, row: Row) -> Sequence[WantedMaterial | None]:
        if not (cells := self._table.cells(row, "supplier")):
            return [None]
        keys = (key for cell in cells for key in supplier_keys(cell))
        return next((self._by_supplier[key] for key in keys if key in self._by_supplier), [])

    @cached_property
    def _sums_by_location(self) -> dict[Cell, float]:
        sums: dict[Cell, float] = {}
        for row in self._table.rows:
            if not _is_blank(self._table.cell(row, "material")):
                location = self._table.cell(row, "location")
                sums[location] = sums.get(location, 0) + (self._reading.figure(row) or 0)
        return sums

    @cached_property
    def _by_supplier(self) -> dict[str, list[WantedMaterial]]:
        found: dict[str, list[WantedMaterial]] = {}
        for material in self._reading.materials:
            for supplier in material.suppliers:
                found.setdefault(supplier_key(supplier), []).append(material)
        return found

    @cached_property
    def _by_description(self) -> dict[str, WantedMaterial]:
        found = {word_key(material.name): material for material in self._reading.materials}
        for material in self._reading.materials:
            for row in self._rows[material.number][:1]:
                found[word_key(self._table.cell(row, "description"))] = material
                found[word_key(text_of(self._table.cell(row, "material")).partition("] ")[2])] = (
                    material
                )
        found.pop("", None)
        return found


def _is_blank(cell: Cell) -> bool:
    return cell == "" or (isinstance(cell, str) and bool(_NO_MATERIAL.fullmatch(cell)))
