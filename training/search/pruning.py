"""From any trees to a small, sensible draft."""

from collections.abc import Iterator, Mapping

from policies.rules.trees import Condition, Node, leaves
from policies.terms.case import OrderType
from training.search.constraints import MOST_LEAVES, RuleConstraints
from training.search.reasons import Draft, Limit, Reason, Reasons, SiteDraft
from training.search.scoring import Scorer

_MOST_REASONS = 4  # for each order type: more would not fit the leaves allowed
_MOST_PRUNED = 8  # materials. Each trial plays them all, so the work would grow with their square


def draft_from(
    constraints: RuleConstraints, trees: Mapping[str, Node], leaf_hits: Mapping[str, list[int]]
) -> Draft:
    """The ordering leaves that fired most, less any test that a planner could not accept."""
    draft: list[Reasons] = []
    for kind in constraints.kinds:
        if kind.name not in trees:
            draft.append(())
            continue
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


def cut_to_size(draft: SiteDraft, scorer: Scorer) -> SiteDraft:
    """Drop the last reasons of each tree that has too many leaves."""
    for place, constraints in enumerate(scorer.constraints):
        own = draft.materials[place]
        for index in range(len(own)):
            while constraints.leaves(own)[index] > MOST_LEAVES:
                own = with_reasons(constraints, own, index, own[index][:-1])
        draft = draft.with_material(place, own)
    return draft


def pruned(draft: SiteDraft, scorer: Scorer) -> SiteDraft:
    """Without each part that does not pay. Of a large site, only some materials are looked at."""
    for place, constraints in enumerate(scorer.constraints[:_MOST_PRUNED]):
        tried = 0
        while tried < len(simpler := list(simplifications(constraints, draft.materials[place]))):
            other = draft.with_material(place, simpler[tried])
            if scorer.fits(other) and scorer.is_within(other, -1e-12, of=draft):
                draft = other
            else:
                tried += 1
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
    sensible = constraints.reasons(constraints.kinds[index], reasons)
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
