"""The one function that decides. The morning, what-if and replay all call it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from policies.decision.first_rules import first_features, first_rescue
from policies.decision.guards import Guard, GuardStep, overfill
from policies.decision.safety_net import SafetyNet, cheapest_first
from policies.decision.supply import Supply
from policies.river.outlook import RiverOutlook, river_features
from policies.rules.policy import Policy
from policies.rules.trees import Step, walk
from policies.terms.schedule import NOT_ORDERABLE
from policies.values import Stored

# A record names it, and is replayed under it. Raise it with any change that could alter the advice
# on recorded inputs, and keep the old behaviour, as `first_rules` does.
RULES_VERSION = 2


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What is known about one material on the morning of `river.day`."""

    river: RiverOutlook  # by the policy's river model
    supply: Supply
    # The order type of each load. Those that are still open are in `supply` too.
    ordered_today: tuple[str, ...] = ()
    ordered_earlier_this_week: tuple[str, ...] = ()
    last_day: date | None = None  # a backtest orders nothing that arrives after it


@dataclass(frozen=True, kw_only=True)
class AdvisedOrder(Stored):
    order_type: str
    quantity_teu: float
    due: date


@dataclass(frozen=True, kw_only=True)
class TreeTrace(Stored):
    """The path that one tree took, and what its leaf said before any guard."""

    order_type: str
    steps: tuple[Step, ...]
    rule: int
    order: bool


@dataclass(frozen=True, kw_only=True)
class Advice(Stored):
    orders: tuple[AdvisedOrder, ...]  # one for each load
    features: Mapping[str, float]  # before today's orders
    trace: tuple[TreeTrace, ...]
    guards: tuple[GuardStep, ...]


def advise(
    situation: Situation,
    policy: Policy,
    *,
    safety_net: bool = True,
    rules_version: int = RULES_VERSION,
) -> Advice:
    """Run the trees in turn, each seeing the orders before it, and then the safety net.

    A type that allows several loads a day has its tree asked again after each one.
    """
    case = situation.supply.case
    policy.require_trees_for(case)
    river = river_features(situation.river, case)
    basket, features = _Basket(situation), situation.supply.features() | river

    trace = []
    for index, kind in enumerate(case.order_types):
        while True:
            steps, leaf, place = walk(policy.trees[kind.name], basket.supply.features(kind) | river)
            rule = policy.first_rule_numbers[kind.name] + place
            trace.append(TreeTrace(order_type=kind.name, steps=steps, rule=rule, order=leaf.order))
            if not (leaf.order and basket.propose(index)) or basket.obstacle(index):
                break
    if rules_version == 1:
        features = first_features(features)
        basket.apply_first_safety_net()
    elif safety_net:
        while basket.add_rescue(river["expected_barge_eur"]):
            pass
    return Advice(
        orders=tuple(basket.orders),
        features=features,
        trace=tuple(trace),
        guards=tuple(basket.guards),
    )


class _Basket:
    """Today's orders as they build up, with what the guards did to them."""

    def __init__(self, situation: Situation) -> None:
        self.supply = situation.supply
        self.orders: list[AdvisedOrder] = []
        self.guards: list[GuardStep] = []
        self._last_day = situation.last_day or date.max
        self._today = Counter(situation.ordered_today)
        self._this_week = self._today + Counter(situation.ordered_earlier_this_week)

    def propose(self, index: int) -> bool:
        cancelled = self._place(index, rescue=False)
        self.guards += filter(None, [cancelled])
        return cancelled is None

    def add_rescue(self, barge_eur: float) -> bool:
        """One load of the cheapest type that is needed today and fits the store."""
        net = SafetyNet(supply=self.supply, barge_eur=barge_eur, this_week=self._this_week)
        in_vain: list[GuardStep] = []
        for index in cheapest_first(self.supply.case, barge_eur):
            if not self.obstacle(index) and (needed := net.rescue(index)):
                cancelled = self._place(index, rescue=True)
                if cancelled is None:
                    self.guards.append(needed)
                    return True
                in_vain = in_vain or [needed, cancelled]
        self.guards += in_vain
        return False

    def apply_first_safety_net(self) -> None:
        if needed := first_rescue(self.supply):
            index = [kind.name for kind in self.supply.case.order_types].index(needed.order_type)
            if not self.obstacle(index):
                self.guards.append(needed)
                self.propose(index)

    def obstacle(self, index: int) -> Guard | None:
        case, schedule = self.supply.case, self.supply.schedule
        kind, due = case.order_types[index], schedule.due[index][0]
        if not case.calendar.is_order_day(schedule.first_day):
            return "day_off"
        if kind.is_suspended(schedule.first_day):
            return "suspended"
        if due == NOT_ORDERABLE or schedule.day(due) > self._last_day:
            return "beyond_horizon"
        if self._today[kind.name] >= kind.most_per_day:
            return "already_ordered"
        if kind.most_per_week is not None and self._this_week[kind.name] >= kind.most_per_week:
            return "week_full"
        return None

    def _place(self, index: int, *, rescue: bool) -> GuardStep | None:
        """Returns the guard that cancels the order, if one does."""
        kind, due = self.supply.case.order_types[index], self.supply.schedule.due[index][0]
        if obstacle := self.obstacle(index):
            return GuardStep(guard=obstacle, order_type=kind.name)
        load = self.supply.counter.promised(kind, due, kind.quantity_teu)
        if load.expected is None:
            return GuardStep(guard="likely_stop", order_type=kind.name)
        with_order = self.supply.with_loads([load])
        # A load that waits outside costs less than an empty store, so a rescue is not cancelled
        # for the sake of barges that may not come.
        view = with_order.cautious if rescue else with_order.expected
        if cancelled := overfill(with_order, view, kind.name, due):
            return cancelled
        self.supply = with_order
        self._today[kind.name] += 1
        self._this_week[kind.name] += 1
        self.orders.append(
            AdvisedOrder(
                order_type=kind.name,
                quantity_teu=kind.quantity_teu,
                due=with_order.schedule.day(due),
            )
        )
        return None
