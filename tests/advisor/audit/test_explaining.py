"""An auditor starts from an order's number, and recomputes what the rules tested."""

import shutil
from datetime import date
from statistics import mean

import openpyxl
import pytest

from tests.support.data import ROOT
from tests.support.sites import LEVELS_2026, MARCH, Plant, later


def test_an_order_is_found_by_either_number_with_the_decision_that_advised_it(twice_advised):
    barge, by_erp, train = (
        twice_advised.json("audit", "explain", name) for name in (1, "4500017", 2)
    )
    text = twice_advised.do("audit", "explain", 1).stdout

    assert barge == by_erp
    assert barge["decision"]["record"] < train["decision"]["record"]
    assert [it["order_type"] for it in barge["decision"]["advice"]["orders"]] == ["regular"]
    assert "Regular barge · rule 3" in text
    assert "Answered by: planner" in text
    assert "Approved by manager" in text


def test_an_order_that_was_not_advised_shows_the_advice_that_stood(week):
    day = later(MARCH, 1)
    week.do("order", "add", "large", "--due", later(day, 30), "--placed", day, "--reason", "Cheap")

    text = week.do("audit", "explain", 3).stdout

    assert "It was not advised." in text
    assert "Record: 10," in text
    assert "Reason: Cheap" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["99"], "There is no order 99"),
        (["9" * 30], "There is no order"),
        (["0"], "There is no order"),
        ([], "either an order's number or --date"),
        (["1", "--out", "why.pdf"], "end the name with .xlsx"),
    ],
)
def test_what_cannot_be_explained_is_said(week, arguments, cause):
    assert cause in week.do("audit", "explain", *arguments, exit_code=2).stderr


def test_the_features_can_be_recomputed_from_the_spreadsheet_alone(tmp_path):
    plant, day = Plant.at(tmp_path / "site"), date(2026, 7, 1)
    plant.do("init", plant.folder, "--plant", "bulk")
    plant.do("history", "import", LEVELS_2026)
    plant.set_stock(2500, later(day, -1))
    kind = plant.site.material(None).case.barge.name
    plant.do("order", "add", kind, "--due", later(day, 6), "--placed", later(day, -4))
    plant.run(day)

    plant.do("audit", "explain", "--date", day, "--out", tmp_path / "why.xlsx")

    sheets = {it.title: list(it.values)[1:] for it in openpyxl.load_workbook(tmp_path / "why.xlsx")}
    features = {key: value for _, key, value, *_ in sheets["Features"]}
    kept_days = plant.site.material(None).case.minimum_stock_days
    for name, column in (("cover_days", 2), ("cautious_cover_days", 6)):
        stock, gaps = sheets["Stock by day"][0][column + 2], []
        for ahead, row in enumerate(sheets["Stock by day"][1:], 1):
            stock += row[column] - row[column + 1]
            gaps += [ahead] * (stock < 0)
            stock = max(stock, 0)
        assert features[name] == gaps[0] - 1 - kept_days
    assert features["cautious_cover_days"] < features["cover_days"]
    _, due, wait_days, late_days, *_ = sheets["Order types"][0]
    gap = next(ahead for ahead in gaps if ahead >= (due.date() - day).days + late_days)
    assert features["cautious_spare_days"] == gap - 1 - kept_days - wait_days - late_days
    levels = {ahead: level_cm for ahead, _, level_cm, *_ in sheets["River by day"]}
    assert features["trend_7d_cm"] == levels[0] - levels[-7]
    assert features["forecast_14d_cm"] == pytest.approx(levels[14], abs=0.011)
    (rate, load), *others = (row[3:] for row in sheets["River by day"] if row[3])
    by_hand = {
        "barge_rise_eur": mean(it for it, _ in others) - rate,
        "expected_barge_eur": sheets["Expected rate"][-1][-1],
        "barge_load_percent": load,
        "later_load_percent": mean(it for _, it in others),
    }
    assert by_hand == pytest.approx({name: features[name] for name in by_hand}, abs=0.02)


def test_a_days_record_shows_its_approvals(week):
    approved_on = week.json("policy", "list")[-1]["since"][:10]

    assert "approved for all by manager" in week.do("audit", "show", "--date", approved_on).stdout


@pytest.mark.parametrize("release", ["085a96d", "f35117f"])
def test_an_order_of_an_earlier_release_is_explained_from_its_record_alone(tmp_path, release):
    stored = ROOT / "tests" / "advisor" / "releases" / release
    plant = Plant.at(shutil.copytree(stored, tmp_path / "site"))
    with plant.site.ledger() as ledger:
        order = next(it for it in ledger.orders.open_or_ended_since(date.min) if it.follows)

    text = plant.do("audit", "explain", order.id).stdout

    assert "It follows the advice" in text
    assert "An earlier release made this decision" in text
    assert "STOCK BY DAY" not in text
