import json
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

from advisor.cli import app
from policies.terms.calendar import days_from
from tests.support.data import LEVELS_2026
from tests.support.sites import Plant


@pytest.fixture(autouse=True)
def _two_years(tmp_path, monkeypatch):
    """2021 is calm; in 2022 barges stop throughout September."""
    monkeypatch.chdir(tmp_path)
    rows = [
        f"{day},{60 if (day.year, day.month) == (2022, 9) else 200 + day.day}\n"
        for day in days_from(date(2021, 1, 1), date(2022, 12, 31))
    ]
    Path("levels.csv").write_text("date,level_cm\n" + "".join(rows))


def design(*words, exit_code=0):
    result = CliRunner().invoke(app, ["design", *words], catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def on_history(command, *words, exit_code=0):
    return design(command, "--history", "levels.csv", *words, exit_code=exit_code)


def test_the_example_network_gives_the_contracts_figures_a_report_and_a_plan():
    result = json.loads(
        on_history("network", "--no-compare", "--plan", "plan.csv", "--json").stdout
    )

    assert result["disruption_free"] == pytest.approx(172.575, abs=0.001)
    assert result["risk_taking"] == pytest.approx(172.575 + 30 * 5 * 0.9 / 2, abs=0.001)
    assert result["disruption_free"] < result["lower_bound"] <= result["optimised"] < 180
    assert result["gap"] <= 0.01
    assert "The decision" in Path(result["report"]).read_text()
    orders = Path("plan.csv").read_text().splitlines()[1:]
    assert sum(float(row.rpartition(",")[2]) for row in orders) == pytest.approx(1720, abs=1)


def test_a_copy_of_the_example_can_be_edited_as_windows_saves_it():
    design("example", "network")
    edited = Path("network.toml").read_text("utf-8").replace("Asia", "Übersee")
    Path("network.toml").write_bytes(edited.replace("\n", "\r\n").encode("utf-16"))

    result = on_history("network", "--file", "network.toml", "--time-limit", "0")

    assert "Buy from Übersee" in result.stdout
    assert "The time limit ended the search" in result.stdout
    assert "exists already" in design("example", "network", exit_code=2).stderr


def test_a_portfolio_is_planned_jointly_and_alone():
    words = "--products", "P1, P6", "--from", "2022-01-01", "--json"

    result = json.loads(on_history("portfolio", *words).stdout)

    assert [product["product"] for product in result["products"]] == ["P1", "P6"]
    assert result["disruption_free"] < result["optimised"] <= result["alone"] + 1e-6
    assert result["gap"] <= 0.01


def test_each_run_of_a_sweep_is_what_a_single_solve_gives():
    words = "--from", "2022-01-01", "--objective", "worst", "--json"
    single = json.loads(on_history("network", *words, "--no-compare").stdout)

    result = on_history(
        "network", *words, "--vary", "shortage_cost_per_unit=0.2,1", "--by", "decade"
    )

    cheap, as_in_file = json.loads(result.stdout)["runs"]
    assert as_in_file == {"values": {"shortage_cost_per_unit": 1, "decade": 2020}, **single}
    assert cheap["risk_taking"] == pytest.approx(172.575 + 30 * 5 * 0.1, abs=0.001)
    assert "How design and cost move" in Path("design-network.html").read_text()


def test_a_sweep_of_a_portfolio_prints_a_row_for_each_value():
    words = "--products", "P1", "--from", "2022-01-01", "--vary", "plant_increments.at_most=0,2"

    rows = on_history("portfolio", *words).stdout.splitlines()[2:5]

    assert [row.split()[0] for row in rows] == [
        "Run",
        *(f"plant_increments.at_most={n}" for n in (0, 2)),
    ]


def test_the_river_report_uses_the_sites_history_and_tariff(tmp_path):
    plant = Plant(tmp_path / "site", starter_policy=True)

    result = plant.json("design", "river")

    assert result["last_day"] == "2026-11-08"
    assert result["episodes"][-1]["extreme_cm"] == -5
    assert "Where 2026 stands" in Path("design-river.html").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["network", "--history", str(LEVELS_2026)], "no complete calendar year"),
        (["network", "--from", "2030-01-01"], "has no day within --from and --to"),
        (["network", "--gap", "5"], "0.01 for 1%"),
        (["network", "--file", "absent.toml"], "absent.toml: No such file"),
        (["network", "--file", "levels.csv"], "not valid TOML"),
        (["portfolio", "--products", "P17"], "--products names 'P17'"),
        (["network", "--vary", "capacity=200,50"], "with capacity=50"),
        (["portfolio", "--by", "decade", "--plan", "plan.csv"], "orders of one design"),
        (["river", "--out", "levels.csv"], "used twice"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(words, message):
    assert message in on_history(*words, exit_code=2).stderr
    assert [path.name for path in Path().iterdir()] == ["levels.csv"]
