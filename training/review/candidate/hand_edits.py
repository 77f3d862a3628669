"""The approved hand edits in the policy in force. Training knows nothing of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from policies.rules.policy import Policy, Rule
from policies.rules.policy_format import is_as_trained


@dataclass(frozen=True, kw_only=True)
class ApprovedPolicy:
    policy: Policy
    day: date
    author: str
    approver: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class HandEdit:
    approval: ApprovedPolicy
    # Its rules that are in force and that the candidate lacks. None if the file that was edited is
    # not on record, so that they cannot be told from the trained ones.
    rules: tuple[Rule, ...] | None
    changed_river_model: bool = False


def dropped_edits(
    lineage: Sequence[ApprovedPolicy], candidate: Policy, known: Sequence[Policy] = ()
) -> tuple[HandEdit, ...]:
    """Oldest first. `lineage` starts with the policy in force, and goes back in time.

    `known` has other policies on record, among which an edit's original may be.
    """
    return tuple(_dropped(lineage, candidate, known))[::-1]


def _dropped(
    lineage: Sequence[ApprovedPolicy], candidate: Policy, known: Sequence[Policy]
) -> Iterator[HandEdit]:
    in_force = lineage[0].policy
    kept = set(map(_meaning, candidate.rules()))
    unclaimed = {_meaning(rule): rule for rule in in_force.rules() if _meaning(rule) not in kept}
    for approval, earlier in zip(lineage, [*lineage[1:], None], strict=True):
        edited = approval.policy
        if is_as_trained(edited):
            return
        continues = earlier is not None and _same_training(earlier.policy, edited)
        originals = (p for p in known if _same_training(p, edited) and is_as_trained(p))
        original = earlier.policy if earlier and continues else next(originals, None)
        if original is None:
            yield from [HandEdit(approval=approval, rules=None)] if unclaimed else []
            return
        added = set(map(_meaning, edited.rules())) - set(map(_meaning, original.rules()))
        rules = tuple(unclaimed.pop(meaning) for meaning in list(unclaimed) if meaning in added)
        river = original.river != edited.river == in_force.river
        # A later edit of the same rule may have kept this one's test and changed another.
        tests = _tests(edited) - _tests(original)
        rules = rules or tuple(
            rule
            for rule in in_force.rules()
            if _meaning(rule) not in kept and tests & _tests_of(rule)
        )
        if rules or river:
            yield HandEdit(approval=approval, rules=rules, changed_river_model=river)
        if not continues:
            return


def _same_training(one: Policy, other: Policy) -> bool:
    """An edit leaves the seal of its training in the file, though it no longer fits."""
    seal = one.training.trained_sha256
    return seal is not None and seal == other.training.trained_sha256


def _meaning(rule: Rule) -> object:
    return rule.order_type, frozenset(rule.conditions), rule.order


def _tests_of(rule: Rule) -> set[object]:
    return {(rule.order_type, condition) for condition in rule.conditions}


def _tests(policy: Policy) -> set[object]:
    return {test for rule in policy.rules() for test in _tests_of(rule)}
