"""Tells a file's format by its content, since names often lie, and opens it."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from feeds.tables.files import MEGABYTE, MOST_UNZIPPED_BYTES, SAVE_AS, SMALLER, is_zip
from feeds.tables.formats import xls
from feeds.tables.formats.ods import ods_sheets
from feeds.tables.formats.sheet import InputSheet, SheetReader, already_read
from feeds.tables.formats.web_page import archived_pages, page_sheet
from feeds.tables.formats.xlsb import xlsb_sheets
from feeds.tables.formats.xlsx import xlsx_sheets
from feeds.tables.formats.xml_spreadsheet import XmlSpreadsheet
from feeds.tables.text import decode
from policies.errors import InputError

_ARCHIVED_PAGE = re.compile(r"^mime-version:", re.IGNORECASE | re.MULTILINE)
_WHOLE_PAGE = re.compile(r"<(\?xml|!doctype|html|head|meta)", re.IGNORECASE)
_TABLE = re.compile(r"<table[\s>]", re.IGNORECASE)
_DECLARATION = re.compile(r"<\?xml[^<>]*>")


def is_workbook(content: bytes) -> bool:
    """Of a ZIP file, whose directory names its members in plain text."""
    return b"xl/workbook." in content or b"content.xml" in content


def open_sheets(name: str, content: bytes) -> list[SheetReader] | str:
    """The visible sheets or, of a plain text file, its text."""
    with _damage_named(name):
        if is_zip(content):
            found: list[SheetReader] | str = _zipped_sheets(name, content)
        elif content.startswith(xls.SIGNATURE):
            found = xls.xls_sheets(name, content)
        else:
            found = _text_or_sheets(name, content)
    return found if isinstance(found, str) else [partial(_read, name, sheet) for sheet in found]


def _read(name: str, sheet: SheetReader, most_rows: int | None) -> InputSheet:
    with _damage_named(name):
        return sheet(most_rows)


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # The libraries pass on whatever a damaged part makes their parsers raise. calamine's
        # panics are no Exception, and their class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} is a damaged workbook, or is still being written. Export it again."
        ) from error


def _zipped_sheets(name: str, content: bytes) -> list[SheetReader]:
    archive = zipfile.ZipFile(io.BytesIO(content))  # stays open: a sheet is read when it is needed
    members = archive.namelist()
    if not is_workbook(content):
        raise InputError(f"{name} is a ZIP archive, not a workbook. Unpack the table from it.")
    # zipfile never unpacks more than a member declares, so the sum can be trusted.
    if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNZIPPED_BYTES:
        raise InputError(
            f"{name} unzips to {size / MEGABYTE:,.1f} MB; the limit is "
            f"{MOST_UNZIPPED_BYTES // MEGABYTE} MB. {SMALLER} Or save it as CSV."
        )
    if archive.testzip():  # calamine, for its part, would unpack more
        raise ValueError("a member is not what it declares")
    if "xl/workbook.bin" in members:
        return xlsb_sheets(name, archive, content)
    return (ods_sheets if "content.xml" in members else xlsx_sheets)(name, archive, content)


def _text_or_sheets(name: str, content: bytes) -> list[SheetReader] | str:
    text = decode(name, content)
    markup = text.lstrip()
    start = markup[:4000]
    if _ARCHIVED_PAGE.search(start):
        sheets = archived_pages(name, content.removeprefix(b"\xef\xbb\xbf").lstrip())
    elif not start.startswith("<"):
        return text
    elif re.search(r"<(\w+:)?Workbook[\s>]", start):
        sheets = XmlSpreadsheet(name).read(_DECLARATION.sub("", markup, count=1))
    elif "<office:document" in start:
        raise InputError(f"{name} is a flat OpenDocument file, which cannot be read. {SAVE_AS}")
    elif _TABLE.search(markup):
        sheets = [page_sheet(name, markup)]
    elif _WHOLE_PAGE.match(start):
        raise InputError(f"{name} is a web page or XML without a table. {SAVE_AS}")
    else:
        return text
    return list(map(already_read, sheets))
