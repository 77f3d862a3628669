"""The one function that decides. The morning, what-if and replay all call it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from policies.decision.guards import Guard, GuardStep, fastest_type, overfill, rescue
from policies.decision.projection import Load, Projection
from policies.river.outlook import RiverState, river_features, river_outlook
from policies.rules.policy import Policy
from policies.rules.trees import Step, walk
from policies.terms.case import Case
from policies.terms.schedule import NOT_ORDERABLE
from policies.values import Stored


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What is known about one material on the morning of `river.day`."""

    river: RiverState
    case: Case
    stock_teu: float  # before today's deliveries and demand
    deliveries: tuple[Load, ...] = ()  # due today or later
    ordered_today: frozenset[str] = frozenset()  # order types; their loads are in `deliveries`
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
    orders: tuple[AdvisedOrder, ...]
    features: Mapping[str, float]  # before today's orders
    trace: tuple[TreeTrace, ...]
    guards: tuple[GuardStep, ...]


def advise(situation: Situation, policy: Policy, *, safety_net: bool = True) -> Advice:
    """Run the trees in turn, each seeing the orders before it, and then the safety net."""
    case = situation.case
    policy.require_trees_for(case)
    river = river_features(river_outlook(policy.river, situation.river), case)
    basket = _Basket(
        situation,
        Projection.of(case, situation.river.day, situation.stock_teu, situation.deliveries),
    )
    features = basket.projection.features() | river

    trace = []
    for index, kind in enumerate(case.order_types):
        steps, leaf, place = walk(policy.trees[kind.name], basket.projection.features() | river)
        rule = policy.first_rule_numbers[kind.name] + place
        trace.append(TreeTrace(order_type=kind.name, steps=steps, rule=rule, order=leaf.order))
        if leaf.order:
            basket.propose(index)
    if safety_net:
        basket.apply_safety_net()
    return Advice(
        orders=tuple(basket.orders),
        features=features,
        trace=tuple(trace),
        guards=tuple(basket.guards),
    )


@dataclass
class _Basket:
    """Today's orders as they build up, with what the guards did to them."""

    situation: Situation
    projection: Projection
    orders: list[AdvisedOrder] = field(default_factory=list)
    guards: list[GuardStep] = field(default_factory=list)

    def propose(self, index: int) -> None:
        kind = self.situation.case.order_types[index]
        if obstacle := self._obstacle(index):
            self.guards.append(GuardStep(guard=obstacle, order_type=kind.name))
            return
        due = self.projection.schedule.due[index][0]
        with_order = self.projection.with_order(due, kind.quantity_teu)
        if cancelled := overfill(with_order, kind.name, due):
            self.guards.append(cancelled)
            return
        self.projection = with_order
        self.orders.append(
            AdvisedOrder(
                order_type=kind.name,
                quantity_teu=kind.quantity_teu,
                due=with_order.schedule.day(due),
            )
        )

    def apply_safety_net(self) -> None:
        fastest = fastest_type(self.projection, 0)
        if fastest is None or self._obstacle(fastest):
            return
        if needed := rescue(self.projection, fastest):
            self.guards.append(needed)
            self.propose(fastest)

    def _obstacle(self, index: int) -> Guard | None:
        situation, schedule = self.situation, self.projection.schedule
        kind, due = situation.case.order_types[index], schedule.due[index][0]
        if not situation.case.calendar.is_order_day(schedule.first_day):
            return "day_off"
        if kind.is_suspended(schedule.first_day):
            return "suspended"
        if due == NOT_ORDERABLE or schedule.day(due) > (situation.last_day or date.max):
            return "beyond_horizon"
        if kind.name in situation.ordered_today | {order.order_type for order in self.orders}:
            return "already_ordered"
        return None
