"""XLSX workbooks, in the usual and the strict flavour."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from feeds.tables.files import require_within_limits
from feeds.tables.formats.sheet import Grid, Merge, Sheet, SheetReader, cell_of

_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*<(?:\w+:)?v>([^<]+)")
_ASKS_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row( [^<>]*?\b(?:hidden="(?:1|true)"|ht="0")[^<>]*)>')
_ROW_NUMBER = re.compile(rb' r="(\d+)"')

# Strict Open XML differs in its namespaces, and openpyxl knows only the usual ones.
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(re.escape(_STRICT) + rb"(\w+)/")


def xlsx_sheets(name: str, archive: zipfile.ZipFile, content: bytes) -> list[SheetReader]:
    """A formula gives its stored result, or else its own text."""
    import openpyxl

    settings = archive.read("xl/workbook.xml")
    if _STRICT in settings:
        content = _in_the_usual_flavour(archive)
    book = openpyxl.load_workbook(io.BytesIO(content), True, data_only=True)

    def read(sheet: Any, most_rows: int | None) -> Sheet:
        grid = Grid(name)
        if most_rows:
            for number, cells in _numbered(name, sheet, most_rows):
                grid.add_row(number, [cell_of(cell.value) for cell in cells])
        else:
            _read_all(name, grid, sheet, content, bool(_ASKS_TO_BE_CALCULATED.search(settings)))
        return grid.sheet(sheet.title, counts_from_1904=book.epoch.year == 1904)

    return [partial(read, sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _in_the_usual_flavour(archive: zipfile.ZipFile) -> bytes:
    usual = io.BytesIO()
    with zipfile.ZipFile(usual, "w") as copy:
        for member in set(archive.namelist()):
            part = archive.read(member)
            copy.writestr(
                member, _STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
            )
    return usual.getvalue()


def _read_all(name: str, grid: Grid, sheet: Any, content: bytes, asks_to_calculate: bool) -> None:
    import openpyxl
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as source:  # read-only sheets offer merged cells no other way
        xml = source.read()
    require_within_limits(name, rows=xml.count(b"<row "), cells=xml.count(b"<c "))
    has_formulas = _FORMULA.search(xml) is not None
    # Programs that write formulas store no result, or 0 for each. Either would pass for "none".
    zeros = has_formulas and asks_to_calculate and set(_RESULT.findall(xml)) == {b"0"}
    unsure: list[tuple[int, int]] = []
    for number, cells in _numbered(name, sheet):
        grid.add_row(number, [cell_of(cell.value) for cell in cells])
        if has_formulas:
            unsure += [
                (number, index)
                for index, cell in enumerate(cells)
                if _is_unsaved(cell) or (zeros and cell.value == 0)
            ]
    if unsure:
        as_typed = openpyxl.load_workbook(io.BytesIO(content), True)[sheet.title]
        formulas = dict(_numbered(name, as_typed))
        for number, index in unsure:
            grid.put(number, index, cell_of(formulas[number][index].value))
    grid.fill(
        Merge(column_index_from_string(letters.decode()) - 1, int(first), int(last))
        for letters, first, last in _MERGED_DOWN.findall(xml)
    )
    for attributes in _HIDDEN_ROW.findall(xml):
        grid.hidden.update(map(int, _ROW_NUMBER.findall(attributes)))


def _numbered(name: str, sheet: Any, most_rows: int | None = None) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # exports often declare a wrong size
    seen = 0
    for number, cells in enumerate(sheet.iter_rows(max_row=most_rows), start=1):
        seen += len(cells)
        require_within_limits(name, rows=number, cells=seen)
        if cells:
            yield number, cells


def _is_unsaved(cell: Any) -> bool:
    """A formula whose result is empty text has the type "str"; one without a result has not."""
    return cell.value is None and cell.data_type != "str" and hasattr(cell, "row")
