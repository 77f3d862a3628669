import runpy
import shutil
import tomllib
from datetime import date
from pathlib import Path

import pytest

from advisor.approval.approvals import Approvals
from advisor.review.ledger_history import recall
from advisor.review.lineage import lineage
from policies.terms.calendar import DAY, Period
from tests.support.data import ROOT, shared_file
from tests.support.plant_cases import BULK
from tests.support.quarters import (
    Load,
    Played,
    bulk_site,
    import_daily_exports,
    levels_2026,
    played_by_rule,
)
from tests.support.sites import MARCH, Plant, later
from training.review.candidate.hand_edits import dropped_edits

DROUGHT = Period(date(2026, 5, 1), date(2026, 8, 31))


def review(plant, period, *options):
    return plant.json("review", "--from", period.first, "--to", period.last, *options)


def refereed(period):
    """The independent referee's verdict on its rival's orders, and what its loads did."""
    referee = runpy.run_path(str(shared_file("plants/referee.py")))
    actuals = referee["read_actuals"](shared_file("plants/actuals_2015_2026.csv"))
    case, played, seen = referee["CASES"]["bulk"], Played(period), {}

    def planner(day, stock, loads):
        played.stock[day] = stock
        for load in loads:
            kind = case.order_types[load.order_type]
            terms = load.order_type, kind.mode, kind.quantity, day - DAY, load.due, load.ready
            seen.setdefault(id(load), (load, Load(len(seen), *terms)))
        for theirs, ours in seen.values():
            if not (ours.entered or any(theirs is load for load in loads)):
                ours.entered, ours.brought = day - DAY, theirs.quantity
        wanted = {0: ["regular"], 1: ["truck"] * 3 * (stock < 3000), 3: ["rail"] * (stock < 1500)}
        return wanted.get(day.weekday(), []) if (period.last - day).days > 12 else []

    days = levels_2026().by_day(), actuals, period.first
    referee["play"](case, *days, period.last + DAY, planner)  # for the morning after
    played.loads = [ours for _, ours in seen.values()]
    orders = [(load.placed, load.name) for load in played.loads]
    return referee["price"](case, *days, period.last, orders), played


def test_daily_exports_of_the_bulk_plant_give_the_referees_days_short_and_tonnes(tmp_path):
    verdict, played = refereed(DROUGHT)
    plant = bulk_site(tmp_path)
    import_daily_exports(plant, played)

    (found,) = review(plant, DROUGHT)["materials"]

    assert found["shortage_days"] == verdict["shortage_days"] > 0
    assert found["received_teu"] == pytest.approx(played.received)
    assert found["freight_eur"] == pytest.approx(verdict["freight_eur"])
    assert found["fill_rate"] == pytest.approx(verdict["fill_rate"], abs=0.02)
    usage = found["variation"]["usage"]
    assert usage["spread"]["low"] < 0.2 < usage["spread"]["high"] < 0.35
    assert 0.1 < usage["persistence"]["low"] < 0.6 < usage["persistence"]["high"]
    assert (found["books_add_up"], found["settings_lines"]) == (True, [])


def test_a_bulk_site_that_states_no_variation_is_told_the_lines_that_make_it_fit(tmp_path):
    played = played_by_rule(BULK, DROUGHT, 22)
    plant = bulk_site(tmp_path)
    plant.edit("usage_spread = 0.2", "usage_spread = 0\nformer_reorder_point = 6600")
    plant.edit("usage_persistence = 0.6", 'former_order_type = "regular"')
    import_daily_exports(plant, played)
    before = plant.dump()

    done = review(plant, DROUGHT)

    (found,) = done["materials"]
    assert found["shortage_days"] == played.shortage_days > 0
    assert found["received_teu"] == pytest.approx(played.received)
    assert (found["saving_against"], found["saving_eur"]) == ("former", pytest.approx(0, abs=50))
    assert tomllib.loads("\n".join(found["settings_lines"]))["materials"]["200410"] == {
        "usage_spread": pytest.approx(0.2, abs=0.05),
        "usage_persistence": pytest.approx(0.6, abs=0.2),
    }
    assert all(Path(done[key]).stat().st_size for key in ("report", "spreadsheet"))
    assert plant.dump() == before
    plant.edit("usage_spread = 0\n", "\n".join([*found["settings_lines"][1:], ""]))
    assert review(plant, DROUGHT)["materials"][0]["settings_lines"] == []


@pytest.mark.parametrize(("stock_teu", "received_teu"), [(75, 0), (85, 10)])
def test_a_line_that_the_erp_cuts_is_no_delivery_unless_the_stock_shows_one(
    tmp_path, stock_teu, received_teu
):
    plant = Plant(tmp_path)
    plant.import_exports(MARCH, 80, [("4500", 700100, 20, MARCH)])
    plant.import_exports(later(MARCH, 1), stock_teu, [("4500", 700100, 10, MARCH)])

    (found,) = review(plant, Period(MARCH, MARCH))["materials"]

    assert (found["received_teu"], found["cut_teu"]) == (received_teu, 10 - received_teu)
    assert found["books_add_up"]


def test_a_receipt_that_the_same_mornings_export_holds_counts_once(tmp_path):
    plant, day = Plant(tmp_path), later(MARCH, 1)
    plant.import_exports(MARCH, 80, [("4500", 700100, 20, day)])
    plant.do("order", "receive", "4500", "--date", day)
    plant.import_exports(day, 95, [])
    plant.import_exports(later(day, 1), 90, [])

    (found,) = review(plant, Period(MARCH, day))["materials"]

    assert (found["received_teu"], found["books_add_up"]) == (20, True)


def test_orders_are_recalled_as_they_stood_on_the_morning_after(tmp_path):
    plant = Plant(tmp_path)
    plant.import_exports(MARCH, 85, [("4500", 700100, 20, later(MARCH, 1))])
    assert plant.advised(MARCH) == ["regular"]
    plant.do("order", "accept")
    plant.import_exports(later(MARCH, 3), 90, [])
    plant.do("order", "cancel", 2, "--date", later(MARCH, 9))

    def recalled(days):
        period = Period(MARCH, later(MARCH, days))
        with plant.site.ledger() as ledger:
            return recall(plant.site, ledger, ["100234"], period, period.last + DAY)["100234"]

    early, late = recalled(1), recalled(10)

    assert [load.answer for load in early.answers + late.answers] == ["ordered", "open"]
    assert [len(past.orders[0].drops) for past in (early, late)] == [0, 1]


def test_a_new_site_is_told_that_there_is_nothing_to_review(tmp_path):
    plant = Plant(tmp_path, levels=False)

    assert "nothing to review" in plant.do("review", "--out", tmp_path / "a" / "b.html").stdout
    assert (tmp_path / "a" / "b.xlsx").exists()
    for options in [
        ("--from", "2026-07-01", "--to", "2026-06-01"),
        ("--from", "1026-07-01"),
        ("--out", plant.config),
    ]:
        assert options[0] in plant.do("review", *options, exit_code=2).stderr


def test_a_site_of_the_first_release_is_reviewed_and_its_hand_edit_is_known(tmp_path):
    plant = Plant.at(shutil.copytree(ROOT / "tests/advisor/releases/085a96d", tmp_path / "site"))

    done = review(plant, Period(date(2026, 7, 1), date(2026, 7, 31)))

    assert [item["shortage_days"] is not None for item in done["materials"]] == [True, True]
    assert sum(item["adherence"]["total"]["overridden"] for item in done["materials"]) > 0
    with plant.site.ledger() as ledger:
        approvals = Approvals(ledger)
        lineages = [
            list(lineage(ledger, approvals, number, approvals.tenure(number).checksum))
            for number in plant.site.materials
        ]
    edited, starter = max(lineages, key=len)
    (edit,) = dropped_edits([edited, starter], starter.policy)
    assert edit.approval == edited
    assert edit.rules
