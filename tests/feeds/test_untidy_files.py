"""Each untidy file gives the right value through the real command, or its cause is named."""

import json
import re
from datetime import date
from pathlib import Path

import pytest

from tests.support.sites import Plant

FOLDER = Path(__file__).with_name("untidy")
ANSWERS = json.loads((FOLDER / "answers.json").read_text("utf-8"))
# The others must give the right value, even where naming the cause would do.
REFUSED = {
    "stock-false-evidence.csv",
    "stock-formula-never-calculated.xlsx",
    "levels-discharge.csv",
    "levels-other-gauge.csv",
    "plan-weeks-across.xlsx",
}
WARNED = {
    "orders-hidden-row.xlsx",
    "orders-odd-material.csv",
    "orders-rest-column.csv",
    "stock-location-called-total.csv",
}


def files(*kinds):
    return pytest.mark.parametrize("name", [name for name in ANSWERS if name.startswith(kinds)])


@pytest.fixture
def site(tmp_path):
    return Plant(tmp_path, levels=False, starter_policy=True)


def check(name, result, value):
    if name in REFUSED | WARNED:
        assert re.search(ANSWERS[name]["or_names"], result.stderr)
    else:
        assert value() == pytest.approx(ANSWERS[name]["right"], abs=0.01)


@files("stock", "orders")
def test_an_export(site, name):
    kind = name.partition("-")[0]
    site.environment = {"ADVISOR_ERP__DEFAULT_UNIT": "t"} if "group-sum" in name else {}
    words = ["import", f"--{kind}", FOLDER / name, "--as-of", "2026-06-18", "--dry-run", "--json"]

    result = site.do(*words, exit_code=2 if name in REFUSED else 0)

    def teu():
        (material,) = json.loads(result.stdout)["materials"]
        return material["on_hand_teu"] or sum(line["quantity_teu"] for line in material["orders"])

    check(name, result, teu)


def stored_levels(site):
    with site.site.ledger() as ledger:
        return {day: level.level_cm for day, level in ledger.river.levels().items()}


@files("levels")
def test_a_level_file(site, name):
    result = site.do("history", "import", FOLDER / name, exit_code=2 if name in REFUSED else 0)

    check(name, result, lambda: stored_levels(site)[date(2026, 7, 10)])
    assert bool(stored_levels(site)) == (name not in REFUSED)


@files("plan")
def test_a_demand_plan(site, name):
    site.environment = {"ADVISOR_SITE__DEMAND_PLAN": str(FOLDER / name)}
    site.set_stock(150, "2026-06-01")  # even a faulty plan does not block the books
    words = ["run", "--offline", "--date", "2026-06-01", "--level", 200, "--json"]

    result = site.do(*words, exit_code=2 if name in REFUSED else 0)

    check(name, result, lambda: json.loads(result.stdout)["materials"][0]["features"]["stock_days"])


def test_zrxp_is_read_without_its_missing_value(site):
    site.do("history", "import", FOLDER / "kaub.zrx")

    assert stored_levels(site) == {date(2026, 1, 9): 178, date(2026, 1, 10): 171}


def test_another_gauges_levels_are_taken_only_on_the_users_word(site):
    maxau = FOLDER / "levels-other-gauge.csv"

    refusal = site.do("design", "river", "--history", maxau, exit_code=2).stderr
    assert "feeds.gauge_aliases" in refusal
    site.do("history", "import", maxau, "--any-gauge")
    assert stored_levels(site)[date(2026, 6, 18)] == 411
    site.environment = {"ADVISOR_FEEDS__GAUGE_ALIASES": '["Maxau"]'}
    site.do("history", "import", maxau)


@pytest.mark.parametrize(("name", "days"), [("export.csv", 5), ("maxau.csv", 1)])
def test_a_file_that_contradicts_the_stored_levels_replaces_none(site, tmp_path, name, days):
    def levels(name, level_cm, days):
        rows = [f"2026-06-{day + 1:02},{level_cm}\n" for day in range(days)]
        (tmp_path / name).write_text("date,level_cm\n" + "".join(rows))
        return tmp_path / name

    site.do("history", "import", levels("first.csv", 120, 9))

    assert (
        "--any-gauge" in site.do("history", "import", levels(name, 400, days), exit_code=2).stderr
    )
    assert set(stored_levels(site).values()) == {120}
    assert site.do("history", "import", levels("means.csv", 124, 9)).stderr == ""


def test_a_great_rivers_flood_is_imported_and_can_be_typed(site, tmp_path):
    site.edit('gauge_name = "Kaub"', 'gauge_name = "Greenville"')
    site.edit("[tariffs.reference]", '[tariffs.reference]\ngauge = "Greenville"')
    (tmp_path / "flood.csv").write_text("date,level_cm\n2011-05-16,1950\n2011-05-17,1958")

    site.do("history", "import", tmp_path / "flood.csv")
    site.set_stock(150, "2011-05-18")

    assert max(stored_levels(site).values()) == 1958
    assert site.run("2011-05-18", "--level", 1955)["materials"][0]["features"]["level_cm"] == 1955
