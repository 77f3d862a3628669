"""A figure that cannot be right is never the ground for "Nothing to order"."""

import os
from datetime import UTC, datetime, time

import pytest

from advisor.morning.run import MorningRequest, run_morning
from tests.support.bulk_books import (
    BARGE,
    HIGH,
    LOW,
    METHANOL,
    RAIL,
    export,
    supply,
    warnings,
    write_exports,
)
from tests.support.sites import MARCH, later

TUESDAY = later(LOW, 1)
OLD = later(LOW, -31)  # 12 June


def subject(plant, day, exit_code=0):
    return plant.do("run", "--offline", "--date", day, exit_code=exit_code).stdout.splitlines()[0]


def saved(path, day):
    os.utime(path, (datetime.combine(day, time(3), UTC).timestamp(),) * 2)


@pytest.fixture
def scheduled(bulk, _blank_mails):
    bulk.append('[erp]\nstock_files = "stock*.csv"')
    return bulk


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stock 12.06.2026.csv", "material,quantity,unit\n200410,8000,t\n"),
        ("stock_2026_06_12.csv", "material,quantity,unit\n200410,8000,t\n"),
        ("stock20260612060000.csv", "material,quantity,unit\n200410,8000,t\n"),
        ("stock.csv", "Stock as of 12.06.2026\nmaterial,quantity,unit\n200410,8000,t\n"),
        ("stock.csv", "material,date,quantity,unit\n200410,2026-06-12,8000,t\n"),
    ],
)
@pytest.mark.parametrize("by_hand", [False, True])
def test_an_export_is_as_old_as_it_says(scheduled, name, text, by_hand):
    (path := scheduled.folder / name).write_text(text)
    saved(path, LOW)
    if by_hand:
        said = scheduled.do("import", "--stock", path, "--as-of", LOW).stderr
        assert "says that it is of 12 Jun 2026" in said

    assert subject(scheduled, LOW, exit_code=1).startswith("No advice today")
    assert "12 Jun is 31 days old" in warnings(scheduled, LOW, exit_code=1)


def test_an_unchanged_file_that_is_copied_anew_is_no_newer(scheduled):
    stock, _ = write_exports(scheduled, 8000, [])
    saved(stock, OLD)
    scheduled.run(OLD)

    saved(stock, LOW)

    assert "31 days old" in warnings(scheduled, LOW, exit_code=1)


def test_stock_that_a_delivery_brings_back_to_an_earlier_figure_is_new(scheduled):
    scheduled.append('order_files = "orders.csv"')
    line = ("B1", BARGE, 1500, later(HIGH, 4))
    for days, stock_t, lines in [(0, 8000, [line]), (3, 7100, [line]), (5, 8000, [])]:
        for path in write_exports(scheduled, stock_t, lines):
            saved(path, later(HIGH, days))
        scheduled.run(later(HIGH, days))

    assert supply(scheduled, later(HIGH, 5)) == (8000, [])


def test_an_empty_store_is_rightly_the_same_each_day(scheduled):
    stock, _ = write_exports(scheduled, 0, [])
    saved(stock, later(LOW, -10))
    scheduled.run(later(LOW, -10))

    saved(stock, LOW)

    assert scheduled.advised(LOW)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("stock", "set", 840), "840 looks like tonnes: 70 TEU"),
        (("stock", "set", 840_000), "looks like kilograms: 70 TEU"),
        (("stock", "set", 999_999_999), "cannot be right"),
        (("order", "add", "rail", "--due", MARCH, "--quantity", 240), "looks like tonnes: 20 TEU"),
        (("order", "add", "rail", "--due", MARCH, "--quantity", "150000t"), "cannot be one order"),
        (("order", "price", "rail", "--rate", 24150), "the settings have 241.5"),
    ],
)
def test_what_is_impossible_is_refused_with_the_likely_slip(plant, command, words):
    before = plant.dump()
    assert words in plant.do(*command, exit_code=2).stderr
    assert plant.dump() == before


def test_a_decimal_comma_is_taken(plant):
    assert plant.json("stock", "set", "82,5")["on_hand_teu"] == 82.5


@pytest.mark.usefixtures("_blank_mails")
def test_an_impossible_export_leaves_the_last_good_figure_and_cannot_be_confirmed(bulk):
    export(bulk, LOW, 8000, [])
    export(bulk, TUESDAY, 229 * 9000, [])

    assert "Nothing is held back" in bulk.do("books", "confirm").stdout
    assert supply(bulk, TUESDAY) == (7700, [])
    assert "Check the figures" in subject(bulk, TUESDAY)
    assert subject(bulk, later(LOW, 8), exit_code=1).startswith("No advice today")


@pytest.mark.usefixtures("_blank_mails")
@pytest.mark.parametrize("is_typed", [False, True])
def test_a_doubtful_figure_waits_for_one_confirmation(bulk, is_typed):
    def enter(day, stock_t):
        typed = ("stock", "set", stock_t, "--date", day)
        return (bulk.do(*typed) if is_typed else export(bulk, day, stock_t, [])).stderr

    enter(LOW, 2000)
    assert "not used until you confirm it" in enter(TUESDAY, 8500)
    assert "Check the figures" in subject(bulk, TUESDAY)
    assert (supply(bulk, TUESDAY)[0], "rail" in bulk.advised(TUESDAY)) == (1700, True)
    assert (
        "nothing was confirmed"
        in bulk.do("books", "confirm", "--figure", "abc", exit_code=2).stderr
    )

    confirmed = bulk.json("books", "confirm", "--by", "the planner")

    assert (confirmed["confirmed"], confirmed["new_advice"][0]["orders"]) == ([METHANOL], [])
    assert bulk.json("books", "list")[-1]["by"] == "the planner"
    assert enter(later(LOW, 2), 8200) == ""
    assert subject(bulk, later(LOW, 2)).startswith("Nothing to order")


@pytest.mark.usefixtures("_blank_mails")
def test_a_doubtful_figure_does_not_become_good_by_being_repeated(bulk):
    export(bulk, LOW, 2000, [])
    for days in (1, 6, 12, 16):
        export(bulk, later(LOW, days), 8800 - 300 * days, [])
    assert subject(bulk, later(LOW, 16), exit_code=1).startswith("No advice today")


def test_a_planner_who_counts_less_is_believed_unless_a_digit_is_missing(bulk):
    bulk.set_stock(8000, LOW)
    assert bulk.do("stock", "set", 3000, "--date", TUESDAY).stderr == ""
    assert "confirm" in bulk.do("stock", "set", 270, "--date", later(LOW, 2)).stderr


@pytest.mark.parametrize("is_typed", [False, True])
def test_an_order_of_several_loads_counts_once_it_is_confirmed(bulk, is_typed):
    export(bulk, LOW, 2000, [] if is_typed else [("R1", RAIL, 5500, later(LOW, 9))])
    if is_typed:
        bulk.do("order", "add", "rail", "--due", later(LOW, 9), "--quantity", 5500)
    assert supply(bulk, LOW)[1] == []

    bulk.do("books", "confirm")
    assert supply(bulk, LOW)[1] == [5500]


@pytest.mark.usefixtures("_blank_mails")
def test_a_readers_doubt_stops_the_advice_until_it_is_confirmed_once(bulk):
    def enter(day, stock_t):
        line = ("B1", BARGE, "1500,400", later(LOW, 9))
        return export(bulk, day, stock_t, [line], "quantity,Rest").stderr

    assert "Rest" in enter(LOW, 8000)
    assert subject(bulk, LOW, exit_code=1).startswith("No advice today")

    bulk.do("books", "confirm")

    assert (enter(TUESDAY, 7700), supply(bulk, TUESDAY)) == ("", (7700, [1500]))


def test_an_export_that_lacks_most_orders_to_come_is_held_back(bulk):
    lines = [(f"B{n}", BARGE, 1500, later(LOW, 6 + n)) for n in range(3)]
    export(bulk, LOW, 3000, lines)

    assert "may be cut off" in export(bulk, TUESDAY, 2700, []).stderr
    assert supply(bulk, TUESDAY)[1] == [1500] * 3
    bulk.do("books", "confirm")
    assert supply(bulk, TUESDAY)[1] == []


@pytest.mark.usefixtures("_blank_mails")
def test_batches_expire_ahead_and_the_oldest_is_used_first(bulk):
    day, path = later(OLD, 6), bulk.folder / "stock.csv"
    path.write_text(
        "material,batch,quantity,unit,Expiry Date\n"
        "200410,A,5100,t,2026-06-20\n200410,B,900,t,2027-06-20\n"
    )
    bulk.do("import", "--stock", path, "--as-of", day)

    result = bulk.run(day)

    assert result["materials"][0]["first_shortage"] == "2026-06-24"
    assert "4,200 t expire" in " ".join(result["warnings"])


def test_stock_in_inspection_counts_as_coming_and_the_mail_names_it(bulk):
    export(bulk, HIGH, 1200, [("B1", BARGE, 2200, HIGH)])
    stock, orders = write_exports(bulk, 0, [])
    stock.write_text("material,Unrestricted,Quality Inspection,unit\n200410,900,2200,t\n")
    bulk.do("import", "--stock", stock, "--orders", orders, "--as-of", later(HIGH, 1))

    text = bulk.do("run", "--offline", "--date", later(HIGH, 1)).stdout

    assert supply(bulk, later(HIGH, 1)) == (900, [2200])
    assert "2,200 t are in inspection" in text
    assert "Unavoidable shortage" not in text.splitlines()[0]


def test_stock_that_is_never_released_stops_counting(bulk):
    stock = bulk.folder / "stock.csv"
    for days in (0, 9):
        stock.write_text(f"material,Unrestricted,QI,unit\n200410,{4800 - 300 * days},4000,t\n")
        bulk.do("import", "--stock", stock, "--as-of", later(HIGH, days))

    assert supply(bulk, later(HIGH, 9)) == (2100, [])
    assert "4,000 t have been in inspection since Mon 2 Mar" in warnings(bulk, later(HIGH, 9))


@pytest.mark.usefixtures("_blank_mails")
def test_the_orders_of_an_old_export_give_no_advice_until_a_planner_vouches_for_them(bulk):
    export(bulk, later(HIGH, -40), 3000, [("B1", BARGE, 2200, later(HIGH, 4))])
    bulk.set_stock(3000, HIGH)
    assert "40 days old" in warnings(bulk, HIGH, exit_code=1)
    bulk.run(HIGH, exit_code=1)

    bulk.do("order", "move", "B1", "--due", later(HIGH, 5))

    assert bulk.advised(HIGH)


@pytest.mark.usefixtures("_blank_mails")
@pytest.mark.parametrize("is_idle", [False, True])
def test_a_stock_that_stands_still_against_the_plan_is_asked_about_once(bulk, is_idle):
    said = [export(bulk, later(HIGH, days), 8800, []).stderr for days in (0, 1, 4, 5)]
    assert ["the plan has used 1,500 t" in text for text in said] == [False, False, False, True]
    if is_idle:
        bulk.do("books", "confirm")

    for days in (12, 19):
        export(bulk, later(HIGH, days), 8800, [])

    said = subject(bulk, later(HIGH, 19), exit_code=int(not is_idle))
    assert said.startswith("No advice today") != is_idle


def test_ordinary_lines_that_add_up_to_several_stores_are_asked_about_once(bulk):
    lines = [(f"B{n}", BARGE, 1500, later(HIGH, 4)) for n in range(30)]
    assert "45,000 t due in the week from Fri 6 Mar" in export(bulk, HIGH, 2000, lines).stderr
    assert supply(bulk, HIGH)[1] == []

    bulk.do("books", "confirm")

    assert export(bulk, later(HIGH, 1), 1700, lines).stderr == ""


def morning(plant, day, now, **request):
    return run_morning(plant.site, MorningRequest(day=day, now=now, offline=True, **request))


def test_a_level_typed_for_a_later_day_does_not_outrank_that_days_gauge(plant):
    day, dawn = later(MARCH, 3), datetime.combine(MARCH, time(6), UTC)
    plant.set_stock(100, MARCH)

    assert morning(plant, day, dawn, typed_level_cm=40).briefing.level.level_cm == 40

    assert plant.run(day)["level_cm"] > 150


def test_the_real_morning_is_sent_after_a_clock_that_ran_ahead(plant):
    day = later(MARCH, 1)
    dawn = datetime.combine(day, time(5), UTC)
    plant.set_stock(100, MARCH)
    morning(plant, day, dawn)
    morning(plant, MARCH, datetime.combine(MARCH, time(9), UTC))  # the clock is put right

    assert morning(plant, day, dawn).tried
