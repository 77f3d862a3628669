"""Simulated annealing over the drafts of a site."""

import random
from collections.abc import Callable, Sequence

from policies.terms.case import OrderType
from training.search.constraints import RuleConstraints
from training.search.pruning import simplifications, with_reasons
from training.search.reasons import Draft, Limit, Reason, SiteDraft
from training.search.scoring import Scorer

_FIRST_TEMPERATURE = 0.0004  # as a share of one material's cost; it falls to 0
_STRIDES = (1, 1, 1, 2, 2, 3, 5, 8)
URGENCY_WEIGHTS = (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0)


def anneal(
    start: SiteDraft, scorer: Scorer, steps: int, seed: str, on_step: Callable[[], None]
) -> SiteDraft:
    """The best draft met. It never scores worse than `start`."""
    rng, heat = random.Random(seed), _FIRST_TEMPERATURE / len(start.materials)
    best = current = start
    for step in range(steps):
        on_step()
        proposal = _site_neighbour(scorer.constraints, current, rng)
        slack = heat * (1 - step / steps) ** 2 * rng.expovariate(1)
        if scorer.fits(proposal) and scorer.is_within(proposal, slack, of=current):
            current = proposal
            best = min(best, current, key=scorer.score)
    return best


def _site_neighbour(
    site: Sequence[RuleConstraints], draft: SiteDraft, rng: random.Random
) -> SiteDraft:
    """The more materials there are, the more often a change is tried on many at once."""
    material = rng.randrange(len(site))
    if len(site) > 1 and rng.random() < 0.05:
        place = URGENCY_WEIGHTS.index(draft.weights[material]) + rng.choice((-3, -1, 1, 3))
        weights = list(draft.weights)
        weights[material] = URGENCY_WEIGHTS[min(max(place, 0), len(URGENCY_WEIGHTS) - 1)]
        return draft._replace(weights=tuple(weights))
    before = draft.materials[material]
    after = _neighbour(site[material], before, rng)
    draft = draft.with_material(material, after)
    if rng.random() < 1 - 2.4 / len(site):
        share = rng.choice((1, 1, 0.3))
        for other, constraints in enumerate(site):
            if other != material and rng.random() < share:
                own = _likewise(site[material], before, after, constraints, draft.materials[other])
                draft = draft.with_material(other, own)
    return draft


def _likewise(
    source: RuleConstraints, before: Draft, after: Draft, target: RuleConstraints, draft: Draft
) -> Draft:
    """One material's change, made to another's reasons that test the same features."""
    names = [kind.name for kind in target.kinds]
    for kind, old, new in zip(source.kinds, before, after, strict=True):
        if old != new and kind.name in names:
            index = names.index(kind.name)
            changed = {frozenset(it.feature for it in reason) for reason in set(old) - set(new)}
            kept = [r for r in draft[index] if frozenset(it.feature for it in r) not in changed]
            added = [_turned(target, target.kinds[index], it) for it in new if it not in old]
            draft = with_reasons(target, draft, index, (*kept, *added))
    return draft


def _neighbour(constraints: RuleConstraints, draft: Draft, rng: random.Random) -> Draft:
    places = [(index, reason) for index, reasons in enumerate(draft) for reason in reasons]
    move = rng.choices(("shift", "limit", "reason", "simplify"), weights=(11, 3, 5, 2))[0]
    if move == "reason" or not places:
        kinds = constraints.kinds
        index = rng.choices(range(len(kinds)), [2 if kind.on_river else 1 for kind in kinds])[0]
        like = rng.choice(places)[1] if places and rng.random() < 0.4 else None
        reason = _new_reason(constraints, kinds[index], like, rng)
        return with_reasons(constraints, draft, index, (*draft[index], reason))
    if move == "simplify":
        return rng.choice(list(simplifications(constraints, draft)))

    index, reason = rng.choice(places)
    kind = constraints.kinds[index]
    if move == "limit":
        features = (*_supply_features(constraints, kind), *_other_features(constraints, kind) * 2)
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


def _turned(constraints: RuleConstraints, kind: OrderType, like: Reason) -> Reason:
    """It may come from another mode, whose limits point the other way."""
    return tuple(filter(None, (constraints.limit(kind, it.feature, it.threshold) for it in like)))


def _new_reason(
    constraints: RuleConstraints, kind: OrderType, like: Reason | None, rng: random.Random
) -> Reason:
    if like is not None:
        reason = _turned(constraints, kind, like)
        return _shifted(constraints, kind, _shifted(constraints, kind, reason, rng), rng)
    features, others = (
        [rng.choice(_supply_features(constraints, kind))],
        _other_features(constraints, kind),
    )
    features += rng.sample(others, min(rng.choice((0, 1, 1, 1, 2)), len(others)))
    return tuple(
        filter(None, (_new_limit(constraints, kind, it, rng) for it in dict.fromkeys(features)))
    )


def _supply_features(constraints: RuleConstraints, kind: OrderType) -> tuple[str, ...]:
    """Those that tell how soon supply ends."""
    if constraints.is_cut(kind):
        return ("cover_days", "cautious_cover_days", "stock_days")
    if constraints.case.keeps_to_plan:
        return ("spare_days",) if kind.on_river else ("spare_days", "cover_days")
    if not constraints.case.barge.on_river:
        return ("position_days", "position_days", "cautious_spare_days")
    gaps = ("cautious_spare_days", "cautious_spare_days", "spare_days")
    return gaps if kind.on_river else (*gaps, "cover_days")


def _other_features(constraints: RuleConstraints, kind: OrderType) -> tuple[str, ...]:
    case, is_load = constraints.case, not constraints.is_cut(kind)
    return (
        *["early_saving_eur"] * (case.barge.on_river and is_load) * (1 + kind.on_river),
        *["cost_percent"] * (constraints.has_other_mode and is_load),
        *["barge_load_percent", "later_load_percent"] * case.has_uncertain_barges,
        *["ordered_today_days"] * (kind.most_per_day > 1),
    )


def _new_limit(
    constraints: RuleConstraints, kind: OrderType, feature: str, rng: random.Random
) -> Limit | None:
    in_time, fullest = (
        constraints.just_in_time(kind).threshold,
        constraints.fullest_spare_days(kind),
    )
    likely, rare = {
        "spare_days": (in_time + 2, fullest),
        "position_days": (kind.lead_days - 1, 2 * kind.lead_days + 5),
        "cover_days": (kind.lead_days - 1, kind.lead_days + 12),
        "cautious_cover_days": (kind.lead_days - 1, kind.lead_days + 12),
        "stock_days": (2, 14),
        "cautious_spare_days": (-1, fullest - in_time),
        "ordered_today_days": (0.6, 2),
        "cost_percent": (100, 25) if kind.on_river else (80, 300),
        "early_saving_eur": (0, 0.3 * constraints.base_eur),
        "barge_load_percent": (20, 95),
        "later_load_percent": (95, 30),
    }[feature]
    return constraints.limit(kind, feature, likely + rng.random() ** 1.5 * (rare - likely))


def _with(reason: Reason, new: Limit | None) -> Reason:
    if new is None:
        return reason
    return (*(limit for limit in reason if limit.feature != new.feature), new)
