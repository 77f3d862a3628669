"""One export while it is read: what its rows are, and what became of each."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from datetime import date
from fnmatch import fnmatchcase
from functools import lru_cache

from feeds.erp import signs, vocabulary
from feeds.erp.export import Export, RowNote, StatedDay
from feeds.erp.foreign import name_foreign_columns, name_unread_parts
from feeds.erp.identifiers import MaterialIndex, identifier_key
from feeds.erp.judge import Counted
from feeds.erp.options import ErpOptions, Expected, WantedMaterial
from feeds.erp.quantities import Quantities
from feeds.erp.signs import shows
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key
from feeds.tables.doubts import Doubts
from feeds.tables.table import RowError, Table

_QUANTITIES = (
    *("on_hand", "open", "ordered", "received", "cancelled"),
    *("inspection", "heel", "other_quantity"),
)
_STEPS_PER_ROW = 20  # of the search for sums, which could otherwise take quadratic time


class ExportReading:
    def __init__(
        self, table: Table, kind: str, materials: Sequence[WantedMaterial], options: ErpOptions
    ) -> None:
        self.table = table
        self.kind = kind
        self.materials = materials
        self.options = options
        self.day: date | None = None  # that the export shows, once it is known
        self.index = MaterialIndex(materials)
        self.doubts = Doubts(table.name)
        self.quantities = Quantities(table, _QUANTITIES, options, self.doubts)
        self.statuses = options.live_statuses(kind)
        self.skipped: list[RowNote] = []
        self.faults: dict[str, list[str]] = {}
        self._counted: list[Counted] = []
        self._notes: list[RowNote] = []
        self._quantity = next(meaning for meaning in _QUANTITIES if meaning in table.columns)
        self._label_indexes = table.indexes(["plant", "location", "order"])
        self._steps_left = _STEPS_PER_ROW * len(table.rows)
        self._name_indexes = table.indexes(["description", "batch"])
        self._free_text_indexes = table.indexes(["supplier", "description", "batch", "comment"])

    def count(self, entry: Counted, why: str) -> None:
        self._counted.append(entry)
        self._notes.append(RowNote(entry.row.number, entry.material, why))

    def skip(self, row: Row, material: WantedMaterial | None, why: str) -> None:
        self.skipped.append(RowNote(row.number, material.number if material else None, why))

    def fault(self, material: WantedMaterial, fault: RowError | str) -> None:
        self.faults.setdefault(material.number, []).append(str(fault))

    def doubt_unless_expected(
        self,
        topic: Expected,
        row: Row,
        material: WantedMaterial,
        text: str,
        *,
        in_question: bool = True,
    ) -> bool:
        """`text` ends with a remedy, and no full stop. Returns whether it was a doubt."""
        if topic not in self.options.expected:
            text = f'{text}, or add "{topic}" to erp.expected.'
            self.doubts.add(topic, row.number, material.number, text, in_question=in_question)
        return topic not in self.options.expected

    def account(self, stated: StatedDay | None, stated_apart: dict[str, StatedDay]) -> Export:
        """Once every row is dealt with."""
        counted = [entry for entry in self._counted if entry.material not in self.faults]
        name_foreign_columns(self.table, self.kind, counted, self.options, self.doubts, self.day)
        name_unread_parts(self.table, counted, self.options, self.doubts)
        self._name_headings(max((entry.row.number for entry in counted), default=0))
        self.quantities.name_guesses()
        return Export(
            counted=sorted(note for note in self._notes if note.material not in self.faults),
            skipped=sorted(self.skipped),
            faults=self.faults,
            doubts=[
                doubt
                for doubt in self.doubts.listed()
                if not doubt.materials or any(m not in self.faults for m in doubt.materials)
            ],
            digest=self.table.digest(),
            stated=stated,
            stated_apart=stated_apart,
        )

    def _name_headings(self, last_counted: int) -> None:
        """A line such as "Cancelled orders" may speak for the rows under it."""
        for row in (
            () if "headings" in self.options.expected else self.table.titles + self.table.rows
        ):
            if row.cells.count("") == len(row.cells) - 1 and row.number < last_counted:
                text = next(cell for cell in row.cells if cell != "")
                if shows(signs.HEADING, text) and not shows(signs.NEGATION, text):
                    self.doubts.add(
                        f"heading {text}",
                        row.number,
                        None,
                        f"{quoted(text)} may mean that the rows under it do not count, and they "
                        'were counted. Take them out of the export, or add "headings" to '
                        "erp.expected.",
                    )

    def figure(self, row: Row) -> float | None:
        """Of the main quantity column, if it holds a number."""
        return self.quantities.figure_or_none(row, self._quantity)

    def place(self, row: Row) -> list[Cell]:
        return self.table.cells(row, "location") + self.table.cells(row, "batch")

    def is_sum(self, row: Row) -> bool:
        """Whether its figure is that of the rows just above it, or just below, added up."""
        table, figure = self.table, self.figure(row) or 0
        at = bisect_left(table.rows, row.number, key=lambda other: other.number)
        unit = word_key(table.cell(row, "unit"))
        for positions in (range(at - 1, -1, -1), range(at + 1, len(table.rows))):
            # A row with a place and no material may be a part, or a subtotal itself.
            named = placed = 0.0
            for other in map(table.rows.__getitem__, positions):
                self._steps_left -= 1
                if self._steps_left < 0 or abs(named) > 2 * abs(figure):
                    break
                if unit not in ("", word_key(table.cell(other, "unit"))) or self.is_total(other):
                    continue
                if table.cells(other, "material"):
                    named += self.figure(other) or 0
                elif self.place(other):
                    placed += self.figure(other) or 0
                if math.isclose(named, figure) or math.isclose(named + placed, figure):
                    return True
        return False

    def is_live(self, row: Row) -> bool:
        """As far as its statuses say."""
        statuses = self.table.cells(row, "status")
        return all(self.statuses.get(word_key(status)) is not False for status in statuses)

    def is_elsewhere(self, row: Row) -> bool:
        plant = self.options.plant
        return bool(plant) and not is_plant(self.table.cell(row, "plant"), plant)

    def is_blocked(self, location: Cell) -> bool:
        top, slash, _ = text_of(location).partition("/")
        is_virtual = bool(slash) and word_key(top) in vocabulary.words("virtual_locations")
        blocked = is_virtual or _is_among(location, self.options.blocked_locations)
        return blocked and not self.is_usable(location)

    def is_for_inspection(self, location: Cell) -> bool:
        by_name = signs.says_in_inspection(text_of(location).rpartition("/")[2])
        return _is_among(location, self.options.inspection_locations) or (
            by_name and not self.is_usable(location) and not self.is_blocked(location)
        )

    def is_usable(self, location: Cell) -> bool:
        """The site has said so."""
        usable = self.options.usable_locations
        return _is_among(location, usable) and not _is_among(
            location, self.options.blocked_locations
        )

    def is_total(self, row: Row) -> bool:
        """By its words, as in a subtotal under a material's number."""
        table = self.table
        if self.kind == "orders" and table.cells(row, "supplier") and table.cells(row, "due"):
            return _is_total_alone(table.cell(row, "order"))
        cells = row.cells
        first = 0
        while cells[first] == "":
            first += 1
        indexes = self._label_indexes
        for at in indexes if first in self._free_text_indexes else (first, *indexes):
            if vocabulary.is_total(cells[at]) and not self.is_usable(cells[at]):
                return True
        return any(_is_total_alone(cells[at]) for at in self._name_indexes)


@lru_cache(maxsize=4096)
def _is_total_alone(description: Cell) -> bool:
    """A product may well be called "Total Fluid"."""
    return text_of(description).rstrip(":").casefold() in vocabulary.words("totals")


@lru_cache(maxsize=1024)
def is_plant(cell: Cell, plant: str) -> bool:
    """A row that names no plant is taken as the site's."""
    named = (cell, text_of(cell).partition(" ")[0])
    return cell == "" or identifier_key(plant) in map(identifier_key, named)


@lru_cache(maxsize=4096)
def _is_among(location: Cell, patterns: tuple[str, ...]) -> bool:
    """A location stands for those inside it too, such as WH/Quality/Shelf 1."""
    key = identifier_key(location)
    names = [identifier_key(pattern).replace("[", "[[]") for pattern in patterns]
    return any(fnmatchcase(key, name) or fnmatchcase(key, f"{name}/*") for name in names)
