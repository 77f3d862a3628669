"""Excel's old binary workbooks."""

import io

from feeds.tables.files import SAVE_AS, require_within_limits
from feeds.tables.formats.sheet import SheetReader
from feeds.tables.formats.workbook import SPREADSHEET_ERROR, SheetSurvey, workbook_sheets
from policies.errors import InputError

SIGNATURE = b"\xd0\xcf\x11\xe0"

_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")


def xls_sheets(name: str, content: bytes) -> list[SheetReader]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) or _ENCRYPTED_XLSX in content:
            raise InputError(
                f"{name} is a workbook with a password. Save it without one."
            ) from None
        if "find workbook" in str(error):
            raise InputError(f"{name} is an Office file, but no workbook. {SAVE_AS}") from None
        raise
    # calamine reads all sheets of an .xls at once.
    require_within_limits(name, cells=sum(sheet.nrows * sheet.ncols for sheet in book))

    fonts = {font.font_index for font in book.font_list if font.struck_out}
    struck = {at for at, style in enumerate(book.xf_list) if style.font_index in fonts}

    def survey(_at: int, title: str) -> SheetSurvey:
        sheet = book.sheet_by_name(title)
        return SheetSurvey(
            hidden={row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
            struck={
                row + 1
                for row in range(sheet.nrows if struck else 0)
                if any(cell.value != "" and cell.xf_index in struck for cell in sheet.row(row))
            },
            unreadable={
                (row + 1, index): SPREADSHEET_ERROR
                for row in range(sheet.nrows)
                for index, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            },
        )

    return workbook_sheets(name, content, survey, from_1904=bool(book.datemode))
