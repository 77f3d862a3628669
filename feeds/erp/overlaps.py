"""Stock rows that hold what other rows hold: sums, earlier days' balances, and copies."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import takewhile

from feeds.erp import signs, vocabulary
from feeds.erp.options import DATE_REMEDY, WantedMaterial
from feeds.erp.quantities import is_ledger
from feeds.erp.reading import ExportReading
from feeds.erp.signs import shows
from feeds.tables.cells import Cell, CellError, Row, quoted, text_of, word_key
from feeds.tables.dates import is_date
from feeds.tables.table import RowError
from policies.terms.calendar import DAY

_GROUP_SIZE = re.compile(r".* \(\d+\)")  # Odoo heads a group "Soda (2)"
_COUNTING = re.compile(r"\d+|\b[A-Z]\b")
_ROUNDING = 5e-4  # a total may be rounded on its own


class Overlaps:
    def __init__(self, reading: ExportReading, as_of: date | None) -> None:
        self._reading = reading
        self._table = table = reading.table
        self._as_of = as_of
        self._dates = table.dates(["as_of"], reading.options.date_order, DATE_REMEDY)
        unknown = [c for c in table.unknown_columns() if not reading.options.ignores(c.label)]
        places = [
            column
            for column in unknown
            if shows(signs.PLACE, column.label)
            and not any(
                shows(sign, column.label) for sign in (signs.QUANTITY, signs.MONEY, signs.DOCUMENT)
            )
            and not any(is_date(row.cells[column.index]) for row in table.rows[:20])
        ]
        self._place_indexes = sorted(
            table.indexes(["location", "batch"]) | {c.index for c in places}
        )
        self._vessel_indexes = sorted(set(self._place_indexes) - table.indexes(["batch"]))
        self._heap_indexes = [*self._place_indexes, *table.indexes(["status", "special_stock"])]
        self._times = [
            column
            for column in [*table.columns.get("as_of", ()), *unknown]
            if column not in places
            and not shows(signs.EXPIRY, column.label)
            and (
                shows(signs.PERIOD, column.label)
                or column in table.columns.get("as_of", ())
                or any(is_date(row.cells[column.index]) for row in table.rows[:20])
            )
        ]
        self._has_reading_days = any(
            word_key(column.label) not in vocabulary.words("vague_days")
            for column in table.columns.get("as_of", ())[:1]
        )
        label = word_key(table.columns["on_hand"][0].label)
        stated = "as_of" in reading.options.columns
        self._are_balances = stated or not any(
            word in label for word in ("menge", "quantity", "qty")
        )
        self._are_balances |= any(word in label for word in ("onhand", "balance", "bestand"))
        # With a document in each row, it may be a running balance, or what is left of a delivery.
        self._are_balances &= stated or not any(shows(signs.DOCUMENT, c.label) for c in unknown)

    def without(self, material: WantedMaterial, rows: list[Row]) -> list[Row]:
        """The rows that count. The others are accounted for."""
        if len(rows) > 1 and not is_ledger(self._table):
            rows = self._without_sums(material, self._without_earlier_days(material, rows))
            if self._has_reading_days:
                self._name_old_place(material, rows)
            self._name_copies(material, rows)
            self._name_conversions(material, rows)
        return rows

    def vessel_of(self, row: Row) -> tuple[Cell, ...]:
        """Where the row's stock lies, whatever its batch."""
        return tuple(row.cells[at] for at in self._vessel_indexes)

    def _heaps(self, rows: Iterable[Row]) -> list[list[Row]]:
        """The rows that speak of the same stock."""
        heaps: dict[tuple[Cell, ...], list[Row]] = {}
        for row in rows:
            heaps.setdefault(tuple(row.cells[at] for at in self._heap_indexes), []).append(row)
        return list(heaps.values())

    def _without_earlier_days(self, material: WantedMaterial, rows: list[Row]) -> list[Row]:
        heaps = self._heaps(rows) if self._times else []
        for column in self._times:
            varied = (heap for heap in heaps if len({row.cells[column.index] for row in heap}) > 1)
            if not (heap := next(varied, None)):
                continue
            is_dated = any(map(str.isdigit, text_of(heap[0].cells[column.index])))
            if (
                self._are_balances
                and is_dated
                and column in self._table.columns.get("as_of", ())[:1]
            ):
                heaps = self._heaps(rows := self._newest(material, heaps))
                continue
            self._reading.doubts.add(
                "several days",
                heap[1].number,
                material.number,
                f"{column.label} gives several days or times for the same stock of "
                f"{material.number}, and the rows were added up. If each is a balance, name the "
                f'column as as_of under [erp.columns]; if not, add "{column.label}" to '
                "erp.ignored_columns.",
            )
            break
        return rows

    def _newest(self, material: WantedMaterial, heaps: Sequence[list[Row]]) -> list[Row]:
        """Each place's last balance up to the day of the import. Later ones are forecasts."""
        table, reading = self._table, self._reading
        limit = self._as_of or date.max
        moments = {
            row.number: table.read(row, "as_of", self._dates.moment).replace(tzinfo=None)
            for heap in heaps
            for row in heap
        }
        kept = []
        for heap in heaps:
            past = [moments[row.number] for row in heap if moments[row.number].date() <= limit]
            newest = max(past, default=None)
            for row in heap:
                if moments[row.number] == newest:
                    kept.append(row)
                else:
                    reading.skip(row, material, f"the balance of {moments[row.number].date()}")
        if not kept:
            cause = f"and no row of {material.number} is from {limit} or before. Check --as-of."
            raise table.cell_fault(heaps[0][0], "as_of", cause)
        self._name_old_place(material, kept)
        return sorted(kept, key=lambda row: row.number)

    def _name_old_place(self, material: WantedMaterial, rows: Sequence[Row]) -> None:
        """The figure has the day of its newest row, so a gauge that has stopped would not show."""
        table, reading = self._table, self._reading
        days = {}
        for row in rows:
            with suppress(CellError):
                days[row.number] = self._dates.day(table.cell(row, "as_of"))
        filled = [row for row in rows if row.number in days and reading.figure(row)]
        oldest = min(filled, key=lambda row: days[row.number], default=None)
        if oldest and max(days.values()) - days[oldest.number] > DAY:
            text = (
                f"{table.columns['as_of'][0].label} gives several days, and the newest balance of "
                f"this place, which was counted, is as old as {days[oldest.number]}. Add a newer "
                "one"
            )
            reading.doubt_unless_expected("old-balances", oldest, material, text)

    def _without_sums(self, material: WantedMaterial, rows: list[Row]) -> list[Row]:
        """Grouped lists give a sum under the material's number, with no star and less detail."""
        reading = self._reading
        figures = self._comparable(material, rows)
        detail = {row.number: self._detail(row) for row in rows}
        for level in sorted(set(detail.values()), reverse=True)[1:]:
            sums = set()
            alone = sum(value == level for value in detail.values()) == 1
            for at, row in enumerate(rows):
                if detail[row.number] == level and figures[row.number]:
                    for parts in _groups_beside(rows, at, detail, all_others=alone):
                        total = math.fsum(figures[part.number] for part in parts)
                        if math.isclose(total, figures[row.number], rel_tol=_ROUNDING):
                            if self._is_surely_a_sum(material, row, parts):
                                reading.skip(row, material, "a total")
                                sums.add(row.number)
                            break
            rows = [row for row in rows if row.number not in sums]
        total = math.fsum(figures[row.number] for row in rows)
        if total and sum(figures[row.number] != 0 for row in rows) > 2:
            largest = max(rows, key=lambda row: figures[row.number])
            is_half = math.isclose(2 * figures[largest.number], total, rel_tol=_ROUNDING)
            if is_half and not self._is_one_of_a_series(largest, rows):
                self._name_sum(material, largest)
        return rows

    def _is_one_of_a_series(self, row: Row, rows: Sequence[Row]) -> bool:
        """Tank 3 may well hold as much as tanks 1 and 2, and a barge's batch as two trains'."""

        def shape(of: Row) -> list[str]:
            return [_COUNTING.sub("#", text_of(of.cells[at])) for at in self._place_indexes]

        own = shape(row)
        return any("#" in cell for cell in own) and any(
            shape(other) == own for other in rows if other is not row
        )

    def _comparable(self, material: WantedMaterial, rows: Sequence[Row]) -> dict[int, float]:
        """By row: its figure as it stands or, where the units differ, in TEU."""
        if len({self._table.cell(row, "unit") for row in rows} - {""}) > 1:
            with suppress(RowError):  # named when the row is counted
                teu = self._reading.quantities.teu
                return {row.number: teu(row, "on_hand", material) for row in rows}
        return {row.number: self._reading.figure(row) or 0.0 for row in rows}

    def _detail(self, row: Row) -> int:
        """How closely the row says where its stock lies. WH/Stock/Quay says more than WH/Stock."""
        cells = [row.cells[at] for at in self._place_indexes if row.cells[at] != ""]
        if self._is_group_head(row):
            return -1 - (not cells)
        return len(cells) + text_of(self._table.cell(row, "location")).count("/")

    def _is_group_head(self, row: Row) -> bool:
        cell = self._table.cell(row, "material")
        return isinstance(cell, str) and cell[-1:] == ")" and bool(_GROUP_SIZE.fullmatch(cell))

    def _is_surely_a_sum(self, material: WantedMaterial, row: Row, parts: Sequence[Row]) -> bool:
        table = self._table
        if self._is_group_head(row) or any(
            table.cells(parts[0], meaning) and not table.cells(row, meaning)
            for meaning in ("description", "plant", "unit")
        ):
            return True
        if table.cells(parts[0], "batch") and not table.cells(row, "batch") and len(parts) > 1:
            return True
        if (
            len(parts) > 1
            and not table.cells(row, "location")
            and table.cells(parts[0], "location")
        ):
            cause = (
                f"which is the sum of the other rows of {material.number}. If this is a total, "
                'write "Total" as its location; if not, name its location.'
            )
            raise table.cell_fault(row, "on_hand", cause)
        self._name_sum(material, row)
        return False

    def _name_sum(self, material: WantedMaterial, row: Row) -> None:
        table = self._table
        text = (
            f"{table.columns['on_hand'][0].label} is {quoted(table.cell(row, 'on_hand'))}, which "
            f"is the sum of other rows of {material.number}, and was counted too. If it is a "
            'total, write "Total" as its location'
        )
        self._reading.doubt_unless_expected("sums", row, material, text)

    def _name_copies(self, material: WantedMaterial, rows: Sequence[Row]) -> None:
        first: dict[tuple[Cell, ...], int] = {}
        for row in rows:
            twin = first.setdefault(tuple(row.cells), row.number)
            if twin != row.number and self._reading.figure(row):
                text = f"the row repeats row {twin}, and both were counted. Delete one"
                self._reading.doubt_unless_expected("repeated-rows", row, material, text)

    def _name_conversions(self, material: WantedMaterial, rows: Sequence[Row]) -> None:
        has_several_units = len({self._table.cell(row, "unit") for row in rows}) > 1
        for heap in self._heaps(rows) if has_several_units else ():
            units = {word_key(self._table.cell(row, "unit")) for row in heap} - {""}
            if len(heap) == len(units) == 2:
                one, other = self._comparable(material, heap).values()
                if one and math.isclose(one, other, rel_tol=_ROUNDING):
                    text = (
                        f"the row gives the stock of row {heap[0].number} in another unit, and "
                        "both were counted. Delete one"
                    )
                    self._reading.doubt_unless_expected("repeated-rows", heap[1], material, text)


def _groups_beside(
    rows: Sequence[Row], at: int, detail: Mapping[int, int], *, all_others: bool
) -> list[list[Row]]:
    """The runs of more detailed rows under and above that one, which it may be the sum of."""
    level = detail[rows[at].number]
    below, above = (
        list(takewhile(lambda row: detail[row.number] > level, map(rows.__getitem__, side)))
        for side in (range(at + 1, len(rows)), range(at - 1, -1, -1))
    )
    return [below, above, below + above] if all_others else [below, above]
