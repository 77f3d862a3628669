"""A row's quantity in TEU, whatever unit its column, its row or the site gives."""

from collections.abc import Collection
from functools import partial

from feeds.erp.options import NUMBER_REMEDY, ErpOptions
from feeds.tables.cells import Cell, Row, word_key
from feeds.tables.table import Table


class Quantities:
    def __init__(self, table: Table, meanings: Collection[str], options: ErpOptions) -> None:
        """The columns of `meanings` are the ones that show the file's number format."""
        self._table = table
        self._kilograms = options.units()
        numbers = table.numbers(meanings, options.number_format, NUMBER_REMEDY)
        self._read_figure = partial(numbers.read_with_unit, units=self._kilograms)
        self._weights: dict[tuple[str, str, Cell], float | None] = {}
        self._default_unit = word_key(options.default_unit or "")

    def figure(self, row: Row, meaning: str) -> tuple[float, str]:
        """The number, and its unit if that was typed behind it, as in "240 t"."""
        return self._table.read(row, meaning, self._read_figure)

    def teu(self, row: Row, meaning: str, tonnes_per_teu: float) -> float:
        figure, typed_unit = self.figure(row, meaning)
        if figure == 0:
            return 0.0  # in any unit
        units = meaning, typed_unit, self._table.cell(row, "unit")
        if units not in self._weights:
            self._weights[units] = self._kilograms_per_unit(row, meaning, typed_unit)
        kilograms = self._weights[units]
        return figure if kilograms is None else figure * kilograms / (1000 * tonnes_per_teu)

    def _kilograms_per_unit(self, row: Row, meaning: str, typed_unit: str) -> float | None:
        table = self._table
        row_unit = word_key(table.cell(row, "unit"))
        if row_unit and row_unit not in self._kilograms:
            raise table.cell_fault(
                row,
                "unit",
                "which cannot be converted to TEU. Use kg, t or TEU, or give its weight in "
                "erp.kilograms_per_unit.",
            )
        units = [unit for unit in (typed_unit, row_unit, table.columns[meaning][0].unit) if unit]
        if not units and not self._default_unit:
            raise table.cell_fault(
                row,
                meaning,
                "but has no unit. Give it one in a unit column, or set erp.default_unit.",
            )
        weights = {self._kilograms[unit] for unit in units or [self._default_unit]}
        if len(weights) > 1:
            raise table.cell_fault(row, meaning, f"in both {' and '.join(units)}. Keep one unit.")
        return weights.pop()
