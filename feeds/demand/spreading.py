"""Which days a planned quantity is for, and how much that makes a day."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from statistics import median
from typing import Literal, NamedTuple

from feeds.demand.periods import Step, spacing, span_from
from feeds.erp.judge import Counted
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.tables.cells import quoted
from feeds.tables.table import RowError, Table
from policies.terms.calendar import DAY
from policies.terms.demand import DemandPeriod

# As multiples of the usual demand. A week's total that is taken for a day's makes 7.
_LOW, _MODEST, _HIGH, _IMPOSSIBLE = 1 / 3, 1 / 2, 4, 8
_LONE_AFTER_DAYS = 3


class PlanEntry(NamedTuple):
    counted: Counted
    first: date
    last: date | None  # None: the row gives one date
    per: Step | Literal["total"] | None  # None: nothing says what time the quantity is for
    is_named: bool  # as a week or a month


class Spreading:
    """Where nothing says whether 504 is for a day or a week, the usual demand must show it."""

    def __init__(self, table: Table, options: ErpOptions) -> None:
        self._table = table
        self._options = options

    def settled(self, entries: list[PlanEntry], material: WantedMaterial) -> list[PlanEntry]:
        """Raises RowError where both readings make sense."""
        step = spacing([entry.first for entry in entries if entry.last is None])
        # A period that is given by a date reaches to the next.
        if step and self._table.columns.keys() & {"period", "week", "month"}:
            entries = [_over(entry, step)._replace(is_named=True) for entry in entries]

        def as_total(entry: PlanEntry) -> PlanEntry:
            return _over(entry, step or "day")._replace(per="total")

        unsaid = [entry for entry in entries if entry.per is None and entry.counted.teu]
        longer = [entry for entry in unsaid if as_total(entry).first != as_total(entry).last]
        usual, are_totals = material.usual_teu_per_day, False
        if longer:
            are_totals = self._are_totals(longer, list(map(as_total, longer)), usual)
        elif unsaid and usual:
            self._require_days(entries, unsaid, usual)
        if step and not are_totals and self._options.plan_quantities is None:
            self._require_ends([e for e in entries if e.per in ("day", None) and not e.last], step)
        return [
            as_total(entry) if entry.per == "total" or (entry.per is None and are_totals) else entry
            for entry in entries
        ]

    def _are_totals(
        self, entries: Sequence[PlanEntry], totals: Sequence[PlanEntry], usual: float | None
    ) -> bool:
        are_named = all(entry.is_named for entry in entries)
        if not usual:
            return are_named
        if_daily = median(entry.counted.teu for entry in entries) / usual
        if_total = median(next(by_day(entry)).teu_per_day for entry in totals) / usual
        if are_named:  # a week's or a month's figure is its total, unless it looks like a day's
            if if_total >= _LOW or not _LOW < if_daily <= _HIGH:
                return True
        elif if_daily > _IMPOSSIBLE or (if_daily > _HIGH and if_total >= _MODEST):
            return True
        elif if_daily <= _HIGH and (if_total < _LOW or if_daily <= 1 / if_total):
            return False
        raise self._unclear(entries[0])

    def _require_days(
        self, entries: Sequence[PlanEntry], unsaid: Sequence[PlanEntry], usual: float
    ) -> None:
        """Far too much for a day, with no other day near it, may be a week's or a month's."""
        days = sorted({entry.first for entry in entries})
        are_lone = all((b - a).days > _LONE_AFTER_DAYS for a, b in pairwise(days))
        if are_lone and median(entry.counted.teu for entry in unsaid) > _HIGH * usual:
            raise self._unclear(unsaid[0])

    def _require_ends(self, entries: Sequence[PlanEntry], step: Step) -> None:
        """A daily figure on each Monday may well be meant for its week."""
        days = sorted(entry.first for entry in entries)
        in_a_row = sum(
            span_from(b, step)[0] == span_from(a, step)[1] + DAY for a, b in pairwise(days)
        )
        if in_a_row >= (2 if step == "week" else 1) and any(e.counted.teu for e in entries):
            raise self._table.fault(
                entries[0].counted.row,
                "the plan has one date a week or a month. Is each figure for that day alone? "
                'If so, set erp.plan_quantities to "per-day"; if not, add a column "to".',
            )

    def _unclear(self, entry: PlanEntry) -> RowError:
        row, label = entry.counted.row, self._table.columns["demand"][0].label
        return self._table.fault(
            row,
            f"{label} is {quoted(self._table.cell(row, 'demand'))}. Is that per day, or a period's "
            'total? Write "per day", "per week" or "per month" in the header, or set '
            'erp.plan_quantities to "per-day" or "total".',
        )


def _over(entry: PlanEntry, step: Step) -> PlanEntry:
    if entry.last:
        return entry
    first, last = span_from(entry.first, step)
    return entry._replace(first=first, last=last)


def by_day(entry: PlanEntry) -> Iterator[DemandPeriod]:
    """A quantity is spread evenly. Months and years differ in length, so each is a period."""
    per, teu = entry.per or "day", entry.counted.teu
    first, last = entry.first, entry.last
    if last is None:
        first, last = span_from(first, "day" if per == "total" else per)
    while first <= last:
        start, end = (first, last) if per == "total" else span_from(first, per)
        stop = min(end, last) if per in ("month", "year") else last
        yield DemandPeriod(first, stop, round(teu / ((end - start).days + 1), 9))
        first = stop + DAY
