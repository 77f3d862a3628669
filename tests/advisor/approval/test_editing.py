"""From the policy in force, through an editor, to a checked and compared candidate."""

import json
from datetime import date

import pytest

from advisor.approval.policy_files import read_policy, write_policy
from policies.errors import InputError
from policies.rules.policy_format import (
    MAX_POLICY_BYTES,
    is_as_trained,
    policy_checksum,
    policy_to_json,
    sealed,
)
from tests.support.policies import synthetic_history
from tests.support.sites import MARCH, Plant, barge_above_110_cm, later

SIGNED = ("--author", "analyst", "--approver", "manager", "--reason", "More buffer.")


@pytest.fixture
def text():
    return policy_to_json(sealed(barge_above_110_cm()))


@pytest.fixture
def edited(plant, tmp_path):
    """The policy in force, with its reorder point raised from 20 to 25 days."""
    path = tmp_path / "edited.json"
    plant.do("policy", "export", "--out", path)
    path.write_text(path.read_text().replace('"threshold": 20.0', '"threshold": 25'))
    return path


def test_an_edited_threshold_is_checked_compared_approved_and_cited_in_the_mail(plant, edited):
    plant.set_stock(135, MARCH)  # 26 days after today's demand, and one fewer each day
    assert [plant.advised(later(MARCH, days)) for days in range(2)] == [[], []]

    assert plant.json("policy", "check", edited)["edited"]
    diff = plant.json("policy", "diff", edited)
    assert [pair["new"][:6] for pair in diff["rules"] if pair["changed"]] == ["Rule 3", "Rule 4"]
    assert diff["mornings"]["compared"] == 2
    assert [morning["day"] for morning in diff["mornings"]["differing"]] == ["2026-03-11"]
    assert diff["backtest"]["periods"] == [{"first": "2026-01-01", "last": "2026-11-08"}]
    assert diff["backtest"]["candidate"]["total_eur"] != diff["backtest"]["incumbent"]["total_eur"]
    said = plant.do("policy", "diff", edited).stdout
    assert "2026-03-11  old: no order  new: regular (rule 3)" in said
    assert "Neither was trained on these days." in said

    plant.do("policy", "approve", edited, *SIGNED)
    assert plant.advised(later(MARCH, 2)) == ["regular"]
    assert "rule 3" in plant.mails()[-1].get_body(("plain",)).get_content()
    assert "Rule 3: ORDER" in plant.do("policy", "show").stdout


def test_a_diff_on_training_years_says_that_it_is_in_sample(plant, edited, tmp_path):
    levels = synthetic_history(2, first_year=2007).between(date(2007, 1, 1), date(2008, 1, 31))
    history = tmp_path / "levels.csv"
    history.write_text(
        "date,level_cm\n" + "".join(f"{d},{cm}\n" for d, cm in levels.by_day().items())
    )

    said = plant.do("policy", "diff", "active", edited, "--history", history).stdout

    assert "In-sample: the new policy was trained on 365 of these 396 days" in said


def test_a_site_without_levels_still_gets_the_rules_side_by_side(tmp_path, edited):
    plant = Plant(tmp_path / "new", levels=False)

    assert "None was run. There are no levels." in plant.do("policy", "diff", edited).stdout
    plant.do("policy", "diff", edited, "--from", "2026-01-01", exit_code=2)


def test_an_export_goes_by_the_suffix_or_fills_a_folder(plant, tmp_path):
    files = plant.json("policy", "export", "--out", tmp_path / "all")["files"]
    plant.do("policy", "export", "--out", tmp_path / "one.HTML")

    assert [name.rpartition(".")[2] for name in files] == ["txt", "html", "csv", "xlsx", "json"]
    assert (tmp_path / "one.HTML").read_bytes() == (tmp_path / "all" / "rules.html").read_bytes()
    assert ".xlsx" in plant.do("policy", "export", "--out", tmp_path / "a.pdf", exit_code=2).stderr


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: json.dumps(json.loads(text), indent="\t").replace("20.0", "20").encode(),
    ],
    ids=["byte-order mark", "UTF-16", "CRLF", "reformatted"],
)
def test_saving_in_another_editor_changes_nothing(text, save, tmp_path):
    (path := tmp_path / "policy.json").write_bytes(save(text))

    assert policy_checksum(read_policy(path)) == policy_checksum(sealed(barge_above_110_cm()))
    assert is_as_trained(read_policy(path))


def _with_rail(tree):
    return lambda text: text.replace('"rail": {\n      "order": false\n    }', f'"rail": {tree}')


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text.replace("110.0,", "110,5,", 1), r"line 9, column \d+: not valid JSON"),
        (lambda text: text.replace("110.0", '"110"', 1), r"regular.threshold: .* valid number"),
        (lambda text: text.replace("110.0", "NaN", 1), r"regular.threshold: .* finite"),
        (lambda text: text.replace("110.0", "9" * 5000, 1), "number with too many digits"),
        (lambda text: text.replace("level_cm", "level", 1), "expected one of stock_days"),
        (lambda text: text.replace("false", '"no"', 1), r"large.order: .* valid boolean"),
        (lambda text: text.replace("false", 'false, "order": true', 1), "appears twice"),
        (lambda text: text[:900], "not valid JSON"),
        (_with_rail('{"order": true, "fired": -3}'), "fired is -3"),
        (_with_rail('{"$ref": "#/trees/rail"}'), "no tree can hold a cycle"),
        (_with_rail('{"feature": "week", "threshold": 1, "at_most": 0, "above": "rail"}'), "cycle"),
        (_with_rail('{"above":' * 5000 + "1" + "}" * 5000), "nested more than 100 deep"),
        (lambda text: text + " " * MAX_POLICY_BYTES, "larger than 8,000,000 bytes"),
    ],
)
def test_a_broken_cyclic_or_oversized_file_is_refused_with_its_cause(text, edit, message, tmp_path):
    (path := tmp_path / "policy.json").write_text(edit(text))

    with pytest.raises(InputError, match=message):
        read_policy(path)


def test_check_needs_no_site_and_names_suspect_rules(plant, tmp_path):
    write_policy(path := tmp_path / "policy.json", barge_above_110_cm())
    plant.config.unlink()

    assert "Rules 1-2, 5: suspect. With an empty store" in plant.do("policy", "check", path).stdout
    plant.do("policy", "check", tmp_path / "missing.json", exit_code=2)
