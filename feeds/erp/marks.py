"""The flags, kinds and statuses that take an order's line out of the count."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from feeds.erp import signs, vocabulary
from feeds.erp.options import WantedMaterial
from feeds.erp.reading import ExportReading
from feeds.erp.signs import shows
from feeds.tables.cells import Cell, Row, quoted, word_key
from feeds.tables.header import Column


class Out(NamedTuple):
    why: str
    end: Literal["cancelled", "closed"] | None = None  # None: it never was a load for the plant


_FLAGS = {
    "deleted": Out("deleted", "cancelled"),
    "complete": Out("marked as fully delivered", "closed"),
    "returns": Out("a return"),
    "drop_shipment": Out("it goes straight to a customer"),
}
# For each meaning, the groups of words in vocabulary.toml that take a line out.
_KINDS = {
    "deleted": {"blocked_marks": Out("blocked")},
    "document_type": {"not_orders": Out("not an order"), "not_order_types": Out("not an order")},
    "document_category": {"not_order_categories": Out("not an order")},
    "item_category": {"third_party": _FLAGS["drop_shipment"]},
    "line_type": {"not_materials": Out("not a material line"), "not_orders": Out("not an order")},
}


class Marks:
    def __init__(self, reading: ExportReading) -> None:
        self._reading = reading
        own = map(word_key, reading.options.columns.get("status", ()))
        self._main_statuses = vocabulary.words("main_statuses").union(own)
        columns = reading.table.columns
        self._columns = [
            (meaning, column)
            for meaning in dict.fromkeys([*_FLAGS, *_KINDS, "status"])
            for column in columns.get(meaning, ())
        ]

    def out(self, row: Row) -> Out | None:
        for meaning, _, cell in self._of(row):
            key = word_key(cell)
            if meaning == "status":
                if self._reading.statuses.get(key) is False:
                    return Out(f"its status is {quoted(cell)}", _end_of(cell))
            elif meaning in _FLAGS and vocabulary.is_tick(cell):
                return _FLAGS[meaning]
            for group, out in _KINDS.get(meaning, {}).items():
                if key in vocabulary.words(group):
                    return out
        return None

    def name_unknown(self, row: Row, material: WantedMaterial) -> None:
        """Of a line that counts. An unknown word in the main status column is a fault."""
        reading = self._reading
        for meaning, column, cell in self._of(row):
            remedy = (
                f'Take the line out of the export, or add "{column.label}" to erp.ignored_columns.'
            )
            if meaning == "status":
                if word_key(cell) in reading.statuses:
                    continue
                remedy = "Add it to erp.open_statuses or erp.closed_statuses."
                if word_key(column.label) in self._main_statuses:
                    cause = f"{column.label} is {quoted(cell)}, which is unknown."
                    raise reading.table.fault(row, f"{cause} {remedy}")
            elif meaning in _FLAGS:
                if vocabulary.is_unset(cell):
                    continue
            elif not any(shows(sign, cell) for sign in (signs.STOP, signs.NO_ORDER)):
                continue
            text = f"{column.label} is {quoted(cell)}, which is unknown, and the line was counted."
            reading.doubts.add(
                f"mark {column.label} {word_key(cell)}",
                row.number,
                material.number,
                f"{text} {remedy}",
            )

    def _of(self, row: Row) -> Iterator[tuple[str, Column, Cell]]:
        for meaning, column in self._columns:
            if (cell := row.cells[column.index]) != "":
                yield meaning, column, cell


def _end_of(status: Cell) -> Literal["cancelled", "closed"] | None:
    if word_key(status) in vocabulary.words("draft_statuses"):
        return None
    return "cancelled" if word_key(status) in vocabulary.words("cancelled_statuses") else "closed"
