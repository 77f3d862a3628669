"""What stock and order exports share: opening the table, and the form of the result."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

from feeds.erp import vocabulary
from feeds.erp.identifiers import MaterialIndex
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.tables.cells import text_of, word_key
from feeds.tables.doubts import Doubt
from feeds.tables.header import TableLayout
from feeds.tables.table import Table, read_table

_REQUIRED: dict[str, list[tuple[str, ...]]] = {
    "stock": [("material",), ("on_hand",)],
    "orders": [("material",), ("order",), ("supplier",), ("open", "ordered"), ("due",)],
}


class RowNote(NamedTuple):
    row: int
    material: str | None  # None: the row concerns no wanted material, and `why` is one of a few
    why: str


@dataclass(frozen=True)
class StatedDay:
    """The day that an export says it shows."""

    day: date
    source: Literal["column", "title", "name"]
    words: str  # the column's label, the title's line or the file's name


@dataclass(frozen=True, kw_only=True)
class Export:
    """Every row under the header is counted, skipped, or belongs to a material with faults.

    A material with faults has no figures at all: a part of them would pass for the whole.
    """

    counted: list[RowNote]
    skipped: list[RowNote]
    faults: dict[str, list[str]]
    doubts: list[Doubt]
    digest: str  # of its cells, whatever the file's name and time
    stated: StatedDay | None
    stated_apart: dict[str, StatedDay]  # by material, where its own rows give another day

    def stated_for(self, material: str) -> StatedDay | None:
        return self.stated_apart.get(material, self.stated)


@contextmanager
def collector_paused() -> Iterator[None]:
    """An export is a million small objects and no cycle. Searching them is a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_export_table(
    path: Path, kind: str, materials: Sequence[WantedMaterial], options: ErpOptions
) -> Table:
    """`kind` is "stock" or "orders"."""
    table = read_table(path, _layout(kind, options))
    as_orders = _layout("orders", options)
    if kind == "stock" and not as_orders.missing(as_orders.columns(table.header.cells)):
        cause = (
            "with order numbers, suppliers and due dates, this is a list of orders, not of stock."
        )
        raise table.fault(table.header, f"{cause} Check that the two files are not swapped.")
    table.require_single(["material", "on_hand", "order", "open", "ordered", "received", "due"])
    return _with_positions(_with_material_column(table, MaterialIndex(materials)))


def _layout(kind: str, options: ErpOptions) -> TableLayout:
    return TableLayout(
        names=options.column_names(vocabulary.column_names(kind)),
        required=_REQUIRED[kind],
        units=options.unit_names(),
        remedy="Add the column to the export, or give its name under [erp.columns].",
        ignores=options.ignores,
    )


def _with_material_column(table: Table, index: MaterialIndex) -> Table:
    """Of "Material" and "Sachnummer", either may hold the number and the other the name."""
    found = table.columns["material"]
    for column in found if len(found) > 1 else ():
        cells = {row.cells[column.index] for row in table.rows}
        # A short number in a later column may be that of a line.
        if any(index.find(cell) for cell in cells if column is found[0] or len(text_of(cell)) > 5):
            others = [other for other in found if other is not column]
            return replace(table, columns=table.columns | {"material": [column, *others]})
    return table


def _with_positions(table: Table) -> Table:
    """Beside a better column for the material, SAP's "Item" is the line's number."""
    material, *others = table.columns["material"]
    if items := [column for column in others if word_key(column.label) == "item"]:
        others = [column for column in others if column not in items]
        columns = {"position": items} | table.columns | {"material": [material, *others]}
        return replace(table, columns=columns)
    return table
