"""The stock, the usage and the loads of one material, day by day, as its books show them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.day.costs import DayRates
from policies.day.opening import Opening
from policies.day.step import served
from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period, days_from
from policies.terms.case import Case, OrderType
from policies.terms.cut import BookedCut
from policies.values import TEU_TOLERANCE
from training.review.happened.arrivals import PastArrival, WriteOff, find_arrivals
from training.review.happened.conditions import Conditions, Price, RealLoads, with_real_loads
from training.review.happened.stretches import Stretch, stretches_between
from training.review.past import InsufficientData, Past, PastOrder
from training.simulation.accounting import Outcome
from training.simulation.actuals import Actuals
from training.simulation.window import Window

_BY_DAY = ("stock_teu", "planned_teu", "usage_teu", "lost_teu", "is_counted", "is_measured")


@dataclass(frozen=True, kw_only=True)
class Discrepancy:
    """A change between two stock figures that no load and no likely usage explains."""

    period: Period
    quantity_teu: float  # above 0: the stock is higher than the books allow


@dataclass(frozen=True, kw_only=True, eq=False)
class Account:
    """Each array has one value for each day of `period`."""

    period: Period  # the reviewed days that the stock figures cover
    conditions: Conditions
    opening_teu: float
    stock_teu: Floats  # at the end of the day
    planned_teu: Floats  # less the cuts
    usage_teu: Floats  # with what was lost; the plan's, where the figures cannot tell
    lost_teu: Floats
    is_counted: NDArray[np.bool_]  # the next morning has a stock figure
    is_measured: NDArray[np.bool_]  # two figures in a row give the day's usage
    orders: tuple[PastOrder, ...]
    arrivals: tuple[PastArrival, ...]
    write_offs: tuple[WriteOff, ...]
    discrepancies: tuple[Discrepancy, ...]
    cuts: tuple[BookedCut, ...]
    earlier: tuple[PastArrival, ...] = ()  # before the period, of orders that reach into it
    terms: Mapping[date, Case] = field(default_factory=dict)  # by day, if they changed
    _prices: dict[object, Price] = field(default_factory=dict)

    @property
    def case(self) -> Case:
        return self.conditions.case

    def index(self, day: date) -> int:
        return (day - self.period.first).days

    @property
    def cut_teu(self) -> Floats:
        """What cuts of production took off each day's plan."""
        return np.asarray(self.window.demand_teu - self.planned_teu)

    @property
    def shortage_days(self) -> int:
        return int(np.count_nonzero(self.lost_teu))

    @property
    def estimated_shortage_days(self) -> int:
        """Those of them that no stock figure shows."""
        return int(np.count_nonzero(self.lost_teu[~self.is_counted]))

    @property
    def received_teu(self) -> float:
        return sum(arrival.quantity_teu for arrival in self.arrivals)

    @property
    def write_offs_in_period(self) -> list[WriteOff]:
        return [item for item in self.write_offs if item.day in self.period]

    @property
    def lowest(self) -> tuple[date, float]:
        """The lowest stock at the end of a day, of those with a figure if there are any."""
        stock_teu = np.where(self.is_counted | ~self.is_counted.any(), self.stock_teu, np.inf)
        return self.period.first + timedelta(int(stock_teu.argmin())), float(stock_teu.min())

    @cached_property
    def by_order(self) -> dict[int, list[PastArrival]]:
        """By the order's id, with what came before the period."""
        found = defaultdict(list)
        for arrival in (*self.earlier, *self.arrivals):
            found[arrival.order.id].append(arrival)
        return dict(found)

    def standing_teu(self, order: PastOrder, day: date) -> float:
        """As ordered, less what was written off before that day."""
        write_offs = (item for item in self.write_offs if item.order is order and item.day < day)
        return order.quantity_teu - sum(item.quantity_teu for item in write_offs)

    def open_teu(self, order: PastOrder) -> float:
        came_teu = sum(item.quantity_teu for item in self.by_order.get(order.id, ()))
        return self.standing_teu(order, date.max) - came_teu

    def is_outstanding(self, order: PastOrder) -> bool:
        """Whether more of it was still to come after the last day."""
        came = self.by_order.get(order.id, [])
        if came and self.conditions.least_share(order) < 1:
            return False
        if self.open_teu(order) <= TEU_TOLERANCE:
            return False
        # An order leaves the export on the morning after it came.
        return order.is_open_after(self.period.last + DAY * bool(order.drops))

    def freight_eur(self, arrival: PastArrival) -> float | None:
        """None if its day has no level, or its mode no rate."""
        return self.price(arrival).freight_eur

    def price(self, arrival: PastArrival) -> Price:
        key = arrival.order.id, arrival.at_gate, arrival.quantity_teu
        if key not in self._prices:
            self._prices[key] = self.conditions.price(arrival.order, *key[1:])
        return self._prices[key]

    def days_late(self, arrival: PastArrival) -> int:
        """A load that is promised for a day without unloading is not late on the next one."""
        return (arrival.day - self.case.calendar.unloading_day(arrival.order.promised)).days

    def ready(self, order: PastOrder) -> date | None:
        """When its own delay ended. Where a wait for water hides that, the likeliest day.

        None if it is not due yet, or never came.
        """
        due, kind = self.case.calendar.unloading_day(order.promised), self.kind_of(order)
        likeliest = self.conditions.likeliest_ready(kind, due)
        if came := self.by_order.get(order.id):
            at_gate = came[0].at_gate
            return min(max(likeliest, self.conditions.earliest_ready(kind, due, at_gate)), at_gate)
        if due <= self.period.last and self.is_outstanding(order):
            return max(likeliest, self.conditions.earliest_ready(kind, due, self.period.last + DAY))
        return None

    def kind_of(self, order: PastOrder) -> OrderType:
        return self.conditions.kind_of(order)

    def since(self, first: date) -> "Account":
        start = self.index(first)
        return replace(
            self,
            period=Period(first, self.period.last),
            opening_teu=float(self.stock_teu[start - 1]) if start else self.opening_teu,
            **{name: getattr(self, name)[start:] for name in _BY_DAY},
            arrivals=tuple(item for item in self.arrivals if item.day >= first),
            earlier=(*self.earlier, *(item for item in self.arrivals if item.day < first)),
            discrepancies=tuple(d for d in self.discrepancies if d.period.last >= first),
        )

    def until(self, last: date) -> "Account":
        if last == self.period.last:
            return self
        kept = slice(self.index(last) + 1)
        return replace(
            self,
            period=Period(self.period.first, last),
            **{name: getattr(self, name)[kept] for name in _BY_DAY},
            arrivals=tuple(item for item in self.arrivals if item.day <= last),
            write_offs=tuple(item for item in self.write_offs if item.day <= last),
            discrepancies=tuple(item for item in self.discrepancies if item.period.first <= last),
        )

    @cached_property
    def window(self) -> Window:
        """With the real river and usage, punctual loads, and nothing on order."""
        case, first = self.case, self.period.first
        tariff = with_real_loads(case.tariff, self.conditions.real_loads)
        levels = self.conditions.levels.between(tariff.pricing_day(first), self.period.last)
        river = Actuals.as_planned(replace(case, tariff=tariff), np.nan_to_num(levels.levels_cm))
        river = replace(river, loaded_as=tariff)
        planned_teu = np.where(self.planned_teu > 0, self.planned_teu, np.inf)
        actuals = replace(river[-self.period.days :], usage_factor=self.usage_teu / planned_teu)
        days = days_from(first, self.period.last) if self.terms else ()
        daily = [DayRates.of(self.terms.get(day, case)) for day in days]
        return Window(
            case=case,
            first_day=first,
            actuals=actuals,
            opening=Opening(self.opening_teu),
            rates=DayRates(*np.array(daily).T) if daily else None,
        )

    @cached_property
    def outcome(self) -> Outcome:
        freight_eur, received_teu, for_water_teu, for_room_teu = self.daily(date.max)
        return Outcome(
            window=self.window,
            orders=(),
            stock_teu=self.stock_teu,
            lost_teu=self.lost_teu,
            freight_eur=freight_eur,
            received_teu=received_teu,
            waiting_teu=for_water_teu + for_room_teu,
            outside_teu=for_room_teu,
            cut_teu=self.cut_teu,
        )

    def daily(self, placed_before: date) -> tuple[Floats, Floats, Floats, Floats]:
        """Those orders' freight, and how much of them came, waited for water and for room."""
        freight_eur, received_teu, for_water_teu, for_room_teu = np.zeros((4, self.period.days))
        for item in self.arrivals:
            if item.order.placed < placed_before:
                gate, day = max(self.index(item.at_gate), 0), self.index(item.day)
                freight_eur[gate] += self.freight_eur(item) or 0.0
                received_teu[day] += item.quantity_teu
                for_room_teu[gate:day] += item.quantity_teu
        for order in self.orders if self.case.tariff.waits else ():
            ready = self.ready(order) if order.placed < placed_before else None
            if ready and self.kind_of(order).on_river:
                came = self.by_order.get(order.id)
                sailed = self.index(came[0].at_gate) if came else self.period.days
                for_water_teu[max(self.index(ready), 0) : max(sailed, 0)] += order.quantity_teu
        return freight_eur, received_teu, for_water_teu, for_room_teu


def reconstruct(
    past: Past, case: Case, levels: LevelHistory, real_loads: RealLoads = ()
) -> Account | InsufficientData:
    """`levels` has short gaps bridged."""
    figures_teu = past.stock_teu
    first = min(figures_teu, default=date.max)
    reach = max(figures_teu, default=date.min) + timedelta(max(past.figure_lasts_days, 1) - 1)
    if first > past.period.last or reach < past.period.first:
        return InsufficientData(
            reason="No stock figure was recorded for these days, so nothing can be said of them."
        )
    span = Period(first, reach)
    stretches = stretches_between(past, case)
    conditions = Conditions(case, levels, figures_teu, real_loads)
    arrivals, write_offs = find_arrivals(past.orders, stretches, conditions)

    received_teu = np.zeros(span.days)
    for arrival in arrivals:
        if arrival.day in span:
            received_teu[(arrival.day - first).days] += arrival.quantity_teu
    planned_teu = np.array(past.planned_teu(case, first, span.days))
    days = _Days(span, planned_teu, received_teu)
    for stretch in stretches:
        days.follow(stretch)
    days.carry_on(max(figures_teu), figures_teu[max(figures_teu)])

    whole = Account(
        period=span,
        conditions=conditions,
        opening_teu=figures_teu[first],
        stock_teu=days.stock_teu,
        planned_teu=planned_teu,
        usage_teu=days.usage_teu,
        lost_teu=days.lost_teu,
        is_counted=np.array([day + DAY in figures_teu for day in days_from(first, reach)]),
        is_measured=days.is_measured,
        orders=past.orders,
        cuts=past.cuts,
        arrivals=tuple(arrival for arrival in arrivals if arrival.day <= reach),
        write_offs=tuple(item for item in write_offs if item.day <= reach),
        discrepancies=tuple(days.discrepancies),
    )
    return whole.until(min(reach, past.period.last)).since(max(first, past.period.first))


class _Days:
    """The daily figures while they are filled in."""

    def __init__(self, span: Period, planned_teu: Floats, received_teu: Floats) -> None:
        self._first, self._received_teu = span.first, received_teu
        self.usage_teu = planned_teu.copy()
        self.stock_teu, self.lost_teu = np.zeros((2, span.days))
        self.is_measured = np.zeros(span.days, np.bool_)
        self.discrepancies: list[Discrepancy] = []

    def follow(self, stretch: Stretch) -> None:
        start = (stretch.first - self._first).days
        days = slice(start, start + stretch.days)
        usage_teu = stretch.usage_teu(self._received_teu[days])
        self._serve(start, stretch.balance.opening_teu, usage_teu)
        self.stock_teu[days.stop - 1] = stretch.balance.closing_teu
        if stretch.is_explained(float(usage_teu.sum())):
            self.usage_teu[days] = np.maximum(usage_teu, 0.0)
            self.is_measured[days] = stretch.days == 1 and not stretch.balance.ends_empty
            return
        period = Period(stretch.first, stretch.first + timedelta(stretch.days - 1))
        unexplained_teu = stretch.balance.needed_teu - float(self._received_teu[days].sum())
        self.discrepancies.append(Discrepancy(period=period, quantity_teu=unexplained_teu))
        self.lost_teu[days] = np.minimum(self.lost_teu[days], self.usage_teu[days])

    def carry_on(self, day: date, stock_teu: float) -> None:
        """From the last figure, by the plan."""
        start = (day - self._first).days
        self._serve(start, stock_teu, self.usage_teu[start:])

    def _serve(self, start: int, stock_teu: float, usage_teu: Floats) -> None:
        for day, used_teu in enumerate(usage_teu.tolist(), start):
            stock_teu, self.lost_teu[day] = served(stock_teu + self._received_teu[day], used_teu)
            self.stock_teu[day] = stock_teu
