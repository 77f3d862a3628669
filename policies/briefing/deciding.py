"""The engine's morning for materials that share limits, or for one alone, read off its log."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from policies.briefing.advice import (
    GUARDS,
    SCOPES,
    Advice,
    AdvisedOrder,
    Allocation,
    Claimant,
    GuardStep,
    TreeTrace,
)
from policies.day.allowances import period
from policies.day.costs import calm_eur_per_teu
from policies.day.decide import decide_day, open_turn
from policies.day.features import COLUMNS, feature
from policies.day.forest import flatten, leaf_place, path_to
from policies.day.layout import Layout
from policies.day.log import Asked, Entry, Granted, Needed, Refused
from policies.day.opening import Opening
from policies.day.projection import Projection
from policies.day.reserves import unavoidable_losses_teu
from policies.day.state import (
    CAPACITY,
    CAUTIOUS,
    DAY_FULL,
    DUE_DAY,
    EXPECTED,
    LIMIT_FULL,
    NONE,
    ORDER,
    OpenLoad,
    River,
    State,
    Tally,
)
from policies.day.views import count_loads
from policies.river.expectation import RiverExpectation
from policies.rules.features import FEATURES, OWN_FEATURES
from policies.rules.policy import Policy
from policies.rules.trees import Leaf, Node, Step
from policies.terms.case import Case

_FEATURE_NAMES = tuple(FEATURES)


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What is known about one material. Without a policy it only holds its slots."""

    case: Case
    opening: Opening
    river: RiverExpectation | None = None  # by the policy's river model
    policy: Policy | None = None
    number: str = ""
    name: str = ""
    knows_stock: bool = True


@dataclass(frozen=True)
class Views:
    expected: Projection
    cautious: Projection
    on_order_teu: float


class Morning:
    """Made by deciding. Materials go by their place in `situations`."""

    def __init__(
        self,
        situations: Sequence[Situation],
        day: date,
        *,
        safety_net: bool = True,
        last_due: date | None = None,
    ) -> None:
        self.situations = situations
        self.layout = Layout.of([each.case.on(day) for each in situations], day, 1, last_due)
        self.state, self.river = self.opening_state(), self._river()
        plan, trees, weights = self.layout.plan, [], []
        self.before: list[Views] = []
        self._features: list[dict[str, float]] = []
        for material, each in enumerate(situations):
            count_loads(plan, self.river, self.state, material, 0)
            self.before.append(self.views(material))
            self._features.append(self.features(material) if each.policy else {})
            trees += self._trees(material)
            weights.append(each.policy.urgency_weight if each.policy else 0.0)
            if each.policy:
                open_turn(plan, self.state, material)
        self._forest = flatten(trees, weights)
        self._log: list[Entry] = []
        decide_day(
            plan, self.river, self.state, self._forest, Tally((), ()), 0, safety_net, self._log
        )

    def opening_state(self) -> State:
        return self.layout.state([each.opening for each in self.situations])

    def views(self, material: int) -> Views:
        """With the orders that have been decided so far."""
        plan, state = self.layout.plan, self.state
        expected = cautious = Projection.of(plan, state, material, EXPECTED)
        if not self.layout.cases[material].keeps_to_plan:
            cautious = Projection.of(plan, state, material, CAUTIOUS)
        return Views(expected, cautious, state.tanks[material].on_order_teu)

    def features(self, material: int, order_type: str | None = None) -> dict[str, float]:
        """As that type's tree would see them now; by default a barge's."""
        plan = self.layout.plan
        kind = self.layout.kinds(material)[order_type or self.layout.cases[material].barge.name]
        return {
            name: feature(plan, self.river, self.state, kind, 0, column)
            for name, column in COLUMNS.items()
            if self.situations[material].river or name in OWN_FEATURES
        }

    def counted(self, material: int) -> list[OpenLoad | None]:
        """What each of the opening's deliveries counts for. None: it is withheld."""
        loads, today = iter(self.state.loads[material]), self.layout.first_day
        deliveries = self.situations[material].opening.deliveries
        return [None if load.is_withheld(today) else next(loads) for load in deliveries]

    @cached_property
    def unavoidable_teu(self) -> dict[int, list[float]]:
        known = [place for place, each in enumerate(self.situations) if each.knows_stock]
        return unavoidable_losses_teu(self.layout, self.river, self.state, known)

    def advice(self, material: int) -> Advice:
        number, entries = self.situations[material].number, self._entries[material]
        policy = self.situations[material].policy
        assert policy is not None, "there is no advice without a policy"
        asked = [
            it
            for it in entries
            if isinstance(it, Asked) and self.layout.name(it.kind) in policy.trees
        ]
        return Advice(
            orders=tuple(self._order(it.kind) for it in entries if isinstance(it, Granted)),
            features=self._features[material],
            trace=tuple(self._trace(it, policy) for it in asked),
            guards=tuple(self._guards(entries, material)),
            allocations=tuple(
                each
                for each in self._allocations
                if any(asker.material == number for asker in each.granted + each.waiting)
            ),
        )

    def _trees(self, material: int) -> list[Node]:
        policy, case = self.situations[material].policy, self.layout.cases[material]
        if policy is None:
            return [Leaf(order=False)] * len(case.decisions)
        return list(policy.trees_for(case).values())

    def _river(self) -> River:
        river = River(0, [], [], [], [], [], [[NONE] for _ in self.situations])
        for each, case in zip(self.situations, self.layout.cases, strict=True):
            offers = each.river.offers(case) if each.river else None
            river.features.append([offers.features] if offers else [])
            rates_eur = offers.rates_eur if offers else self._rates_without_river(case)
            for place in range(len(case.decisions)):
                is_priced = place < len(case.order_types)
                sailings = offers.sailings[place] if offers and is_priced else None
                river.rates.append([rates_eur[place] if is_priced else (0, 0)])
                river.rows.append(NONE if sailings is None else len(river.sailings))
                if sailings is not None:
                    river.sailings.append(sailings[0])
                    river.held_up_days.append(sailings[1])
        return river

    def _rates_without_river(self, case: Case) -> list[list[float]]:
        """Now and later. They are right for what does not travel on it."""
        day, rates_eur = self.layout.first_day, []
        for kind in case.order_types:
            is_off = kind.is_suspended(day) or kind.is_withheld(case.arrival_day(kind, day))
            eur = calm_eur_per_teu(case.price_basis(kind), kind.quantity_teu)
            rates_eur.append([math.inf if is_off else eur] * 2)
        return rates_eur

    @cached_property
    def _entries(self) -> list[list[Entry]]:
        by_material: list[list[Entry]] = [[] for _ in self.situations]
        for entry in self._log:
            by_material[self.layout.plan.kinds[entry.kind].material].append(entry)
        return by_material

    def _order(self, kind: int) -> AdvisedOrder:
        plan = self.layout.plan
        terms, due = plan.kinds[kind], plan.due[kind][0]
        planned_teu = sum(plan.demand_teu[terms.material][due : due + terms.cut_days])
        return AdvisedOrder(
            order_type=self.layout.name(kind),
            quantity_teu=terms.quantity_teu or round(planned_teu * (1 - terms.cut_rate), 6),
            due=self.layout.day(due),
        )

    def _trace(self, asked: Asked, policy: Policy) -> TreeTrace:
        forest, name = self._forest, self.layout.name(asked.kind)
        tests = [(forest.column[n], n) for n in path_to(forest, asked.kind, asked.leaf)]
        return TreeTrace(
            order_type=name,
            steps=tuple(
                Step(_FEATURE_NAMES[column], asked.figures[column], forest.threshold[node])
                for column, node in tests
            ),
            rule=policy.first_rule_numbers[name] + leaf_place(forest, asked.kind, asked.leaf),
            order=forest.column[asked.leaf] == ORDER,
        )

    def _guards(self, entries: list[Entry], material: int) -> Iterator[GuardStep]:
        """The safety net starts again after each load, so what it asks for in vain counts once."""
        declined = dict(self.situations[material].opening.most_today)
        in_vain: dict[int, list[GuardStep]] = {}
        needed = None
        for entry in entries:
            name = self.layout.name(entry.kind)
            if isinstance(entry, Needed):
                day, teu = self.layout.day(entry.in_days), entry.saved_teu
                needed = GuardStep(guard="safety_net", order_type=name, day=day, quantity_teu=teu)
                continue
            if isinstance(entry, Refused):
                step = self._refusal(
                    entry, is_declined=name in declined and entry.guard == DAY_FULL
                )
                if needed:
                    in_vain.setdefault(entry.kind if step.limit else NONE, [needed, step])
                else:
                    yield step
            elif needed:
                in_vain.pop(NONE, None)
                yield needed
            needed = None
        for steps in in_vain.values():
            yield from steps

    def _refusal(self, entry: Refused, *, is_declined: bool) -> GuardStep:
        name, full = self.layout.name(entry.kind), entry.guard == CAPACITY
        limit = None
        if entry.claim != NONE:
            limit = self.layout.limits[self.layout.plan.claims[entry.claim].resource]
        return GuardStep(
            guard="declined" if is_declined else GUARDS[entry.guard - 1],
            order_type=name,
            day=self.layout.day(entry.in_days) if full else None,
            quantity_teu=entry.stock_teu if full else None,
            limit=limit.name if limit else None,
        )

    @cached_property
    def _allocations(self) -> list[Allocation]:
        plan = self.layout.plan
        asked: dict[tuple[int, int], tuple[int, list[Claimant], dict[str, Claimant]]] = {}
        for entry in self._log:
            if not isinstance(entry, Granted | Refused):
                continue
            terms = plan.kinds[entry.kind]
            for place in range(terms.first_claim, terms.end_claim):
                claim = plan.claims[place]
                if claim.guard == LIMIT_FULL and (
                    isinstance(entry, Granted) or entry.claim == place
                ):
                    key = claim.resource, period(plan, claim, 0, plan.due[entry.kind][0])
                    _, granted, waiting = asked.setdefault(key, (place, [], {}))
                    claimant = self._claimant(entry)
                    if isinstance(entry, Granted):
                        granted.append(claimant)
                    else:
                        waiting.setdefault(claimant.material, claimant)
        found = []
        for (resource, column), (place, granted, waiting) in asked.items():
            claim, limit = plan.claims[place], self.layout.limits[resource]
            assert limit is not None
            found.append(
                Allocation(
                    limit=limit.name,
                    scope=SCOPES[claim.scope],
                    day=self.layout.day(column if claim.scope == DUE_DAY else 0),
                    slots=claim.most,
                    taken_before=claim.most - self.state.allowance[resource][column] - len(granted),
                    granted=tuple(granted),
                    waiting=tuple(waiting.values()),
                )
            )
        return found

    def _claimant(self, entry: Granted | Refused) -> Claimant:
        material = self.layout.plan.kinds[entry.kind].material
        each, name = self.situations[material], self.layout.name(entry.kind)
        return Claimant(
            material=each.number,
            name=each.name,
            order_type=name,
            mode=each.case.order_type(name).mode,
            dry_in_days=entry.dry_in_days,
            dry_eur_per_day=each.case.dry_eur_per_day,
            weight=self._forest.urgency_weights[material],
            urgency=round(entry.urgency, 2),
        )


def advise(
    situation: Situation, *, safety_net: bool = True, last_due: date | None = None
) -> Advice:
    """For a material alone."""
    assert situation.river is not None, "there is no advice without a level"
    morning = Morning([situation], situation.river.day, safety_net=safety_net, last_due=last_due)
    return morning.advice(0)
