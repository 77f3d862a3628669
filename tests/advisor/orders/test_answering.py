"""Answers by command, and advice that follows the books."""

import pytest

from tests.support.bulk_books import LOW, export, open_t
from tests.support.sites import later

PLANNER, COLLEAGUE = "planner@example.org", "colleague@example.org"
TUESDAY = later(LOW, 1)


@pytest.fixture
def advised(bulk, _blank_mails):
    bulk.do("order", "unavailable", "large", "--from", LOW, "--to", TUESDAY)
    export(bulk, LOW, 900, [])
    assert bulk.advised(LOW) == ["regular", "rail", *["truck"] * 6]
    return bulk


def answers(bulk, day=LOW):
    with bulk.site.ledger() as ledger:
        return [(load.order_type, load.answer) for load in ledger.advice.of("200410", day)]


def test_mondays_answer_on_tuesday_changes_tuesdays_advice_at_once(advised):
    assert "rail" in advised.advised(TUESDAY)

    said = advised.json("order", "accept", "--date", LOW)

    (new,) = said["new_advice"]
    assert "rail" not in [order["order_type"] for order in new["orders"]]
    assert ("rail", "open") not in answers(advised, TUESDAY)
    advised.do("audit", "replay")


def test_two_of_six_trucks_declines_the_other_four_and_nothing_else(advised):
    advised.do("order", "accept", "truck", "--loads", 2)

    trucks = [("truck", "ordered")] * 2 + [("truck", "declined")] * 4
    assert answers(advised) == [("regular", "open"), ("rail", "open"), *trucks]
    assert len(advised.json("order", "accept")["added"]) == 2
    assert "no order seen" not in " ".join(advised.run(TUESDAY)["warnings"])


def test_a_quantity_for_several_loads_must_say_each_or_in_all(advised):
    command = ("order", "accept", "truck", "--reference", "T1")
    assert "--each or --in-all" in advised.do(*command, "--quantity", 50, exit_code=2).stderr

    added = advised.json(*command, "--in-all", 120)["added"]

    assert [(order["quantity_teu"], order["order"]) for order in added] == [(20, "T1")] * 6


@pytest.mark.parametrize("second", [(), ("--quantity", 1100)])
def test_a_second_planner_sees_the_conflict(advised, second):
    advised.do("order", "accept", "rail", "--quantity", 700, "--by", COLLEAGUE)

    said = advised.do("order", "accept", "rail", *second, "--by", PLANNER, exit_code=2).stderr

    assert f"{COLLEAGUE} has recorded this load already, as order 1 with 700 t" in said
    assert open_t(advised) == [700]


def test_something_else_for_one_load_leaves_the_others_open(advised):
    spot = ("order", "add", "large", "--due", later(LOW, 9), "--reason", "Spot offer")
    advised.do(*spot, "--instead-of", "rail")

    found = dict(answers(advised))
    assert (found["rail"], found["truck"]) == ("declined", "open")


def test_an_order_beyond_a_weekly_slot_is_recorded_with_a_remark(advised):
    assert advised.do("order", "accept", "rail").stderr == ""

    said = advised.do("order", "add", "rail", "--due", later(LOW, 13), "--placed", TUESDAY).stderr

    assert ("slots for rail allow (1 a week)" in said, open_t(advised)) == (True, [1100, 1100])


def test_an_extra_load_takes_no_slot_and_answers_no_advice(advised):
    extra = ("order", "add", "rail", "--due", later(LOW, 12), "--quantity", 100, "--extra")

    assert advised.do(*extra, "--placed", LOW).stderr == ""

    assert ("rail", "open") in answers(advised)
    assert (advised.do("order", "accept", "rail").stderr, open_t(advised)) == ("", [100, 1100])


def test_a_spot_load_keeps_its_own_rate(bulk):
    bulk.do("order", "add", "regular", "--due", LOW, "--rate", "92,5", "--extra")
    with bulk.site.ledger() as ledger:
        assert ledger.orders.get(1).price.eur_per_teu == 92.5


def test_a_correction_goes_to_everyone_but_who_made_the_change(bulk):
    bulk.edit(f'["{PLANNER}"]', f'["{PLANNER}", "{COLLEAGUE}"]')
    bulk.set_stock(9000, LOW)
    assert bulk.advised(LOW) == []

    said = bulk.do("stock", "set", 5000, "--date", LOW, "--by", PLANNER).stdout
    bulk.run(LOW)

    _, correction = bulk.mails()
    assert (correction["To"].addresses[0].addr_spec, len(correction["To"].addresses)) == (
        COLLEAGUE,
        1,
    )
    assert correction["Subject"].removeprefix("Correction: ").partition(" · Kaub")[0] in said


def test_an_alarm_is_mailed_to_who_made_the_change_too(bulk):
    bulk.set_stock(2000, LOW)
    bulk.run(LOW)

    bulk.set_stock(0, LOW, "--by", PLANNER)

    assert "Correction: Store empty" in bulk.mails()[1]["Subject"]


def test_a_correction_names_only_the_materials_that_changed_and_what_is_ordered(bulk):
    bulk.append('[materials.200420]\nlike = "200410"\ndemand_per_day = 300')
    for number in ("200410", "200420"):
        bulk.set_stock(5000, LOW, "--material", number)
    bulk.run(LOW)

    bulk.do("order", "accept", "regular", "--quantity", 400, "--material", "200420")

    text = bulk.mails()[1].get_body(["plain"]).get_content()
    assert ("Already recorded: 400 t by barge" in text, "200410" in text) == (True, False)
    assert bulk.json("audit", "replay")["decisions"][-1]["agrees"]
    bulk.do("audit", "export", "--to", LOW, "--out", bulk.folder / "audit.csv")
    assert "listed" not in (bulk.folder / "audit.csv").read_text("utf-8")
