import io
import random
import re
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest

from feeds.tables.cells import is_spreadsheet_error
from feeds.tables.header import TableLayout
from feeds.tables.table import parse_table
from policies.errors import InputError
from tests.support import workbooks
from tests.support.workbooks import PAGES, WORKBOOKS

SAMPLES = Path(__file__).with_name("samples")
LAYOUT = TableLayout(
    names={"name": ["Name"], "size": ["Size"], "due": ["Due"]}, required=[("size",)]
)
JULY_3, JULY_3_FROM_1904 = date(2026, 7, 3), 44744
ROWS = [["Name", "Size"], ["Süd & <Nord>", 1250.125], ["b", "#REF!"], ["c", -2]]


def parsed(content):
    return parse_table("t.xls", content, LAYOUT)


@pytest.mark.parametrize("save", WORKBOOKS + PAGES)
def test_every_format_gives_the_same_cells_and_shows_errors_and_hidden_rows(save):
    table = parsed(save(ROWS, hidden=[4]))

    assert [row.cells for row in table.rows][::2] == ROWS[1::2]
    assert is_spreadsheet_error(table.cell(table.rows[1], "size"))
    assert table.sheet.hidden == {4}


@pytest.mark.parametrize("save", WORKBOOKS)
@pytest.mark.parametrize(("from_1904", "serial"), [(False, 46206), (True, JULY_3_FROM_1904)])
def test_a_date_serial_counts_from_its_workbooks_first_day(save, from_1904, serial):
    table = parsed(save([["Size", "Due"], [1, serial]], from_1904=from_1904))

    assert table.dates(["due"]).day(table.cell(table.rows[0], "due")) == JULY_3


def test_an_old_workbook_shows_all_that_a_new_one_does():
    """It has a cover sheet, dates from 1904, a merged name, a hidden row and an error."""
    table = parsed((SAMPLES / "awkward.xls").read_bytes())
    first, second, third = table.rows

    assert [first.cells[:2], second.cells[:2]] == [["a", 1.5], ["a", 2]]
    assert [table.dates(["due"]).day(row.cells[2]) for row in (first, second)] == [JULY_3] * 2
    assert table.sheet.hidden == {3}
    assert is_spreadsheet_error(third.cells[1])


def edited(content, member, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts[member], changes = re.subn(pattern, replacement, parts[member])
    assert changes
    return workbooks.zipped(**parts)


STYLES, SHEET = "xl/styles.xml", "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize(
    "change",
    [
        (STYLES, "<fill>.*?</fill>", "<fill/>"),
        (STYLES, "builtinId", "biltinId"),
        (STYLES, "<xf ", '<xf xxid="1" '),
        (STYLES, '<color theme="1" ?/>', '<color rgb="F00"/>'),
        (STYLES, 'family val="2"', 'family val="34"'),
        (SHEET, "<sheetPr", '<sheetPr synchVertical="1"'),
        (SHEET, r' r="\w+"', ""),
        (SHEET, r'<dimension ref="[\w:]+"', '<dimension ref="A1"'),
        (SHEET, "</sheetData>", '<row r="999999"><c r="XFD999999" s="0"/></row></sheetData>'),
    ],
)
def test_no_style_or_oddity_that_excel_bears_makes_a_workbook_damaged(change):
    table = parsed(edited(workbooks.xlsx(ROWS, hidden=[4]), *change))

    assert [table.rows[0].cells, table.rows[-1].cells] == ROWS[1::2]
    assert table.sheet.hidden == {4}


@pytest.mark.parametrize(
    ("stored", "cell"), [("<v/>", "=1<2"), ("<v>0</v>", "=1<2"), ("<v>3</v>", 3)]
)
def test_a_formula_gives_its_result_only_if_one_was_worked_out(stored, cell):
    content = workbooks.xlsx([["Size"], ["=1<2"]])

    assert parsed(edited(content, SHEET, "<v ?/>|<v></v>", stored)).rows[0].cells == [cell]


def test_cells_that_span_or_skip_keep_their_columns():
    page = (
        b"<table><tr><th>Name<th colspan=2>Note<th>Size<tr><td rowspan=2>a<td><td><td>1"
        b"<tr><td colspan=2><td>2</table>"
    )
    xml = workbooks.xml_spreadsheet_of(
        '<Row><Cell ss:MergeAcross="2"><Data>Name</Data></Cell><Cell><Data>Size</Data></Cell></Row>'
        '<Row><Cell ss:MergeDown="1"><Data>a</Data></Cell><Cell ss:Index="4"><Data>1</Data></Cell>'
        '</Row><Row><Cell ss:Index="4"><Data>2</Data></Cell></Row>'
    )

    for content in (page, xml):
        assert [row.cells[::3] for row in parsed(content).rows] == [["a", "1"], ["a", "2"]]


def test_a_second_sheet_with_the_same_kind_of_table_is_noticed():
    table = parsed(workbooks.xlsx([["Read me"]], Quay=ROWS, Notes=[["x"]], Silo=ROWS))

    assert (table.sheet.title, table.other_sheets) == ("Quay", ["Silo"])


def repeated(rows, columns):
    return workbooks.ods_of(
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
        f'table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (lambda: b"Size" + b",x" * 1_000_000, "16,384 columns"),
        (lambda: edited(workbooks.xlsx(ROWS), SHEET, '"B4"', '"XFD999999"'), "10,000,000 cells"),
        (lambda: repeated(10**9, 1), "1,048,576 rows"),
        (lambda: repeated(1, 10**9), "16,384 columns"),
        (lambda: repeated(10**6, 10**4), "10,000,000 cells"),
        (lambda: workbooks.xlsb([["Size"], [1] * 999], last_row=10**6), "10,000,000 cells"),
        (lambda: workbooks.xlsb([["Size"], [1]], last_row=10**9), "1,048,576 rows"),
        ((SAMPLES / "far-corner.xls").read_bytes, "10,000,000 cells"),
        (lambda: b"<table>" + b"<tr>" * 1_100_000 + b"</table>", "1,048,576 rows"),
        (lambda: b"<table><tr>" + b"<td colspan=9999>x" * 3 + b"</table>", "16,384 columns"),
        (
            lambda: workbooks.xml_spreadsheet_of(
                '<Row><Cell ss:Index="999999999"><Data>x</Data></Cell></Row>'
            ),
            "16,384 columns",
        ),
    ],
)
def test_a_small_file_that_asks_for_a_huge_sheet_is_refused(content, limit):
    with pytest.raises(InputError, match=limit):
        parsed(content())


def test_entities_are_never_expanded():
    xml = b'<?xml version="1.0"?><!DOCTYPE W [<!ENTITY a "aa">]><Workbook>&a;</Workbook>'

    with pytest.raises(InputError, match="damaged"):
        parsed(xml)


@pytest.mark.parametrize(
    "save", [*WORKBOOKS, *PAGES, lambda _: (SAMPLES / "awkward.xls").read_bytes()]
)
def test_a_file_that_is_cut_off_is_refused_and_a_garbled_one_never_crashes(save):
    content, rng = save(ROWS), random.Random(0)

    with pytest.raises(InputError):
        parsed(content[: len(content) * 2 // 3])
    for _ in range(20):
        garbled = bytearray(content)
        garbled[rng.randrange(len(content))] = rng.randrange(256)
        with suppress(InputError):
            parsed(bytes(garbled))
