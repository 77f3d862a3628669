import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from feeds.tables import files
from feeds.tables.header import TableLayout
from feeds.tables.table import parse_table, read_table
from feeds.tables.text import decode
from policies.errors import InputError
from tests.support.data import ROOT
from tests.support.tables import FORMATS, save, write
from tests.support.workbooks import zipped

LAYOUT = TableLayout(
    names={"name": ["Name"], "size": ["Größe", "Size"]},
    required=[("name",), ("size",)],
    units={"t", "kg"},
)


def parsed(content):
    return parse_table("t.csv", content if isinstance(content, bytes) else content.encode(), LAYOUT)


def values(table):
    return [(table.cell(row, "name"), table.cell(row, "size")) for row in table.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_encoding_and_separator_are_found(encoding, separator):
    text = "Liste, Stand; heute\r\n\r\n_NAME _ Größe\r\n_ Süd _ 5\r\n".replace("_", separator)

    table = parsed(text.encode(encoding))

    assert values(table) == [("Süd", "5")]
    assert table.rows[0].number == 4


@settings(max_examples=300, derandomize=True)
@given(
    words=st.lists(st.sampled_from(["Süd", "Größe", "5 €", "m³", "é", "ÄÖ", "„a“", "1,5", "Kai"])),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
)
def test_western_text_comes_back_as_it_was_written(words, encoding):
    text = "Name;Size\n" + ";".join(words)

    assert decode("t.csv", text.encode(encoding)) == text


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_rows(tmp_path, form):
    rows = [(f'a, "{n}"; b', "x") for n in range(7)]

    table = read_table(save(tmp_path, [("Name", "Size"), *rows], form), LAYOUT)

    assert values(table) == rows


def test_a_second_table_with_other_columns_is_refused():
    with pytest.raises(InputError, match="row 3: a second header"):
        parsed("Name,Size\na,1\nSize,Name\n2,b")


def test_a_pipe_inside_a_framed_cell_is_text():
    assert values(parsed("|Name |Size|\n|a | b|5   |")) == [("a | b", "5")]


def test_a_cell_may_hold_a_line_break_but_a_stray_quote_may_not_swallow_rows():
    assert [row.number for row in parsed('Name,Size\n"a\nb",1\nc,2').rows] == [2, 4]
    with pytest.raises(InputError, match=r"row 2: .* quotation mark"):
        parsed('Name,Size\n"a,1\nc,2')
    with pytest.raises(InputError, match=r"row 2: .* quotation mark"):
        parsed('Name,Size\n"a,1\npipe 5",2')


def test_control_characters_never_reach_a_cell():
    assert values(parsed("Name,Size\n\x1b[31ma\x07\0,\u200b1")) == [("a", "1")]


@pytest.mark.parametrize("text", ["Name,Size\na,1\nb,82,5", "Name,Size,Note\na,1,\nb,82,5,"])
def test_an_unquoted_decimal_comma_marks_its_row_as_shifted(text):
    assert parsed(text).shifted == {3}


@pytest.mark.parametrize("header", ["Size (t)", "size_t", "Size in T", "Size\n-,[t]"])
def test_a_unit_may_stand_in_or_under_the_header(header):
    table = parsed(f"Name,{header}\na,1")

    assert (table.columns["size"][0].unit, values(table)) == ("t", [("a", "1")])


def test_two_columns_of_one_name_must_agree():
    parsed("Name,Size,Size\na,1,1").require_single(["size"])
    with pytest.raises(InputError, match='row 2: two columns are named "Size"'):
        parsed("Name,Size,Size\na,1,2").require_single(["size"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged workbook"),
        (b"%PDF-1.7", "a PDF"),
        (b"<html><p>Log in", "a web page"),
        (b"<html><table><tr><td>Name<td>Size<tr><td>a<td>1", "still being written"),
        (bytes(range(256)), "neither text nor"),
        (b"PK\x03\x04 cut off", "damaged workbook"),
        (zipped(**{"a.csv": "Name,Size"}), "a ZIP archive"),
        (zipped(**{"content.xml": ""}), "damaged workbook"),
        (zipped(**{"xl/workbook.xml": "<"}), "damaged workbook"),
        (b"Name,Weight\na,1", 'row 1: the header has no column for size .* "Name", "Weight"'),
        (b"a,1", "none of the first 100 rows is a header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_named_for_what_it_is(tmp_path, content, cause):
    (tmp_path / "t.csv").write_bytes(content)

    with pytest.raises(InputError, match=cause):
        read_table(tmp_path / "t.csv", LAYOUT)


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_table(tmp_path / "t.csv", LAYOUT)
    with pytest.raises(InputError, match="is not a file"):
        read_table(tmp_path, LAYOUT)


def test_files_past_the_limits_are_refused(tmp_path):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(files.MOST_BYTES + 1)

    with pytest.raises(InputError, match="the limit is 64 MB"):
        read_table(tmp_path / "t.csv", LAYOUT)
    with pytest.raises(InputError, match="1,048,576 rows"):
        parsed("Name,Size\n" + "a,1\n" * files.MOST_ROWS)
    with pytest.raises(InputError, match="10,000,000 cells"):
        parsed("Name,Size" + "," * 2000 + "\na" * 5001)
    with pytest.raises(InputError, match="the limit is 100 MB"):
        parsed(zipped(**{"xl/workbook.xml": bytes(files.MOST_UNZIPPED_BYTES + 1)}))


def test_a_text_file_needs_no_workbook_library(tmp_path):
    script = (
        "import sys, pathlib, feeds.erp.orders, feeds.river.level_files as files;"
        "files.read_levels(pathlib.Path(sys.argv[1]));"
        "assert not {'openpyxl', 'pandas'} & set(sys.modules)"
    )
    path = write(tmp_path, "date,level_cm\n2026-01-01,97")

    subprocess.run([sys.executable, "-c", script, path], check=True, cwd=ROOT)


@given(st.binary(max_size=40) | st.text(',;|\t"\r\n a1-', max_size=40).map(str.encode))
def test_any_bytes_give_full_rows_or_a_message(tail):
    with suppress(InputError):
        table = parsed(b"Name,Size\n" + tail)
        assert all(len(row.cells) >= len(table.header.cells) for row in table.rows)
