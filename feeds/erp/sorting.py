"""Which rows of an export belong to which material."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from feeds.erp import vocabulary
from feeds.erp.identifiers import identifier, identifier_key
from feeds.erp.options import WantedMaterial
from feeds.erp.reading import ExportReading
from feeds.erp.unmatched import UnmatchedRows
from feeds.tables.cells import Row, quoted, word_key, words_of


class Sorted(NamedTuple):
    rows: dict[str, list[Row]]  # by material: those of the site's plant, without totals
    unclear_orders: frozenset[str]  # they have a live line that may be a wanted material's


def sort_rows(reading: ExportReading) -> Sorted:
    table = reading.table
    find = cache(reading.index.find)
    rows: dict[str, list[Row]] = {material.number: [] for material in reading.materials}
    others, totals = [], []
    for at, row in enumerate(table.rows):
        if table.is_shifted(row) and (material := next(filter(None, map(find, row.cells)), None)):
            reading.fault(material, table.shifted_fault(row))
        elif not (material := find(table.cell(row, "material"))):
            others.append(at)
        elif reading.is_total(row):
            totals.append((row, material))
        elif reading.is_elsewhere(row):
            reading.skip(row, material, f"in plant {quoted(table.cell(row, 'plant'))}")
        else:
            rows[material.number].append(row)
    unmatched = UnmatchedRows(reading, rows)
    unmatched.sort(others)
    for row, material in totals:
        reading.skip(row, material, "a total")
        if _may_be_a_place(reading, row, rows[material.number]) and not reading.is_sum(row):
            place = quoted(table.cell(row, "location"))
            reading.doubts.add(
                f"named like a total {place}",
                row.number,
                material.number,
                f"{place} was left out as a total, but it is not the sum of the rows beside it. If "
                "it is a location, add it to erp.usable_locations; if not, to "
                "erp.blocked_locations.",
            )
    for material in reading.materials:
        rows[material.number].sort(key=lambda row: row.number)
        if reading.options.hidden_rows == "skip" and table.sheet.hidden:
            rows[material.number] = _without_hidden(reading, material, rows[material.number])
        _require_one_plant(reading, material, rows[material.number])
    return Sorted(rows, frozenset(map(identifier, unmatched.orders)))


def _may_be_a_place(reading: ExportReading, row: Row, parts: Sequence[Row]) -> bool:
    """Total is an oil company too. "Total Quay", under rows of the quay, is none of its depots."""
    table = reading.table
    location = table.cell(row, "location")
    if reading.kind != "stock" or not vocabulary.is_total(location) or reading.is_blocked(location):
        return False
    rest = "".join(word for word in words_of(location) if word not in vocabulary.words("totals"))
    known = {
        word_key(table.cell(part, meaning))
        for part in parts
        for meaning in ("location", "material", "plant", "description")
    }
    return bool(rest) and rest not in known


def _without_hidden(
    reading: ExportReading, material: WantedMaterial, rows: Sequence[Row]
) -> list[Row]:
    hidden = reading.table.sheet.hidden
    for row in rows:
        if row.number in hidden:
            reading.skip(row, material, "hidden")
    return [row for row in rows if row.number not in hidden]


def _require_one_plant(
    reading: ExportReading, material: WantedMaterial, rows: Sequence[Row]
) -> None:
    table = reading.table
    if reading.options.plant or "plant" not in table.columns:
        return
    written = {table.cell(row, "plant"): row for row in rows}
    plants = {identifier_key(cell): row for cell, row in written.items() if cell != ""}
    if len(plants) > 1:
        cause = f"{material.number} is in the plants {', '.join(plants)}. Set erp.plant to yours."
        reading.fault(material, table.fault(list(plants.values())[1], cause))
