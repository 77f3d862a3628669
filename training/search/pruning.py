"""From any trees to a small, sensible draft."""

from collections.abc import Iterator, Mapping

from policies.rules.trees import Condition, Node, leaves
from policies.terms.case import OrderType
from training.search.constraints import RuleConstraints
from training.search.reasons import Draft, Limit, Reason, Reasons
from training.search.scoring import Scorer

_MOST_REASONS = 4  # for each order type: more would not fit the leaves allowed


def draft_from(
    constraints: RuleConstraints, trees: Mapping[str, Node], leaf_hits: Mapping[str, list[int]]
) -> Draft:
    """The ordering leaves that fired most, less any test that a planner could not accept."""
    draft = []
    for kind in constraints.case.order_types:
        ordering = [
            (hits, conditions)
            for hits, (conditions, leaf) in zip(
                leaf_hits[kind.name], leaves(trees[kind.name]), strict=True
            )
            if leaf.order and hits
        ]
        busiest = sorted(ordering, key=lambda found: -found[0])[:_MOST_REASONS]
        draft.append(
            constraints.reasons(kind, (_reason(constraints, kind, met) for _, met in busiest))
        )
    return tuple(draft)


def pruned(draft: Draft, scorer: Scorer) -> Draft:
    """Cut the least useful part until the trees are small enough and every part pays."""
    while simpler := list(simplifications(scorer.constraints, draft)):
        if scorer.constraints.fits(draft):
            simpler = [
                other
                for other in simpler
                if scorer.constraints.fits(other) and scorer.is_within(other, 0.0, of=draft)
            ]
        if not simpler:
            break
        draft = min(simpler, key=scorer.score)
    return draft


def simplifications(constraints: RuleConstraints, draft: Draft) -> Iterator[Draft]:
    """The drafts with one reason or one limit fewer."""
    for index, reasons in enumerate(draft):
        for reason in reasons:
            others = tuple(other for other in reasons if other != reason)
            yield with_reasons(constraints, draft, index, others)
            for limit in reason:
                looser = tuple(other for other in reason if other != limit)
                if (simpler := with_reasons(constraints, draft, index, (*others, looser))) != draft:
                    yield simpler


def with_reasons(constraints: RuleConstraints, draft: Draft, index: int, reasons: Reasons) -> Draft:
    sensible = constraints.reasons(constraints.case.order_types[index], reasons)
    return (*draft[:index], sensible, *draft[index + 1 :])


def _reason(
    constraints: RuleConstraints, kind: OrderType, conditions: tuple[Condition, ...]
) -> Reason:
    limits: list[Limit] = []
    for condition in conditions:
        feature, shift = condition.feature, 0
        if feature == "position_days":  # the same test, made aware of weekends and holidays
            feature, shift = "spare_days", -constraints.case.barge.lead_days
        for at_most, threshold in ((True, condition.at_most), (False, condition.above)):
            limit = (
                None if threshold is None else constraints.limit(kind, feature, threshold + shift)
            )
            if limit and limit.at_most == at_most:
                limits.append(limit)
    return tuple(limits)
