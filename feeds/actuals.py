"""What happened on each day: usage as a factor of the plan, and each mode's delay."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from feeds.tables.cells import Cell, Row, text_of, word_key, words_of
from feeds.tables.header import TableLayout
from feeds.tables.table import RowError, Table, read_table
from policies.errors import InputError
from policies.listing import first_few
from policies.terms.calendar import Period, days_from

_LARGEST_FACTOR = 20
_LONGEST_DELAY_DAYS = 365
_USUAL_MODES = ("barge", "rail", "truck")
_LATE = "_late_days"


@dataclass(frozen=True, kw_only=True)
class ActualsFile:
    """One value for each day that was asked for."""

    usage_factor: list[float]
    late_days: dict[str, list[int]]  # by mode, for a load promised for that day
    warnings: list[str]


def read_actuals(
    path: Path, numbers: Collection[str], modes: Collection[str], days: Period
) -> dict[str, ActualsFile]:
    """By material number. More than one material needs a column `material`.

    A mode without a column `<mode>_late_days` is left out, and so is punctual.
    """
    table = read_table(path, _layout(modes))
    table.require_single(list(table.columns))
    if len(numbers) > 1 and "material" not in table.columns:
        raise InputError(
            f"{table.name} has no column material. Add it, with a row for each material and day."
        )
    delayed = [mode for mode in modes if mode + _LATE in table.columns]
    rows, wanted = _rows(table, delayed), list(days_from(days.first, days.last))
    warnings, found = _doubts(table, modes, delayed), {}
    for number in numbers:
        if rows and "material" in table.columns and number not in rows:
            raise InputError(
                f"{table.name} has no row of {number}, only of {first_few(list(rows))}. Add its "
                "rows, and write each material's number as in the settings."
            )
        by_day = rows.get(number if "material" in table.columns else "", {})
        if missing := [str(day) for day in wanted if day not in by_day]:
            whose = f" of {number}" if "material" in table.columns else ""
            raise InputError(
                f"{table.name} has no row{whose} for {len(missing):,} of the days from "
                f"{days.first} to {days.last}: {first_few(missing)}. Add them, or choose other "
                "days."
            )
        found[number] = ActualsFile(
            usage_factor=[by_day[day][0] for day in wanted],
            late_days={
                mode: [int(by_day[day][place]) for day in wanted]
                for place, mode in enumerate(delayed, 1)
            },
            warnings=warnings,
        )
    return found


def _doubts(table: Table, modes: Collection[str], delayed: list[str]) -> list[str]:
    warnings, undelayed = [], [mode for mode in modes if mode not in delayed]
    for column in (
        column for column in table.unknown_columns() if "late" in word_key(column.label)
    ):
        warnings.append(
            f'{table.name}: the column "{column.label}" was not read, since the material\'s modes '
            f"are {', '.join(modes)}."
        )
        if undelayed and words_of(column.label)[0] not in _USUAL_MODES:  # it may be meant for one
            raise InputError(f"{warnings[-1]} Name it like {undelayed[0]}{_LATE}, or remove it.")
    if table.other_sheets:
        warnings.append(f"{table.name}: {table.other_sheets_doubt()}")
    return warnings


def _layout(modes: Collection[str]) -> TableLayout:
    # A mode's name is the user's text, so it must not be taken as a pattern.
    delays = {word_key(mode + _LATE): mode + _LATE for mode in modes}

    def delay_column(cell: Cell) -> str | None:
        return delays.get(word_key(cell)) if isinstance(cell, str) else None

    return TableLayout(
        names={
            "date": ["date", "day", "Datum", "Tag"],
            "usage": ["usage_factor"],
            "material": ["material", "material number", "Materialnummer"],
        },
        required=[("date",), ("usage",)],
        recognise=delay_column,
        remedy=f"Head the columns date, usage_factor and any of {', '.join(delays.values())}.",
    )


def _rows(table: Table, modes: list[str]) -> dict[str, dict[date, tuple[float, ...]]]:
    """By material, or "" without that column, and by day: the factor, then each mode's delay."""
    late = [mode + _LATE for mode in modes]
    dates, numbers = table.dates(["date"]), table.numbers(["usage", *late])

    def figures(row: Row) -> tuple[float, ...]:
        factor, *delays = (table.read(row, name, numbers.read) for name in ("usage", *late))
        if not 0 <= factor <= _LARGEST_FACTOR:
            cause = f"but expected 0 to {_LARGEST_FACTOR}. Write 20% above the plan as 1.2."
            raise table.cell_fault(row, "usage", cause)
        for name, delay in zip(late, delays, strict=True):
            if not (0 <= delay <= _LONGEST_DELAY_DAYS and delay.is_integer()):
                cause = f"but expected whole days from 0 to {_LONGEST_DELAY_DAYS}. Correct it."
                raise table.cell_fault(row, name, cause)
        return factor, *delays

    rows: dict[str, dict[date, tuple[float, ...]]] = {}
    faults = []
    for row in table.rows:
        # A note or a total has no date. If it was meant as a day, that day is found missing.
        if not any(map(str.isdigit, text_of(table.cell(row, "date")))) or _is_note(row):
            continue
        try:
            table.require_unshifted(row)
            day, found = table.read(row, "date", dates.day), figures(row)
            number = text_of(table.cell(row, "material")) if "material" in table.columns else ""
            if rows.setdefault(number, {}).setdefault(day, found) != found:
                raise table.fault(row, f"{day} already has other figures. Keep one row.")
        except RowError as fault:
            faults.append(str(fault))
    if faults:
        raise InputError.listing(faults)
    return rows


def _is_note(row: Row) -> bool:
    first, *others = (text_of(cell) for cell in row.cells if cell != "")
    return not others and not first[0].isdigit()
