"""What `advisor train` prints."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from policies.listing import first_few
from policies.rules.checking import Finding
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.rules.trees import leaf_count
from policies.terms.material import Material
from reports.assumptions import days_text, quantity_text
from reports.rules.rulebook import rule_conditions
from reports.rules.text import finding_text
from training.groups import TrainedGroup

_MOST_RULES_SHOWN = 15
_NOT_IN_FORCE = (
    "It is not in force yet. Compare it with the policy that is, and then approve it:\n"
    "  advisor policy diff {0}\n"
    '  advisor policy approve {0} --author NAME --approver NAME --reason "..."'
)


def candidate_json(
    policy: Policy, path: Path, material: Material, findings: Sequence[Finding]
) -> dict[str, object]:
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
        "trained_with": policy.trained_with,
        "urgency_weight": policy.urgency_weight,
        "unit": material.unit,
        "validation": training.validation,
        "reorder_days": training.reorder_days,
        "tree_settings": training.tree_settings,
        "findings": findings,
        "notes": policy.training.notes,
        "warnings": policy.training.cautions,
    }


def candidate_text(
    policy: Policy, path: Path, material: Material, findings: Sequence[Finding]
) -> str:
    """`findings` are those of `policy check`."""
    training = policy.training
    levels = "simulated levels" if training.simulated_history else "the levels"
    leaves = ", ".join(f"{name} {leaf_count(tree)}" for name, tree in policy.trees.items())
    lines = [
        f"Wrote the candidate {path} (version {policy_checksum(policy)[:12]}).",
        f"Trained by {training.method}, seed {training.seed}, on {levels} of "
        f"{training.first_day} to {training.last_day}. Leaves: {leaves}.",
        *policy.training.notes,
        *_validation(policy, material),
        *_tree_settings(policy),
        "",
        *_ordering_rules(policy, material),
        "",
        *_findings(findings),
        "",
        _NOT_IN_FORCE.format(shlex.quote(str(path))),
    ]
    return "\n".join(lines)


def groups_json(
    groups: Sequence[TrainedGroup], folder: Path, materials: Mapping[str, Material]
) -> dict[str, object]:
    entries = []
    for group in groups:
        entry: dict[str, object] = {"materials": group.materials, "fault": group.fault}
        if group.policy:
            first = materials[group.materials[0]]
            entry |= candidate_json(group.policy, folder / group.file_name, first, group.findings)
        entries.append(entry)
    return {"groups": entries}


def groups_text(groups: Sequence[TrainedGroup], folder: Path) -> str:
    lines = []
    for group in groups:
        name = folder / group.file_name if group.policy else "No candidate"
        lines.append(f"{name}: for {first_few(group.materials)}")
        if group.policy and group.policy.trained_with:
            lines[-1] += (
                f", trained with {first_few(_companions(group.policy))}; urgency weight "
                f"{group.policy.urgency_weight:g}"
            )
        lines += [f"  {line}" for line in _findings(group.findings) if group.findings]
    if any(group.policy for group in groups):
        lines.append(_NOT_IN_FORCE.format(shlex.quote(str(folder))))
    return "\n".join(lines)


def _companions(policy: Policy) -> list[str]:
    return [number for number in policy.trained_with if number != policy.trained_for]


def _validation(policy: Policy, material: Material) -> Iterator[str]:
    if checked := policy.training.validation:
        rival = f"sq {checked.sq_total_eur:,.0f} EUR"
        if checked.reorder_total_eur is not None:
            rival = f"reorder {checked.reorder_total_eur:,.0f} EUR, on simulated usage and delays"
        yield (
            f"On {checked.period.first} to {checked.period.last} it costs "
            f"{checked.total_eur:,.0f} EUR, and {rival}. Training saw those years; "
            "`advisor compare` tests on unseen ones."
        )
        if checked.shortage_days:
            lost = quantity_text(checked.shortage_teu, material)
            yield f"There it is short on {days_text(checked.shortage_days)}, and loses {lost}."


def _tree_settings(policy: Policy) -> Iterator[str]:
    for name, settings in policy.training.tree_settings.items():
        chosen = ", ".join(f"{key} {value}" for key, value in settings.items())
        yield f"Tuning chose for {name}: {chosen}."


def _findings(findings: Sequence[Finding]) -> Iterator[str]:
    if not findings:
        yield "`advisor policy check` finds no rule unreachable or suspect."
        return
    yield "`advisor policy check` finds:"
    yield from (f"  {finding_text(finding)}" for finding in findings[:_MOST_RULES_SHOWN])
    if len(findings) > _MOST_RULES_SHOWN:
        yield f"  and {len(findings) - _MOST_RULES_SHOWN} more."


def _ordering_rules(policy: Policy, material: Material) -> Iterator[str]:
    rules = [rule for rule in policy.rules() if rule.order]
    if len(rules) > _MOST_RULES_SHOWN:
        yield f"{len(rules)} rules lead to an order. `advisor policy show FILE` lists them."
        return
    for rule in rules:
        yield f"Rule {rule.number}, order {rule.order_type} ({rule.fired:,} training days):"
        yield from (f"  {condition}" for condition in rule_conditions(rule, material))
