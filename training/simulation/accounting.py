"""What a list of orders costs. Every reported total comes from `price_orders`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from policies.decision.projection import served
from policies.terms.calendar import Period
from training.simulation.window import PlacedOrder, Window


@dataclass(frozen=True, kw_only=True)
class Costs:
    freight_eur: float
    holding_eur: float
    shortage_eur: float
    closing_credit_eur: float
    shortage_teu: float

    @property
    def total_eur(self) -> float:
        total = self.freight_eur + self.holding_eur + self.shortage_eur - self.closing_credit_eur
        return round(total, 2)


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """A window as it went. Each array has one value per day."""

    window: Window
    orders: tuple[PlacedOrder, ...]
    stock_teu: NDArray[np.float64]  # at the end of the day
    lost_teu: NDArray[np.float64]
    freight_eur: NDArray[np.float64]  # charged on arrival

    @property
    def costs(self) -> Costs:
        return self.costs_in(self.window.period)

    def costs_in(self, period: Period) -> Costs:
        """The share of some of the days. Shares add up to the whole.

        A period that starts inside the window takes over its opening stock at the closing
        credit, so that a year is not flattered by stock that the year before paid for.
        """
        case = self.window.case
        start, stop = self.window.index(period.first), self.window.index(period.last) + 1
        taken_over_teu = self.stock_teu[start - 1] if start else 0.0
        lost_teu = float(self.lost_teu[start:stop].sum())
        return Costs(
            freight_eur=float(self.freight_eur[start:stop].sum()),
            holding_eur=case.holding_eur_per_teu_day * float(self.stock_teu[start:stop].sum()),
            shortage_eur=case.shortage_eur_per_teu * lost_teu,
            closing_credit_eur=case.closing_credit_eur_per_teu
            * float(self.stock_teu[stop - 1] - taken_over_teu),
            shortage_teu=lost_teu,
        )

    def order_counts(self, period: Period | None = None) -> dict[str, int]:
        """By order type, of the orders placed in `period` or at any time."""
        days = period or self.window.period
        counts = Counter(order.order_type for order in self.orders if order.day in days)
        return {kind.name: counts[kind.name] for kind in self.window.case.order_types}


def price_orders(window: Window, orders: Iterable[PlacedOrder]) -> Outcome:
    """Play the window with these orders, whatever their sizes and due dates.

    Neither calendar nor capacity is enforced, so that what a site really did can be priced too.
    """
    rates = {kind.name: window.eur_per_teu(kind) for kind in window.case.order_types}
    placed = tuple(sorted(orders, key=lambda order: order.day))
    arriving, freight = window.opening_arrivals_teu(), np.zeros(window.days)
    for order in placed:
        due = window.index(order.due)
        if not 0 <= due < window.days:
            raise ValueError(
                f"the {order.order_type} order of {order.day} is due on {order.due}, outside "
                f"{window.first_day} to {window.last_day}."
            )
        arriving[due] += order.quantity_teu
        freight[due] += order.quantity_teu * rates[order.order_type][due]

    stock, course = window.opening.stock_teu, []
    demand = window.case.demand.daily_teu(window.first_day, window.days)
    for arriving_teu, demand_teu in zip(arriving.tolist(), demand, strict=True):
        stock, lost = served(stock + arriving_teu, demand_teu)
        course.append((stock, lost))
    stock_teu, lost_teu = np.array(course).T
    return Outcome(
        window=window, orders=placed, stock_teu=stock_teu, lost_teu=lost_teu, freight_eur=freight
    )


def stock_limits_teu(window: Window) -> NDArray[np.float64]:
    """The capacity on each day, or more where the opening deliveries alone overfill the store."""
    capacity = np.full(window.days, float(window.case.capacity_teu))
    if not window.opening.deliveries and window.opening.stock_teu <= window.case.capacity_teu:
        return capacity
    return np.asarray(np.maximum(capacity, price_orders(window, ()).stock_teu))
