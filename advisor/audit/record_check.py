"""Checking advice that earlier rules made against the figures that it recorded."""

from collections import Counter
from dataclasses import replace
from datetime import date

from policies.briefing.advice import Advice, AdvisedOrder, TreeTrace
from policies.briefing.grounds import guard_grounds
from policies.rules.features import RIVER_FEATURES
from policies.rules.policy import Policy
from policies.rules.trees import walk
from policies.terms.case import Case


def implied_advice(recorded: Advice, policy: Policy, case: Case, day: date) -> Advice:
    """What the policy's trees make of the recorded figures, and the recorded guards of that."""
    traces, unmoved = [], True
    for kind in case.order_types:
        asked = [tree for tree in recorded.trace if tree.order_type == kind.name]
        for tree in asked or [TreeTrace(order_type=kind.name, steps=(), rule=0, order=False)]:
            traces.append(_walked(tree, recorded, policy, unmoved=unmoved))
            unmoved = unmoved and not traces[-1].order

    loads = Counter(tree.order_type for tree in traces if tree.order)
    rescues, in_vain = [], False
    for ground in guard_grounds(recorded):
        rescues += [ground.order_type] * ground.loads
        if ground.steps[0].guard != "safety_net" and not in_vain:
            loads[ground.order_type] -= len(ground.steps)
        in_vain = ground.steps[0].guard == "safety_net" and not ground.loads
    orders = (
        AdvisedOrder(
            order_type=kind.name, quantity_teu=kind.quantity_teu, due=case.arrival_day(kind, day)
        )
        for kind in map(case.order_type, [*loads.elements(), *rescues])
    )
    return replace(recorded, trace=tuple(traces), orders=tuple(orders))


def _walked(tree: TreeTrace, recorded: Advice, policy: Policy, *, unmoved: bool) -> TreeTrace:
    """The morning's features hold until a tree orders, but each type has its own spare cover."""
    seen = {step.feature: step.value for step in tree.steps}
    fixed = {
        name: value
        for name, value in recorded.features.items()
        if name in RIVER_FEATURES or (unmoved and name != "cautious_spare_days")
    }
    steps, leaf, place = walk(policy.trees[tree.order_type], {**recorded.features, **seen, **fixed})
    rule = policy.first_rule_numbers[tree.order_type] + place
    return replace(tree, steps=steps, rule=rule, order=leaf.order)
