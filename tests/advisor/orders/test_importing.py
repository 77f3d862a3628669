import pytest

from tests.support.sites import MARCH, later

BARGE, RAIL = 700100, 700200
NEXT_DAY = later(MARCH, 1)
DUE = later(MARCH, 21)


def open_orders(plant):
    return [(o["order"], o["quantity_teu"], o["due"]) for o in plant.json("order", "list")]


def position_days(plant, day):
    return plant.run(day, "--dry-run")["materials"][0]["features"]["position_days"]


def test_import_reports_stock_and_orders_and_twice_changes_nothing(plant):
    stock, orders = plant.write_exports(82.5, [("A1", BARGE, 20, DUE)])
    command = ("import", "--stock", stock, "--orders", orders, "--as-of", MARCH)

    (material,) = plant.json(*command)["materials"]
    before = plant.dump()
    plant.do(*command)

    assert (material["material"], material["on_hand_teu"]) == ("100234", 82.5)
    assert material["orders"] == [
        {"order": "A1", "quantity_teu": 20, "due": str(DUE), "mode": "barge"}
    ]
    assert plant.dump() == before


def test_a_dry_run_and_a_failed_import_change_nothing(plant):
    before = plant.dump()
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, DUE)], "--dry-run")
    message = plant.import_exports(MARCH, 80, [("A1", 999, 20, DUE)], exit_code=2).stderr
    assert "orders.csv, row 2" in message
    assert plant.dump() == before


def test_an_order_gone_from_a_newer_export_is_closed_and_an_older_one_does_not_bring_it_back(plant):
    lines = [("A1", BARGE, 20, MARCH), ("A2", RAIL, 20, DUE)]
    plant.import_exports(MARCH, 80, lines)
    plant.import_exports(NEXT_DAY, 95, lines[1:])
    plant.import_exports(MARCH, 81, lines)
    assert open_orders(plant) == [("A2", 20, str(DUE))]


def test_lines_of_one_order_are_kept_apart(plant):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, MARCH), ("A1", BARGE, 50, DUE)])
    plant.import_exports(NEXT_DAY, 95, [("A1", BARGE, 50, later(DUE, 2))])
    (order,) = plant.json("order", "list")
    assert (order["order_type"], order["due"]) == ("large", str(later(DUE, 2)))


def test_an_erp_line_replaces_an_accepted_order_exactly_once(plant):
    plant.import_exports(MARCH, 100, [])
    plant.run(MARCH)
    plant.do("order", "accept")

    plant.import_exports(NEXT_DAY, 95, [("A1", BARGE, 20, later(DUE, 1))])
    assert open_orders(plant) == [("A1", 20, str(later(DUE, 1)))]

    plant.import_exports(later(MARCH, 2), 90, [("A1", BARGE, 20, DUE), ("A2", BARGE, 20, DUE)])
    assert len(open_orders(plant)) == 2


def test_accepting_after_the_erp_has_the_order_adds_nothing(plant):
    plant.import_exports(MARCH, 100, [])
    plant.run(MARCH)
    plant.import_exports(MARCH, 100, [("A1", BARGE, 20, DUE)])

    plant.do("order", "accept")
    plant.run(MARCH)

    assert open_orders(plant) == [("A1", 20, str(DUE))]
    assert len(plant.mails()) == 1


def test_an_accepted_order_missing_from_the_erp_counts_and_is_asked_about(plant):
    plant.import_exports(MARCH, 100, [])
    plant.run(MARCH)
    plant.do("order", "accept")

    def asked(day, stock_teu):
        plant.import_exports(day, stock_teu, [])
        return any("ERP" in warning for warning in plant.run(day, "--dry-run")["warnings"])

    assert not asked(NEXT_DAY, 95)
    assert asked(later(MARCH, 2), 90)
    assert position_days(plant, later(MARCH, 2)) == 21


def test_the_planners_new_date_holds_until_the_erp_gives_another(plant):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, MARCH)])
    plant.do("order", "move", "A1", "--due", later(MARCH, 5))

    plant.import_exports(NEXT_DAY, 75, [("A1", BARGE, 20, MARCH)])
    assert open_orders(plant) == [("A1", 20, str(later(MARCH, 5)))]

    plant.import_exports(NEXT_DAY, 75, [("A1", BARGE, 20, later(MARCH, 7))])
    assert open_orders(plant) == [("A1", 20, str(later(MARCH, 7)))]


@pytest.mark.parametrize(
    ("day", "stock_teu", "lines", "days"),
    [
        (MARCH, 80, [("A1", BARGE, 50, MARCH)], 25),  # the same export again
        (MARCH, 110, [("A1", BARGE, 20, MARCH)], 25),  # booked at noon
        (NEXT_DAY, 105, [("A1", BARGE, 20, MARCH)], 24),  # booked overnight
        (NEXT_DAY, 75, [("A1", BARGE, 50, MARCH)], 24),  # not booked yet
    ],
)
def test_a_receipt_counts_once_however_the_erp_books_it(plant, day, stock_teu, lines, days):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 50, MARCH)])
    plant.do("order", "receive", "A1", "--date", MARCH, "--quantity", 30)
    plant.import_exports(day, stock_teu, lines)
    assert position_days(plant, day) == days


def test_stock_and_orders_from_different_days_draw_a_warning(plant):
    plant.import_exports(MARCH, 80, [])
    stock, _ = plant.write_exports(75, [])
    assert "same day" in plant.do("import", "--stock", stock, "--as-of", NEXT_DAY).stderr


@pytest.fixture
def exporting(plant):
    plant.edit("[erp]\n", '[erp]\nstock_files = "stock*.csv"\norder_files = "orders*.csv"\n')
    return plant


def export(plant, day, stock_teu, lines):
    plant.export_at_dawn(day, stock_teu, lines, suffix=f"-{day.day}")


def test_each_morning_picks_up_the_newest_export(exporting):
    export(exporting, MARCH, 100, [])
    export(exporting, NEXT_DAY, 60, [("A1", RAIL, 20, later(MARCH, 5))])
    assert position_days(exporting, NEXT_DAY) == 15


def test_reading_the_same_export_again_does_not_undo_the_planners_count(exporting):
    export(exporting, MARCH, 100, [])
    exporting.run(MARCH)
    exporting.set_stock(150, MARCH)
    assert position_days(exporting, MARCH) == 29


@pytest.mark.parametrize("name", ["orders-2026-03-11.csv", "orders-20260312.csv"])
def test_a_broken_or_later_export_is_named_and_the_earlier_figures_are_used(exporting, name):
    export(exporting, MARCH, 100, [])
    exporting.run(MARCH)
    export(exporting, NEXT_DAY, 30, [])
    (exporting.folder / name).write_text("Job aborted\n")

    result = exporting.run(NEXT_DAY)

    assert any(name in warning for warning in result["warnings"])
    assert result["materials"][0]["features"]["stock_days"] == 18
