import csv
import io
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from policies.errors import InputError
from reports.spreadsheet import Sheet, csv_bytes, xlsx_bytes

FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "\x00=1"]


def table_of(*values):
    return Sheet(title="Orders", columns=["Value"], rows=[[value] for value in values])


def cells_of(*values):
    sheet = load_workbook(io.BytesIO(xlsx_bytes(table_of(*values)))).active
    return [sheet.cell(row, 1) for row in range(2, len(values) + 2)]


def fields_of(*values):
    text = csv_bytes(table_of(*values)).decode("utf-8-sig")
    return [row[0] for row in csv.reader(io.StringIO(text, newline=""))][1:]


def test_text_that_looks_like_a_formula_is_a_text_cell():
    cells = cells_of(*FORMULAS, "#N/A", "007")

    assert {cell.data_type for cell in cells} == {"s"}
    assert [cells[0].value, cells[-1].value] == ["=1+1", "007"]


def test_csv_disarms_formulas_but_not_negative_numbers():
    assert all(field.startswith("'") for field in fields_of(*FORMULAS))
    assert fields_of(-5, -0.5, "a,b\nc", date(2026, 7, 13)) == [
        "-5",
        "-0.5",
        "a,b\nc",
        "2026-07-13",
    ]


def test_numbers_and_dates_are_real_cells():
    noon = datetime(2026, 7, 13, 12, tzinfo=ZoneInfo("Europe/Berlin"))

    values = [cell.value for cell in cells_of(20, date(2026, 7, 13), noon, float("nan"), 1.5)]

    assert (values[0], values[1].date(), values[2].hour) == (20, date(2026, 7, 13), 12)
    assert values[3:] == [None, 1.5]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_a_threshold_keeps_every_digit(values):
    assert [cell.value for cell in cells_of(*values)] == values
    assert list(map(float, fields_of(*values))) == values


def test_characters_that_xml_forbids_become_spaces():
    assert cells_of("a\x00b\x1bc\ud800d\uffffe")[0].value == "a b c d e"


def test_the_header_is_bold_and_frozen_and_columns_fit():
    table = Sheet(title="Q3/2026: " + "x" * 40, columns=["No", "Name"], rows=[[1, "n" * 30]])

    sheet = load_workbook(io.BytesIO(xlsx_bytes(table))).active

    assert (sheet["A1"].font.bold, sheet.freeze_panes) == (True, "A2")
    assert sheet.column_dimensions["B"].width > 30 > sheet.column_dimensions["A"].width
    assert len(sheet.title) == 31


def test_more_rows_than_excel_opens_are_refused():
    with pytest.raises(InputError, match="1,048,576 rows"):
        xlsx_bytes(Sheet(title="Orders", columns=["No"], rows=[[1]] * 1_048_576))
