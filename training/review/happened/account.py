"""The stock, the usage and the loads of one material, day by day, as its books show them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.day.opening import Opening
from policies.day.step import served
from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period, days_from
from policies.terms.case import Case, OrderType
from policies.values import TEU_TOLERANCE
from training.review.happened.arrivals import Arrival, Cut, find_arrivals
from training.review.happened.quay import Price, Quay, RealLoads, with_real_loads
from training.review.happened.stretches import Stretch, stretches_between
from training.review.past import InsufficientData, Past, PastOrder
from training.simulation.accounting import Outcome
from training.simulation.actuals import Actuals
from training.simulation.window import Window


@dataclass(frozen=True, kw_only=True)
class Discrepancy:
    """A change between two stock figures that no load and no likely usage explains."""

    period: Period
    quantity_teu: float  # above 0: the stock is higher than the books allow


@dataclass(frozen=True, kw_only=True, eq=False)
class Account:
    """Each array has one value for each day of `period`."""

    period: Period  # the reviewed days that the stock figures cover
    quay: Quay
    opening_teu: float
    stock_teu: Floats  # at the end of the day
    usage_teu: Floats  # with what was lost; the plan's, where the figures cannot tell
    lost_teu: Floats
    is_counted: NDArray[np.bool_]  # the next morning has a stock figure
    is_measured: NDArray[np.bool_]  # two figures in a row give the day's usage
    orders: tuple[PastOrder, ...]
    arrivals: tuple[Arrival, ...]
    cuts: tuple[Cut, ...]
    discrepancies: tuple[Discrepancy, ...]
    earlier: tuple[Arrival, ...] = ()  # before the period, of orders that reach into it

    @property
    def case(self) -> Case:
        return self.quay.case

    def index(self, day: date) -> int:
        return (day - self.period.first).days

    @cached_property
    def planned_teu(self) -> Floats:
        return np.array(self.case.demand.daily_teu(self.period.first, self.period.days))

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
    def cuts_in_period(self) -> list[Cut]:
        return [cut for cut in self.cuts if cut.day in self.period]

    @property
    def lowest(self) -> tuple[date, float]:
        """The lowest stock at the end of a day, of those with a figure if there are any."""
        stock_teu = np.where(self.is_counted | ~self.is_counted.any(), self.stock_teu, np.inf)
        return self.period.first + timedelta(int(stock_teu.argmin())), float(stock_teu.min())

    @cached_property
    def by_order(self) -> dict[int, list[Arrival]]:
        """By the order's id, with what came before the period."""
        found = defaultdict(list)
        for arrival in (*self.earlier, *self.arrivals):
            found[arrival.order.id].append(arrival)
        return dict(found)

    def standing_teu(self, order: PastOrder, day: date) -> float:
        """As ordered, less what was cut before that day."""
        cuts = (cut for cut in self.cuts if cut.order is order and cut.day < day)
        return order.quantity_teu - sum(cut.quantity_teu for cut in cuts)

    def open_teu(self, order: PastOrder) -> float:
        came_teu = sum(item.quantity_teu for item in self.by_order.get(order.id, ()))
        return self.standing_teu(order, date.max) - came_teu

    def is_outstanding(self, order: PastOrder) -> bool:
        """Whether more of it was still to come after the last day."""
        came = self.by_order.get(order.id, [])
        if came and self.quay.least_share(order) < 1:
            return False
        if self.open_teu(order) <= TEU_TOLERANCE:
            return False
        # An order leaves the export on the morning after it came.
        return order.is_open_after(self.period.last + DAY * bool(order.drops))

    def freight_eur(self, arrival: Arrival) -> float | None:
        """None if its day has no level, or its mode no rate."""
        return self.price(arrival).freight_eur

    def price(self, arrival: Arrival) -> Price:
        return self.quay.price(arrival.order, arrival.at_gate, arrival.quantity_teu)

    def days_late(self, arrival: Arrival) -> int:
        """A load that is promised for a day without unloading is not late on the next one."""
        return (arrival.day - self.case.calendar.unloading_day(arrival.order.promised)).days

    def ready(self, order: PastOrder) -> date | None:
        """When its own delay ended. Where a wait for water hides that, the likeliest day.

        None if it is not due yet, or never came.
        """
        due, kind = self.case.calendar.unloading_day(order.promised), self.kind_of(order)
        likeliest = self.quay.likeliest_ready(kind, due)
        if came := self.by_order.get(order.id):
            at_gate = came[0].at_gate
            return min(max(likeliest, self.quay.earliest_ready(kind, due, at_gate)), at_gate)
        if due <= self.period.last and self.is_outstanding(order):
            return max(likeliest, self.quay.earliest_ready(kind, due, self.period.last + DAY))
        return None

    def kind_of(self, order: PastOrder) -> OrderType:
        return self.quay.kind_of(order)

    def since(self, first: date) -> "Account":
        start = self.index(first)
        return replace(
            self,
            period=Period(first, self.period.last),
            opening_teu=float(self.stock_teu[start - 1]) if start else self.opening_teu,
            stock_teu=self.stock_teu[start:],
            usage_teu=self.usage_teu[start:],
            lost_teu=self.lost_teu[start:],
            is_counted=self.is_counted[start:],
            is_measured=self.is_measured[start:],
            arrivals=tuple(item for item in self.arrivals if item.day >= first),
            earlier=(*self.earlier, *(item for item in self.arrivals if item.day < first)),
            discrepancies=tuple(d for d in self.discrepancies if d.period.last >= first),
        )

    @cached_property
    def window(self) -> Window:
        """With the real river and usage, punctual loads, and nothing on order."""
        case, first = self.case, self.period.first
        tariff = with_real_loads(case.tariff, self.quay.real_loads)
        levels = self.quay.levels.between(tariff.pricing_day(first), self.period.last)
        river = Actuals.as_planned(replace(case, tariff=tariff), np.nan_to_num(levels.levels_cm))
        river = replace(river, loaded_as=tariff)
        planned_teu = np.where(self.planned_teu > 0, self.planned_teu, np.inf)
        actuals = replace(river[-self.period.days :], usage_factor=self.usage_teu / planned_teu)
        return Window(
            case=case, first_day=first, actuals=actuals, opening=Opening(self.opening_teu)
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
    figures_teu = {day: max(teu, 0.0) for day, teu in past.figures_teu.items()}
    first = min(figures_teu, default=date.max)
    reach = max(figures_teu, default=date.min) + timedelta(max(past.figure_lasts_days, 1) - 1)
    if first > past.period.last or reach < past.period.first:
        return InsufficientData(
            reason="No stock figure was recorded for these days, so nothing can be said of them."
        )
    span = Period(first, reach)
    stretches = stretches_between(figures_teu, case)
    quay = Quay(case, levels, figures_teu, real_loads)
    arrivals, cuts = find_arrivals(past.orders, stretches, quay)

    received_teu = np.zeros(span.days)
    for arrival in arrivals:
        if arrival.day in span:
            received_teu[(arrival.day - first).days] += arrival.quantity_teu
    days = _Days(span, case, received_teu)
    for stretch in stretches:
        days.follow(stretch)
    days.carry_on(max(figures_teu), figures_teu[max(figures_teu)])

    last = min(reach, past.period.last)
    kept = slice((last - first).days + 1)
    whole = Account(
        period=Period(first, last),
        quay=quay,
        opening_teu=figures_teu[first],
        stock_teu=days.stock_teu[kept],
        usage_teu=days.usage_teu[kept],
        lost_teu=days.lost_teu[kept],
        is_counted=np.array([day + DAY in figures_teu for day in days_from(first, last)]),
        is_measured=days.is_measured[kept],
        orders=past.orders,
        arrivals=tuple(arrival for arrival in arrivals if arrival.day <= last),
        cuts=tuple(cut for cut in cuts if cut.day <= last),
        discrepancies=tuple(item for item in days.discrepancies if item.period.first <= last),
    )
    return whole.since(max(first, past.period.first))


class _Days:
    """The daily figures while they are filled in."""

    def __init__(self, span: Period, case: Case, received_teu: Floats) -> None:
        self._first, self._received_teu = span.first, received_teu
        self.usage_teu = np.array(case.demand.daily_teu(span.first, span.days))
        self.stock_teu, self.lost_teu = np.zeros((2, span.days))
        self.is_measured = np.zeros(span.days, np.bool_)
        self.discrepancies: list[Discrepancy] = []

    def follow(self, stretch: Stretch) -> None:
        start = (stretch.first - self._first).days
        days = slice(start, start + stretch.days)
        usage_teu = stretch.usage_teu(self._received_teu[days])
        self._serve(start, stretch.opening_teu, usage_teu)
        self.stock_teu[days.stop - 1] = stretch.closing_teu
        if stretch.is_explained(float(usage_teu.sum())):
            self.usage_teu[days] = np.maximum(usage_teu, 0.0)
            self.is_measured[days] = stretch.days == 1 and not stretch.ends_empty
            return
        period = Period(stretch.first, stretch.first + timedelta(stretch.days - 1))
        unexplained_teu = stretch.needed_teu - float(self._received_teu[days].sum())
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
