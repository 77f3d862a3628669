"""What `advisor train` prints."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from policies.listing import first_few
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.rules.trees import leaf_count
from reports.rules.rulebook import rule_conditions
from training.groups import TrainedGroup

_MOST_RULES_SHOWN = 15
_NOT_IN_FORCE = (
    "It is not in force yet. Compare it with the policy that is, and then approve it:\n"
    "  advisor policy diff {0}\n"
    '  advisor policy approve {0} --author NAME --approver NAME --reason "..."'
)


def candidate_json(policy: Policy, path: Path) -> dict[str, object]:
    training = policy.training
    return {
        "out": path,
        "checksum": policy_checksum(policy),
        "method": training.method,
        "seed": training.seed,
        "from": training.first_day,
        "to": training.last_day,
        "simulated_history": training.simulated_history,
        "leaves": {name: leaf_count(tree) for name, tree in policy.trees.items()},
        "validation": training.validation,
        "notes": policy.training.notes,
        "warnings": policy.training.cautions,
    }


def candidate_text(policy: Policy, path: Path) -> str:
    training = policy.training
    levels = "simulated levels" if training.simulated_history else "the levels"
    leaves = ", ".join(f"{name} {leaf_count(tree)}" for name, tree in policy.trees.items())
    lines = [
        f"Wrote the candidate {path} (version {policy_checksum(policy)[:12]}).",
        f"Trained by {training.method}, seed {training.seed}, on {levels} of "
        f"{training.first_day} to {training.last_day}. Leaves: {leaves}.",
        *policy.training.notes,
        *_validation(policy),
        "",
        *_ordering_rules(policy),
        "",
        _NOT_IN_FORCE.format(shlex.quote(str(path))),
    ]
    return "\n".join(lines)


def groups_json(groups: Sequence[TrainedGroup], folder: Path) -> dict[str, object]:
    return {
        "groups": [
            {"materials": group.materials, "fault": group.fault}
            | (candidate_json(group.policy, folder / group.file_name) if group.policy else {})
            for group in groups
        ]
    }


def groups_text(groups: Sequence[TrainedGroup], folder: Path) -> str:
    lines = [
        f"{folder / group.file_name if group.policy else 'No candidate'}: "
        f"for {first_few(group.materials)}"
        for group in groups
    ]
    if any(group.policy for group in groups):
        lines.append(_NOT_IN_FORCE.format("FILE"))
    return "\n".join(lines)


def _validation(policy: Policy) -> Iterator[str]:
    if checked := policy.training.validation:
        yield (
            f"On {checked.period.first} to {checked.period.last} it costs "
            f"{checked.total_eur:,.0f} EUR, and sq {checked.sq_total_eur:,.0f} EUR. Training saw "
            "those years; `advisor compare` tests on unseen ones."
        )


def _ordering_rules(policy: Policy) -> Iterator[str]:
    rules = [rule for rule in policy.rules() if rule.order]
    if len(rules) > _MOST_RULES_SHOWN:
        yield f"{len(rules)} rules lead to an order. `advisor policy show FILE` lists them."
        return
    for rule in rules:
        yield f"Rule {rule.number}, order {rule.order_type} ({rule.fired:,} training days):"
        yield from (f"  {condition}" for condition in rule_conditions(rule))
