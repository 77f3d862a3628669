"""Finding rules that can never apply, and rules that no planner would sign."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np

from policies.briefing.deciding import Morning, Situation
from policies.day.costs import barge_tariff, calm_eur_per_teu
from policies.day.opening import Opening
from policies.river.expectation import LOOKBACK_DAYS, RiverExpectation, RiverState
from policies.river.levels import LevelHistory, LevelRange, usual_range
from policies.rules.features import STOCK_FEATURES
from policies.rules.policy import Policy, Rule
from policies.rules.reach import Reach
from policies.rules.repricing import ABSOLUTE_PRICES
from policies.rules.trees import Condition, Leaf, Node, leaf_count, walk
from policies.terms.calendar import DAY
from policies.terms.case import Case, OrderType

_CLEARLY_LESS = 0.9
# Steady rivers to try: so far below the tariff's lowest band, and above the start of each band.
_DROUGHT_DEPTHS_CM = (10, 60, 100)
_INSIDE_BAND_CM = 60
_YEAR = 2025  # any would do


@dataclass(frozen=True, kw_only=True)
class Finding:
    severity: Literal["unreachable", "suspect"]
    rules: tuple[int, ...]
    text: str  # names features as the policy file does


def check_policy(policy: Policy, case: Case | None = None) -> list[Finding]:
    """On the terms of `case`, by default those of its training. A missing tree is refused."""
    case = case or policy.case
    policy.require_trees_for(case)
    return _Check(policy, case).findings()


@dataclass(frozen=True)
class _Probe:
    """The river on a made-up morning, as the policy's own river model sees it."""

    day: date
    features: dict[str, dict[str, float]]  # by order type: all that do not depend on the stock
    empty: dict[str, dict[str, float]]  # the same with the others, for an empty store
    stop_chance: float


@dataclass(frozen=True)
class _Check:
    policy: Policy
    case: Case

    def findings(self) -> list[Finding]:
        kinds = {kind.name: kind for kind in self.case.order_types}
        reach = Reach(self.case, self._levels)
        unreachable: dict[str, list[int]] = defaultdict(list)
        suspect: dict[str, list[int]] = defaultdict(list)
        for rule in self.policy.rules():
            if rule.order_type not in self.case.decisions:
                cause = f"The terms have no order type {rule.order_type}, so its tree never runs."
                unreachable[cause].append(rule.number)
            elif obstacle := reach.obstacle(rule.conditions):
                unreachable[obstacle].append(rule.number)
            elif rule.order and rule.order_type in kinds:
                for doubt in self._doubts(rule, kinds[rule.order_type], reach):
                    suspect[doubt].append(rule.number)
        return [
            *(
                Finding(severity="unreachable", rules=tuple(n), text=t)
                for t, n in unreachable.items()
            ),
            *self._empty_store(),
            *(Finding(severity="suspect", rules=tuple(n), text=t) for t, n in suspect.items()),
            *self._idle_tests(),
        ]

    def _doubts(self, rule: Rule, kind: OrderType, reach: Reach) -> Iterator[str]:
        """About a rule that can apply, and orders."""
        case = self.case
        if kind.on_river and self._has_way_round_a_stop and self._sails_into_a_stop(rule):
            fate = "wait for water" if case.tariff.waits else "be priced as a stop"
            yield (
                "A barge is ordered even when a stop on its day is more likely than not. It would "
                f"then {fate}."
            )
        days_off = reach.longest_bridge_days - case.barge.lead_days  # an order has to cover them
        full_days = case.capacity_teu / case.demand.teu_per_day + kind.lead_days + days_off
        full = Condition("position_days", above=math.ceil(full_days))
        # Stranded barges make the position look full while supply is about to end.
        runs_low = any(
            test.feature.startswith("cautious_")
            and test.at_most is not None
            and test.at_most < full_days / 2
            for test in rule.conditions
        )
        if not runs_low and reach.obstacle((*rule.conditions, full)) is None:
            yield (
                f"An order is placed even with position_days above {full.above:g}, when the store "
                "is as good as full. Only the capacity guard stops it."
            )
        if self._pays_for_no_reason(rule, kind, reach):
            yield (
                f"{kind.name} is ordered even when barges cost less, now and later, and one would "
                "come in time."
            )

    @property
    def _has_way_round_a_stop(self) -> bool:
        stop_eur = self.case.tariff.stop_eur_per_teu or math.inf
        return any(
            not k.on_river and (k.eur_per_teu or 0) < stop_eur for k in self.case.order_types
        )

    def _sails_into_a_stop(self, rule: Rule) -> bool:
        tariff = barge_tariff(self.case)
        dearest_eur = max(band.eur_per_teu or 0 for band in tariff.bands)
        half_stopped_eur = (dearest_eur + (tariff.stop_eur_per_teu or math.inf)) / 2
        return any(_admits(rule, m) for m in self._mornings if m.stop_chance > 0.5) or any(
            test.feature == "expected_barge_eur" and (test.above or 0) >= half_stopped_eur
            for test in rule.conditions
        )

    def _pays_for_no_reason(self, rule: Rule, kind: OrderType, reach: Reach) -> bool:
        if kind.eur_per_teu is None or not self.case.barge.on_river:
            return False
        own_eur = calm_eur_per_teu(self.case.price_basis(kind), kind.quantity_teu)
        in_time_days = reach.longest_bridge_days + self.case.barge.longest_late_days
        if kind.shares or not self.case.keeps_up(kind):  # a slot that is not taken early is lost
            in_time_days += 7
        in_time = [
            Condition(name, above=in_time_days) for name in ("cover_days", "cautious_cover_days")
        ]
        in_time.append(Condition("cautious_spare_days", above=in_time_days - kind.lead_days))
        return reach.obstacle((*rule.conditions, *in_time)) is None and any(
            _admits(rule, morning)
            for morning in self._mornings
            if max(morning.features[kind.name][it] for it in ABSOLUTE_PRICES)
            < _CLEARLY_LESS * own_eur
        )

    def _empty_store(self) -> Iterator[Finding]:
        policy, idle = self.policy, []
        for morning in self._mornings:
            ends = {
                kind.name: walk(policy.trees[kind.name], morning.empty[kind.name])
                for kind in self.case.order_types
            }
            if not any(leaf.order for _, leaf, _ in ends.values()):
                rules = [policy.first_rule_numbers[name] + end[2] for name, end in ends.items()]
                idle.append((morning, rules))
        if idle:
            example = idle[0][0]
            level_cm = example.empty[self.case.barge.name]["level_cm"]
            yield Finding(
                severity="suspect",
                rules=tuple(sorted({rule for _, rules in idle for rule in rules})),
                text=(
                    "With an empty store and nothing on order, no tree orders, for instance in "
                    f"{example.day:%B} at {level_cm:g} cm. Only the safety net would."
                ),
            )

    def _idle_tests(self) -> Iterator[Finding]:
        numbers = [
            number
            for name, tree in self.policy.trees.items()
            for number in _twins(tree, self.policy.first_rule_numbers[name])
        ]
        if numbers:
            yield Finding(
                severity="suspect",
                rules=tuple(numbers),
                text="Both answers to the last test give the same advice, so it decides nothing.",
            )

    @cached_property
    def _levels(self) -> LevelRange:
        """What such a gauge can read, and whatever else the policy's river model allows."""
        usual, fitted = usual_range(self.case.tariff.gauge), self.policy.river.scale
        return LevelRange(
            min(usual.lowest_cm, fitted.lowest_cm), max(usual.highest_cm, fitted.highest_cm)
        )

    @cached_property
    def _mornings(self) -> list[_Probe]:
        """Rivers from a record drought to a flood: each season, or each month if a rule asks."""
        case, bands = self.case, self.case.tariff.bands
        lowest_cm = self._levels.lowest_cm
        levels = [max(bands[0].from_cm - depth, lowest_cm) for depth in _DROUGHT_DEPTHS_CM]
        levels += [band.from_cm + _INSIDE_BAND_CM for band in bands]
        mornings = []
        tested = {test.feature for rule in self.policy.rules() for test in rule.conditions}
        for month in range(1, 13) if tested & {"week", "month"} else (3, 6, 9, 12):
            day = date(_YEAR, month, 15)
            priced = case.tariff.pricing_day(case.arrival_day(case.barge, day))
            for level_cm in levels:
                steady = np.full(LOOKBACK_DAYS + 1, float(level_cm))
                state = RiverState(day=day, levels=LevelHistory(day - LOOKBACK_DAYS * DAY, steady))
                expected = RiverExpectation(self.policy.river, state)
                chance = expected.stop_chance(case.tariff, priced)
                known = Morning([Situation(case=case, opening=Opening(0), river=expected)], day)
                empty = {name: known.features(0, name) for name in case.decisions}
                fixed = {
                    name: {key: value for key, value in own.items() if key not in STOCK_FEATURES}
                    for name, own in empty.items()
                }
                mornings.append(_Probe(day, fixed, empty, chance))
        return mornings


def _admits(rule: Rule, morning: _Probe) -> bool:
    """Whether the rule's tests of the river and the prices hold. Its others are left open."""
    features = morning.features[rule.order_type]
    return all(
        (test.above is None or features[test.feature] > test.above)
        and (test.at_most is None or features[test.feature] <= test.at_most)
        for test in rule.conditions
        if test.feature in features
    )


def _twins(node: Node, first_rule: int) -> Iterator[int]:
    """The numbers of sibling leaves that agree."""
    if isinstance(node, Leaf):
        return
    low, high = node.at_most, node.above
    if isinstance(low, Leaf) and isinstance(high, Leaf) and low.order == high.order:
        yield from (first_rule, first_rule + 1)
    yield from _twins(low, first_rule)
    yield from _twins(high, first_rule + leaf_count(low))
