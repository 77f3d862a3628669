"""Entries that come late or twice, and an ERP that shows a load in another shape."""

import os
from datetime import UTC, datetime, time

import pytest

from tests.support.bulk_books import BARGE, HIGH, LOW, RAIL, export, supply, warnings, write_exports
from tests.support.sites import later

pytestmark = pytest.mark.usefixtures("_blank_mails")


def on(days):
    return later(HIGH, days)


def add(bulk, order_type, due, *more):
    bulk.do("order", "add", order_type, "--due", on(due), *more)


def receive(bulk, name, day, *more, exit_code=0):
    return bulk.do("order", "receive", name, "--date", on(day), *more, exit_code=exit_code)


@pytest.mark.parametrize(("second_t", "in_store_t"), [(4400, 4400), (3300, 4800)])
def test_a_days_second_count_holds_its_receipt_only_if_it_is_that_much_higher(
    bulk, second_t, in_store_t
):
    bulk.set_stock(3000, HIGH)
    add(bulk, "regular", 0, "--placed", on(-9))
    receive(bulk, 1, 0)

    bulk.set_stock(second_t, HIGH)

    assert supply(bulk, HIGH) == (in_store_t, [])


def test_a_barge_that_came_four_days_early_counts_once(bulk):
    add(bulk, "regular", 6, "--placed", on(-6))
    for days, stock_t in [(0, 3300), (2, 4200), (3, 3900)]:
        bulk.set_stock(stock_t, on(days))
    assert supply(bulk, on(3)) == (3900, [])

    receive(bulk, 1, 3)

    assert supply(bulk, on(3)) == (3900, [])


def test_a_first_count_is_taken_to_hold_an_overdue_load_of_that_day_and_asks(bulk):
    add(bulk, "regular", -1, "--placed", on(-10))
    bulk.set_stock(4200, HIGH)
    assert "taken to be in the stock" in receive(bulk, 1, 0).stderr
    assert supply(bulk, HIGH) == (4200, [])


def test_an_order_typed_after_its_due_day_is_found_in_the_counts_since(bulk):
    bulk.set_stock(3300, HIGH)
    bulk.set_stock(4200, on(2))
    bulk.run(on(3))

    add(bulk, "regular", 1)

    assert supply(bulk, on(3)) == (3900, [])


@pytest.mark.parametrize("lines", [[(750, 9), (750, 11)], [(1500, 18)], [(1500, 6)]])
def test_an_order_that_the_erp_shows_split_or_on_another_day_is_asked_about(bulk, lines):
    export(bulk, HIGH, 5000, [])
    add(bulk, "regular", 9, "--placed", HIGH)

    said = export(bulk, on(1), 4700, [("A", BARGE, t, on(due)) for t, due in lines]).stderr

    assert ("looks like the ERP's order A" in said, sum(supply(bulk, on(1))[1])) == (True, 1500)


def test_so_are_two_that_it_shows_as_one(bulk):
    export(bulk, HIGH, 5000, [])
    for _ in range(2):
        add(bulk, "regular", 9, "--placed", HIGH)
    export(bulk, on(1), 4700, [("A", BARGE, 3000, on(9))])
    assert supply(bulk, on(1))[1] == [3000]


def test_a_first_line_may_show_what_was_loaded(bulk):
    export(bulk, LOW, 4000, [])
    bulk.do("order", "add", "regular", "--due", later(LOW, 9), "--placed", LOW)
    bulk.do("order", "loaded", 1, "--quantity", 525)

    export(bulk, later(LOW, 1), 3700, [("A", BARGE, 525, later(LOW, 9))])

    assert [(order["id"], order["order"]) for order in bulk.json("order", "list")] == [(1, "A")]


def test_the_erp_number_can_be_given_after_the_answer_but_not_changed(bulk):
    bulk.set_stock(5000, HIGH)
    bulk.run(HIGH)
    bulk.do("order", "accept", "large")

    bulk.do("order", "accept", "large", "--reference", "X9")

    assert [order["order"] for order in bulk.json("order", "list")] == ["X9"]
    other = ("order", "accept", "large", "--reference", "X8")
    assert "with the number X9" in bulk.do(*other, exit_code=2).stderr
    bulk.do("audit", "verify")


def test_a_part_receipt_that_the_erp_showed_yesterday_is_not_added(bulk):
    export(bulk, HIGH, 3000, [("A", RAIL, "1100,0", on(1))], "ordered,received")
    export(bulk, on(2), 2800, [("A", RAIL, "1100,400", on(6))], "ordered,received")
    receive(bulk, "A", 3, "--quantity", 400)
    assert supply(bulk, on(3)) == (2500, [700])


def test_a_received_load_does_not_come_back_under_another_number(bulk):
    export(bulk, HIGH, 5000, [("A", BARGE, 1500, on(2))])
    receive(bulk, "A", 1)
    export(bulk, on(2), 5900, [("A2", BARGE, 1500, on(2))])
    assert supply(bulk, on(2)) == (5900, [])


def test_nor_when_the_erp_enters_it_days_late(bulk):
    export(bulk, HIGH, 3000, [])
    add(bulk, "rail", 1, "--placed", on(-11))
    receive(bulk, 1, 1)
    export(bulk, on(2), 2400, [])
    export(bulk, on(3), 2100, [("A", RAIL, 1100, on(1))])
    assert supply(bulk, on(3)) == (3200, [])


@pytest.mark.parametrize("is_typed", [True, False])
def test_nor_does_a_part_loads_rest_as_a_backorder(bulk, is_typed):
    due = later(LOW, 1)
    export(bulk, LOW, 4000, [("A", BARGE, 1500, due)])
    if is_typed:
        bulk.do("order", "receive", "A", "--quantity", 525, "--date", due)
    export(bulk, later(LOW, 2), 3925, [("A-1", BARGE, 975, due)])
    assert supply(bulk, later(LOW, 2)) == (3925, [])


@pytest.mark.parametrize(("third_t", "in_store_t"), [(2400, 3900), (3900, 3900)])
def test_a_line_that_left_the_erp_before_it_came_counts_once(bulk, third_t, in_store_t):
    export(bulk, HIGH, 3000, [("A", BARGE, 1500, on(2))])
    export(bulk, on(1), 2700, [])
    export(bulk, on(2), third_t, [])
    receive(bulk, "A", 2)
    assert supply(bulk, on(2)) == (in_store_t, [])


def test_two_part_receipts_can_be_typed_in_either_order_but_not_twice(bulk):
    bulk.set_stock(3000, HIGH)
    add(bulk, "regular", 1, "--placed", on(-10))
    receive(bulk, 1, 3, "--quantity", 800)

    receive(bulk, 1, 2, "--quantity", 800, exit_code=2)
    receive(bulk, 1, 1, "--quantity", 700, "--rest-follows")

    assert supply(bulk, on(4)) == (3300, [])


def test_a_part_receipt_can_be_typed_after_the_rest_was_cancelled(bulk):
    bulk.set_stock(3000, HIGH)
    add(bulk, "rail", 1, "--placed", on(-11))
    bulk.run(on(3))
    bulk.do("order", "cancel", 1)

    receive(bulk, 1, 1, "--quantity", 500)

    assert supply(bulk, on(3)) == (2600, [])


def test_a_load_that_left_the_erp_after_the_last_stock_figure_is_asked_about(bulk):
    export(bulk, HIGH, 3000, [("A", BARGE, 1500, on(1))])
    bulk.do("import", "--orders", write_exports(bulk, 0, [])[1], "--as-of", on(2))
    assert "advisor order receive A" in warnings(bulk, on(2))

    receive(bulk, "A", 1)

    assert supply(bulk, on(2)) == (3900, [])


def test_an_undone_answer_does_not_come_back_beside_a_new_one(bulk):
    def last_entry():
        return bulk.json("books", "list")[-1]["entry"]

    bulk.set_stock(5000, HIGH)
    bulk.run(HIGH)
    bulk.do("order", "accept", "large")
    bulk.do("books", "undo", last_entry())
    undo = last_entry()
    bulk.do("order", "accept", "large")

    assert "for the same load since" in bulk.do("books", "undo", undo, exit_code=2).stderr
    assert supply(bulk, HIGH)[1] == [2200]


@pytest.mark.parametrize(("export_t", "in_store_t"), [(3400, 3400), (6000, 3000)])
def test_the_nights_export_does_not_overrule_a_much_lower_count(bulk, export_t, in_store_t):
    bulk.append('[erp]\nstock_files = "stock.csv"')
    written = datetime.combine(HIGH, time(3), UTC).timestamp()
    os.utime(write_exports(bulk, export_t, [])[0], (written, written))
    bulk.set_stock(3000, HIGH)

    is_asked = "higher than that day's count" in " ".join(bulk.run(HIGH)["warnings"])

    assert (supply(bulk, HIGH)[0], is_asked) == (in_store_t, export_t == 6000)


def test_a_receipt_in_the_wrong_year_is_refused(bulk):
    add(bulk, "rail", 0)
    assert "Check the year" in receive(bulk, 1, -365, exit_code=2).stderr


def test_so_is_one_for_a_line_that_ended_weeks_before(bulk):
    export(bulk, HIGH, 3000, [("A", BARGE, 1500, on(1))])
    export(bulk, on(2), 3900, [])
    assert "closed already" in receive(bulk, "A", 30, exit_code=2).stderr


def test_unlike_loads_are_received_with_their_sum(bulk):
    add(bulk, "truck", 0)
    add(bulk, "rail", 0)
    assert "with 1125 t in all" in receive(bulk, 1, 0, 2).stdout


def test_of_two_lines_with_one_number_the_overdue_one_has_come(bulk):
    export(bulk, HIGH, 3000, [("R", RAIL, 1100, on(1)), ("R", RAIL, 1100, on(8))])
    assert export(bulk, on(2), 3500, [("R", RAIL, 1100, on(4))]).stderr == ""
    assert [order["id"] for order in bulk.json("order", "list")] == [2]
