"""Rows of the first sheet of an XLSX workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime, time
from typing import Any

from feeds.tables.cells import Cell, Merged, Row, printable, text_of
from feeds.tables.files import (
    MEGABYTE,
    MOST_UNZIPPED_BYTES,
    SAVE_AS,
    SMALLER,
    require_within_limits,
)
from policies.errors import InputError

_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")


def is_workbook(content: bytes) -> bool:
    """Of a ZIP file, whose directory names its members in plain text."""
    return b"xl/workbook." in content


def workbook_rows(name: str, content: bytes) -> list[Row]:
    """The rows that are not blank. A formula gives its stored result, or else its own text."""
    try:
        _require_modest_workbook(name, content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return _read(name, content)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InputError(
            f"{name} is a damaged workbook, or is still being written. Export it again."
        ) from error


def _require_modest_workbook(name: str, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.namelist()
        # zipfile never unpacks more than a member declares, so the sum can be trusted.
        unzipped = sum(member.file_size for member in archive.infolist())
    if "xl/workbook.bin" in members:
        raise InputError(f"{name} is a binary .xlsb workbook. {SAVE_AS}")
    if "content.xml" in members:
        raise InputError(f"{name} is an OpenDocument file. {SAVE_AS}")
    if not is_workbook(content):
        raise InputError(f"{name} is a ZIP archive, not a workbook. Unpack the table from it.")
    if unzipped > MOST_UNZIPPED_BYTES:
        raise InputError(
            f"{name} unzips to {unzipped / MEGABYTE:,.1f} MB; the limit is "
            f"{MOST_UNZIPPED_BYTES // MEGABYTE} MB. {SMALLER} Or save it as CSV."
        )


def _read(name: str, content: bytes) -> list[Row]:
    import openpyxl

    rows: dict[int, list[Cell]] = {}
    unsaved: list[tuple[int, int]] = []
    with closing(openpyxl.load_workbook(io.BytesIO(content), True, data_only=True)) as book:
        sheet = _first_sheet(book)
        with sheet._get_source() as source:  # read-only sheets offer merged cells no other way
            xml = source.read()
        require_within_limits(name, rows=xml.count(b"<row "), cells=xml.count(b"<c "))
        has_formulas = _FORMULA.search(xml) is not None
        for number, cells in _numbered(name, sheet):
            rows[number] = [_cell(cell.value) for cell in cells]
            if has_formulas:
                unsaved += [(number, at) for at, cell in enumerate(cells) if _is_unsaved(cell)]
    if unsaved:
        # Programs that write formulas often store no result. Blank would pass for "none".
        with closing(openpyxl.load_workbook(io.BytesIO(content), True)) as book:
            formulas = dict(_numbered(name, _first_sheet(book)))
        for number, at in unsaved:
            rows[number][at] = _cell(formulas[number][at].value)
    _fill_merged(name, rows, xml)
    return [Row(number, cells) for number, cells in rows.items() if cells.count("") < len(cells)]


def _first_sheet(book: Any) -> Any:
    sheet = next(sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
    sheet.reset_dimensions()  # exports often declare a wrong size
    return sheet


def _numbered(name: str, sheet: Any) -> Iterator[tuple[int, Any]]:
    seen = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        seen += len(cells)
        require_within_limits(name, rows=number, cells=seen)
        if cells:
            yield number, cells


def _is_unsaved(cell: Any) -> bool:
    """A formula whose result is empty text has the type "str"; one without a result has not."""
    return cell.value is None and cell.data_type != "str" and hasattr(cell, "row")


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime | int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    return printable(str(value)).strip()


def _fill_merged(name: str, rows: dict[int, list[Cell]], xml: bytes) -> None:
    """A label merged over several rows belongs to each of them."""
    from openpyxl.utils import column_index_from_string

    seen, last_row = 0, max(rows, default=0)
    for letters, first, last in _MERGED_DOWN.findall(xml):
        at = column_index_from_string(letters.decode()) - 1
        top = rows.get(int(first), [])
        for number in range(int(first) + 1, min(int(last), last_row) + 1):
            seen += at + 1
            require_within_limits(name, rows=number, cells=seen)
            if at < len(top) and (cells := rows.get(number)) and cells.count("") < len(cells):
                cells += [""] * (at + 1 - len(cells))
                cells[at] = top[at] if isinstance(top[at], datetime) else Merged(text_of(top[at]))
