import csv
from datetime import date, datetime

import openpyxl
import pytest

from advisor.ledger.runs import Run
from tests.support.sites import MARCH, later


def exported(plant, first=MARCH, last=None, exit_code=0):
    path, last = plant.folder / "audit.xlsx", last or later(MARCH, 3)
    plant.do("audit", "export", "--from", first, "--to", last, "--out", path, exit_code=exit_code)
    sheets = {}
    for sheet in openpyxl.load_workbook(path):
        assert not any(cell.data_type == "f" for row in sheet.rows for cell in row)
        header, *rows = sheet.values
        sheets[sheet.title] = [dict(zip(header, row, strict=True)) for row in rows]
    return sheets


def test_one_sheet_tells_what_was_advised_ordered_overridden_missed_and_changed(week):
    sheets = exported(week)

    followed, replaced, overridden, missed, changed = sheets["Mornings"]
    assert followed["Advice"] == "regular 20 TEU due 2026-03-31"
    assert followed["Rule"] == "large: 1; regular: 3 (order); rail: 5"
    assert followed["Ordered"] == "regular 20 TEU due 2026-03-31 (order 1)"
    assert (followed["Outcome"], followed["Mail"]) == ("Followed", "sent")
    assert sheets["Policies"][0]["Checksum"].startswith(followed["Policy"])
    assert (replaced["Correction"], replaced["Ordered"]) == ("Replaced by record 10", None)
    assert overridden["Correction"] == "Corrects record 7"
    assert overridden["Guards"] == "Safety net added rail"
    assert overridden["Ordered"] == "rail 20 TEU due 2026-03-25 (order 2)"
    assert (overridden["Outcome"], overridden["Reason for override"]) == (
        "Overridden",
        "=Lock closed",
    )
    assert (missed["Date"].day, missed["Advice"]) == (12, "Missed morning")
    assert changed["Changed settings and terms"] == (
        "morning.max_stock_age_days: 7 → 5; case.capacity_teu: 175.0 → 200.0"
    )
    assert [row["Record"] for row in sheets["Mails"]] == [5, 8, 11, 15]
    assert [row["Order"] for row in sheets["Orders"]] == [2, 1]


def test_it_tells_what_was_tested_who_answered_what_came_and_its_freight(week):
    week.do("order", "receive", 1, "--date", "2026-04-01", "--quantity", 18, "--by", "gate")
    week.do("order", "receive", 2, "--date", "2026-03-25")

    sheets = exported(week, last="2026-04-01")

    first = sheets["Mornings"][0]
    assert first["Tested values"].endswith("> 110 cm, position_days 19 <= 20 days")
    assert (first["Answered by"], first["Arrived"]) == ("planner", "18 TEU on 2026-04-01 (order 1)")
    rail, barge = sheets["Arrivals"]
    case = week.site.material(None).case
    assert rail["Freight (EUR)"] == 20 * case.order_type("rail").eur_per_teu
    assert barge["Freight (EUR)"] == 18 * case.tariff.eur_per_teu(barge["Level (cm)"])
    assert first["Freight (EUR)"] == barge["Freight (EUR)"]
    assert ("receive", "gate") in [(row["Action"], row["By"]) for row in sheets["Entries"]]


def test_the_expected_rate_can_be_recomputed_from_the_record(plant):
    day = date(2026, 7, 1)  # on the way down, so that several bands are likely
    plant.set_stock(100, day)
    expected_eur = plant.run(day)["materials"][0]["features"]["expected_barge_eur"]

    *bands, total = exported(plant, day, day)["Expected rate"]

    assert sum(row["Chance"] > 0.01 for row in bands) > 2
    assert sum(row["Chance"] * row["Rate"] for row in bands) == pytest.approx(
        expected_eur, abs=0.01
    )
    assert total["Chance x rate"] == pytest.approx(expected_eur, abs=0.011)


def test_a_change_on_the_first_day_of_the_period_is_found(week):
    changes = exported(week, first=later(MARCH, 3))["Changes"]

    assert [(row["Material"], row["Before"], row["After"]) for row in changes] == [
        (None, 7, 5),
        ("100234", 175, 200),
    ]


def test_missed_mornings_have_a_cause_and_leave_out_days_that_were_not_due(week):
    week.edit('weekdays = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]', 'weekdays = ["mon"]')
    with week.site.ledger() as ledger:
        at = datetime.fromisoformat("2026-03-12T05:00Z")
        ledger.runs.add(Run(day=at.date(), at=at, outcome="failed", detail="The disk is full."))

    missed = exported(week, later(MARCH, -5), later(MARCH, 7))["Missed mornings"]

    assert [(row["Date"].day, row["Cause"]) for row in missed] == [
        (12, "The morning failed. The disk is full."),
        (16, "The morning was not run."),
    ]


def test_a_cancelled_order_does_not_count_as_following_the_advice(week):
    week.do("order", "cancel", 1)

    first = exported(week)["Mornings"][0]

    assert (first["Outcome"], "cancelled" in first["Ordered"]) == ("No order recorded", True)


def test_a_spreadsheet_from_an_altered_record_says_so(week, database):
    database.execute(
        "UPDATE records SET content = replace(content, 'Lock', 'Road') WHERE number = 12"
    )

    about = {row["Item"]: row["Value"] for row in exported(week, exit_code=1)["About"]}

    assert about["Verification"] == "Record 12 (override of 2026-03-11) was altered."


def test_csv_holds_the_first_sheet(week):
    path = week.folder / "audit.csv"

    summary = week.json("audit", "export", "--to", later(MARCH, 3), "--out", path)

    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["Record"] for row in rows] == ["4", "7", "10", "", "14"]
    assert rows[2]["Reason for override"] == "'=Lock closed"
    assert (summary["from"], summary["mornings"], summary["missed_mornings"]) == (
        "2026-03-10",
        3,
        1,
    )


def test_a_mornings_json_lists_its_records_as_they_were_written(week):
    shown = week.json("audit", "show", "--date", MARCH)

    assert [record["kind"] for record in shown["records"]] == ["entry", "decision", "mail", "entry"]


def test_each_order_stands_under_the_decision_that_advised_it(twice_advised):
    sheets = exported(twice_advised, last=MARCH)

    first, *_, last = sheets["Mornings"]
    assert (first["Advice"], first["Outcome"]) == ("regular 20 TEU due 2026-03-31", "Followed")
    assert first["Ordered"] == "regular 20 TEU due 2026-03-31 (004500017)"
    assert "order 2" in last["Ordered"]
    assert "004500017" not in last["Ordered"]
    advisers = {row["Order"]: row["Advised by record"] for row in sheets["Orders"]}
    assert (advisers[1], advisers[2]) == (first["Record"], last["Record"])


def test_the_expected_rate_is_that_of_the_days_prices(plant):
    day = date(2026, 7, 1)
    plant.set_stock(100, day)
    for kind in ("regular", "large"):
        plant.do("order", "price", kind, "--from", later(day, -3), "--percent", 40)
    expected_eur = plant.run(day)["materials"][0]["features"]["expected_barge_eur"]

    total = exported(plant, day, day)["Expected rate"][-1]

    assert total["Chance x rate"] == pytest.approx(expected_eur, abs=0.011)
