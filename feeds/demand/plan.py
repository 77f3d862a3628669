"""Each material's demand by day, from a plan by day, week or month."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Literal

from feeds.demand.layout import TIMES, read_plan_table
from feeds.demand.periods import (
    STEP_WORDS,
    Named,
    Step,
    named_period,
    rate_of_label,
    runs_on,
    span_from,
    split_rate,
    with_year,
)
from feeds.demand.spreading import PlanEntry, Spreading, by_day
from feeds.demand.working_days import idle_periods
from feeds.erp import signs, vocabulary
from feeds.erp.foreign import name_foreign_columns, name_unread_parts
from feeds.erp.identifiers import MaterialIndex, identifier
from feeds.erp.judge import Counted
from feeds.erp.options import DATE_REMEDY, ErpOptions, WantedMaterial
from feeds.erp.quantities import Quantities
from feeds.erp.reading import is_plant
from feeds.tables.cells import Cell, Row, quoted, text_of, word_key, words_of
from feeds.tables.doubts import Doubt, Doubts
from feeds.tables.table import RowError, Table
from policies.errors import InputError
from policies.terms.calendar import DAY
from policies.terms.demand import DemandPeriod

_SATURDAY = 5
_UNUSUAL = 10  # times the usual demand, or that part of it


@dataclass(frozen=True)
class PlanFile:
    periods: dict[str, tuple[DemandPeriod, ...]]  # oldest first; none if the plan is silent
    doubts: list[Doubt]  # remarks


def read_demand_plan(
    path: Path,
    materials: Sequence[WantedMaterial],
    options: ErpOptions,
    on_fault: Callable[[str, str], None] | None = None,
) -> PlanFile:
    """With `on_fault(material, message)`, faults of one material go there and it is left out of
    the result. Faults of the whole file always raise. What puts a figure in question is a fault.
    """
    index = MaterialIndex(materials)
    table = read_plan_table(path, index, options)
    rows = [
        row
        for row in table.rows
        if not _is_note(table, row)
        and (not options.plant or is_plant(table.cell(row, "plant"), options.plant))
    ]
    doubts = Doubts(table.name)
    reader = _PlanReader(table, options, doubts)
    if "material" in table.columns:
        similar = Doubts(table.name) if "similar-materials" in options.expected else doubts
        rows_of, of_the_file = _rows_by_material(table, rows, materials, index, similar)
    else:
        rows_of, of_the_file = {material.number: rows for material in materials}, []
    plans, faults = {}, {}
    for material in materials:
        try:
            plans[material.number] = reader.periods(rows_of[material.number], material)
        except InputError as error:
            faults[material.number] = str(error)
    found = reader.doubts()
    for doubt in (doubt for doubt in found if doubt.in_question):
        for number in plans.keys() & (doubt.materials or plans):
            faults[number] = doubt.text
            del plans[number]
    if of_the_file or (faults and not on_fault):
        own = [] if on_fault else [line for fault in faults.values() for line in fault.splitlines()]
        raise InputError.listing(list(dict.fromkeys(of_the_file + own)))
    if on_fault:
        for number, fault in faults.items():
            on_fault(number, fault)
    return PlanFile(plans, [doubt for doubt in found if not doubt.in_question])


def _is_note(table: Table, row: Row) -> bool:
    when = "".join(text_of(table.cell(row, name)) for name in TIMES)
    last, demand = (text_of(table.cell(row, name)) for name in ("last", "demand"))
    if any(map(vocabulary.is_total, row.cells)) and not any(map(str.isdigit, when + last)):
        return not named_period(when)
    return not demand and not last and not when[:1].isdigit() and not named_period(when)


def _rows_by_material(
    table: Table,
    rows: Sequence[Row],
    materials: Sequence[WantedMaterial],
    index: MaterialIndex,
    doubts: Doubts,
) -> tuple[dict[str, list[Row]], list[str]]:
    """And the faults of rows that might belong to any of them."""
    rows_of: dict[str, list[Row]] = {material.number: [] for material in materials}
    faults = []
    for row in rows:
        cell = table.cell(row, "material")
        if material := index.find(cell):
            rows_of[material.number].append(row)
        elif table.is_shifted(row):
            faults.append(table.shifted_fault(row))
        elif cell == "" or index.find_by_first_word(cell) or index.may_hide_one(cell):
            cause = "but each row of the plan needs a material's number, alone in its cell."
            faults.append(table.cell_fault(row, "material", cause))
        elif maybe := index.find_inside(cell):
            text = (
                f"{quoted(cell)} may or may not be {maybe.number}, and was left out of the demand "
                'plan. Put the number alone in the cell, or add "similar-materials" to '
                "erp.expected."
            )
            doubts.add("similar", row.number, maybe.number, text)
    return rows_of, list(map(str, faults))


class _PlanReader:
    def __init__(self, table: Table, options: ErpOptions, doubts: Doubts) -> None:
        self._table = table
        self._options = options
        self._doubts = doubts
        self._counted: list[Counted] = []
        self._quantities = Quantities(table, ["demand"], options, self._doubts)
        self._dates = table.dates([*TIMES, "last"], options.date_order, DATE_REMEDY)
        self._time = next(meaning for meaning in TIMES if meaning in table.columns)
        self._spreading = Spreading(table, options)
        self._version_indexes = [
            column.index
            for column in table.unknown_columns()
            if signs.shows(signs.VERSION, column.label) and not options.ignores(column.label)
        ]
        self._alike: dict[str, tuple[DemandPeriod, ...]] = {}  # in a plan for all materials
        self._period_before: Named | None = None
        self._year_before: str | None = None

    def doubts(self) -> list[Doubt]:
        name_foreign_columns(self._table, "demand", self._counted, self._options, self._doubts)
        name_unread_parts(self._table, self._counted, self._options, self._doubts)
        self._quantities.name_guesses()
        return self._doubts.listed()

    def periods(self, rows: Sequence[Row], material: WantedMaterial) -> tuple[DemandPeriod, ...]:
        if "material" in self._table.columns:
            return self._periods(rows, material)
        key = replace(material, number="", name="", suppliers={})
        if (known := self._alike.get(repr(key))) is None:
            known = self._alike[repr(key)] = self._periods(rows, material)
        return known

    def _periods(self, rows: Sequence[Row], material: WantedMaterial) -> tuple[DemandPeriod, ...]:
        """Equal neighbours become one period."""
        entries, faults = [], []
        self._period_before = self._year_before = None
        for row in rows:
            try:
                entries += self._entry(row, material)
            except RowError as fault:
                faults.append(str(fault))
        if faults:
            raise InputError.listing(faults)
        planned = [
            (period, entry.counted.row)
            for entry in self._spreading.settled(self._added_up(entries), material)
            for period in by_day(entry)
        ]
        periods: list[DemandPeriod] = []
        latest_row = 0
        for period, row in sorted(planned, key=lambda pair: pair[0].first):
            before = periods[-1] if periods else None
            if before and period.first <= before.last:
                faults.append(str(self._given_twice(row, period.first, latest_row)))
                continue
            follows = before and before.last + DAY == period.first
            if before and follows and before.teu_per_day == period.teu_per_day:
                periods[-1] = DemandPeriod(before.first, period.last, period.teu_per_day)
            else:
                periods.append(period)
            latest_row = row.number
        if faults:
            raise InputError.listing(faults)
        self._require_usual_size(planned, material)
        self._counted += [entry.counted for entry in entries]
        return tuple(sorted([*periods, *idle_periods(periods)], key=lambda period: period.first))

    def _require_usual_size(
        self, planned: Sequence[tuple[DemandPeriod, Row]], material: WantedMaterial
    ) -> None:
        """A plan in the wrong unit is off throughout. Too small, it would hide every shortage."""
        usual = material.usual_teu_per_day
        busy = [(period.teu_per_day, row) for period, row in planned if period.teu_per_day]
        if not (usual and busy) or "unusual-plan" in self._options.expected:
            return
        rate, row = sorted(busy, key=lambda pair: pair[0])[len(busy) // 2]
        if not 1 / _UNUSUAL < rate / usual < _UNUSUAL:
            raise self._table.fault(
                row,
                f"the plan gives {material.quantity_text(rate)} a day, but the usual demand is "
                f'{material.quantity_text(usual)}. Check its unit, or add "unusual-plan" to '
                "erp.expected.",
            )

    def _added_up(self, entries: Sequence[PlanEntry]) -> list[PlanEntry]:
        """Those for the same days become one. A later entry may also take something off."""
        table, sums = self._table, dict[object, PlanEntry]()
        for entry in entries:
            first = sums.setdefault(entry[1:], entry)
            if first is not entry:
                self._require_one_plan(first.counted, entry)
                teu = round(first.counted.teu + entry.counted.teu, 9)
                sums[entry[1:]] = first._replace(counted=first.counted._replace(teu=teu))
        for entry in sums.values():
            if entry.counted.teu < 0:
                cause = "but a planned demand cannot be negative. Use 0 for a shutdown."
                raise table.cell_fault(entry.counted.row, "demand", cause)
        return list(sums.values())

    def _require_one_plan(self, first: Counted, entry: PlanEntry) -> None:
        """Two versions of a plan do not add up, and nor do a shutdown and a daily rate."""
        row = entry.counted.row
        differ = any(first.row.cells[at] != row.cells[at] for at in self._version_indexes)
        if differ or (entry.per == "day" and (first.teu == 0) != (entry.counted.teu == 0)):
            raise self._given_twice(row, entry.first, first.row.number)

    def _given_twice(self, row: Row, day: date, other_row: int) -> RowError:
        cause = f"{day} already has a figure, in row {other_row} of the plan. Keep one."
        return self._table.fault(row, cause)

    def _entry(self, row: Row, material: WantedMaterial) -> list[PlanEntry]:
        """None for a Saturday or Sunday that is left blank."""
        table = self._table
        table.require_unshifted(row)
        first, last, is_named = self._days(row)
        if not last and first.weekday() >= _SATURDAY and not word_key(table.cell(row, "demand")):
            return []
        row, per = self._without_rate(row)
        figure, teu = self._quantities.figure_and_teu(row, "demand", material)
        number = material.number if "material" in table.columns else ""
        counted = Counted(row, number, figure, teu, teu * material.tonnes_per_teu)
        return [PlanEntry(counted, first, last, per, is_named)]

    def _days(self, row: Row) -> tuple[date, date | None, bool]:
        table = self._table
        first, last, is_named = table.read(row, self._time, lambda cell: self._span(row, cell))
        if table.cell(row, "last") != "":
            start, end, _ = table.read(row, "last", lambda cell: self._span(row, cell))
            last, is_named = end or start, False
        if last and last < first:
            cause = f"which is before the start on {first}. Correct the plan."
            raise table.cell_fault(row, "last", cause)
        return first, last, is_named

    def _span(self, row: Row, cell: Cell) -> tuple[date, date | None, bool]:
        step: Literal["week", "month"] | None = None
        if self._time in ("week", "month"):
            step = "week" if self._time == "week" else "month"
        period = None if isinstance(cell, datetime) else named_period(cell, step)
        if period is None:
            day = self._dates.day(cell)
            return (*span_from(day, step), True) if step else (day, None, False)
        if not period.year and (year := identifier(self._table.cell(row, "year"))).isdecimal():
            # "2026" beside KW 53 and then KW 1 is the plan's year, and not each week's.
            if year != self._year_before or not runs_on(self._period_before, period, int(year)):
                period = period._replace(year=int(year) % 100 + 2000)
            self._year_before = year
        self._period_before = with_year(period, self._period_before, self._table.captions)
        return *self._period_before.days(), True

    def _without_rate(self, row: Row) -> tuple[Row, Step | Literal["total"] | None]:
        """The row with "t" for "t/week", and what time its quantity is for."""
        table, cells = self._table, list(row.cells)
        said = {rate_of_label(table.columns["demand"][0].label)}
        for index in table.indexes(["unit"]) | {table.columns["demand"][0].index}:
            if isinstance(cell := cells[index], str) and word_key(cell) != "na":
                text, per = split_rate(cell)
                cells[index] = text if per else cell
                said.add(per)
        if self._time != "period" and (word := word_key(table.cell(row, "period"))):
            said |= {step for step, words in STEP_WORDS.items() if word in map(word_key, words)}
        if len(steps := sorted(step for step in said if step)) > 1:
            cause = f"per {' and per '.join(steps)}. Keep one in the plan."
            raise table.cell_fault(row, "demand", cause)
        return Row(row.number, cells), steps[0] if steps else self._rate_of_the_file

    @cached_property
    def _rate_of_the_file(self) -> Step | Literal["total"] | None:
        table, units = self._table, self._options.units()
        for caption in table.captions:
            rest, per = split_rate(caption)
            about_it = signs.shows(signs.DEMAND, rest) or units.keys() & set(words_of(rest))
            if per and about_it:
                return per
        if signs.shows(signs.TOTAL, table.columns["demand"][0].label):
            return "total"
        stated = self._options.plan_quantities
        return "day" if stated == "per-day" else stated
