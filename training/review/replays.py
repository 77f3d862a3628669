"""Other ways of ordering, played on the river, the usage and the delays that really came.

All start with the real stock and the real open orders, which arrive as they did. A day for which
no real load was promised shows no delay, so one is drawn for it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import groupby
from typing import cast

import numpy as np

from policies.day.opening import Load, Opening
from policies.day.state import HORIZON_DAYS, Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.offers import offer_terms
from policies.rules.policy import Policy
from policies.terms.calendar import Period, monday_of
from policies.terms.case import Case
from training.baselines.reorder import ReorderRule, follow_rule
from training.baselines.simple_rules import sq_trees
from training.baselines.site_rules import SiteRule, follow_site_rule
from training.review.happened.account import Account
from training.review.past import PastOrder
from training.river.features import RiverTable, river_feature_table
from training.simulation.accounting import Outcome, played_costs, price_orders
from training.simulation.actuals import Actuals
from training.simulation.plant import Plant, Works
from training.simulation.window import PlacedOrder, Window

DRAWS = 9
_DAYS_OFF = 21  # by which holidays and closures may put off an arrival

Planner = Callable[[Works, int], None]  # plays that many days


@dataclass(frozen=True, kw_only=True, eq=False)
class Replayed:
    outcome: Outcome  # of the draw with the middle cost
    least_eur: float
    most_eur: float


class Replays:
    def __init__(self, account: Account, delayed_as: Case, longest_lead_days: int) -> None:
        """`delayed_as` has the delays to draw from. The lead is that of all that it plays with."""
        self._more_days = longest_lead_days + _DAYS_OFF
        self._account, first = account, account.period.first
        self.period, self.real = account.period, account.window
        self.inherited = tuple(item for item in account.arrivals if item.order.placed < first)
        self._inherited_daily = account.daily(placed_before=first)
        self._known_delays: dict[tuple[str, date], int] = {}
        lead = timedelta(account.case.cut.lead_days if account.case.cut else 0)
        earlier = [order for order in account.orders if order.placed < first]
        self._opening = Opening(
            account.opening_teu,
            tuple(load for order in earlier for load in self._as_seen(order)),
            tuple(self._slots_used(earlier)),
            cuts=tuple(cut for cut in account.cuts if cut.first - lead < first),
        )
        for order in account.orders:
            self._note_delay(order)
        delays = any(kind.longest_late_days for kind in delayed_as.order_types)
        self.draws = [self._drawn(delayed_as, seed) for seed in range(DRAWS if delays else 1)]

    def window(self, draw: int) -> Window:
        return replace(self.real, actuals=self.draws[draw % len(self.draws)], opening=self._opening)

    def punctual(self, orders: Iterable[PlacedOrder], spot: Iterable[Load]) -> Outcome:
        """With the cuts that really ran."""
        window = self._certain(self._account.window.actuals)
        loads = (*window.opening.deliveries, *spot)
        opening = replace(window.opening, deliveries=loads, cuts=self._account.cuts)
        return self._priced_in(replace(window, opening=opening), orders)

    def with_foresight(self, solve: Callable[[Window], Sequence[PlacedOrder]]) -> Outcome:
        return self.priced(solve(self._certain(self.draws[0])), self.draws[0])

    def _certain(self, actuals: Actuals) -> Window:
        """The period alone, with the earlier orders as they came."""
        account = self._account
        first = account.period.first
        loads = (Load(max(item.at_gate, first), item.quantity_teu) for item in self.inherited)
        opening = replace(self._opening, deliveries=tuple(loads))
        return replace(account.window, actuals=actuals[: account.period.days], opening=opening)

    def priced(self, orders: Iterable[PlacedOrder], actuals: Actuals) -> Outcome:
        return self._priced_in(self._certain(actuals), orders)

    def _priced_in(self, window: Window, orders: Iterable[PlacedOrder]) -> Outcome:
        outcome = price_orders(window, [it for it in orders if it.due in self._account.period])
        freight_eur, _, for_water_teu, _ = self._inherited_daily
        return replace(
            outcome,
            freight_eur=outcome.freight_eur + freight_eur,
            waiting_teu=outcome.waiting_teu + for_water_teu,
        )

    def _as_seen(self, order: PastOrder) -> list[Load]:
        """An earlier order as a planner would count it: by its promise, wherever that fits."""
        account, period = self._account, self._account.period
        kind = account.kind_of(order)
        came = [item for item in self.inherited if item.order is order]
        as_promised = order.promised in period and kind in account.case.order_types
        if len(came) == 1 and as_promised and self._note_delay(order):
            share = account.conditions.share(kind, came[0].at_gate) or 1.0
            loads = [Load(order.promised, came[0].quantity_teu / share, kind)]
        else:
            loads = [Load(item.day, item.quantity_teu) for item in came]
        # One that is overdue, or promised for a mistyped year, must not hold a rival's orders back.
        awaited = Period(period.first, period.first + timedelta(HORIZON_DAYS))
        if account.is_outstanding(order) and order.promised in awaited:
            self._note_delay(order)
            loads.append(Load(order.promised, account.open_teu(order), kind))
        return loads

    def _note_delay(self, order: PastOrder) -> bool:
        """Whether its delay is now the one that holds for its mode and promised day."""
        if (ready := self._account.ready(order)) is None:
            return False
        due = self._account.case.calendar.unloading_day(order.promised)
        days = (ready - due).days
        return self._known_delays.setdefault((order.mode, due), max(days, 0)) == days

    def _slots_used(self, earlier: Sequence[PastOrder]) -> Iterable[str]:
        monday = monday_of(self._account.period.first)
        for order in earlier:
            if order.placed >= monday and not (order.cancelled or order.is_extra):
                yield self._account.kind_of(order).name

    def _drawn(self, delayed_as: Case, seed: int) -> Actuals:
        account, real = self._account, self._account.window.actuals
        padded = real.extended(self._more_days)
        drawn = padded.drawn(delayed_as, seed)
        late_days = {kind.name: drawn.late_days_of(kind) for kind in account.case.order_types}
        for (mode, due), days in self._known_delays.items():
            for kind in account.case.order_types:
                if kind.mode == mode and due in account.period:
                    late_days[kind.name][account.index(due)] = days
        return replace(padded, late_days=late_days)


class JointReplays:
    """Of materials with one period. Several compete for the slots that they share."""

    def __init__(self, group: Sequence[Replays]) -> None:
        self._group, self._days = group, group[0].period.days
        draws = range(max(len(each.draws) for each in group))
        # The windows run on, so that the last mornings order as if the period did not end.
        by_draw = ([each.window(draw) for each in group] for draw in draws)
        self._sites = [Works(windows) if windows[1:] else Plant(windows[0]) for windows in by_draw]

    def play(self, planner: Planner) -> list[Replayed]:
        """Only the cheapest, the middle and the dearest draw are priced in full."""
        for works in self._sites:
            works.restart()
            planner(works, self._days)
        ranked = sorted(self._sites, key=self._rough_eur)
        middle, *ends = ranked[len(ranked) // 2], ranked[0], ranked[-1]
        priced = {works: self._priced(works) for works in {middle, *ends}}
        costs_eur = np.array([[it.costs.total_eur for it in own] for own in priced.values()])
        return [
            Replayed(outcome=outcome, least_eur=float(own.min()), most_eur=float(own.max()))
            for outcome, own in zip(priced[middle], costs_eur.T, strict=True)
        ]

    def _rough_eur(self, works: Works) -> float:
        """The earlier orders are at the simulator's prices here, which are alike in each draw."""
        pairs = zip(self._group, works.days[:, : self._days], strict=True)
        return sum(played_costs(each.real, days).total_eur for each, days in pairs)

    def _priced(self, works: Works) -> list[Outcome]:
        ordered = np.split(works.state.ordered, works.world.plan.stores["first_kind"][1:])
        return [
            each.priced(window.orders(own.T), window.actuals)
            for each, window, own in zip(self._group, works.world.windows, ordered, strict=True)
        ]


def by_rule(rule: ReorderRule | SiteRule, levels_cm: Floats) -> Planner:
    """`levels_cm` has each morning's. A `ReorderRule` is for one material."""

    def play(works: Works, days: int) -> None:
        if isinstance(rule, SiteRule):
            follow_site_rule(works, rule, np.pad(levels_cm, (0, works.world.days - days), "edge"))
        else:
            follow_rule(cast(Plant, works), rule, levels_cm)

    return play


def by_sq(works: Works, days: int) -> None:
    plant = cast(Plant, works)
    plant.follow(sq_trees(plant.window.case), RiverTable.unknown(days), safety_net=False)


@dataclass(frozen=True, eq=False)
class PastRiver:
    """The measured levels and the forecasts that the mornings had. Materials share its work."""

    levels: LevelHistory
    issues: Sequence[ForecastIssue] = ()
    bridged: LevelHistory = field(init=False)
    _tables: dict[object, RiverTable] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "bridged", self.levels.interpolated())

    def table(self, policy: Policy, case: Case, days: Period) -> RiverTable:
        key = (policy.river, offer_terms(case), days)
        if key not in self._tables:
            self._tables[key] = river_feature_table(
                policy.river, self.levels, case, days.first, days.last, self.issues
            )
        return self._tables[key]

    def following(self, policies: Sequence[Sequence[Policy]]) -> Planner:
        """Planners who place all that is advised, and nothing else. By [material, day]."""

        def play(works: Works, days: int) -> None:
            windows = works.world.windows
            period = Period(windows[0].first_day, windows[0].day(days - 1))
            for _, run in groupby(zip(*policies, strict=True), lambda day: list(map(id, day))):
                in_force, *others = run
                own = slice(works.today, works.today + 1 + len(others))
                tables = [
                    self.table(policy, window.case, period)[own]
                    for policy, window in zip(in_force, windows, strict=True)
                ]
                works.follow_policies(in_force, tables)

        return play
