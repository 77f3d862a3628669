"""Which days a planned quantity is for, and how much that makes a day."""

from collections.abc import Iterator, Sequence
from datetime import date
from statistics import median
from typing import Literal, NamedTuple

from feeds.demand.periods import (
    Step,
    spacing,
    span_from,
)
from feeds.erp.judge import Counted
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.tables.cells import quoted
from feeds.tables.doubts import Doubts
from feeds.tables.table import Table
from policies.terms.calendar import DAY
from policies.terms.demand import DemandPeriod

_FAR_FROM_USUAL = 4  # times; a week's demand taken for a day's is 7


class Entry(NamedTuple):
    counted: Counted
    first: date
    last: date | None  # None: the row gives one date
    per: Step | Literal["total"] | None  # None: nothing says what time the quantity is for
    is_named: bool  # as a week or a month


class Times:
    def __init__(self, table: Table, options: ErpOptions, doubts: Doubts) -> None:
        self._table = table
        self._options = options
        self._doubts = doubts

    def settled(self, entries: list[Entry], material: WantedMaterial) -> list[Entry]:
        """Where nothing says whether 504 is for a day or a week, the usual demand suggests it."""
        step = spacing([entry.first for entry in entries if entry.last is None])
        # A period that is given by a date reaches to the next.
        if step and self._table.columns.keys() & {"period", "week", "month"}:
            entries = [_over(entry, step)._replace(is_named=True) for entry in entries]

        def as_total(entry: Entry) -> Entry:
            return _over(entry, step or "day")._replace(per="total")

        unsaid = [entry for entry in entries if entry.per is None and entry.counted.teu]
        longer = [entry for entry in unsaid if as_total(entry).first != as_total(entry).last]
        usual = material.usual_teu_per_day
        are_totals = bool(longer) and all(entry.is_named for entry in longer)
        if longer:
            evident = are_totals
            if usual:
                per_day = median(entry.counted.teu for entry in longer)
                spread = median(next(by_day(as_total(entry))).teu_per_day for entry in longer)
                are_totals = per_day * spread > usual**2  # the nearer to it, by ratio
                are_totals &= evident or per_day > _FAR_FROM_USUAL * usual  # too much is safer
            if not (evident and are_totals):
                self._name_unsaid(longer[0], are_totals=are_totals)
        elif usual and (high := [e for e in unsaid if e.counted.teu > _FAR_FROM_USUAL * usual]):
            self._name_unsaid(high[0], are_totals=False)
        elif step and not unsaid and self._options.plan_quantities is None:
            self._name_lone_days([e for e in entries if e.per == "day" and e.last is None], step)
        return [
            as_total(entry) if entry.per == "total" or (entry.per is None and are_totals) else entry
            for entry in entries
        ]

    def _name_unsaid(self, entry: Entry, *, are_totals: bool) -> None:
        row, label = entry.counted.row, self._table.columns["demand"][0].label
        self._doubts.add(
            "per day",
            row.number,
            entry.counted.material or None,
            f"the demand plan does not say whether {label} "
            f"{quoted(self._table.cell(row, 'demand'))} is per day or a period's total. It was "
            f"read as {'a total' if are_totals else 'per day'}. "
            'Write "per day", "per week" or "per month" in the header, or set erp.plan_quantities '
            'to "per-day" or "total".',
        )

    def _name_lone_days(self, entries: Sequence[Entry], step: Step) -> None:
        if len(entries) > 1 and all(entry.counted.teu for entry in entries):
            self._doubts.add(
                "lone days",
                entries[0].counted.row.number,
                entries[0].counted.material or None,
                f"the demand plan has one date a {step}, and each figure was taken for that day "
                f'alone. If it holds for the whole {step}, add a column "to"; if not, set '
                'erp.plan_quantities to "per-day".',
            )


def _over(entry: Entry, step: Step) -> Entry:
    if entry.last:
        return entry
    first, last = span_from(entry.first, step)
    return entry._replace(first=first, last=last)


def by_day(entry: Entry) -> Iterator[DemandPeriod]:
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
