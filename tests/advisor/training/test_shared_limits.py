"""`train --all` and `backtest --all` on a site whose materials share limits."""

import csv
import json
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from datetime import date
from unittest.mock import patch

import pytest

import training.train
from advisor.approval.policy_files import read_policy
from advisor.site.examples import example_settings
from policies.rules.policy_format import is_as_trained
from tests.support.data import LEVELS_2026, ROOT, shared_file
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.policies import synthetic_history
from tests.support.sites import Plant
from tests.support.works_cases import WORKS
from training.search.selection import SearchEffort

YEAR = ("--history", LEVELS_2026, "--from", "2026-01-01", "--to", "2026-11-08")
STARTERS = ROOT / "advisor" / "site" / "plants" / "works"


@pytest.fixture(autouse=True)
def _hasty_rivals():
    with patch.multiple("training.baselines.site_tuning", _MOST_DRAWS=1, _STEPS_PER_FIGURE=2):
        yield


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    works = Plant.at(tmp_path_factory.mktemp("works"))
    works.config.write_text(example_settings("works"))
    rows = (f"{day},{cm}\n" for day, cm in synthetic_history(4, seed=1).by_day().items())
    works.levels, works.trained = works.folder / "levels.csv", works.folder / "trained"
    works.levels.write_text("date,level_cm\n" + "".join(rows))
    effort = replace(
        SLIGHT_EFFORT, search=SearchEffort(rivers=2, candidate_steps=5, final_steps=10)
    )
    with patch.object(training.train, "FULL_EFFORT", effort):
        works.do("train", "--all", "--history", works.levels, "--out", works.trained)
    return works


def test_each_material_gets_a_policy_with_a_tree_for_its_cut(works):
    policies = list(map(read_policy, sorted(works.trained.iterdir())))

    assert [policy.trained_for for policy in policies] == list(WORKS)
    assert all(it.trained_with == tuple(WORKS) and is_as_trained(it) for it in policies)
    assert all("cut" in policy.trees for policy in policies)


def test_one_of_them_cannot_be_trained_or_played_without_the_others(works, tmp_path):
    words = ("train", "--material", "300100", "--history", works.levels, "--out", tmp_path / "x")
    one = ("backtest", "--all", *YEAR, "--policy", works.trained / "policy-300100.json")

    assert "shares limits with 300400, 300500" in works.do(*words, exit_code=2).stderr
    assert "300400, 300500 is missing" in works.do(*one, exit_code=2).stderr


def test_a_backtest_keeps_to_the_limits_and_its_parts_add_up(works, tmp_path):
    orders = tmp_path / "orders.csv"

    result = works.json("backtest", "--all", *YEAR, "--policy", works.trained, "--orders", orders)

    rows = list(csv.DictReader(orders.read_text().splitlines()))
    trains = (date.fromisoformat(row["date"]) for row in rows if row["order_type"] == "rail")
    assert max(Counter(day.isocalendar().week for day in trains).values()) == 2
    parts_eur = [each["total_eur"] for each in result["materials"].values()]
    assert result["total_eur"] == pytest.approx(sum(parts_eur), abs=0.02)
    assert result["cut_days"] > 0
    assert result["together_total_eur"] < result["alone_total_eur"]
    assert result["together_shortage_days"] < result["alone_shortage_days"]


@pytest.mark.parametrize("policy", [STARTERS, "alone", "together"])
def test_the_referee_agrees_to_the_cent(works, tmp_path, policy):
    def run(script, *arguments):
        command = [sys.executable, shared_file(f"works/{script}.py"), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    actuals, orders, days = tmp_path / "actuals.csv", tmp_path / "orders.csv", YEAR[3::2]
    actuals.write_text(run("actuals", *days, "1"))

    files = ("--actuals", actuals, "--orders", orders)
    ours = works.json("backtest", "--all", *YEAR, "--policy", policy, *files)

    theirs = json.loads(run("referee", LEVELS_2026, actuals, *days, orders))
    assert {key: ours[key] for key in theirs} == pytest.approx(theirs, abs=0.011)
