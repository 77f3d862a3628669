import json
import re
import shlex
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest

from advisor.review import retraining
from policies.river.levels import LevelHistory
from policies.rules.policy_format import policy_to_json, sealed
from policies.terms.calendar import Period
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.plant_cases import BULK
from tests.support.policies import policy_with, reorder_at, synthetic_history
from tests.support.quarters import bulk_site, import_daily_exports, levels_2026, played_by_rule
from tests.support.servers import RiverServer
from tests.support.sites import MARCH, Plant, barge_above_110_cm
from training.train import Training

PAST_QUARTER = ("retrain", "--offline", "--date", "2026-07-01")


@pytest.fixture(autouse=True)
def _slight_training(monkeypatch):
    def training(**options):
        return Training(**options | {"effort": SLIGHT_EFFORT, "workers": 1})

    monkeypatch.setattr(retraining, "Training", training)
    monkeypatch.setattr(
        "advisor.commands.retrain.now", lambda: datetime(2026, 11, 8, 9, tzinfo=UTC)
    )


def add_levels(plant, levels_cm):
    with plant.site.ledger() as ledger:
        ledger.river.add_levels(levels_cm, "file")


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path / "the plant")


def group_of(done):
    (group,) = done["groups"]
    return group


@pytest.fixture
def seasoned(plant):
    add_levels(plant, synthetic_history(5, first_year=2021).by_day())
    return plant


def test_retraining_approves_nothing_and_its_commands_run_as_printed(seasoned):
    def in_force():
        return seasoned.json("policy", "list")

    def run(command, exit_code=0):
        return seasoned.do(*shlex.split(command)[3:], exit_code=exit_code)

    before = in_force()
    done = seasoned.json(*PAST_QUARTER)
    advice = group_of(done)["recommendation"]

    assert in_force() == before
    assert (done["from"], done["to"]) == ("2026-04-01", "2026-06-30")
    assert group_of(done)["candidate"]["trained_to"] == "2026-06-30"
    assert "No fair comparison is possible" in Path(done["report"]).read_text("utf-8")
    run(advice["approve_command"], exit_code=2)  # the names are still to be filled in
    assert (
        group_of(done)["incumbent"]["version"]
        in run(advice["keep_command"].replace("...", "A")).stdout
    )
    assert (
        group_of(done)["candidate"]["version"]
        in run(advice["approve_command"].replace("...", "A")).stdout
    )


def test_a_past_quarter_is_reviewed_alike_whatever_the_river_did_afterwards(seasoned):
    first = seasoned.json(*PAST_QUARTER, "--hold-out", 3)
    page = Path(first["report"]).read_bytes()
    add_levels(seasoned, {date(2026, 7, 1) + timedelta(day): 600.0 for day in range(100)})

    assert seasoned.json(*PAST_QUARTER, "--hold-out", 3) == first
    assert Path(first["report"]).read_bytes() == page
    assert group_of(first)["candidate"]["trained_to"] == "2026-03-31"
    assert group_of(first)["contest"]["periods"] == [{"first": "2026-04-01", "last": "2026-06-30"}]


def test_policy_diff_holds_the_same_contest_as_the_retraining(seasoned):
    done = group_of(seasoned.json(*PAST_QUARTER, "--hold-out", 3))

    diff = seasoned.json("policy", "diff", done["candidate"]["file"], "--to", "2026-06-30")

    assert diff["backtest"] == done["contest"]


def test_a_site_without_levels_gets_a_report_but_no_candidate(tmp_path):
    done = Plant(tmp_path, levels=False).json("retrain", "--offline", exit_code=1)

    assert group_of(done)["candidate"] is None
    assert "There are no levels" in group_of(done)["too_little_data"]["candidate"]
    assert group_of(done)["recommendation"]["ground"] == "no_candidate"
    assert Path(done["report"]).exists()


def test_the_gauge_and_the_download_fill_the_history_and_a_failing_feed_only_warns(tmp_path):
    plant = Plant(tmp_path, levels=False)
    years = synthetic_history(11, first_year=2015).by_day()
    add_levels(plant, years)

    with RiverServer(LevelHistory.from_days(levels_2026().by_day()), date(2026, 11, 8)) as river:
        river.step = timedelta(hours=6)
        plant.environment = river.environment()
        river.fail("gauge", "html")
        failed = plant.json("retrain")
        river.mend()
        mended = plant.json("retrain")

    assert group_of(failed)["candidate"]["trained_to"] == "2025-12-31"
    assert "could not be" in failed["warnings"][0]
    assert "no measured levels from 2026-01-01 to 2026-11-07" in failed["warnings"][-1]
    assert (group_of(mended)["candidate"]["trained_to"], mended["warnings"]) == ("2026-11-07", [])


def test_with_several_materials_one_is_named_in_the_folder_and_the_command(plant):
    plant.append('[materials."../7"]\nlike = "100234"\ndemand_per_day = 2.5')

    assert "--material" in plant.do(*PAST_QUARTER, exit_code=2).stderr
    done = plant.json(*PAST_QUARTER, "--material", "../7", exit_code=1)

    assert Path(done["report"]).parent.parent == plant.site.data_dir / "reviews"
    assert "--material ../7" in group_of(done)["recommendation"]["keep_command"]
    assert "Training needs 4 years" in group_of(done)["too_little_data"]["candidate"]


@pytest.mark.parametrize(
    "options", [("--date", "2027-01-01"), ("--from", "2026-11-08"), ("--from", "2020-01-01")]
)
def test_a_period_that_cannot_be_reviewed_is_refused(plant, options):
    assert options[0] in plant.do("retrain", "--offline", *options, exit_code=2).stderr


def test_a_past_quarter_is_held_against_the_policy_of_its_own_time(plant):
    plant.set_stock(100, MARCH)
    used = plant.run(MARCH)["materials"][0]["policy"]
    plant.put_in_force(replace(barge_above_110_cm(), safety_net=False))

    done = plant.json("retrain", "--offline", "--date", "2026-04-01", exit_code=1)

    assert group_of(done)["incumbent"]["version"] == used
    assert group_of(done)["recommendation"]["keep_command"] is None


def test_every_approved_hand_edit_is_named_before_the_recommendation(seasoned):
    def approve(path, reason):
        seasoned.do(
            "policy", "approve", path, "--author", "A", "--approver", "B", "--reason", reason
        )

    trained = sealed(policy_with({"regular": reorder_at(20)}))
    seasoned.put_in_force(trained)
    document = json.loads(policy_to_json(trained))
    for name, reason in [("large", "No berth for them"), ("rail", "Keep the train running")]:
        branches = {"at_most": {"order": True}, "above": {"order": False}}
        document["trees"][name] = {"feature": "stock_days", "threshold": 3.5, **branches}
        (edited := seasoned.folder / "edited.json").write_text(json.dumps(document))
        approve(edited, reason)
    approve("active", "Kept")

    done = seasoned.json("retrain", "--offline")

    reasons = [edit["reason"] for edit in group_of(done)["dropped_edits"]]
    assert reasons == ["No berth for them", "Keep the train running"]
    assert [len(edit["rules"]) for edit in group_of(done)["dropped_edits"]] == [2, 2]
    page = Path(done["report"]).read_text("utf-8")
    assert page.index("Keep the train running") < page.index(
        group_of(done)["recommendation"]["reasons"][0]
    )


def test_all_trains_once_for_each_group_and_its_commands_cover_the_site(seasoned):
    seasoned.append('[materials.2]\nlike = "100234"\ndemand_per_day = 2.5')
    seasoned.append('[materials.3]\nlike = "100234"\ndemand_per_day = 5\ncapacity = 300')

    done = seasoned.json(*PAST_QUARTER, "--all", "--workers", 1)

    assert [item["material"] for item in done["materials"]] == ["100234", "2", "3"]
    assert [group["materials"] for group in done["groups"]] == [["100234", "2"], ["3"]]
    for group in done["groups"]:
        command = group["recommendation"]["approve_command"].replace("...", "A")
        (approval,) = seasoned.json(*shlex.split(command)[3:])["recorded"]
        assert approval["materials"] == group["materials"]
        assert approval["checksum"].startswith(group["candidate"]["version"])
    seasoned.do(*PAST_QUARTER, "--all", "--material", 2, exit_code=2)


def test_a_bulk_plant_is_retrained_and_reported_in_tonnes(tmp_path):
    plant = bulk_site(tmp_path)
    add_levels(plant, synthetic_history(5, first_year=2021).by_day())
    import_daily_exports(
        plant, played_by_rule(BULK, Period(date(2026, 6, 5), date(2026, 6, 30)), 24)
    )

    done = plant.json(*PAST_QUARTER, "--hold-out", 3)

    (material,) = done["materials"]
    assert material["costs"].keys() >= {"as_ordered", "following", "sq", "perfect"}
    assert (done["from"], material["unit"]) == ("2026-04-01", "t")
    assert group_of(done)["contest"]["backtests"] == 48
    assert "TEU" not in re.sub(r'"data:[^"]*"', "", Path(done["report"]).read_text("utf-8"))
