"""Excel's binary workbooks. The records' numbers and layouts are those of [MS-XLSB]."""

import struct
import zipfile
from collections.abc import Iterator

from feeds.tables.formats.sheet import Merge, SheetReader
from feeds.tables.formats.workbook import SPREADSHEET_ERROR, SheetSurvey, workbook_sheets
from feeds.tables.formats.xlsx import linked_parts

_ROW, _SETTINGS, _SHEET, _MERGE = 0, 153, 156, 176
_CELLS, _ERRORS = range(2, 12), (3, 11)


def xlsb_sheets(name: str, archive: zipfile.ZipFile, content: bytes) -> list[SheetReader]:
    parts = linked_parts(archive, "xl/_rels/workbook.bin.rels")
    sheets, from_1904 = [], False
    for kind, data in _records(archive.read("xl/workbook.bin")):
        if kind == _SETTINGS:
            from_1904 = bool(data[0] & 1)
        elif kind == _SHEET:
            (letters,) = struct.unpack_from("<I", data, 8)
            sheets.append(parts[data[12 : 12 + 2 * letters].decode("utf-16-le")])
    return workbook_sheets(
        name, content, lambda at, _title: _survey(archive.read(sheets[at])), from_1904=from_1904
    )


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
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


def _survey(part: bytes) -> SheetSurvey:
    survey, number = SheetSurvey(), 0
    for kind, data in _records(part):
        if kind == _ROW:
            number = struct.unpack_from("<I", data)[0] + 1
            if data[11] & 0x10:
                survey.hidden.add(number)
        elif kind in _CELLS:
            (index,) = struct.unpack_from("<I", data)
            survey.reach(number, index)
            if kind in _ERRORS:
                survey.unreadable[number, index] = SPREADSHEET_ERROR
        elif kind == _MERGE:
            first, last, index = struct.unpack_from("<III", data)
            survey.merges.append(Merge(index, first + 1, last + 1))
    return survey
