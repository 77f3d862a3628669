"""The rules as plain text."""

import textwrap
from collections.abc import Iterable

from policies.rules.checking import Finding
from policies.rules.policy import Rule
from reports.rules.glossary import ABOUT_FEATURES
from reports.rules.rulebook import Rulebook, rule_conditions

WIDTH = 100


def rules_text(book: Rulebook) -> str:
    blocks = [[book.title, *_wrapped(book.status), *_items(("!", c) for c in book.cautions)]]
    steps = ((f"{place}.", text) for place, text in enumerate(book.procedure, 1))
    blocks.append(["HOW A MORNING APPLIES THEM", *_items(steps)])
    for tree in book.trees:
        lines = [line for rule in tree.rules for line in _rule(rule, book)]
        blocks.append([f"TREE {tree.step}: {tree.title} ({tree.load})", *lines])
    blocks.append(["GUARDS, IN THIS ORDER", *_items(book.guards)])
    if book.allocation:
        blocks.append(["WHO GETS A SHARED SLOT", *_items(book.allocation)])
    if book.features:
        meanings = ((label, f"{meaning} [{name}]") for name, label, _, meaning in book.features)
        blocks.append(["WHAT THE RULES TEST", *_wrapped(ABOUT_FEATURES, "  "), *_items(meanings)])
    blocks.append(["HOW LOADS COUNT", *_items(book.counting)])
    if recipe := book.rate_recipe:
        blocks.append(["THE EXPECTED BARGE RATE", *_items(recipe.entries)])
    blocks.append(["WHERE THE RULES COME FROM", *_items(book.sources)])
    blocks += [[heading.upper(), *_items(terms)] for heading, terms in book.terms.items()]
    return "\n\n".join("\n".join(block) for block in blocks)


def finding_text(finding: Finding) -> str:
    return f"{_rule_numbers(finding.rules)}: {finding.severity}. {finding.text}"


def _rule_numbers(numbers: Iterable[int]) -> str:
    """Such as "Rule 4" or "Rules 1-3, 7"."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    listed = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"Rule {listed}" if listed.isdecimal() else f"Rules {listed}"


def _rule(rule: Rule, book: Rulebook) -> list[str]:
    fired = "" if rule.fired is None else f"  (fired {rule.fired:,} times in training)"
    head = f"  Rule {rule.number}: {'ORDER' if rule.order else 'No order'}{fired}"
    if not rule.conditions:
        return [head, "      on every day"]
    return [
        head,
        *(
            f"      {'and' if place else ' if'} {text[0].lower()}{text[1:]}"
            for place, text in enumerate(rule_conditions(rule, book.units.material))
        ),
    ]


def _items(pairs: Iterable[tuple[str, str]]) -> list[str]:
    items = list(pairs)
    width = max((len(label) for label, _ in items), default=0)
    return [line for label, text in items for line in _wrapped(text, f"  {label:{width}}  ")]


def _wrapped(text: str, lead: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
