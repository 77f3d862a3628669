"""The cells of .xlsx, .xls, .xlsb and .ods workbooks, all read by calamine.

calamine shows no hidden rows, turns an error such as #REF! into a blank, and sets aside memory for
the whole rectangle that the cells span. So each format's module first surveys the sheets for that.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

from feeds.tables.files import require_within_limits
from feeds.tables.formats.sheet import Grid, InputSheet, Merge, SheetReader, cell_of

SPREADSHEET_ERROR = "#VALUE!"


@dataclass
class SheetSurvey:
    """Of one sheet. Rows count from 1 and columns from 0."""

    rows: int = 0
    columns: int = 0
    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    unreadable: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)

    def reach(self, number: int, index: int) -> None:
        self.rows, self.columns = max(self.rows, number), max(self.columns, index + 1)

    def require_within_limits(self, name: str) -> None:
        require_within_limits(
            name, rows=self.rows, columns=self.columns, cells=self.rows * self.columns
        )


def workbook_sheets(
    name: str, content: bytes, survey_of: Callable[[int, str], SheetSurvey], *, from_1904: bool
) -> list[SheetReader]:
    """`survey_of` takes a sheet's place and title. A formula gives its stored result."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, survey_of = CalamineWorkbook.from_filelike(io.BytesIO(content)), cache(survey_of)

    def read(at: int, most_rows: int | None) -> InputSheet:
        survey, grid = survey_of(at, book.sheet_names[at]), Grid(name)
        survey.require_within_limits(name)
        sheet = book.get_sheet_by_index(at)
        for number, values in enumerate(sheet.to_python(False, most_rows), start=1):
            grid.add_row(number, list(map(cell_of, values)))
        for (number, index), text in survey.unreadable.items():
            grid.put(number, index, text)
        merged = sheet.merged_cell_ranges or ()
        grid.fill(survey.merges or (Merge(top[1], top[0] + 1, end[0] + 1) for top, end in merged))
        grid.hidden, grid.struck = survey.hidden, survey.struck
        return grid.sheet(sheet.name, counts_from_1904=from_1904)

    return [
        partial(read, at)
        for at, sheet in enumerate(book.sheets_metadata)
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
