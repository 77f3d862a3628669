from dataclasses import replace
from datetime import date

from policies.rules.policy_format import sealed
from policies.rules.trees import Split
from tests.support.policies import NEVER, policy_with, reorder_at
from training.review.candidate.hand_edits import ApprovedPolicy, dropped_edits

TRAINED = sealed(policy_with({"regular": reorder_at(20), "rail": reorder_at(10)}))
CANDIDATE = sealed(policy_with({"regular": reorder_at(21), "rail": reorder_at(11)}))


def edited(policy, **trees):
    return replace(policy, trees=policy.trees | trees)


def named(*policies, candidate=CANDIDATE, known=()):
    """`policies` were approved in that order, each with its place as the reason."""
    lineage = [
        ApprovedPolicy(policy=policy, day=date(2026, 1, 1), author="A", approver="B", reason=place)
        for place, policy in enumerate(policies)
    ]
    return [
        (edit.approval.reason, edit.rules and sorted({rule.order_type for rule in edit.rules}))
        for edit in dropped_edits(lineage[::-1], candidate, known)
    ]


FIRST = edited(TRAINED, regular=reorder_at(25))
SECOND = edited(FIRST, rail=reorder_at(15))


def test_every_edit_since_the_training_is_named_with_its_own_rules():
    assert named(TRAINED, FIRST, SECOND) == [(1, ["regular"]), (2, ["rail"])]


def test_a_policy_as_trained_has_no_edits_whatever_came_before_it():
    assert named(FIRST, TRAINED) == []


def test_an_edit_that_was_overwritten_or_that_the_candidate_has_too_is_not_named():
    assert named(TRAINED, FIRST, edited(FIRST, regular=reorder_at(30))) == [(2, ["regular"])]
    assert named(TRAINED, FIRST, candidate=edited(CANDIDATE, regular=reorder_at(25))) == []


def test_an_edit_that_a_later_one_built_on_is_still_named():
    built_on = edited(FIRST, regular=Split("level_cm", 90, NEVER, reorder_at(25)))

    assert named(TRAINED, FIRST, built_on) == [(1, ["regular"]), (2, ["regular"])]


def test_a_candidate_that_was_edited_before_its_approval_is_held_against_its_original():
    assert named(CANDIDATE, FIRST, known=[TRAINED]) == [(1, ["regular"])]
    assert named(CANDIDATE, FIRST) == [(1, None)]
