"""Why: the path that each tree took, and then what the guards changed."""

from collections.abc import Iterable, Iterator

from policies.briefing.advice import Advice, Allocation, TreeTrace
from policies.briefing.briefing import MaterialBriefing
from policies.briefing.grounds import GuardGround, RuleGround, guard_grounds, rule_grounds
from policies.rules.features import STOCK_FEATURES
from policies.rules.trees import conditions_met
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.mail.letter import Passage, Section, joined
from reports.wording.allocation import allocation_sentences, urgency_lines
from reports.wording.conditions import outcome_text
from reports.wording.language import Words, capitalised
from reports.wording.orders import (
    GUARD_NAMES,
    cut_text,
    decision_text,
    guard_reason,
    quantities_text,
)
from reports.wording.reasons import BARGE_FEATURES, cautions, has_no_barge, reason_sentence


def why_section(words: Words, advice: Advice, material: Material) -> Section:
    trees = [rule_entry(words, ground, material) for ground in rule_grounds(advice)]
    guards = guard_entries(words, advice, material)
    return Section(
        title=words.say("Why"),
        entries=(*trees, *guards, *allocation_entries(words, advice.allocations)),
        note=" ".join(_notes(words, advice, material)),
    )


def allocations_section(words: Words, materials: Iterable[MaterialBriefing]) -> Section:
    allocations = (each for item in materials if item.advice for each in item.advice.allocations)
    entries = tuple(allocation_entries(words, allocations))
    return Section(title=words.say("Who gets the shared slots"), entries=entries)


def allocation_entries(words: Words, allocations: Iterable[Allocation]) -> Iterator[Passage]:
    """Where slots were scarce."""
    for each in dict.fromkeys(allocations):
        if each.waiting or each.scope == "week":
            yield Passage(
                title=joined(words.say("Shared limit"), each.limit),
                value=words.say(
                    "{taken} of {slots} taken",
                    taken=each.taken_before + len(each.granted),
                    slots=each.slots,
                ),
                lead=allocation_sentences(words, each),
                lines=tuple(urgency_lines(words, each)),
            )


def rule_entry(words: Words, ground: RuleGround, material: Material) -> Passage:
    first, last = ground.traces[0], ground.traces[-1]
    name = capitalised(decision_text(words, ground.order_type, material.case))
    title = joined(name, words.say("rule {number}", number=first.rule))
    tests, cut = _tests(words, first, material), material.case.cut
    if cut and ground.order_type == CUT:
        called = capitalised(cut_text(words, cut)) if ground.loads else words.say("Called for")
        return Passage(
            title=title,
            value=called if first.order else words.say("No cut"),
            lead=reason_sentence(words, first.steps, None, material) if first.order else "",
            lines=tuple(tests),
            tone="order" if ground.loads else "plain",
        )
    kind = material.case.order_type(ground.order_type)
    if not first.order:
        return Passage(
            title=title,
            value=words.say("No more") if ground.after_loads else words.say("No order"),
            lines=tuple(tests) or (words.say("This tree never orders."),),
        )
    if moved := [test for test in _tests(words, last, material) if test not in tests]:
        count = len(ground.traces)
        tests.append(words.say("For load {count}: {tests}", count=count, tests=" ".join(moved)))
    loads = quantities_text(words, [kind.quantity_teu] * ground.loads, material)
    return Passage(
        title=title,
        value=words.say("Order {loads}", loads=loads) if ground.loads else words.say("Called for"),
        lead=reason_sentence(words, first.steps, kind, material),
        lines=tuple(tests),
        tone="order" if ground.loads else "plain",
    )


def guard_entries(words: Words, advice: Advice, material: Material) -> list[Passage]:
    """A limit that refuses a tree, and then the safety net, is named once."""
    entries = [guard_entry(words, ground, material) for ground in guard_grounds(advice)]
    return [
        entry
        for place, entry in enumerate(entries, 1)
        if entry.tone != "warning" or entry not in entries[place:]
    ]


def guard_entry(words: Words, ground: GuardGround, material: Material) -> Passage:
    step, name = ground.steps[0], decision_text(words, ground.order_type, material.case)
    title = joined(capitalised(name), words.say(GUARD_NAMES[step.guard]))
    reason = guard_reason(words, step, material)
    if step.guard != "safety_net":
        return Passage(title=title, value=words.say("Cancelled"), lines=(reason,), tone="warning")
    if not ground.loads:
        return Passage(title=title, value=words.say("Called for"), lines=(reason,))
    kind = material.case.order_type(ground.order_type)
    loads = quantities_text(words, [kind.quantity_teu] * ground.loads, material)
    made_up = words.quantity(step.quantity_teu or 0, material, estimate=True)
    return Passage(
        title=title,
        value=words.say("Order {loads}", loads=loads),
        lead=reason,
        lines=(
            words.plural(
                "This load makes up {quantity} that no later order could.",
                "The first of these loads makes up {quantity} that no later order could.",
                ground.loads,
                quantity=made_up,
            ),
        ),
        tone="order",
    )


def order_reasons(words: Words, advice: Advice, material: Material) -> list[tuple[str, Passage]]:
    """For each of the advice's loads: its order type, and the rule or guard that called for it."""
    rules = [
        (it.order_type, rule_entry(words, it, material), it.loads)
        for it in rule_grounds(advice)
        if it.loads
    ]
    net = [
        (it.order_type, guard_entry(words, it, material), it.loads)
        for it in guard_grounds(advice)
        if it.loads
    ]
    return [(kind, entry) for kind, entry, loads in rules + net for _ in range(loads)]


def _tests(words: Words, tree: TreeTrace, material: Material) -> list[str]:
    values = {step.feature: step.value for step in tree.steps}
    return [
        outcome_text(words, condition, values[condition.feature], material) + "."
        for condition in conditions_met(tree.steps)
    ]


def _notes(words: Words, advice: Advice, material: Material) -> Iterator[str]:
    tested = {step.feature for tree in advice.trace for step in tree.steps} & STOCK_FEATURES.keys()
    if tested & {"spare_days", "cautious_spare_days"}:
        yield words.say(
            "Spare cover is how long supply outlasts the wait for a load ordered on the next "
            "order day."
        )
    if any(name.startswith("cautious") for name in tested) and (
        risks := cautions(words, material.case)
    ):
        yield words.say("Cautious figures allow for {risks}.", risks=words.listing(risks))
    if any(step.feature == "cost_percent" for tree in advice.trace for step in tree.steps):
        yield words.say(
            "The alternative is the cheapest other mode that could meet demand, or else the "
            "dearest, at today's prices."
        )
    tests_barge = any(step.feature in BARGE_FEATURES for it in advice.trace for step in it.steps)
    if tests_barge and has_no_barge(material.case, words.morning):
        yield words.say(
            "No barge can be ordered, so the tests take one to bring nothing, at its dearest rate."
        )
    # Otherwise a reader finds two different values for one figure, and no reason.
    if (
        tested
        and advice.orders
        and len(advice.trace) > 1
        and any(t.order for t in advice.trace[:-1])
    ):
        yield words.say("Each tree counts the orders advised by the trees above it.")
    if tested and (days := material.case.minimum_stock_days):
        yield words.say("The tests leave out the minimum stock ({days}).", days=words.days(days))
    if not advice.guards:
        yield words.say("Neither the safety net nor another guard changed anything.")
