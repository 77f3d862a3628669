"""A row's quantity in TEU, whatever unit its column, its row, a title or the site gives."""

import re
from collections.abc import Collection
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from feeds.erp import vocabulary
from feeds.erp.options import NUMBER_REMEDY, ErpOptions, WantedMaterial
from feeds.tables.cells import Cell, CellError, Row, quoted, word_key
from feeds.tables.doubts import Doubts
from feeds.tables.numbers import magnitudes
from feeds.tables.table import RowError, Table

_THOUSANDS = r"1[.,' ]?000|tsd\.?|tausend|thousands?(?: of)?"
_UNIT_IN_CAPTION = re.compile(
    rf"(?:\bin\b|einheit\b|\bunits?\b|\buom\b|\bme\b|[(\[])[\s:=]*"
    rf"({_THOUSANDS})? ?(?!in\b|to \w)(m3|[^\W\d]+)",
    re.IGNORECASE,
)
_BESIDE_STOCK = ("inspection", "heel")
_LIGHTEST_KG_PER_M3, _HEAVIEST_KG_PER_M3 = 200, 5000


class _Unit(NamedTuple):
    kilograms: float | None  # of a volume: the site's one weight for it, if it has set one
    litres: float | None


_TEU = _Unit(None, None)


class Quantities:
    def __init__(
        self, table: Table, meanings: Collection[str], options: ErpOptions, doubts: Doubts
    ) -> None:
        """The columns of `meanings` are the ones that show the file's number format."""
        self._table = table
        self._doubts = doubts
        kilograms, litres = options.units(), vocabulary.litres_per_unit()
        self._units = {
            name: _Unit(kilograms.get(name), litres.get(name)) for name in options.unit_names()
        }
        if any(word_key(label) in vocabulary.words("dutch_labels") for label in table.header.cells):
            self._units.setdefault("ton", self._units["t"])
        self._weighed_alike: dict[str, int] = {}  # a row of each material without a density
        self._numbers = table.numbers(meanings, options.number_format, NUMBER_REMEDY)
        self._read_figure = partial(self._numbers.read_with_unit, units=self._units)
        self._known_units: dict[tuple[str, str, Cell], _Unit] = {}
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
        said = meaning, typed_unit, unit
        if (known := self._known_units.get(said)) is None:
            known = self._unit(row, *said)
            if meaning not in _BESIDE_STOCK or unit != "":  # else it follows each row's stock
                self._known_units[said] = known
        kilograms = known.kilograms
        if known.litres:
            kilograms = self._weight_of_volume(row, meaning, known, material)
        if kilograms is not None:
            return figure, amount * kilograms / (1000 * material.tonnes_per_teu)
        if not material.has_teu:
            cause = f"in containers, but {material.number} is planned in tonnes alone."
            remedy = "Give the quantity in t or kg, or set the material's tonnes_per_teu."
            raise self._table.cell_fault(row, meaning, f"{cause} {remedy}")
        return figure, amount

    def may_be_ours(self, row: Row) -> bool:
        """Not if it is counted in pieces or hours."""
        unit = word_key(self._table.cell(row, "unit"))
        return not unit or unit in self._units

    def name_guesses(self) -> None:
        for material, row in self._weighed_alike.items() if len(self._weighed_alike) > 1 else ():
            text = (
                f"erp.kilograms_per_unit gives a volume of {material} the same weight as one of "
                "other materials. Set the material's density_kg_per_m3."
            )
            self._doubts.add("one density", row, material, text)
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
        if meaning in ("on_hand", *_BESIDE_STOCK):
            if is_base:
                return unit, figure
            if is_ledger(table):
                return unit, figure / factor  # kept in the base unit, whatever was booked
        elif bases and (is_base or word_key(unit) not in self._units):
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

    def _unit(self, row: Row, meaning: str, typed_unit: str, unit_cell: Cell) -> _Unit:
        table = self._table
        row_unit, column_unit = word_key(unit_cell), table.columns[meaning][0].unit
        if meaning in _BESIDE_STOCK:  # a heel may be in m3 beside a stock in t
            row_unit = "" if typed_unit or column_unit else row_unit
            if not (typed_unit or column_unit or row_unit):
                column_unit = self.figure(row, "on_hand")[1] or table.columns["on_hand"][0].unit
        if row_unit and row_unit not in self._units:
            raise table.fault(
                row,
                f"{table.columns['unit'][0].label} is {quoted(unit_cell)}, which cannot be "
                "converted to TEU. Use kg, t or TEU, or give its weight in erp.kilograms_per_unit.",
            )
        names = [name for name in (typed_unit, row_unit, column_unit) if name]
        units = {self._units[name] for name in names}
        if len({unit.litres or unit for unit in units}) > 1:
            raise table.cell_fault(row, meaning, f"in both {' and '.join(names)}. Keep one unit.")
        if not units:
            return self._unit_of_the_file(row, meaning)
        for said, (thousands, name) in self._units_in_captions.items():
            if thousands and self._units.get(name) in units:
                cause = f'but a title says "{said}". Give the quantities in full.'
                raise table.cell_fault(row, meaning, cause)
        return self._units[names[0]]

    def _unit_of_the_file(self, row: Row, meaning: str) -> _Unit:
        table, units = self._table, set[_Unit]()
        for said, (thousands, name) in self._units_in_captions.items():
            unit = self._units.get(name)
            if unit is None or (thousands and unit == _TEU):
                cause = (
                    f'and a title says "{said}", which cannot be converted to TEU. Use kg, t or '
                    "TEU, or give its weight in erp.kilograms_per_unit."
                )
                raise table.cell_fault(row, meaning, cause)
            units.add(_Unit(*(size and size * (1000 if thousands else 1) for size in unit)))
        if len(units) > 1:
            said = " and ".join(f'"{said}"' for said in self._units_in_captions)
            raise table.cell_fault(row, meaning, f"and the titles say {said}. Add a unit column.")
        if not units and not self._default_unit:
            cause = "but has no unit. Give it one in a unit column, or set erp.default_unit."
            raise table.cell_fault(row, meaning, cause)
        return units.pop() if units else self._units[self._default_unit]

    def _weight_of_volume(
        self, row: Row, meaning: str, unit: _Unit, material: WantedMaterial
    ) -> float:
        """Kilograms per unit, by the row's density, the material's, or the site's one weight."""
        density = material.density_kg_per_m3
        if not vocabulary.is_unset(self._table.cell(row, "density")):
            density = self._table.read(row, "density", _kilograms_per_m3)
        if density:
            return density * (unit.litres or 0) / 1000
        if not unit.kilograms:
            cause = (
                f"a volume, but {material.number} has no density. Add a column Density (kg/m3), "
                "or set the material's density_kg_per_m3."
            )
            raise self._table.cell_fault(row, meaning, cause)
        self._weighed_alike.setdefault(material.number, row.number)
        return unit.kilograms

    @cached_property
    def _units_in_captions(self) -> dict[str, tuple[bool, str]]:
        """By the words that say it, such as "in 1000 kg": whether in thousands, and of what."""
        return {
            found[0].strip("([ "): (bool(found[1]), unit)
            for caption in self._table.captions
            for found in _UNIT_IN_CAPTION.finditer(caption)
            if (unit := word_key(found[2])) in self._units
            or unit in vocabulary.words("other_units")
        }


@lru_cache(maxsize=4096)
def _kilograms_per_m3(cell: Cell) -> float:
    """No liquid is a thousand times as dense as another, so 0.792 and 792 need no unit."""
    if isinstance(cell, str):
        cell = re.sub(r"(?i)\s*(kg|t|g) ?/ ?(m[3³]|[cd]m[3³]|m?l)$", "", cell)
    for value in magnitudes(cell):
        for density in (value, value * 1000):
            if _LIGHTEST_KG_PER_M3 <= density <= _HEAVIEST_KG_PER_M3:
                return density
    raise CellError("which is no density. Give it in kg/m3 or kg/l, such as 792 or 0.792.")


def is_ledger(table: Table) -> bool:
    """Business Central's item ledger, whose rows are postings and what is left of each."""
    label = word_key(table.columns["on_hand"][0].label)
    return label in ("remainingquantity", "restmenge")
