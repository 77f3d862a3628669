"""Two policies' rules, each beside its counterpart."""

import textwrap
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby, zip_longest

from policies.rules.policy import Policy, Rule
from policies.terms.material import Material
from reports.rules.rulebook import rule_sentence
from reports.rules.text import WIDTH

_COLUMN = (WIDTH - 5) // 2


@dataclass(frozen=True, kw_only=True)
class RulePair:
    """A side is empty where that policy has no counterpart."""

    order_type: str
    old: str
    new: str
    changed: bool  # a rule that only has another number is not


def rule_pairs(old: Policy, new: Policy, material: Material | None = None) -> list[RulePair]:
    pairs = []
    for name in dict.fromkeys([*old.trees, *new.trees]):
        before, after = ([r for r in side.rules() if r.order_type == name] for side in (old, new))
        matcher = SequenceMatcher(a=_meanings(before), b=_meanings(after), autojunk=False)
        for tag, start, stop, new_start, new_stop in matcher.get_opcodes():
            pairs += [
                RulePair(
                    order_type=name,
                    old=_text(left, material),
                    new=_text(right, material),
                    changed=tag != "equal",
                )
                for left, right in zip_longest(before[start:stop], after[new_start:new_stop])
            ]
    return pairs


def side_by_side_text(pairs: list[RulePair], old_name: str, new_name: str) -> str:
    """Changed rules are marked with `*`."""
    lines = _row(" ", f"OLD: {old_name}", f"NEW: {new_name}")
    for name, group in groupby(pairs, key=lambda pair: pair.order_type):
        lines += ["", f"Tree {name}"]
        for pair in group:
            lines += _row("*" if pair.changed else " ", pair.old, pair.new)
    return "\n".join(lines)


def _row(mark: str, left: str, right: str) -> list[str]:
    columns = (textwrap.wrap(text, _COLUMN, subsequent_indent="  ") for text in (left, right))
    return [
        f"{' ' if place else mark} {old:{_COLUMN}} | {new}".rstrip()
        for place, (old, new) in enumerate(zip_longest(*columns, fillvalue=""))
    ]


def _meanings(rules: list[Rule]) -> list[object]:
    return [(frozenset(rule.conditions), rule.order) for rule in rules]


def _text(rule: Rule | None, material: Material | None) -> str:
    return "" if rule is None else f"Rule {rule.number}: {rule_sentence(rule, material)}"
