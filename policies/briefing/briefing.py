"""What a morning has to say. The mail renders this and computes nothing."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from policies.briefing.advice import Advice, AdvisedOrder, GuardStep, Scope
from policies.briefing.inputs import Level, OpenOrder, PolicyStamp, ShortageTold, StockFigure
from policies.briefing.notices import Notice, NoticeCode
from policies.day.costs import DayRates, day_costs
from policies.day.projection import Projection
from policies.river.expectation import RiverExpectation
from policies.river.levels import LevelHistory
from policies.rules.policy import Provenance
from policies.terms.case import Case, OrderType
from policies.terms.cut import CUT, BookedCut
from policies.terms.material import Material

Wait = Literal["water", "room"]

# Each says that the advice may rest on a wrong figure.
_DOUBTS: frozenset[NoticeCode] = frozenset(
    {
        "file_doubt",
        "stock_above_capacity",
        "stock_jump",
        "order_vanished",
        "due_implausible",
        "unit_changed",
        "entry_ahead",
        "material_unlisted",
        "export_failed",
        "stock_impossible",
        "export_too_old",
        "receipt_not_in_erp",
    }
)


def has_doubts(notices: Iterable[Notice]) -> bool:
    return any(notice.is_held or notice.code in _DOUBTS for notice in notices)


@dataclass(frozen=True, kw_only=True)
class PositionSum:
    """The sum behind the inventory position, before today's orders."""

    figure: StockFigure
    received_since_teu: float  # from the figure's day to yesterday
    used_since_teu: float  # planned demand over the same days
    morning_teu: float  # = figure + received - used
    arriving_today_teu: float
    used_today_teu: float
    stock_teu: float  # = morning + arriving - used today
    on_order_teu: float  # only the orders that count
    position_teu: float  # = stock + on order


@dataclass(frozen=True, kw_only=True)
class OrderStanding:
    """An open order. A late one, and a barge due on a likely stop day, are at risk."""

    order: OpenOrder
    counted: bool  # toward cover
    expected_day: date | None = None  # if it counts: when it should enter the store,
    expected_teu: float | None = None  # and with how much
    days_late: int = 0
    waits_for: Wait | None = None  # what explains that it is late
    withheld: bool = False  # by force majeure, so it does not count
    stop_chance: float | None = None  # on its due day, for a barge that is not late
    likely_stop: bool = False
    # Only for an order at risk:
    cover_without_days: int | None = None
    last_rescue_day: date | None = None  # to order `rescue_type` in time; None if already too late
    rescue_type: OrderType | None = None  # None if no shortage is in sight without this order


@dataclass(frozen=True, kw_only=True)
class Shortage:
    days: tuple[date, ...]
    quantity_teu: float  # over all of them
    known_since: date | None = None  # the first of the earlier mornings that reported it
    sooner: bool = False  # than the last of them said
    continues: bool = False  # it had begun by then, and goes on today

    @property
    def first_day(self) -> date:
        return self.days[0]

    def after(self, told: ShortageTold | None, today: date) -> "Shortage":
        """In the light of what the last morning said."""
        if told is None:
            return self
        return replace(
            self,
            known_since=told.since,
            sooner=self.first_day < told.first_day,
            continues=told.first_day < self.first_day == today,
        )


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """When a load should enter the store, and with how much."""

    day: date
    quantity_teu: float
    mode: str
    on_river: bool


@dataclass(frozen=True, eq=False)
class StockRange:
    """Around the projected stock with today's advice."""

    low_teu: NDArray[np.float64]  # the cautious view
    high_teu: NDArray[np.float64]  # usage as far below the plan, and each load as expected


@dataclass(frozen=True, kw_only=True, eq=False)
class StockProjection:
    position: PositionSum
    orders: tuple[OrderStanding, ...]  # by due day; without those in `recorded_today`
    cover_days: int  # before today's orders
    last_covered_day: date
    cautious_cover_days: int  # the same with high usage, late loads and a low river
    first_shortage: date | None  # if nothing more is ordered; None: not within the horizon
    first_shortage_with_advice: date | None
    unavoidable: Shortage | None  # whatever is ordered
    projected_teu: NDArray[np.float64]  # at the end of today and each later day
    projected_with_advice_teu: NDArray[np.float64]
    range: StockRange | None  # None where all keeps to plan
    minimum_teu: NDArray[np.float64]
    arrivals: tuple[Arrival, ...]  # of the open orders that count
    advised: dict[str, Arrival]  # of one of today's loads, by order type
    in_store_teu: float  # this morning's stock with today's receipts
    low_store: Literal["empty", "nearly_empty"] | None  # nearly: it may not outlast tomorrow
    cover_without_stranded_days: int
    below_minimum: bool = False  # the stock ends today under the `minimum_stock_days`
    expiring_teu: float = 0.0  # of the stock: what the plan cannot use before it expires
    # What the trees and the safety net were given, before today's orders.
    expected: Projection
    cautious: Projection
    expected_with_advice: Projection
    cautious_with_advice: Projection

    @property
    def alarm(self) -> bool:
        return self.unavoidable is not None or self.low_store is not None or self.below_minimum

    @property
    def stranded(self) -> list[OrderStanding]:
        return [standing for standing in self.orders if standing.waits_for == "water"]

    @property
    def late(self) -> list[OrderStanding]:
        """Apart from those that are stranded."""
        return [item for item in self.orders if item.days_late and item.waits_for != "water"]

    @property
    def next_load(self) -> OrderStanding | None:
        counted = (standing for standing in self.orders if standing.counted)
        return min(counted, key=lambda standing: standing.expected_day or date.max, default=None)


@dataclass(frozen=True, kw_only=True)
class FixedRate:
    mode: str
    eur_per_teu: float
    due: date


@dataclass(frozen=True, kw_only=True)
class BargeExpectation:
    """A barge ordered today, beside the fixed rates that are on offer."""

    due: date
    priced: date  # whose level sets the rate
    expected_eur_per_teu: float
    stop_chance: float
    expected_load: float | None  # as a share of the order; None if barges always sail full
    stops_count: bool  # whether a barge counts as coming even if a stop is likely
    alternatives: tuple[FixedRate, ...]  # cheapest first


@dataclass(frozen=True, kw_only=True)
class AdvisedCut:
    days: BookedCut
    quantity_teu: float  # of planned use that it gives up
    cost_eur: float
    dry_eur: float  # of being short by as much, with a restart
    recorded: bool = False  # the planner has accepted it since

    @classmethod
    def of(cls, case: Case, first: date, teu: float, *, recorded: bool = False) -> "AdvisedCut":
        assert case.cut is not None, "only terms with a cut get one advised"
        costs = day_costs(DayRates.of(case), lost_teu=teu, restarts=1, cut_teu=teu)
        return cls(
            days=case.cut.starting(first),
            quantity_teu=teu,
            cost_eur=costs.cut_eur,
            dry_eur=costs.shortage_eur + costs.restart_eur,
            recorded=recorded,
        )


@dataclass(frozen=True, kw_only=True)
class SlotUse:
    """Of one shared limit, with today's advice."""

    limit: str
    scope: Scope
    slots: int  # in each period
    taken: tuple[int, ...]  # today or this week, and in each period after it


@dataclass(frozen=True, kw_only=True, eq=False)
class SharedSite:
    """The materials that limits link, whoever plans them."""

    materials: tuple["MaterialBriefing", ...]  # in the order of the settings
    slots: tuple[SlotUse, ...]


@dataclass(frozen=True, kw_only=True)
class MaterialBriefing:
    """Exactly one of `advice` and `no_advice` is set."""

    material: Material
    advice: Advice | None = None
    no_advice: Notice | None = None
    recorded_today: tuple[OpenOrder, ...] = ()  # advised orders that the planner has since placed
    cut: AdvisedCut | None = None  # the one among `orders`
    cuts: tuple[tuple[int | None, BookedCut], ...] = ()  # decided and not over, with their ids
    site: SharedSite | None = None  # None if it shares no limit
    stock: StockProjection | None = None  # also without advice, if there is a stock figure
    orders_exported: date | None = None
    barge: BargeExpectation | None = None
    river: RiverExpectation | None = None
    policy: PolicyStamp | None = None
    training: Provenance | None = None
    notices: tuple[Notice, ...] = ()

    @property
    def orders(self) -> tuple[AdvisedOrder, ...]:
        return self.advice.orders if self.advice else ()

    @cached_property
    def orders_to_place(self) -> tuple[AdvisedOrder, ...]:
        recorded, left = Counter(order.order_type for order in self.recorded_today), []
        recorded[CUT] += bool(self.cut and self.cut.recorded)
        for order in self.orders:
            recorded[order.order_type] -= 1
            if recorded[order.order_type] < 0:
                left.append(order)
        return tuple(left)

    @property
    def loads_to_place(self) -> tuple[AdvisedOrder, ...]:
        is_cut = self.cut is not None
        return tuple(it for it in self.orders_to_place if not (is_cut and it.order_type == CUT))

    @property
    def cut_to_decide(self) -> AdvisedCut | None:
        return self.cut if any(it.order_type == CUT for it in self.orders_to_place) else None

    @property
    def without_slot(self) -> tuple[str, ...]:
        """The order types that it wanted today, and of which a shared limit left it none."""
        steps = self.advice.guards if self.advice else ()
        ordered = {order.order_type for order in self.orders}
        refused = (step.order_type for step in steps if step.guard == "limit_full")
        return tuple(name for name in dict.fromkeys(refused) if name not in ordered)

    @property
    def unmet_need(self) -> GuardStep | None:
        """The most that the safety net asked for, of a type without a slot."""
        steps, types = self.advice.guards if self.advice else (), self.without_slot
        needs = (it for it in steps if it.guard == "safety_net" and it.order_type in types)
        return max(needs, key=lambda step: step.quantity_teu or 0, default=None)

    @property
    def open_loads(self) -> int:
        return len(self.recorded_today) + (len(self.stock.orders) if self.stock else 0)

    @property
    def urgency(self) -> tuple[int, int, str]:
        """A shortage first, then a low store, no advice, doubts, orders, and orders at risk."""
        standings = self.stock.orders if self.stock else ()
        reasons = [
            self.stock is not None and self.stock.unavoidable is not None,
            self.stock is not None and self.stock.alarm,
            self.advice is None,
            has_doubts(self.notices),
            bool(self.orders or self.without_slot),
            any(standing.cover_without_days is not None for standing in standings),
            True,
        ]
        return reasons.index(True), self.stock.cover_days if self.stock else 0, self.material.number


@dataclass(frozen=True, kw_only=True)
class MorningBriefing:
    day: date
    gauge_name: str
    level: Level | None  # the last good one, even if too old to advise on
    trend_3d_cm: float | None  # None without real levels to compare
    levels: LevelHistory | None  # ends today
    notices: tuple[Notice, ...]  # those that concern every material
    materials: tuple[MaterialBriefing, ...]  # most urgent first

    def for_materials(self, numbers: frozenset[str]) -> "MorningBriefing":
        chosen = tuple(item for item in self.materials if item.material.number in numbers)
        return replace(self, materials=chosen)
