"""A row's quantity in TEU, whatever unit its column, its row, a title or the site gives."""

import re
from collections.abc import Collection
from functools import cached_property, partial

from feeds.erp import vocabulary
from feeds.erp.options import NUMBER_REMEDY, ErpOptions, WantedMaterial
from feeds.tables.cells import Cell, Row, quoted, word_key
from feeds.tables.doubts import Doubts
from feeds.tables.table import RowError, Table

_THOUSANDS = r"1[.,' ]?000|tsd\.?|tausend|thousands?(?: of)?"
_UNIT_IN_CAPTION = re.compile(
    rf"(?:\bin\b|einheit\b|\bunits?\b|\buom\b|\bme\b|[(\[])[\s:=]*"
    rf"({_THOUSANDS})? ?(?!in\b|to \w)([^\W\d]+)",
    re.IGNORECASE,
)


class Quantities:
    def __init__(
        self, table: Table, meanings: Collection[str], options: ErpOptions, doubts: Doubts
    ) -> None:
        """The columns of `meanings` are the ones that show the file's number format."""
        self._table = table
        self._doubts = doubts
        self._kilograms = options.units()
        self._numbers = table.numbers(meanings, options.number_format, NUMBER_REMEDY)
        self._read_figure = partial(self._numbers.read_with_unit, units=self._kilograms)
        self._weights: dict[tuple[str, str, Cell], float | None] = {}
        self._default_unit = word_key(options.default_unit or "")
        self._indexes = {meaning: found[0].index for meaning, found in table.columns.items()}
        self._figures: dict[str, tuple[float, str]] = {}
        self._has_factor = "factor" in table.columns

    def figure(self, row: Row, meaning: str) -> tuple[float, str]:
        """The number, and its unit if that was typed behind it, as in "240 t"."""
        cell = row.cells[self._indexes[meaning]]
        if type(cell) is not str:  # a merged cell equals its text, and must not pass for it
            return self._table.read(row, meaning, self._read_figure)
        if (known := self._figures.get(cell)) is None:
            plain = self._numbers.read_plain(cell)
            known = (
                self._table.read(row, meaning, self._read_figure) if plain is None else (plain, "")
            )
            self._figures[cell] = known
        return known

    def figure_or_none(self, row: Row, meaning: str) -> float | None:
        try:
            return self.figure(row, meaning)[0] if row.cells[self._indexes[meaning]] != "" else None
        except RowError:
            return None

    def teu(self, row: Row, meaning: str, material: WantedMaterial) -> float:
        return self.figure_and_teu(row, meaning, material)[1]

    def figure_and_teu(
        self, row: Row, meaning: str, material: WantedMaterial
    ) -> tuple[float, float]:
        figure, typed_unit = self.figure(row, meaning)
        if figure == 0:
            return 0.0, 0.0  # in any unit
        unit, amount = self._table.cell(row, "unit"), figure
        if self._has_factor:
            unit, amount = self._with_factor(row, meaning, figure, material)
        units = meaning, typed_unit, unit
        if units not in self._weights:
            self._weights[units] = self._kilograms_per_unit(row, *units)
        if (kilograms := self._weights[units]) is not None:
            return figure, amount * kilograms / (1000 * material.tonnes_per_teu)
        if not material.has_teu:
            cause = f"in containers, but {material.number} is planned in tonnes alone."
            remedy = "Give the quantity in t or kg, or set the material's tonnes_per_teu."
            raise self._table.cell_fault(row, meaning, f"{cause} {remedy}")
        return figure, amount

    def may_be_ours(self, row: Row) -> bool:
        """Not if it is counted in pieces or hours."""
        unit = word_key(self._table.cell(row, "unit"))
        return not unit or unit in self._kilograms

    def name_guess(self) -> None:
        if self._numbers.guess:
            self._doubts.add("number format", None, None, self._numbers.guess)

    def _with_factor(
        self, row: Row, meaning: str, figure: float, material: WantedMaterial
    ) -> tuple[Cell, float]:
        """The factor says how many of the material's base unit make one unit of the row."""
        table = self._table
        unit, column = table.cell(row, "unit"), table.columns["factor"][0]
        factor = self.figure(row, "factor")[0] if table.cell(row, "factor") != "" else 1
        if factor in (0, 1):
            return unit, figure
        bases = [
            base
            for base in table.columns.get("unit", ())
            if word_key(base.label) in vocabulary.words("base_units")
        ]
        is_base = bool(bases) and bases[0] == table.columns["unit"][0]
        if meaning == "on_hand":
            if is_base:
                return unit, figure
            if is_ledger(table):
                return unit, figure / factor  # kept in the base unit, whatever was booked
        elif bases and (is_base or word_key(unit) not in self._kilograms):
            return row.cells[bases[0].index], figure * factor
        elif unit != "":
            return unit, figure
        self._doubts.add(
            "factor",
            row.number,
            material.number,
            f"{column.label} is {factor:g}, so the quantity may be in another unit than it was "
            f'read in. Export the base unit, or add "{column.label}" to erp.ignored_columns.',
        )
        return unit, figure

    def _kilograms_per_unit(
        self, row: Row, meaning: str, typed_unit: str, unit_cell: Cell
    ) -> float | None:
        table = self._table
        row_unit = word_key(unit_cell)
        if row_unit and row_unit not in self._kilograms:
            raise table.fault(
                row,
                f"{table.columns['unit'][0].label} is {quoted(unit_cell)}, which cannot be "
                "converted to TEU. Use kg, t or TEU, or give its weight in erp.kilograms_per_unit.",
            )
        units = [unit for unit in (typed_unit, row_unit, table.columns[meaning][0].unit) if unit]
        weights = {self._kilograms[unit] for unit in units}
        if len(weights) > 1:
            raise table.cell_fault(row, meaning, f"in both {' and '.join(units)}. Keep one unit.")
        if not weights:
            return self._weight_without_a_unit(row, meaning)
        for said, (thousands, unit) in self._units_in_captions.items():
            if thousands and self._kilograms.get(unit, 0) in weights:
                cause = f'but a title says "{said}". Give the quantities in full.'
                raise table.cell_fault(row, meaning, cause)
        return weights.pop()

    def _weight_without_a_unit(self, row: Row, meaning: str) -> float | None:
        table, weights = self._table, set[float | None]()
        for said, (thousands, unit) in self._units_in_captions.items():
            kilograms = self._kilograms.get(unit)
            if unit not in self._kilograms or (thousands and kilograms is None):
                cause = (
                    f'and a title says "{said}", which cannot be converted to TEU. Use kg, t or '
                    "TEU, or give its weight in erp.kilograms_per_unit."
                )
                raise table.cell_fault(row, meaning, cause)
            weights.add(kilograms and kilograms * (1000 if thousands else 1))
        if len(weights) > 1:
            said = " and ".join(f'"{said}"' for said in self._units_in_captions)
            raise table.cell_fault(row, meaning, f"and the titles say {said}. Add a unit column.")
        if not weights and not self._default_unit:
            cause = "but has no unit. Give it one in a unit column, or set erp.default_unit."
            raise table.cell_fault(row, meaning, cause)
        return weights.pop() if weights else self._kilograms[self._default_unit]

    @cached_property
    def _units_in_captions(self) -> dict[str, tuple[bool, str]]:
        """By the words that say it, such as "in 1000 kg": whether in thousands, and of what."""
        return {
            found[0].strip("([ "): (bool(found[1]), unit)
            for caption in self._table.captions
            for found in _UNIT_IN_CAPTION.finditer(caption)
            if (unit := word_key(found[2])) in self._kilograms
            or unit in vocabulary.words("other_units")
        }


def is_ledger(table: Table) -> bool:
    """Business Central's item ledger, whose rows are postings and what is left of each."""
    label = word_key(table.columns["on_hand"][0].label)
    return label in ("remainingquantity", "restmenge")
