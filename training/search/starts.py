"""A first draft from common sense, for the search to start from beside the learnt ones."""

from policies.terms.case import OrderType
from training.baselines.simple_rules import regular_barge
from training.search.constraints import RuleConstraints
from training.search.reasons import Draft, Reason

_SAFETY_DAYS = 3


def rate_rule(constraints: RuleConstraints) -> Draft:
    """A regular barge in time unless another mode is cheaper, and others ahead of dearer ones."""
    case = constraints.case
    base_eur = case.tariff.base_eur_per_teu

    def reason(kind: OrderType, **limits: float) -> Reason:
        return tuple(filter(None, (constraints.limit(kind, *limit) for limit in limits.items())))

    def ahead(kind: OrderType) -> Reason:
        return reason(kind, barge_rise_eur=0.1 * base_eur, expected_barge_eur=1.4 * base_eur)

    def as_planned(kind: OrderType) -> list[Reason]:
        if kind == regular_barge(case):
            return [(constraints.just_in_time(kind),)]
        if kind.on_river:
            return [ahead(kind)]
        return [] if kind is constraints.fastest else [reason(kind, cover_days=kind.lead_days - 1)]

    def with_safety(kind: OrderType) -> list[Reason]:
        if kind == regular_barge(case):
            return [reason(kind, cautious_spare_days=_SAFETY_DAYS), ahead(kind)]
        if kind.eur_per_teu is None:
            return [ahead(kind)]
        return [reason(kind, cautious_spare_days=_SAFETY_DAYS)] if case.keeps_up(kind) else []

    reasons = as_planned if case.keeps_to_plan else with_safety
    return tuple(constraints.reasons(kind, reasons(kind)) for kind in case.order_types)
