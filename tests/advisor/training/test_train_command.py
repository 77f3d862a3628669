import socket
from dataclasses import replace

import pytest
from distributed import LocalCluster

import training.groups
import training.train
from advisor.approval.policy_files import read_policy
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.forecasts import daily_issue
from tests.support.policies import synthetic_history
from tests.support.sites import Plant
from training.search.selection import SearchEffort

HISTORY = synthetic_history(4, seed=1)
# 100235 has the proportions of 100234. A/7 has a smaller store.
MORE_MATERIALS = """
[materials.100235]
like = "100234"
demand_per_day = 2.5

[materials."A/7"]
like = "100234"
demand_per_day = 5
capacity = 120
"""
# No level was ever low enough to matter to its tariff.
CANAL_MATERIAL = """
[tariffs.canal]
stop_eur_per_teu = 1150
bands = [{ from_cm = 1, rate = 400 }, { from_cm = 5, rate = 115 }]

[materials.9]
like = "100234"
demand_per_day = 5
tariff = "canal"
"""


@pytest.fixture
def plant(tmp_path, monkeypatch):
    effort = replace(SLIGHT_EFFORT, search=SearchEffort(rivers=1, candidate_steps=5, final_steps=5))
    monkeypatch.setattr(training.train, "FULL_EFFORT", effort)
    plant = Plant(tmp_path / "site", levels=False, starter_policy=True)
    rows = [f"{day},{level_cm:g}\n" for day, level_cm in HISTORY.by_day().items()]
    plant.levels = tmp_path / "levels.csv"
    plant.levels.write_text("date,level_cm\n" + "".join(rows))
    plant.do("history", "import", plant.levels)
    plant.out = tmp_path / "out"
    return plant


def test_it_writes_a_candidate_says_which_won_and_changes_nothing_else(plant):
    before = plant.dump()

    result = plant.do("train", "--out", plant.out, "--seed", 3)

    assert read_policy(plant.out).training.seed == 3
    assert "The trees were searched from the " in result.stdout
    assert "Stock and open orders cover 14 days or fewer" in result.stdout
    assert "`advisor policy check` finds" in result.stdout
    assert "Warning: It was trained on only 4.0 years" in result.stderr
    assert "Searching: 10/10" in result.stderr
    assert plant.dump() == before


def test_a_file_of_levels_is_joined_by_the_sites_archived_forecasts(plant):
    with plant.site.ledger() as ledger:
        ledger.river.add_issue(daily_issue(HISTORY.day(500), 100))

    answer = plant.json("train", "--history", plant.levels, "--method", "cddt", "--out", plant.out)

    assert (answer["method"], answer["to"]) == ("cddt", "2003-12-31")
    assert answer["tree_settings"]["rail"]["criterion"] in ("gini", "entropy")
    checked = plant.json("policy", "check", plant.out)
    assert answer["findings"] == checked["findings"] != []
    assert answer["notes"] == ["Archived forecast issues used: 1."]


def test_all_trains_once_for_each_group_and_a_cluster_writes_the_same_files(plant):
    plant.append(MORE_MATERIALS)
    local, remote = plant.out / "local", plant.out / "remote"

    answer = plant.json("train", "--all", "--method", "cddt", "--workers", 1, "--out", local)
    with LocalCluster(
        host="127.0.0.1",
        protocol="tcp",
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        dashboard_address=None,
    ) as cluster:
        address = cluster.scheduler_address
        plant.do("train", "--all", "--method", "cddt", "--scheduler", address, "--out", remote)
        assert cluster.workers[0].state.executed_count == 2

    assert [group["materials"] for group in answer["groups"]] == [["100234", "100235"], ["A/7"]]
    for name in ("policy-100234.json", "policy-A%2F7.json"):
        assert (local / name).read_bytes() == (remote / name).read_bytes()
    assert read_policy(local / "policy-A%2F7.json").case.capacity_teu == 120


def test_a_group_that_is_refused_does_not_stop_the_others(plant):
    plant.append(CANAL_MATERIAL)

    result = plant.do(
        "train", "--all", "--method", "cddt", "--workers", 1, "--out", plant.out, exit_code=1
    )

    assert "9: 2000-01-01 to 2003-12-31 has no low water" in result.stderr
    assert [path.name for path in plant.out.iterdir()] == ["policy-100234.json"]


def test_a_scheduler_that_does_not_answer_is_reported(plant, monkeypatch):
    monkeypatch.setattr("training.parallel._CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = plant.do("train", "--all", "--scheduler", address, "--out", plant.out, exit_code=1)

    assert "No Dask scheduler answered" in result.stderr


def test_slips_are_refused_before_any_training(plant):
    for words, message in [
        (["--out", plant.out, "--to", "2001-12-31"], "too little history"),
        (["--out", plant.folder], "expected a file"),
        (["--out", plant.levels, "--all"], "expected a folder"),
        (["--out", plant.levels / "x.json"], "is a file"),
        (["--out", plant.levels, "--history", plant.levels], "would be overwritten"),
        (["--out", plant.site.policy_dir / "x.json"], "among the approved policies"),
        (["--out", plant.out, "--scheduler", "tcp://127.0.0.1:1"], "Add --all"),
        (["--out", plant.out, "--all", "--material", "100234"], "Leave out"),
    ]:
        assert message in plant.do("train", *words, exit_code=2).stderr
    assert not plant.out.exists()
