"""First drafts for the search to start from, beside those that are read from trees."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from policies.terms.case import OrderType
from training.baselines.reorder import ReorderRule
from training.baselines.simple_rules import regular_barge
from training.search.constraints import RuleConstraints
from training.search.reasons import Draft, Reason

_LOW_LOAD_PERCENT = 60


class RateFigures(NamedTuple):
    safety_days: int = 4
    cost_percent: int = 100  # of its alternative, that a barge may cost
    saving_share: float = 0.08  # of a calm river's rate, that buying ahead must save
    cut_days: int = 4  # of cover, past the cut's own lead time


# Each is tried in turn, with the best of those before it.
RATE_CHOICES: dict[str, tuple[Any, ...]] = {
    "safety_days": (2, 7, 10, 14),
    "cost_percent": (90, 80, 70),
    "saving_share": (0.02, 0.04, 0.16, 0.3),
    "cut_days": (1, 7),
}


def rate_rule(constraints: RuleConstraints, figures: RateFigures) -> Draft:
    """A regular barge in time unless another mode is cheaper, and others ahead of dearer ones."""
    case = constraints.case

    def reason(kind: OrderType, **limits: float) -> Reason:
        is_capped = kind.on_river and figures.cost_percent < 100
        cap = {"cost_percent": figures.cost_percent} if is_capped else {}
        return _reason(constraints, kind, **limits, **cap)

    def ahead(kind: OrderType) -> Reason:
        return reason(kind, early_saving_eur=figures.saving_share * constraints.base_eur)

    def as_planned(kind: OrderType) -> list[Reason]:
        if kind == regular_barge(case):
            return [(constraints.just_in_time(kind), *reason(kind))]
        if kind.on_river:
            return [ahead(kind)]
        return [] if kind is constraints.fastest else [reason(kind, cover_days=kind.lead_days - 1)]

    def with_safety(kind: OrderType) -> list[Reason]:
        if kind == regular_barge(case):
            in_time = reason(kind, cautious_spare_days=figures.safety_days)
            return [in_time, ahead(kind)] if kind.on_river else [in_time]
        if kind.on_river:
            return [ahead(kind)]
        if kind.shares and case.has_uncertain_barges:
            low = reason(kind, barge_load_percent=_LOW_LOAD_PERCENT, cautious_spare_days=7)
            return [low, reason(kind, cautious_spare_days=0)]
        return [reason(kind, cautious_spare_days=0)] if case.keeps_up(kind) else []

    def reasons(kind: OrderType) -> list[Reason]:
        if constraints.is_cut(kind):
            return [reason(kind, cover_days=kind.lead_days + figures.cut_days)]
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


def capped_drafts(constraints: RuleConstraints, rule: ReorderRule) -> Iterator[Draft]:
    """`reorder` with a limit on one day's orders, for loads that are small beside a day's use.

    Where demand is lost, such a capped base-stock rule is known to come close to the optimum.
    """
    case = constraints.case
    name, step = rule.ordered_type(case), constraints.step("ordered_today_days")
    if case.order_type(name).most_per_day == 1:
        return
    for more_days, most_days in product(
        np.arange(-1, 2.1, max(step, 0.2)), (0.4, 0.6, 0.8, 1, 1.4)
    ):
        limits = {"position_days": rule.position_days + more_days, "ordered_today_days": most_days}
        yield tuple(
            constraints.reasons(kind, [_reason(constraints, kind, **limits)] * (kind.name == name))
            for kind in constraints.kinds
        )


def _reason(constraints: RuleConstraints, kind: OrderType, **limits: float) -> Reason:
    return tuple(filter(None, (constraints.limit(kind, *limit) for limit in limits.items())))
