"""The order book of a plant with part-loaded barges, weekly slots and several trucks a day."""

import pytest

from tests.support.bulk_books import BARGE, RAIL, TRUCK, export, open_t
from tests.support.bulk_books import LOW as MONDAY
from tests.support.sites import later

pytestmark = pytest.mark.usefixtures("_blank_mails")


def stock_days(bulk, day):
    return bulk.run(day, "--dry-run")["materials"][0]["features"]["stock_days"]


@pytest.mark.parametrize(
    ("kind", "flags", "left"),
    [("regular", (), []), ("regular", ("--rest-follows",), [1000]), ("rail", (), [600])],
)
def test_only_a_barges_part_receipt_closes_its_order(bulk, kind, flags, left):
    bulk.do("order", "add", kind, "--due", MONDAY)
    said = bulk.do("order", "receive", 1, "--date", MONDAY, "--quantity", 500, *flags).stdout
    assert (open_t(bulk), "500 t" in said, "TEU" in said) == (left, True, False)


def test_a_whole_barge_in_low_water_is_queried(bulk):
    bulk.do("order", "add", "regular", "--due", MONDAY)
    assert "If less came" in bulk.do("order", "receive", 1, "--date", MONDAY).stderr


@pytest.mark.parametrize(
    ("columns", "before", "after"),
    [("quantity", 1500, 975), ("ordered,received", "1500,0", "1500,525")],
)
def test_the_rest_that_the_erp_keeps_open_is_not_on_order(bulk, columns, before, after):
    export(bulk, MONDAY, 3000, [("B1", BARGE, before, MONDAY)], columns)

    said = export(bulk, later(MONDAY, 1), 3225, [("B1", BARGE, after, MONDAY)], columns).stderr
    assert (open_t(bulk), "other 975 t open" in said) == ([], True)

    export(bulk, later(MONDAY, 30), 3000, [("B1", BARGE, after, later(MONDAY, 35))], columns)
    assert open_t(bulk) == []


def test_a_barge_that_is_cut_before_it_comes_stays_on_order(bulk):
    export(bulk, MONDAY, 3000, [("B1", BARGE, 1500, later(MONDAY, 8))])
    export(bulk, later(MONDAY, 1), 2800, [("B1", BARGE, 1400, later(MONDAY, 8))])
    assert open_t(bulk) == [1400]


def test_a_first_export_may_hold_rests_and_contracts_of_several_barges(bulk):
    lines = [("B1", BARGE, "1500,525", MONDAY), ("B2", BARGE, "6000,1500", later(MONDAY, 5))]
    export(bulk, later(MONDAY, 1), 3000, lines, "ordered,received")
    assert open_t(bulk) == [4500]


@pytest.mark.parametrize("stock_t", [2700, 3600])
def test_a_part_load_counts_once_while_the_erp_has_not_booked_it(bulk, stock_t):
    line = [("B1", BARGE, 1500, MONDAY)]
    export(bulk, MONDAY, 3000, line)
    bulk.do("order", "receive", "B1", "--date", MONDAY, "--quantity", 900)

    export(bulk, later(MONDAY, 1), stock_t, line)
    assert (open_t(bulk), stock_days(bulk, later(MONDAY, 1))) == ([], 11)

    export(bulk, later(MONDAY, 2), 3300, [("B1", BARGE, 600, MONDAY)])
    assert (open_t(bulk), stock_days(bulk, later(MONDAY, 2))) == ([], 10)


@pytest.mark.parametrize(("due_in", "advised"), [(12, False), (9, True), (40, False)])
def test_a_train_that_someone_else_ordered_this_week_takes_the_slot(bulk, due_in, advised):
    export(bulk, later(MONDAY, 2), 2000, [("R1", RAIL, 1100, later(MONDAY, due_in))])
    assert ("rail" in bulk.advised(later(MONDAY, 2))) == advised

    export(bulk, later(MONDAY, 7), 2000, [("R1", RAIL, 1100, later(MONDAY, due_in))])
    assert "rail" in bulk.advised(later(MONDAY, 7))


@pytest.mark.parametrize("sizes", [[25] * 6, [150], [50, 100]])
def test_a_days_trucks_go_from_advice_to_the_erp_load_by_load(bulk, sizes):
    export(bulk, MONDAY, 900, [])
    assert bulk.advised(MONDAY).count("truck") == 6
    assert len(bulk.json("order", "accept", "truck", "--loads", 2)["added"]) == 2
    assert bulk.advised(MONDAY).count("truck") == 6
    assert len(bulk.json("order", "accept", "truck")["added"]) == 4

    lines = [(f"T{n}", TRUCK, t, later(MONDAY, 3)) for n, t in enumerate(sizes)]
    export(bulk, later(MONDAY, 1), 600, lines)

    listed = bulk.json("order", "list")
    assert [(o["quantity_teu"], o["unit"], o["source"]) for o in listed] == [(25, "t", "erp")] * 6


def test_a_truck_that_came_between_two_exports_is_not_left_on_order(bulk):
    export(bulk, MONDAY, 900, [])
    bulk.run(MONDAY)
    bulk.do("order", "accept")

    export(bulk, later(MONDAY, 4), 100, [])

    assert {order["mode"] for order in bulk.json("order", "list")} == {"barge", "rail"}


def test_what_if_and_the_audit_speak_of_tonnes(bulk):
    bulk.set_stock(900, MONDAY)
    assert bulk.run(MONDAY)["materials"][0]["unit"] == "t"
    changes = ("--stock", 4000, "--demand", 350, "--level", 25)

    said = bulk.do("what-if", "--date", MONDAY, *changes).stdout
    bulk.do("audit", "export", "--to", MONDAY, "--out", bulk.folder / "audit.csv")

    assert "stock is 4000 t" in said
    sheet = (bulk.folder / "audit.csv").read_text("utf-8")
    assert "6 x truck 25 t" in sheet
    assert "TEU" not in said + sheet


def test_a_mode_without_a_rate_is_said_to_be_read_as_a_barge(bulk):
    bulk.config.write_text(bulk.config.read_text().replace('"rail"', '"Ganzzüge"'))
    bulk.edit("eur_per_tonne = 38\n", "")
    bulk.set_stock(6000, MONDAY)
    assert any('"Ganzzüge"' in warning for warning in bulk.run(MONDAY)["warnings"])

    bulk.edit('mode = "Ganzzüge"', 'mode = "Ganzzüge"\non_river = true')
    assert not any("Ganzzüge" in warning for warning in bulk.run(MONDAY)["warnings"])


def test_a_forecast_that_is_switched_off_is_no_warning(bulk):
    bulk.set_stock(6000, MONDAY)
    assert any("forecast" in warning for warning in bulk.run(MONDAY)["warnings"])

    bulk.append('[feeds]\nforecast_url = ""')
    assert not any("forecast" in warning for warning in bulk.run(MONDAY)["warnings"])
