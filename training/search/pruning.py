"""From any trees to a small, sensible draft."""

from collections.abc import Iterator, Mapping

from policies.rules.trees import Condition, Node, leaves
from policies.terms.case import OrderType
from training.search.reasons import Draft, Limit, Reason, Reasons
from training.search.scoring import Scorer
from training.search.sense import Sense

_MOST_REASONS = 4  # for each order type: more would not fit the leaves allowed


def draft_from(
    sense: Sense, trees: Mapping[str, Node], leaf_hits: Mapping[str, list[int]]
) -> Draft:
    """The ordering leaves that fired most, less any test that a planner could not accept."""
    draft = []
    for kind in sense.case.order_types:
        ordering = [
            (hits, conditions)
            for hits, (conditions, leaf) in zip(
                leaf_hits[kind.name], leaves(trees[kind.name]), strict=True
            )
            if leaf.order and hits
        ]
        busiest = sorted(ordering, key=lambda found: -found[0])[:_MOST_REASONS]
        draft.append(sense.reasons(kind, (_reason(sense, kind, met) for _, met in busiest)))
    return tuple(draft)


def pruned(draft: Draft, scorer: Scorer) -> Draft:
    """Cut the least useful part until the trees are small enough and every part pays."""
    while simpler := list(simplifications(scorer.sense, draft)):
        if scorer.sense.fits(draft):
            simpler = [
                other
                for other in simpler
                if scorer.sense.fits(other) and scorer.is_within(other, 0.0, of=draft)
            ]
        if not simpler:
            break
        draft = min(simpler, key=scorer.score)
    return draft


def simplifications(sense: Sense, draft: Draft) -> Iterator[Draft]:
    """The drafts with one reason or one limit fewer."""
    for index, reasons in enumerate(draft):
        for reason in reasons:
            others = tuple(other for other in reasons if other != reason)
            yield with_reasons(sense, draft, index, others)
            for limit in reason:
                looser = tuple(other for other in reason if other != limit)
                if (simpler := with_reasons(sense, draft, index, (*others, looser))) != draft:
                    yield simpler


def with_reasons(sense: Sense, draft: Draft, index: int, reasons: Reasons) -> Draft:
    sensible = sense.reasons(sense.case.order_types[index], reasons)
    return (*draft[:index], sensible, *draft[index + 1 :])


def _reason(sense: Sense, kind: OrderType, conditions: tuple[Condition, ...]) -> Reason:
    limits: list[Limit] = []
    for condition in conditions:
        feature, shift = condition.feature, 0
        if feature == "position_days":  # the same test, made aware of weekends and holidays
            feature, shift = "spare_days", -sense.case.barge.lead_days
        for at_most, threshold in ((True, condition.at_most), (False, condition.above)):
            limit = None if threshold is None else sense.limit(kind, feature, threshold + shift)
            if limit and limit.at_most == at_most:
                limits.append(limit)
    return tuple(limits)
