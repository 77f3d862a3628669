"""Cases that lie between two kinds of entry. Each load counts once: in stock, or on order."""

import itertools
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support.bulk_books import (
    BARGE,
    HIGH,
    LOW,
    RAIL,
    TRUCK,
    export,
    open_t,
    supply,
    warnings,
    write_exports,
)
from tests.support.sites import Plant, later

pytestmark = pytest.mark.usefixtures("_blank_mails")
TUESDAY, WEDNESDAY = later(LOW, 1), later(LOW, 2)


@pytest.mark.parametrize("erp_days", [9, 16])
def test_a_moved_order_is_found_in_the_first_export_under_either_date(bulk, erp_days):
    bulk.do("order", "add", "regular", "--due", later(LOW, 9), "--placed", LOW)
    bulk.do("order", "move", 1, "--due", later(LOW, 16))

    export(bulk, TUESDAY, 3000, [("B1", BARGE, 1500, later(LOW, erp_days))])

    (order,) = bulk.json("order", "list")
    assert (order["id"], order["order"], order["due"]) == (1, "B1", str(later(LOW, 16)))


@pytest.mark.parametrize(("columns", "line"), [("quantity", 500), ("ordered,received", "1100,600")])
def test_a_partly_received_order_is_found_in_the_first_export(bulk, columns, line):
    bulk.do("order", "add", "rail", "--due", LOW)
    bulk.do("order", "receive", 1, "--date", LOW, "--quantity", 600)

    export(bulk, TUESDAY, 3300, [("R1", RAIL, line, LOW)], columns)

    assert supply(bulk, TUESDAY) == (3300, [500])


@pytest.mark.parametrize("reference", [(), ("--reference", "B1")])
@pytest.mark.parametrize("line", [975, 1500])
def test_a_part_load_that_the_first_export_holds_is_not_added_again(bulk, reference, line):
    bulk.do("order", "add", "regular", "--due", LOW, *reference)
    bulk.do("order", "receive", 1, "--date", LOW, "--quantity", 525)
    bulk.set_stock(3225, TUESDAY)

    export(bulk, WEDNESDAY, 2925, [("B1", BARGE, line, LOW)])

    assert supply(bulk, WEDNESDAY) == (2925, [])


def test_a_count_that_holds_yesterdays_barge_asks_and_does_not_add_it_again(bulk):
    count_day = later(HIGH, 2)
    bulk.do("order", "add", "regular", "--due", later(HIGH, 1))
    bulk.set_stock(3300, HIGH)

    asked = bulk.do("stock", "set", 4200, "--date", count_day).stderr
    assert "seems to hold order 1 (about 1,500 t)" in asked
    assert supply(bulk, count_day) == (4200, [])

    said = bulk.do("order", "receive", 1, "--date", count_day).stderr
    assert "taken to be in the stock" in said
    assert bulk.run(count_day)["materials"][0]["features"]["stock_days"] == 3900 / 300


def test_a_new_date_says_that_the_count_does_not_hold_the_barge(bulk):
    bulk.do("order", "add", "regular", "--due", later(HIGH, 1))
    bulk.set_stock(3300, HIGH)
    bulk.set_stock(3700, later(HIGH, 2))
    bulk.run(later(HIGH, 2))

    bulk.do("order", "move", 1, "--due", later(HIGH, 4))

    assert supply(bulk, later(HIGH, 2)) == (3700, [1500])


def test_a_count_without_the_late_barge_leaves_it_on_order(bulk):
    bulk.do("order", "add", "regular", "--due", later(HIGH, 1))
    bulk.set_stock(3300, HIGH)
    assert bulk.do("stock", "set", 2750, "--date", later(HIGH, 2)).stderr == ""
    assert supply(bulk, later(HIGH, 2)) == (2750, [1500])


def test_importing_an_export_again_holds_over_a_wrong_count(bulk):
    export(bulk, LOW, 3000, [])
    bulk.set_stock(3900, LOW)
    export(bulk, LOW, 3000, [])
    assert supply(bulk, LOW) == (3000, [])


def test_an_undone_export_is_not_read_again_from_its_folder(bulk):
    bulk.append('[erp]\nstock_files = "stock-*.csv"\norder_files = "orders-*.csv"')
    names = f"stock-{LOW}.csv", f"orders-{LOW}.csv"
    write_exports(bulk, 3000, [("R1", RAIL, 1100, later(LOW, 5))], names=names)
    bulk.run(LOW)
    (entry,) = (item for item in bulk.json("books", "list") if item["action"] == "import")

    bulk.do("books", "undo", entry["entry"])
    bulk.set_stock(2400, LOW)
    bulk.run(LOW)

    assert supply(bulk, LOW) == (2400, [])


def test_undoing_an_upload_takes_its_orders_and_reopens_what_it_closed(bulk):
    export(bulk, LOW, 3000, [("R1", RAIL, 1100, LOW)])
    export(bulk, TUESDAY, 3800, [("R2", RAIL, 1000, later(LOW, 9))])
    entry = bulk.json("books", "list")[-1]["entry"]
    bulk.do("order", "move", "R2", "--due", later(LOW, 10))

    bulk.do("books", "undo", entry)

    assert supply(bulk, TUESDAY) == (2700, [1100])


def test_a_received_load_stays_received_when_its_answer_is_undone(bulk):
    export(bulk, LOW, 900, [])
    bulk.run(LOW)
    bulk.do("order", "accept", "truck")
    answer = bulk.json("books", "list")[-1]["entry"]
    thursday = later(LOW, 3)
    export(bulk, TUESDAY, 600, [("T1", TRUCK, 150, thursday)])
    bulk.do("order", "receive", *range(1, 7), "--date", thursday)

    bulk.do("books", "undo", answer)

    assert (open_t(bulk), supply(bulk, thursday)) == ([], (150, []))


def test_a_receipt_outlives_the_entry_that_made_its_order(bulk):
    bulk.set_stock(3000, LOW)
    entry = bulk.json("order", "add", "rail", "--due", LOW)["entry"]
    bulk.do("order", "receive", 1, "--date", LOW, "--quantity", 400)

    bulk.do("books", "undo", entry)

    assert supply(bulk, LOW) == (3400, [])


@pytest.mark.parametrize(("day", "rest_t"), [(HIGH, [1500]), (LOW, [])])
def test_a_rest_with_a_new_date_stays_on_order_if_the_river_was_high(bulk, day, rest_t):
    columns = "ordered,received"
    export(bulk, day, 3000, [("B1", BARGE, "2200,0", day)], columns)
    export(bulk, later(day, 1), 3400, [("B1", BARGE, "2200,700", later(day, 6))], columns)
    assert open_t(bulk) == rest_t


def test_so_does_one_that_gets_its_date_a_day_later(bulk):
    columns = "ordered,received"
    export(bulk, HIGH, 3000, [("B1", BARGE, "2200,0", HIGH)], columns)
    said = export(bulk, later(HIGH, 1), 3400, [("B1", BARGE, "2200,700", HIGH)], columns).stdout
    assert (open_t(bulk), "the other 1500 t do not come" in said) == ([], True)

    export(bulk, later(HIGH, 2), 3100, [("B1", BARGE, "2200,700", later(HIGH, 6))], columns)
    assert open_t(bulk) == [1500]


def test_a_little_more_than_was_ordered_is_taken(bulk):
    bulk.set_stock(3000, HIGH)
    bulk.do("order", "add", "regular", "--due", HIGH)
    bulk.do("order", "receive", 1, "--date", HIGH, "--quantity", 1530)
    assert supply(bulk, HIGH) == (4530, [])


@pytest.mark.parametrize(("setting", "rest_t"), [("", []), ("receipt_tolerance_percent = 1", [13])])
@pytest.mark.parametrize("is_typed", [True, False])
def test_a_train_that_is_a_little_short_is_closed(bulk, setting, rest_t, is_typed):
    bulk.append(f"[morning]\n{setting}")
    export(bulk, LOW, 3000, [("R1", RAIL, "1100,0", LOW)], "ordered,received")
    if is_typed:
        bulk.do("order", "receive", "R1", "--date", LOW, "--quantity", 1087)
    export(bulk, TUESDAY, 3787, [("R1", RAIL, "1100,1087", LOW)], "ordered,received")
    assert supply(bulk, TUESDAY) == (3787, rest_t)


def test_a_receipt_that_the_erp_never_books_is_asked_about_and_then_dropped(bulk):
    line = [("R1", RAIL, 1100, LOW)]
    export(bulk, LOW, 6000, line)
    bulk.do("order", "receive", "R1", "--date", LOW)

    export(bulk, later(LOW, 3), 5100, line)
    assert supply(bulk, later(LOW, 3)) == (6200, [])
    assert "has not booked the 1,100 t" in warnings(bulk, later(LOW, 3))

    export(bulk, later(LOW, 8), 3600, line)
    assert supply(bulk, later(LOW, 8)) == (3600, [])


def test_an_order_typed_days_after_the_erp_listed_it_does_not_count_twice(bulk):
    line = [("R1", RAIL, 1100, later(LOW, 9))]
    export(bulk, LOW, 6000, line)
    export(bulk, WEDNESDAY, 5400, line)

    asked = bulk.do("order", "add", "rail", "--due", later(LOW, 9)).stderr
    assert ("looks like the ERP's order R1" in asked, supply(bulk, WEDNESDAY)[1]) == (True, [1100])

    bulk.do("books", "confirm")
    assert supply(bulk, WEDNESDAY)[1] == [1100, 1100]


def test_the_same_facts_give_the_same_books_in_any_order(bulk, tmp_path):
    bulk.do(
        "order", "add", "regular", "--due", LOW, "--placed", later(LOW, -9), "--reference", "B1"
    )
    rail = ("R1", RAIL, 1100, later(LOW, 12))
    entries = [
        lambda it: export(it, LOW, 3000, [("B1", BARGE, 1500, LOW)]),
        lambda it: export(it, WEDNESDAY, 2925, [("B1", BARGE, 975, LOW), rail]),
        lambda it: it.do("order", "receive", "B1", "--date", LOW, "--quantity", 525),
        lambda it: it.do("order", "add", "rail", "--due", later(LOW, 12), "--placed", LOW),
    ]
    for place, order in enumerate(itertools.permutations(entries)):
        plant = Plant.at(shutil.copytree(bulk.folder, tmp_path / str(place)))
        for enter in order:
            enter(plant)

        found = [supply(plant, day) for day in (LOW, TUESDAY, WEDNESDAY)]
        assert found == [(3525, [1100]), (3225, [1100]), (2925, [1100])], place


@pytest.mark.parametrize(
    ("edit", "table"),
    [
        ("UPDATE stock SET quantity_teu = 8000", "stock"),
        ("UPDATE advised_loads SET answered_by = 'someone else'", "advised_loads"),
        ("UPDATE entries SET made_by = 'someone else'", "entries"),
        ("UPDATE entries SET undone_by = 99", "entries"),
        ("UPDATE facts SET content = replace(content, '900.0', '8000.0')", "facts"),
        ("UPDATE books SET content = replace(content, '900.0', '8000.0')", "books"),
        ("UPDATE orders SET content = replace(content, '25.0', '26.0')", "orders"),
        ("DELETE FROM orders WHERE id = 2", "orders"),
        ("UPDATE summaries SET short_from = NULL, cover_days = 40", "summaries"),
        ("UPDATE exports SET day = '2026-07-20'", "exports"),
    ],
)
def test_verify_fails_on_any_edit_of_the_tables(bulk, edit, table):
    export(bulk, LOW, 900, [])
    bulk.run(LOW)
    bulk.do("order", "accept")
    bulk.do("audit", "verify")

    with closing(sqlite3.connect(bulk.site.ledger_path)) as connection, connection:
        connection.execute(edit)

    assert f"The table {table} is not" in bulk.json("audit", "verify", exit_code=1)["faults"][0]


def test_verify_takes_a_fact_that_was_stored_before_it_gained_a_field(bulk):
    bulk.set_stock(900, LOW)
    with closing(sqlite3.connect(bulk.site.ledger_path)) as connection, connection:
        older = "UPDATE facts SET content = json_remove(content, '$.is_scheduled')"
        assert connection.execute(f"{older} WHERE content LIKE '%is_scheduled%'").rowcount

    bulk.do("audit", "verify")
