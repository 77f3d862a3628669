"""Materials that share a limit change their policies together, by command and at the desk."""

import io
from dataclasses import replace
from datetime import timedelta
from functools import partial

import pytest

from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import write_policy
from advisor.jobs import work
from advisor.jobs.worker import work_on_next
from policies.rules.policy_format import policy_checksum, policy_to_json
from tests.support.desk import ANALYST, OTHER, OWN, SECOND
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.policies import policy_with, reorder_at, synthetic_history

NAMES = ("--author", "Ann", "--approver", "Bob", "--reason", "Q3")


def trained_set(seed):
    policies = {}
    for place, number in enumerate((OWN, OTHER)):
        alone = policy_with({"rail": reorder_at(20 + seed + place)})
        training = replace(alone.training, seed=seed)
        together = {"trained_with": (OWN, OTHER), "trained_for": number}
        policies[number] = replace(alone, training=training, **together)
    return policies


def written(folder, policies):
    for number, policy in policies.items():
        write_policy(folder / f"policy-{number}.json", policy)
    return folder


def in_force(plant):
    with plant.site.ledger() as ledger:
        found = PoliciesInForce(plant.site, ledger)
        return {number: found.stamp(number).checksum for number in (OWN, OTHER)}


def versions(policies):
    return {number: policy_checksum(policy) for number, policy in policies.items()}


@pytest.fixture(autouse=True)
def _shared_trains(plant):
    plant.edit('mode = "rail"\n', 'mode = "rail"\nshares = ["trains"]\n')
    plant.append("[limits.trains]\nmost_per_week = 2")


@pytest.fixture
def approved(plant, tmp_path):
    plant.do("policy", "approve", written(tmp_path / "first", trained_set(1)), *NAMES)
    return trained_set(1)


@pytest.mark.parametrize("named", ["", f"policy-{OTHER}.json"])
@pytest.mark.parametrize("back", [(), ("--material", OWN)])
def test_a_set_comes_and_goes_as_one_whichever_part_is_named(plant, tmp_path, named, back):
    before, folder = in_force(plant), written(tmp_path / "set", trained_set(1))

    plant.do("policy", "approve", folder / named, *NAMES)
    during = in_force(plant)
    plant.do("policy", "rollback", *back)

    assert (during, in_force(plant)) == (versions(trained_set(1)), before)


def test_nothing_breaks_a_set_up(plant, tmp_path, approved):
    half = written(tmp_path / "half", {OWN: trained_set(2)[OWN]})
    mixed = written(tmp_path / "mixed", {OWN: trained_set(2)[OWN], OTHER: trained_set(3)[OTHER]})
    alone = written(tmp_path / "alone", {OWN: policy_with({"rail": reorder_at(9)})})

    for path, cause in (
        ((half,), f"The policy of {OTHER} is missing"),
        ((mixed,), "is missing"),
        ((alone / f"policy-{OWN}.json", "--material", OWN), "Replace them together"),
    ):
        assert cause in plant.do("policy", "approve", *path, *NAMES, exit_code=2).stderr

    assert in_force(plant) == versions(approved)


def test_a_hand_edit_of_one_member_comes_and_goes_alone(plant, tmp_path, approved):
    edited = replace(approved[OWN], trees=approved[OWN].trees | {"rail": reorder_at(30)})
    plant.do("policy", "approve", written(tmp_path / "mine", {OWN: edited}), *NAMES)
    assert in_force(plant) == versions(approved | {OWN: edited})

    refusal = plant.do("policy", "rollback", "--material", OTHER, exit_code=2)
    plant.do("policy", "rollback")

    assert f"Roll that back first, with --material {OWN}" in refusal.stderr
    assert in_force(plant) == versions(approved)


def test_a_review_of_one_member_is_one_of_the_set_and_no_step_to_go_back(plant, approved):
    kept = plant.json("policy", "approve", "active", "--material", OWN, *NAMES)
    plant.do("policy", "rollback")

    assert [it["materials"] for it in kept["recorded"]] == [[OWN], [OTHER]]
    assert len(set(in_force(plant).values())) == 1


def test_a_diff_plays_the_set_together(plant, tmp_path):
    (found,) = plant.json("policy", "diff", written(tmp_path / "set", trained_set(1)))

    parts = [new["total_eur"] for new, _ in found["backtest"]["by_material"].values()]
    assert len(parts) == 2
    assert sum(parts) == pytest.approx(found["backtest"]["candidate"]["total_eur"], abs=0.02)
    weeks = 312 / 7 + 1  # of 2026's levels
    assert 0 < found["backtest"]["candidate"]["orders"]["rail"] <= 2 * weeks


def test_at_the_desk_a_set_is_one_candidate_one_proposal_and_one_rollback(plant):
    plant.edit("[approval]\n", "[approval]\ntwo_names = true\n")
    analyst, second, before = plant.visitor(ANALYST), plant.visitor(SECOND), in_force(plant)
    upload = analyst.open("/policies").form("Compare it")

    def files(policies):
        return [(io.BytesIO(policy_to_json(it).encode()), "mine.json") for it in policies]

    assert "is missing" in analyst.send(upload, policy=files([trained_set(1)[OWN]])).text
    page = analyst.send(upload, policy=files(trained_set(1).values()))
    analyst.send(page.form("Propose it"), reason="Fewer days short")
    work_on_next(plant.site, is_isolated=True)
    (link,) = (url for url in second.open("/policies").links if "/candidate?" in url)
    page = second.open(link)
    after = second.send(page.form("Approve it and put it in force"))

    assert "Verdict: " in page.text
    assert page.text.count("days short: ") == 4
    assert in_force(plant) == versions(trained_set(1))
    assert "Decided on: 1" in after.text
    second.send(after.form("Return to the earlier policy"), reason="Too dear")
    assert in_force(plant) == before


def test_a_retraining_of_one_member_leaves_one_candidate_for_all(plant, monkeypatch):
    monkeypatch.setattr(work, "RetrainRequest", partial(work.RetrainRequest, effort=SLIGHT_EFFORT))
    with plant.site.ledger() as ledger:
        ledger.river.add_levels(synthetic_history(5, first_year=2021).by_day(), "file")
    plant.now += timedelta(1)
    analyst = plant.visitor(ANALYST)
    analyst.send(analyst.open("/reports").form("Start the retraining"), number=OTHER)

    job = work_on_next(plant.site, is_isolated=True)

    assert job.state == "done", job.result
    ((name, _),) = job.result.candidates
    page = analyst.open("/policies/candidate", query_string={"name": name})
    assert "judged, approved and rolled back as one" in page.text
    analyst.send(page.form("Approve it and put it in force"), reason="Q1")
    assert len(set(in_force(plant).values())) == 2
