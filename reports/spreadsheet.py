"""Tables as XLSX and CSV. Text stays text: no cell can become a formula."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from policies.errors import InputError

Value = str | int | float | date | datetime | None

_MOST_ROWS = 1_048_575  # Excel's limit, less the header
_ROWS_MEASURED = 200
_NARROWEST, _WIDEST = 8, 70
_FORMULA_STARTS = ("=", "+", "-", "@")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\\/*?:\[\]']")


@dataclass(frozen=True, kw_only=True)
class Sheet:
    title: str  # the sheet's name
    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]


def csv_bytes(table: Sheet) -> bytes:
    """Commas, decimal points and ISO dates, in UTF-8 with the mark by which Excel knows it.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_field, row) for row in (table.columns, *table.rows))
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(*tables: Sheet) -> bytes:
    """One sheet per table. A time with a zone is written as its clock showed it."""
    from openpyxl import Workbook  # slow to import, and most mornings attach no workbook

    for table in tables:
        if len(table.rows) > _MOST_ROWS:
            raise InputError(
                f"{table.title} has {len(table.rows):,} rows, and a sheet holds {_MOST_ROWS:,}. "
                "Ask for less, or for CSV."
            )
    workbook = Workbook(write_only=True)
    for table in tables:
        name = _NOT_IN_SHEET_NAME.sub(" ", _legal(table.title))[:31]
        _fill(workbook.create_sheet(name), table)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _fill(sheet: Any, table: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def typed(content: str, data_type: str) -> Any:
        cell = WriteOnlyCell(sheet, content)
        cell.data_type = data_type
        return cell

    def cell_of(value: Value) -> Any:
        if isinstance(value, str):
            if value[:1].isalnum():  # openpyxl takes it for nothing else, and writes it quicker
                return _legal(value)
            cell = typed(_legal(value), "s")
            if _looks_like_formula(value):
                cell.quotePrefix = True  # so it stays text when someone edits the cell
            return cell
        if isinstance(value, float):
            # openpyxl would write 16 digits, and an exact threshold can need 17.
            if not math.isfinite(value):
                return None
            return value if float(f"{value:.16g}") == value else typed(repr(float(value)), "n")
        return value.replace(tzinfo=None) if isinstance(value, datetime) else value

    for index, width in enumerate(_widths(table), 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table.rows) + 1}"
    header = [typed(_legal(name), "s") for name in table.columns]
    for cell in header:
        cell.quotePrefix = _looks_like_formula(cell.value)
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(header)
    for row in table.rows:
        sheet.append([cell_of(value) for value in row])


def _widths(table: Sheet) -> list[int]:
    widths = [len(name) + 4 for name in table.columns]  # with room for the filter's button
    for row in table.rows[:_ROWS_MEASURED]:
        for index, value in enumerate(row):
            widths[index] = max(widths[index], len(str(value)) + 2)
    return [min(max(width, _NARROWEST), _WIDEST) for width in widths]


def _csv_field(value: Value) -> Value:
    if isinstance(value, str):
        return "'" * _looks_like_formula(value) + _legal(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.isoformat() if isinstance(value, date) else value


def _looks_like_formula(text: str) -> bool:
    return _legal(text).lstrip().startswith(_FORMULA_STARTS)


def _legal(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)
