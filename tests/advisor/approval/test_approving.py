import csv
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from advisor.approval.approving import Signature, approve, renew, roll_back
from advisor.approval.in_force import PoliciesInForce, policy_path
from advisor.approval.policy_files import write_policy
from advisor.approval.sets import Submission
from policies.errors import InputError
from policies.rules.policy_format import policy_checksum
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import policy_with, reorder_at
from tests.support.sites import MARCH, barge_above_110_cm

SIGNATURE = Signature(author="analyst", approver="manager", reason="Cheaper in droughts.")
SIGNED = ("--author", "analyst", "--approver", "manager", "--reason", "Cheaper in droughts.")
NOW = datetime(2026, 3, 1, 12, tzinfo=UTC)
MORE_MATERIALS = """
[materials.half]
like = "100234"
demand_per_day = 2.5
[materials.roomy]
like = "100234"
demand_per_day = 5
capacity = 300
"""


def rail_at(days, case=REFERENCE_CASE):
    return policy_with({"rail": reorder_at(days)}, case)


def saved(plant, policy):
    write_policy(path := plant.folder / "candidate.json", policy)
    return path


def in_force(plant):
    site = plant.site
    with site.ledger() as ledger:
        policies = PoliciesInForce(site, ledger)
        return {number: policy_checksum(policies.policy(number)) for number in site.materials}


def test_an_approval_records_who_when_why_and_what(plant):
    before = datetime.now(UTC).replace(microsecond=0)

    plant.do("policy", "approve", saved(plant, rail_at(13)), *SIGNED)

    *_, old, new = plant.json("policy", "list")
    assert (new["author"], new["approver"], new["reason"]) == SIGNED[1::2]
    assert new["checksum"] == policy_checksum(rail_at(13)) == in_force(plant)["100234"]
    assert before <= datetime.fromisoformat(new["since"]) <= datetime.now(UTC)
    assert (old["until"], new["until"]) == (new["since"], None)
    assert "written by analyst and approved by manager" in plant.json("policy", "show")["status"]
    assert plant.json("policy", "show", old["checksum"][:12])["policy"] == old["checksum"]


@pytest.mark.parametrize(
    "approver", ["Head Buyer", " head  buyer ", "HEAD.BUYER", "Head\u200bBuyer"]
)
def test_the_two_names_setting_sees_through_case_and_spacing(plant, approver):
    site, signature = plant.site, replace(SIGNATURE, author="Head Buyer", approver=approver)
    plant.edit("# two_names = false", "two_names = true")
    with site.ledger() as ledger:
        with pytest.raises(InputError, match="both author and approver"):
            approve(plant.site, ledger, [Submission(rail_at(13), {})], signature, NOW)
        approve(plant.site, ledger, [Submission(rail_at(13), {})], SIGNATURE, NOW)
        approve(site, ledger, [Submission(rail_at(13), {})], signature, NOW)  # without the setting


def test_a_policy_without_a_tree_or_an_approval_without_a_reason_changes_nothing(plant):
    before, barges = plant.dump(), REFERENCE_CASE.order_types[:2]
    no_rail = policy_with({}, replace(REFERENCE_CASE, order_types=barges))

    no_tree = plant.do("policy", "approve", saved(plant, no_rail), *SIGNED, exit_code=2)
    no_reason = plant.do("policy", "approve", "active", *SIGNED[:-1], " ", exit_code=2)

    assert "no tree for the order type rail" in no_tree.stderr
    assert "reason must not be empty" in no_reason.stderr
    assert plant.dump() == before


def test_a_policy_goes_to_the_materials_with_its_proportions(plant):
    plant.append(MORE_MATERIALS)
    roomy = rail_at(13, replace(REFERENCE_CASE, capacity_teu=300))
    stranger = rail_at(13, replace(REFERENCE_CASE, capacity_teu=500))

    def approved(policy, *options):
        return plant.json("policy", "approve", saved(plant, policy), *SIGNED, *options)

    assert approved(rail_at(13))["recorded"][0]["materials"] == ["100234", "half"]
    assert approved(roomy)["recorded"][0]["materials"] == ["roomy"]
    assert (
        "--material"
        in plant.do("policy", "approve", saved(plant, stranger), *SIGNED, exit_code=2).stderr
    )
    assert (
        "other terms than those of half" in approved(stranger, "--material", "half")["warnings"][-2]
    )
    assert list(in_force(plant).values()) == list(
        map(policy_checksum, (rail_at(13), stranger, roomy))
    )
    history = plant.json("policy", "list", "--material", "roomy")
    assert [entry["materials"] for entry in history] == [[], [], ["roomy"]]


def test_rollback_walks_back_one_policy_at_a_time_and_passes_over_renewals(plant):
    earlier = [entry["checksum"] for entry in plant.json("policy", "list")]
    plant.put_in_force(rail_at(13))
    plant.do("policy", "approve", "active", *SIGNED)

    for checksum in reversed(earlier):
        plant.do("policy", "rollback", "--by", "manager")
        assert in_force(plant) == {"100234": checksum}

    assert "no earlier policy" in plant.do("policy", "rollback", "--by", "x", exit_code=2).stderr
    assert [entry["action"] for entry in plant.json("policy", "list")][-2:] == ["rollback"] * 2


def test_rollbacks_retrace_any_run_of_approvals_whatever_their_materials(plant):
    plant.append(MORE_MATERIALS)
    site, rng, states = plant.site, random.Random(0), []
    with site.ledger() as ledger:
        for days in range(8):
            states.append(in_force(plant))
            scope = rng.sample(list(site.materials), rng.randrange(3))
            approve(site, ledger, [Submission(rail_at(days), {})], SIGNATURE, NOW, scope)
            if days % 3 == 0:
                renew(site, ledger, SIGNATURE, NOW)
        for state in reversed(states):
            roll_back(site, ledger, "manager", "Retracing.", NOW)
            assert in_force(plant) == state


def test_one_material_can_be_rolled_back_alone(plant):
    plant.append(MORE_MATERIALS)
    plant.put_in_force(rail_at(13))

    plant.do("policy", "rollback", "--by", "manager", "--material", "half")

    new, old = policy_checksum(rail_at(13)), policy_checksum(barge_above_110_cm())
    assert in_force(plant) == {"100234": new, "half": old, "roomy": new}


def test_a_rollback_to_a_policy_that_lacks_a_new_order_type_is_refused(plant):
    plant.append(
        '[materials.100234.order_types.truck]\nmode = "truck"\nquantity = 2\nlead_days = 2\n'
        "eur_per_teu = 500"
    )
    plant.put_in_force(rail_at(13, plant.site.material(None).case))
    before = plant.dump()

    assert "truck" in plant.do("policy", "rollback", "--by", "manager", exit_code=2).stderr
    assert plant.dump() == before


def test_renewing_the_policy_in_force_restarts_the_time_to_its_review(plant):
    site = plant.site
    with site.ledger() as ledger:
        renew(site, ledger, SIGNATURE, NOW + timedelta(100))

        stamp = PoliciesInForce(site, ledger).stamp("100234")
    assert stamp.in_force_since == NOW.date() + timedelta(100)
    assert stamp.checksum == policy_checksum(barge_above_110_cm())


def test_a_changed_file_in_force_is_refused_until_it_is_restored(plant):
    path = policy_path(plant.site, policy_checksum(barge_above_110_cm()))
    changed = path.read_text().replace("110.0", "10.0", 1)
    path.write_text(changed)
    plant.set_stock(100, MARCH)

    refusal = plant.run(MARCH, "--dry-run", exit_code=1)["materials"][0]["no_advice"]
    assert "`advisor policy restore`" in refusal
    plant.do("policy", "show", exit_code=1)
    plant.do("policy", "approve", "active", *SIGNED, exit_code=1)
    plant.do("audit", "verify", exit_code=1)

    plant.do("policy", "restore")
    assert path.with_name(f"{path.stem}-changed-1.json").read_text() == changed
    assert plant.run(MARCH, "--dry-run")["materials"][0]["orders"]
    path.unlink()
    assert len(plant.json("policy", "restore")["restored"]) == 1
    assert plant.json("policy", "restore")["restored"] == []


def test_a_whole_site_is_exported_with_one_folder_for_materials_that_read_alike(plant, tmp_path):
    plant.append(MORE_MATERIALS + '[materials."../twin"]\nlike = "100234"\ndemand_per_day = 2.5\n')
    plant.do("policy", "approve", saved(plant, rail_at(13)), *SIGNED, "--material", "roomy")
    out = tmp_path / "rules"

    plant.do("policy", "export", "--all", "--out", out)

    with (out / "index.csv").open(encoding="utf-8-sig") as index:
        folders = {row["material"]: out / row["folder"] for row in csv.DictReader(index)}
    assert folders["half"] == folders["../twin"] != folders["100234"]
    for number, checksum in in_force(plant).items():
        assert checksum in (folders[number] / "rules.txt").read_text()
    plant.do("policy", "export", "--all", "--material", "half", exit_code=2)

    policy_path(plant.site, in_force(plant)["roomy"]).unlink()
    partly = plant.json("policy", "export", "--all", "--out", out, exit_code=1)
    assert (list(partly["faults"]), len(partly["folders"])) == (["roomy"], 3)
