"""Simulated annealing over drafts."""

import random
from collections.abc import Callable

from policies.terms.case import OrderType
from training.search.constraints import RuleConstraints
from training.search.pruning import pruned, simplifications, with_reasons
from training.search.reasons import Draft, Limit, Reason
from training.search.scoring import Scorer

_FIRST_TEMPERATURE = 0.0004  # as a share of the cost of `sq`; it falls to 0
_STRIDES = (1, 1, 1, 2, 2, 3, 5, 8)
_NEW_LIMITS = (
    *("barge_rise_eur", "barge_rise_eur", "expected_barge_eur"),
    "later_barge_eur",
)


def anneal(
    start: Draft, scorer: Scorer, steps: int, seed: str, on_step: Callable[[], None]
) -> Draft:
    """The best draft met, pruned. It never scores worse than `start`."""
    rng = random.Random(seed)
    best = current = start
    for step in range(steps):
        on_step()
        proposal = _neighbour(scorer.constraints, current, rng)
        slack = _FIRST_TEMPERATURE * (1 - step / steps) ** 2 * rng.expovariate(1)
        if scorer.constraints.fits(proposal) and scorer.is_within(proposal, slack, of=current):
            current = proposal
            best = min(best, current, key=scorer.score)
    return pruned(best, scorer)


def _neighbour(constraints: RuleConstraints, draft: Draft, rng: random.Random) -> Draft:
    places = [(index, reason) for index, reasons in enumerate(draft) for reason in reasons]
    move = rng.choices(("shift", "limit", "reason", "simplify"), weights=(11, 2, 5, 2))[0]
    if move == "reason" or not places:
        # Barges have more to gain from another reason than a mode with a fixed rate has.
        kinds = constraints.case.order_types
        index = rng.choices(range(len(kinds)), [3 if kind.on_river else 1 for kind in kinds])[0]
        like = rng.choice(places)[1] if places and rng.random() < 0.5 else None
        reason = _new_reason(constraints, kinds[index], like, rng)
        return with_reasons(constraints, draft, index, (*draft[index], reason))
    if move == "simplify":
        return rng.choice(list(simplifications(constraints, draft)))

    index, reason = rng.choice(places)
    kind = constraints.case.order_types[index]
    if move == "limit":
        features = (*_NEW_LIMITS, *_gap_features(constraints))
        changed = _with(reason, _new_limit(constraints, kind, rng.choice(features), rng))
    else:
        changed = _shifted(constraints, kind, reason, rng)
        if rng.random() < 0.25:  # limits trade off: a higher rate is worth it for less stock
            changed = _shifted(constraints, kind, changed, rng)
    others = tuple(other for other in draft[index] if other != reason)
    return with_reasons(constraints, draft, index, (*others, changed))


def _shifted(
    constraints: RuleConstraints, kind: OrderType, reason: Reason, rng: random.Random
) -> Reason:
    if not reason:
        return reason
    limit = rng.choice(reason)
    stride = rng.choice(_STRIDES) * rng.choice((-1, 1)) * constraints.step(limit.feature)
    return _with(reason, constraints.limit(kind, limit.feature, limit.threshold + stride))


def _new_reason(
    constraints: RuleConstraints, kind: OrderType, like: Reason | None, rng: random.Random
) -> Reason:
    if like is not None:
        reason: Reason = ()
        for limit in like:  # it may come from another mode, whose limits point the other way
            reason = _with(reason, constraints.limit(kind, limit.feature, limit.threshold))
        return _shifted(constraints, kind, _shifted(constraints, kind, reason, rng), rng)
    stock_feature = "spare_days"
    if not constraints.case.keeps_to_plan:
        stock_feature = rng.choice(_gap_features(constraints))
    elif not kind.on_river and rng.random() < 0.5:
        return _with((), _new_limit(constraints, kind, "cover_days", rng))
    reason = _with((), _new_limit(constraints, kind, stock_feature, rng))
    for feature in ("expected_barge_eur", "barge_rise_eur"):
        if rng.random() < 0.7:
            reason = _with(reason, _new_limit(constraints, kind, feature, rng))
    return reason


def _gap_features(constraints: RuleConstraints) -> tuple[str, ...]:
    """Those that tell how soon supply ends."""
    if constraints.case.keeps_to_plan:
        return ("cover_days",)
    return ("cautious_spare_days", "cautious_spare_days", "spare_days")


def _new_limit(
    constraints: RuleConstraints, kind: OrderType, feature: str, rng: random.Random
) -> Limit | None:
    base_eur, share = constraints.case.tariff.base_eur_per_teu, rng.random() ** 2
    low, high = {
        "spare_days": (
            constraints.just_in_time(kind).threshold,
            constraints.fullest_spare_days(kind),
        ),
        "cover_days": (kind.lead_days - 1, kind.lead_days + 10),
        "cautious_spare_days": (
            -1,
            constraints.fullest_spare_days(kind) - constraints.just_in_time(kind).threshold,
        ),
        "expected_barge_eur": (base_eur, constraints.dearest_barge_eur or 4 * base_eur),
        "later_barge_eur": (base_eur, 2 * base_eur),
        "barge_rise_eur": (0, 0.25 * base_eur),
    }[feature]
    return constraints.limit(kind, feature, low + share * (high - low))


def _with(reason: Reason, new: Limit | None) -> Reason:
    if new is None:
        return reason
    return (*(limit for limit in reason if limit.feature != new.feature), new)
