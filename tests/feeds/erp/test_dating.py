"""An export is as old as it says."""

from datetime import date
from pathlib import Path

import pytest

from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.orders import read_orders
from feeds.erp.stock import read_stock
from tests.support.tables import save, write

MATERIALS = [WantedMaterial("200410", 1, {"700100": "barge"}), WantedMaterial("260101", 1)]
TODAY, THEN = date(2026, 7, 22), date(2026, 6, 12)
STOCK = "material;quantity;unit\n200410;900;t\n260101;5;t"
ORDERS = "order;material;supplier;quantity;unit;due\n1;200410;700100;900;t;2026-07-30"


def read(folder, text, name="export.csv", **options):
    reader = read_orders if "supplier" in text else read_stock
    return reader(write(folder, text, name), MATERIALS, ErpOptions(**options), TODAY)


def said(export):
    return export.stated and (export.stated.day, export.stated.source)


def with_column(text, label, cell):
    header, *rows = text.splitlines()
    return "\n".join([f"{header};{label}", *(f"{row};{cell}" for row in rows)])


@pytest.mark.parametrize(
    "name",
    [
        *["12.06.2026", "2026_06_12", "20260612060000", "2026-06-12T06-00", "202606120600"],
        *["12-06-2026", "06-12-2026", "12_06_2026", "12062026", "12.6.26", "2026.06.12", "260612"],
        *["12Jun2026", "12. Juni 2026", "June 12, 2026", "2026-Jun-12", "1000_20260612_060000"],
        *["200410_120626", "20260601-20260612", "12 06 2026"],
    ],
)
def test_a_day_in_the_name(tmp_path, name):
    assert said(read(tmp_path, STOCK, f"MB52_{name}.csv")) == (THEN, "name")


@pytest.mark.parametrize("name", ["200410", "260101", "4500012001", "v1.2.25", "2026", "1000 (2)"])
def test_other_numbers_in_a_name_are_no_day(tmp_path, name):
    assert read(tmp_path, STOCK, f"stock_{name}.csv").stated is None


@pytest.mark.parametrize("text", [STOCK, ORDERS])
@pytest.mark.parametrize(
    "title",
    [
        "Stand:;12.06.2026",
        "Report as of June 12, 2026",
        "12.06.2026      Dynamische Listenausgabe      1",
        "Exported 06/12/2026 6:00 AM",
        "Stichtag 12.06.2026, gedruckt am 22.07.2026",
        "Letzte Inventur 31.12.2025\nErstellt am 12.06.2026",
        "Lieferdatum 01.01.2026 bis 31.07.2026\nDatum: 12.06.26",
        "Lieferungen Stand 12.06.2026",
        "État au 12 juin 2026",
        "Einkaufsbelege zum Material 12.06.2026",
        "Offene Lieferungen 12.06.2026",
        "Letzte Aktualisierung: 12.06.2026",
        "Inventur vom 12.06.2026",
    ],
)
def test_a_day_in_a_title_comes_before_a_newer_name(tmp_path, text, title):
    export = read(tmp_path, f"{title}\n{text}", "copy_2026-07-22.csv")

    assert (said(export), export.doubts) == ((THEN, "title"), [])


def test_a_footnote_or_the_end_of_a_period_dates_the_stock(tmp_path):
    assert said(read(tmp_path, f"{STOCK}\nStand 12.06.2026")) == (THEN, "title")
    assert said(read(tmp_path, f"From 2026-01-01 to 2026-06-12\n{STOCK}")) == (THEN, "title")


@pytest.mark.parametrize(
    "title", ["Orders since 01.01.2026", "Due until 31.12.2026", "01.01.2026 - 30.06.2026"]
)
def test_a_selection_does_not_date_the_orders(tmp_path, title):
    assert read(tmp_path, f"{title}\n{ORDERS}").stated is None


@pytest.mark.parametrize(
    ("text", "label"),
    [
        *(
            (STOCK, label)
            for label in ["Date", "Stichtag", "Exported at", "Date du stock", "Last updated"]
        ),
        *((ORDERS, label) for label in ["As of", "Export Date", "Stand"]),
        (with_column(STOCK, "Batch", "A"), "Date"),
    ],
)
def test_a_day_in_a_column(tmp_path, text, label):
    assert said(read(tmp_path, with_column(text, label, "12.06.2026 06:00"))) == (THEN, "column")


@pytest.mark.parametrize(
    ("text", "label"), [(STOCK, "Last movement"), (STOCK, "WE-Datum"), (ORDERS, "Date")]
)
def test_a_column_of_other_dates_is_not_the_exports_day(tmp_path, text, label):
    assert read(tmp_path, with_column(text, label, "12.06.2026")).stated is None


@pytest.mark.parametrize("cell", ["12-Jun-2026", "Jun 12, 2026", "20260612060000", "2026/06/12"])
def test_a_columns_day_may_be_spelt_in_any_usual_way(tmp_path, cell):
    assert said(read(tmp_path, with_column(STOCK, "Report Date", cell))) == (THEN, "column")


def test_each_material_is_as_old_as_its_own_rows(tmp_path):
    export = read(tmp_path, "material;stock (t);date\n200410;9;22.07.2026\n260101;5;12.06.2026")

    assert [export.stated_for(item.number).day for item in MATERIALS] == [TODAY, THEN]


def test_an_old_name_puts_a_new_title_in_question(tmp_path):
    (doubt,) = read(tmp_path, f"Stand 22.07.2026\n{STOCK}", "stock_2026-06-12.csv").doubts

    assert doubt.in_question
    assert "2026-06-12" in doubt.text


def test_the_digest_follows_the_cells_and_not_the_file(tmp_path):
    def digest(name, tonnes):
        rows = [["material", "stock (t)"], ["200410", tonnes]]
        return read_stock(save(tmp_path, rows, "xlsx", name), MATERIALS, ErpOptions()).digest

    assert digest("one", 900) == digest("other", 900) != digest("one", 901)


@pytest.mark.parametrize("system", ["sap-text-de", "hand-kept-de"])
def test_the_samples_titles_are_read(system):
    folder = Path(__file__).with_name("samples") / system
    soda = [WantedMaterial("100234", 12, {"700100": "barge", "700200": "rail"})]

    for reader, pattern in ((read_stock, "stock.*"), (read_orders, "orders.*")):
        export = reader(next(folder.glob(pattern)), soda, ErpOptions(), TODAY)
        assert said(export) == (date(2026, 6, 18), "title")
