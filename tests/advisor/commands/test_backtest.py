import csv
import shutil
from datetime import date

import pytest

from advisor.approval.policy_files import write_policy
from tests.support.data import LEVELS_2026, shared_file
from tests.support.known_answers import real_history
from tests.support.plant_cases import PLANTS, few_draws, plant_referee
from tests.support.policies import policy_with, reorder_at, synthetic_history
from tests.support.sites import Plant

YEAR = ("--from", "2026-01-01", "--to", "2026-11-08")


@pytest.fixture(autouse=True)
def hasty_rivals():
    with few_draws():
        yield


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return Plant(tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def six_years(plant):
    path = plant.folder / "levels.csv"
    rows = (f"{day},{cm}\n" for day, cm in synthetic_history(6, seed=1).by_day().items())
    path.write_text("date,level_cm\n" + "".join(rows))
    return path


@pytest.mark.parametrize(
    ("policy", "total_eur"),
    [
        (["perfect"], 256_162.40),
        (["sq"], 868_066.20),
        (["rail"], 354_056.20),
        (["reorder", "--reorder-days", 20], 868_066.20),
        (["threshold", "--level-cm", 125, "--reorder-days", 20], 320_498.60),
    ],
)
def test_benchmarks_cost_the_known_answers(plant, policy, total_eur):
    result = plant.json("backtest", "--history", LEVELS_2026, *YEAR, "--policy", *policy)

    assert (result["total_eur"], result["shortage_teu"]) == (total_eur, 0)


def test_a_policy_file_is_played_and_its_orders_are_written(plant, tmp_path):
    policy, orders = tmp_path / "policy.json", tmp_path / "orders.csv"
    write_policy(policy, policy_with({"regular": reorder_at(20)}))

    text = plant.do("backtest", *YEAR, "--policy", policy, "--orders", orders).stdout

    assert "868,066.20 EUR  1.000 of sq" in text
    assert "emergency transport at 1,150 EUR/TEU" in text
    assert orders.read_text().splitlines()[:2] == ["date,order_type", "2026-01-01,regular"]


def test_active_is_the_policy_in_force(plant):
    rule = ("threshold", "--level-cm", 110.01, "--reorder-days", 20)  # what Plant puts in force

    active, same = (plant.json("backtest", *YEAR, "--policy", *p) for p in (["active"], rule))

    assert active["total_eur"] == same["total_eur"]


def test_training_years_can_be_chosen_and_an_overlap_is_pointed_out(plant, six_years):
    days = ("--from", "2005-01-01", "--to", "2005-12-31", "--train-to", "2005-01-31")

    result = plant.do("backtest", "--history", six_years, *days, "--policy", "threshold")

    assert "Trained on 2000-01-01 to 2005-01-31." in result.stdout
    assert "trained on 31 of these 365 days" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--to", "2026-12-31"], "The levels run from 2026-01-01 to 2026-11-08"),
        (["--from", "2026-11-09"], "is before the first"),
        (["--policy", "perfekt"], "no such file. Name a policy file, active, or one of"),
        (["--policy", "ml-dt"], "no levels before 2026-01-01 to learn from"),
        (["--policy", "threshold", "--from", "2026-09-01"], "too little history"),
        (["--level-cm", 100], "go together"),
        (["--policy", "threshold", "--level-cm", "nan", "--reorder-days", 20], "expected -200"),
    ],
)
def test_a_backtest_that_makes_no_sense_is_explained(plant, arguments, message):
    result = plant.do("backtest", *YEAR, "--policy", "sq", *arguments, exit_code=2)

    assert message in result.stderr


@pytest.mark.parametrize("name", PLANTS)
@pytest.mark.parametrize("policy", ["dual", "perfect", "trees"])
def test_the_referee_prices_the_orders_to_the_cent(name, policy, tmp_path):
    shutil.copy(shared_file(f"plants/{name}.toml"), tmp_path / "config.toml")
    orders, actuals = tmp_path / "orders.csv", shared_file("plants/actuals_2015_2026.csv")
    if policy == "trees":
        policy = tmp_path / "policy.json"
        write_policy(policy, policy_with({"regular": reorder_at(26)}, PLANTS[name]))
    files = ("--history", LEVELS_2026, "--actuals", actuals, "--orders", orders)

    result = Plant.at(tmp_path).json("backtest", *YEAR, *files, "--policy", policy)

    rows = [line.split(",") for line in orders.read_text().splitlines()[1:]]
    placed = [(date.fromisoformat(day), order_type) for day, order_type in rows]
    priced = plant_referee(name, real_history("2026"), *map(date.fromisoformat, YEAR[1::2]), placed)
    assert priced["total_eur"] == result["orders_total_eur"]
    assert result["only_a_bound"] == (policy == "perfect")
    assert result["only_a_bound"] or {key: result[key] for key in priced} == priced


@pytest.fixture(scope="module")
def varying(tmp_path_factory):
    plant = Plant(tmp_path_factory.mktemp("varying"))
    plant.edit("usage_spread = 0 ", "usage_spread = 0.2\nusage_persistence = 0 ")
    return plant


def test_usage_and_delays_come_from_a_file(plant, tmp_path):
    actuals = tmp_path / "actuals.csv"
    rows = (f"2026-01-{day:02},{1 + (day == 1)},2\n" for day in range(1, 26))
    actuals.write_text("date,usage_factor,barge_late_days\n" + "".join(rows))
    days = ("--from", "2026-01-01", "--to", "2026-01-25")

    result = plant.json("backtest", *days, "--policy", "sq", "--actuals", actuals)

    # 105 TEU last 20 days. The barge that is promised for the 22nd comes on the 24th.
    assert (result["shortage_days"], result["shortage_teu"]) == (3, 15)
    assert (result["fill_rate"], result["unit"]) == (round(1 - 15 / 130, 5), "TEU")


def test_with_variation_savings_are_against_the_rivals_even_without_earlier_years(varying):
    first, again, other = (
        varying.json("backtest", *YEAR, "--policy", "rail", "--seed", seed) for seed in (1, 1, 2)
    )
    text = varying.do("backtest", *YEAR, "--policy", "perfect").stdout

    assert first == again
    assert first["usage_teu"] != other["usage_teu"]
    for name in ("sq", "reorder", "dual"):
        assert first[f"share_of_{name}"] == first["total_eur"] / first[f"{name}_total_eur"]
    assert "tuned on the tested days' river as well" in first["warnings"][0]
    for phrase in ("only a lower bound", "of reorder", "Against dual", "simulated from the"):
        assert phrase in text


def test_compare_writes_a_report_and_a_table(plant, six_years, tmp_path):
    out = tmp_path / "new" / "report.html"
    options = ("--policies", "threshold, perfect", "--workers", 1, "--out", out)

    result = plant.json("compare", "--history", six_years, *options)

    assert (result["from"], list(result["policies"])) == (
        "2004-01-01",
        ["threshold", "sq", "perfect"],
    )
    assert "No trained policy took part" in out.read_text(encoding="utf-8")
    with out.with_suffix(".csv").open(encoding="utf-8-sig") as file:
        years = [float(row["total_eur"]) for row in csv.DictReader(file) if row["policy"] == "sq"]
    assert sum(years) == pytest.approx(result["policies"]["sq"]["total_eur"])


def test_compare_refuses_unknown_policies_short_windows_and_overwriting_its_input(plant, six_years):
    def fault(*arguments):
        return plant.do("compare", "--history", six_years, *arguments, exit_code=2).stderr

    assert "expected all, or some of search,cddt" in fault("--policies", "sq,best")
    assert "too short to compare" in fault("--from", "2005-06-01")
    assert "is an input" in fault("--out", six_years.with_suffix(".html"))
