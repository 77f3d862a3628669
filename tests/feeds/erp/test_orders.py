import os
from datetime import date

import pytest

from feeds.erp.newest import newest_export
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.orders import OrderLine, read_orders
from policies.errors import InputError
from tests.support.tables import save, write

A = WantedMaterial("100234", 12, {"700100": "barge", "Bahnfracht Süd GmbH": "rail"})
B = WantedMaterial("100235", 12, {"700300": "truck"})
HEADER = "PO;Material;Supplier;Ordered;Received;Unit;Due;Status\n"


@pytest.fixture
def orders(tmp_path):
    def read(text, **options):
        return read_orders(write(tmp_path, text, "orders.csv"), [A, B], ErpOptions(**options))

    return read


def test_a_line_has_its_open_and_ordered_quantity_and_both_dates(orders):
    export = orders(
        "PO;Material;Supplier;Ordered;Open;Unit;Order date;Due\n"
        "41;100234;0000700100 Reederei;600;240;t;3.6.26;24.6.26"
    )

    assert export.lines == [
        OrderLine(
            material="100234",
            order="41",
            quantity_teu=20,
            ordered_teu=50,
            received_teu=30,
            mode="barge",
            supplier="700100",
            due=date(2026, 6, 24),
            ordered_on=date(2026, 6, 3),
            row=2,
        )
    ]
    assert export.counted == [(2, "100234", "order 41: 20 TEU by barge, due 2026-06-24")]


def test_a_header_alone_means_no_open_orders(orders):
    export = orders(HEADER)

    assert (export.lines, export.faults) == ([], {})


def test_a_file_without_due_dates_does_not_fall_back_on_the_document_date(orders):
    with pytest.raises(InputError, match="row 1: the header has no column for due"):
        orders("PO;Material;Supplier;Open;Unit;Document Date\n1;100234;700100;1;t;2026-06-01")


@pytest.mark.parametrize("supplier", ["BAHNFRACHT SUED GMBH", "700200  Bahnfracht Süd GmbH"])
def test_a_supplier_may_be_known_by_name(orders, supplier):
    assert orders(f"{HEADER}1;100234;{supplier};1;;TEU;1.7.26;").lines[0].mode == "rail"


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("3;100234;7001001;20;;TEU;1.7.26;", 'Supplier is "7001001", which is not among'),
        ("3;100234;700100;20;;TEU;07/03/2026;", "Set erp.date_order"),
        ("3;100234;700100;20;;TEU;;", "Due is blank"),
        ("3;100234;700100;20;;TEU;KW 27;", "not a date"),
        ("3;100234;700100;;;TEU;1.7.26;", "never taken as zero"),
        ("3;100234;700100;20;some;TEU;1.7.26;", 'Received is "some"'),
        ("3;100234;700100;20;;TEU;1.7.26;On Hold", "erp.open_statuses"),
        (";100234;700100;20;;TEU;1.7.26;", "needs its whole order number"),
        ("4,5E+09;100234;700100;20;;TEU;1.7.26;", "needs its whole order number"),
        (";100234;;20;;TEU;1.7.26;open", "needs its whole order number"),
    ],
)
def test_one_bad_line_takes_out_its_material_alone(orders, row, fault):
    good = "1;100235;700300;5;;TEU;1.7.26;\n2;100234;700100;5;;TEU;1.7.26;\n"

    export = orders(HEADER + good + row)

    assert [line.material for line in export.lines] == ["100235"]
    assert export.faults["100234"][0].startswith("orders.csv, row 4: ")
    assert fault in export.faults["100234"][0]


def test_lines_that_do_not_count_cannot_be_at_fault(orders):
    export = orders(HEADER + "1;100234;9;20;25;TEU;?;odd\n2;100234;9;?;;PC;?;cancelled")

    assert export.faults == {}
    assert [note.why for note in export.skipped] == [
        "order 1: nothing is open",
        'order 2: its status is "cancelled"',
    ]


def test_a_site_can_add_and_overrule_statuses(orders):
    text = HEADER + "1;100234;700100;1;;TEU;1.7.26;On Hold\n2;100234;700100;1;;TEU;1.7.26;Locked"

    export = orders(text, open_statuses=["on hold"], closed_statuses=["locked"])

    assert [line.order for line in export.lines] == ["1"]


def test_a_blank_open_quantity_is_worked_out_if_it_can_be(orders):
    row = "\n1;100234;700100;TEU;1.7.26;;50;30"
    header = "PO;Material;Supplier;Unit;Due;Open;Ordered;"

    assert orders(header + "Received" + row).lines[0].quantity_teu == 20
    assert "Open is blank" in orders(header + "Price" + row).faults["100234"][0]


def test_a_formula_without_a_stored_result_is_not_taken_for_nothing_received(tmp_path):
    rows = [HEADER.strip().split(";"), [1, 100234, 700100, 50, "=10+20", "TEU", date(2026, 7, 1)]]

    export = read_orders(save(tmp_path, rows, "xlsx"), [A], ErpOptions())

    assert "a formula with no stored result" in export.faults["100234"][0]


def test_the_newest_export_is_the_one_changed_last_and_never_a_lock_file(tmp_path):
    for age, name in enumerate(["~$b.xlsx", "c.xlsx.part", "a.xlsx", "b.xlsx"]):
        os.utime(write(tmp_path, "", name), (1000 - age, 1000 - age))
    (tmp_path / "folder.xlsx").mkdir()

    assert newest_export("*.xlsx*", tmp_path) == tmp_path / "a.xlsx"
    assert newest_export(f"{tmp_path}/*.xlsx", tmp_path / "folder.xlsx") == tmp_path / "a.xlsx"
    assert newest_export("*.csv", tmp_path) is None
