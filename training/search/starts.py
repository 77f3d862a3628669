"""First drafts for the search to start from, beside those that are read from trees."""

import math

from policies.terms.case import OrderType
from training.baselines.reorder import ReorderRule
from training.baselines.simple_rules import regular_barge
from training.search.constraints import RuleConstraints
from training.search.reasons import Draft, Reason

_SAFETY_DAYS = 4
_LOW_LOAD_PERCENT = 60
_CUT_DAYS = 4  # of cover, past the cut's own lead time


def rate_rule(constraints: RuleConstraints) -> Draft:
    """A regular barge in time unless another mode is cheaper, and others ahead of dearer ones."""
    case = constraints.case

    def reason(kind: OrderType, **limits: float) -> Reason:
        return _reason(constraints, kind, **limits)

    def ahead(kind: OrderType) -> Reason:
        return reason(kind, early_saving_eur=0.08 * constraints.base_eur)

    def as_planned(kind: OrderType) -> list[Reason]:
        if kind == regular_barge(case):
            return [(constraints.just_in_time(kind),)]
        if kind.on_river:
            return [ahead(kind)]
        return [] if kind is constraints.fastest else [reason(kind, cover_days=kind.lead_days - 1)]

    def with_safety(kind: OrderType) -> list[Reason]:
        if kind == regular_barge(case):
            in_time = reason(kind, cautious_spare_days=_SAFETY_DAYS)
            return [in_time, ahead(kind)] if kind.on_river else [in_time]
        if kind.on_river:
            return [ahead(kind)]
        if kind.shares and case.has_uncertain_barges:
            low = reason(kind, barge_load_percent=_LOW_LOAD_PERCENT, cautious_spare_days=7)
            return [low, reason(kind, cautious_spare_days=0)]
        return [reason(kind, cautious_spare_days=0)] if case.keeps_up(kind) else []

    def reasons(kind: OrderType) -> list[Reason]:
        if constraints.is_cut(kind):
            return [reason(kind, cover_days=kind.lead_days + _CUT_DAYS)]
        return as_planned(kind) if case.keeps_to_plan else with_safety(kind)

    return tuple(constraints.reasons(kind, reasons(kind)) for kind in constraints.kinds)


def rule_draft(constraints: RuleConstraints, rule: ReorderRule) -> Draft:
    """`reorder` or `dual`, as nearly as trees can say it."""

    def reasons(kind: OrderType) -> list[Reason]:
        if kind.name == rule.ordered_type(constraints.case):
            limits = {"position_days": rule.position_days}
            if rule.no_barge_below_cm > -math.inf:
                limits["level_cm"] = rule.no_barge_below_cm
            return [_reason(constraints, kind, **limits)]
        if kind.name in rule.cover_days:
            return [_reason(constraints, kind, cover_days=rule.cover_days[kind.name])]
        return []

    return tuple(constraints.reasons(kind, reasons(kind)) for kind in constraints.kinds)


def _reason(constraints: RuleConstraints, kind: OrderType, **limits: float) -> Reason:
    return tuple(filter(None, (constraints.limit(kind, *limit) for limit in limits.items())))
