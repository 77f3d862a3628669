"""Why: the path that each tree took, and then what the guards changed."""

from policies.decision.advice import Advice, AdvisedOrder, TreeTrace
from policies.decision.guards import GuardStep
from policies.rules.trees import conditions_met
from policies.terms.material import Material
from reports.mail.letter import Entry, Section, joined
from reports.wording.conditions import condition_text
from reports.wording.language import Words, capitalised
from reports.wording.orders import GUARD_NAMES, guard_reason, order_type_text


def why_section(words: Words, advice: Advice, material: Material) -> Section:
    trees = [tree_entry(words, tree, material) for tree in advice.trace]
    guards = [guard_entry(words, step, material) for step in advice.guards]
    # Otherwise a reader finds two different values for one figure, and no reason.
    seen = any(
        step.value != advice.features[step.feature] for tree in advice.trace for step in tree.steps
    )
    notes = [words.say("Each tree counts the orders advised by the trees above it.")] * seen
    if not guards:
        notes.append(words.say("Neither the safety net nor another guard changed anything."))
    return Section(title=words.say("Why"), entries=(*trees, *guards), note=" ".join(notes))


def tree_entry(words: Words, tree: TreeTrace, material: Material) -> Entry:
    values = {step.feature: step.value for step in tree.steps}
    lines = tuple(
        condition_text(condition, words.language, values[condition.feature]) + "."
        for condition in conditions_met(tree.steps)
    )
    always, never = words.say("This tree always orders."), words.say("This tree never orders.")
    kind = capitalised(order_type_text(words, material.case.order_type(tree.order_type)))
    return Entry(
        title=joined(kind, words.say("rule {number}", number=tree.rule)),
        value=words.say("Order") if tree.order else words.say("No order"),
        lines=lines or (always if tree.order else never,),
        tone="order" if tree.order else "plain",
    )


def guard_entry(words: Words, step: GuardStep, material: Material) -> Entry:
    kind = capitalised(order_type_text(words, material.case.order_type(step.order_type)))
    adds = step.guard == "safety_net"
    return Entry(
        title=joined(kind, words.say(GUARD_NAMES[step.guard])),
        value=words.say("Added") if adds else words.say("Cancelled"),
        lines=(guard_reason(words, step, material),),
        tone="order" if adds else "warning",
    )


def reason_for(words: Words, order: AdvisedOrder, advice: Advice, material: Material) -> Entry:
    """The entry of the tree, or else of the safety net, that called for the order."""
    for tree in advice.trace:
        if tree.order and tree.order_type == order.order_type:
            return tree_entry(words, tree, material)
    net = next(step for step in advice.guards if step.guard == "safety_net")
    return guard_entry(words, net, material)
