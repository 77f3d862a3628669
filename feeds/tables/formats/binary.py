"""Excel's binary workbooks, .xls and .xlsb.

calamine reads the values. It shows no hidden rows, turns an error such as #REF! into a blank, and
sets aside memory for the whole rectangle that the cells span. So the records are surveyed first.
Their numbers and layouts are those of [MS-XLS] and [MS-XLSB].
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from feeds.tables.files import SAVE_AS, require_within_limits
from feeds.tables.formats import compound
from feeds.tables.formats.sheet import NEVER_CALCULATED, Grid, Merge, Sheet, SheetReader, cell_of
from policies.errors import InputError

_ERROR = "#VALUE!"

_XLS_FORMULA, _XLS_END, _XLS_1904, _XLS_PASSWORD, _XLS_SHEET = 0x06, 0x0A, 0x22, 0x2F, 0x85
_XLS_NUMBERS, _XLS_SIZE, _XLS_TRUTH_OR_ERROR, _XLS_ROW, _XLS_START = (
    0xBD,
    0x200,
    0x205,
    0x208,
    0x809,
)
_XLS_CELLS = {_XLS_FORMULA, _XLS_NUMBERS, _XLS_TRUTH_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_XLS_MOST_ROWS, _XLS_MOST_COLUMNS = 65_536, 256

_XLSB_ROW, _XLSB_SETTINGS, _XLSB_SHEET, _XLSB_MERGE = 0, 153, 156, 176
_XLSB_CELLS, _XLSB_ERRORS = range(2, 12), (3, 11)


@dataclass
class _Survey:
    """Of one sheet. Rows count from 1 and columns from 0."""

    rows: int = 0
    columns: int = 0
    hidden: set[int] = field(default_factory=set)
    unreadable: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)

    def reach(self, number: int, index: int) -> None:
        self.rows, self.columns = max(self.rows, number), max(self.columns, index + 1)


def xls_sheets(name: str, content: bytes) -> list[SheetReader]:
    streams = compound.streams(content, ["Workbook", "Book", "EncryptedPackage"])
    stream = streams.get("Workbook") or streams.get("Book") or b""
    settings = list(_xls_records(stream, 0))
    if "EncryptedPackage" in streams or any(kind == _XLS_PASSWORD for kind, _ in settings):
        raise InputError(f"{name} is a workbook with a password. Save it without one.")
    if not stream:
        raise InputError(f"{name} is an Office file, but no workbook. {SAVE_AS}")
    surveys, cells = [], 0
    for kind, data in settings:
        if kind == _XLS_SHEET:
            surveys.append(survey := _xls_survey(stream, *struct.unpack_from("<I", data)))
            cells += survey.rows * survey.columns  # calamine reads all sheets of an .xls at once
            require_within_limits(name, cells=cells)
    from_1904 = any(kind == _XLS_1904 and data[0] for kind, data in settings)
    return _readers(name, content, surveys, from_1904)


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that starts there, with any charts inside it."""
    depth = 0
    while at < len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _XLS_START) - (kind == _XLS_END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _xls_survey(stream: bytes, start: int) -> _Survey:
    survey = _Survey()
    blank_results, any_result = [], False
    for kind, data in _xls_records(stream, start):
        if kind == _XLS_ROW and data[12] & 0x20:
            survey.hidden.add(struct.unpack_from("<H", data)[0] + 1)
        elif kind == _XLS_SIZE and len(data) == 14:
            _, rows, _, columns = struct.unpack_from("<IIHH", data)
            if rows > _XLS_MOST_ROWS or columns > _XLS_MOST_COLUMNS + 1:
                raise ValueError("the sheet is larger than the format allows")
        elif kind in _XLS_CELLS:
            row, index = struct.unpack_from("<HH", data)
            survey.reach(row + 1, index + (len(data) - 12) // 6 if kind == _XLS_NUMBERS else index)
            result = data[6] if kind == _XLS_FORMULA and data[12:14] == b"\xff\xff" else None
            if result == 2 or (kind == _XLS_TRUTH_OR_ERROR and data[7]):
                survey.unreadable[row + 1, index] = _ERROR
            elif result == 3:
                blank_results.append((row + 1, index))
            elif kind == _XLS_FORMULA:
                any_result = True
    if not any_result:  # programs that write formulas store empty text for each
        survey.unreadable |= dict.fromkeys(blank_results, NEVER_CALCULATED)
    return survey


def xlsb_sheets(name: str, archive: zipfile.ZipFile, content: bytes) -> list[SheetReader]:
    links = re.findall(
        r"<Relationship [^<>]*>", archive.read("xl/_rels/workbook.bin.rels").decode()
    )
    targets = {
        link["Id"]: link["Target"].removeprefix("/xl/")
        for link in (dict(re.findall(r'(\w+)="([^"]*)"', text)) for text in links)
    }
    surveys, from_1904 = [], False
    for kind, data in _xlsb_records(archive.read("xl/workbook.bin")):
        if kind == _XLSB_SETTINGS:
            from_1904 = bool(data[0] & 1)
        elif kind == _XLSB_SHEET:
            (letters,) = struct.unpack_from("<I", data, 8)
            part = targets[data[12 : 12 + 2 * letters].decode("utf-16-le")]
            surveys.append(_xlsb_survey(archive.read(f"xl/{part}")))
    return _readers(name, content, surveys, from_1904)


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    def number(at: int) -> tuple[int, int]:
        value = shift = 0
        while part[at] & 0x80 and shift < 21:
            value, shift, at = value | (part[at] & 0x7F) << shift, shift + 7, at + 1
        return value | part[at] << shift, at + 1

    at = 0
    while at < len(part):
        kind, at = number(at)
        length, at = number(at)
        yield kind, part[at : at + length]
        at += length


def _xlsb_survey(part: bytes) -> _Survey:
    survey, number = _Survey(), 0
    for kind, data in _xlsb_records(part):
        if kind == _XLSB_ROW:
            number = struct.unpack_from("<I", data)[0] + 1
            if data[11] & 0x10:
                survey.hidden.add(number)
        elif kind in _XLSB_CELLS:
            (index,) = struct.unpack_from("<I", data)
            survey.reach(number, index)
            if kind in _XLSB_ERRORS:
                survey.unreadable[number, index] = _ERROR
        elif kind == _XLSB_MERGE:
            first, last, index = struct.unpack_from("<III", data)
            survey.merges.append(Merge(index, first + 1, last + 1))
    return survey


def _readers(
    name: str, content: bytes, surveys: Sequence[_Survey], from_1904: bool
) -> list[SheetReader]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(at: int, most_rows: int | None) -> Sheet:
        survey, grid = surveys[at], Grid(name)
        require_within_limits(
            name, rows=survey.rows, columns=survey.columns, cells=survey.rows * survey.columns
        )
        sheet = book.get_sheet_by_index(at)
        for number, values in enumerate(sheet.to_python(False, most_rows), start=1):
            grid.add_row(number, list(map(cell_of, values)))
        for (number, index), text in survey.unreadable.items():
            grid.put(number, index, text)
        merged = sheet.merged_cell_ranges or ()
        grid.fill(survey.merges or (Merge(top[1], top[0] + 1, end[0] + 1) for top, end in merged))
        grid.hidden = survey.hidden
        return grid.sheet(sheet.name, counts_from_1904=from_1904)

    return [
        partial(read, at)
        for at, sheet in enumerate(book.sheets_metadata)
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
