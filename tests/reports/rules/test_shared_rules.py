"""The exports of a policy for a material that shares limits and can be cut."""

import pytest

from advisor.approval.policy_files import read_policy
from advisor.site.examples import works_policy_paths
from reports.rules.page import rules_html
from reports.rules.rulebook import Rulebook
from reports.rules.table import rules_csv, rules_json
from reports.rules.text import rules_text


@pytest.fixture(scope="module")
def book():
    return Rulebook(read_policy(next(iter(works_policy_paths().values()))))


def test_every_rule_is_exported_and_those_of_the_cut_too(book):
    exported = rules_json(book)

    assert [rule["number"] for rule in exported["rules"]] == [r.number for r in book.policy.rules()]
    assert exported["rules"][-1]["order_type"] == "cut"
    assert not exported["cautions"]


@pytest.mark.parametrize("export", [rules_text, rules_html, lambda it: rules_csv(it).decode()])
def test_each_export_says_who_gets_a_shared_slot(book, export):
    assert f"The trained weight, {book.policy.urgency_weight:g}," in export(book)
