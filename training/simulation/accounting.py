"""What a list of orders costs. Every reported total comes from `price_orders`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from policies.terms.calendar import Period
from training.simulation.kernel.arrays import (
    DUE,
    FREIGHT_EUR,
    KIND,
    LOST_TEU,
    ORDERED_TEU,
    OUTSIDE_TEU,
    PLACED,
    RECEIVED_TEU,
    STOCK_TEU,
    WAITING_TEU,
    Plan,
    Yard,
)
from training.simulation.kernel.yard import run_orders, totals
from training.simulation.layout import events_of, opening_yard, plan_of
from training.simulation.window import PlacedOrder, Window


@dataclass(frozen=True, kw_only=True)
class Costs:
    freight_eur: float
    holding_eur: float
    shortage_eur: float
    closing_credit_eur: float
    shortage_teu: float
    waiting_eur: float = 0.0
    shortage_days: int = 0
    usage_teu: float = 0.0  # what the plant would have used if it had never run short

    @property
    def fill_rate(self) -> float:
        return 1 - self.shortage_teu / self.usage_teu if self.usage_teu else 1.0

    @property
    def total_eur(self) -> float:
        paid_eur = self.freight_eur + self.holding_eur + self.waiting_eur + self.shortage_eur
        return round(paid_eur - self.closing_credit_eur, 2)


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """A window as it went. Each array has one value per day."""

    window: Window
    orders: tuple[PlacedOrder, ...]
    stock_teu: NDArray[np.float64]  # at the end of the day
    lost_teu: NDArray[np.float64]
    freight_eur: NDArray[np.float64]  # charged on arrival
    received_teu: NDArray[np.float64]  # what entered the store
    waiting_teu: NDArray[np.float64]  # for water or for room
    outside_teu: NDArray[np.float64]  # for room: paid for, and so credited like stock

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
        owned_teu = self.stock_teu + self.outside_teu
        taken_over_teu = owned_teu[start - 1] if start else 0.0
        lost_teu = float(self.lost_teu[start:stop].sum())
        return Costs(
            freight_eur=float(self.freight_eur[start:stop].sum()),
            holding_eur=case.holding_eur_per_teu_day * float(self.stock_teu[start:stop].sum()),
            shortage_eur=case.shortage_eur_per_teu * lost_teu,
            closing_credit_eur=case.closing_credit_eur_per_teu
            * float(owned_teu[stop - 1] - taken_over_teu),
            shortage_teu=lost_teu,
            waiting_eur=case.waiting_eur_per_teu_day * float(self.waiting_teu[start:stop].sum()),
            shortage_days=int(np.count_nonzero(self.lost_teu[start:stop])),
            usage_teu=float(self.window.usage_teu[start:stop].sum()),
        )

    def order_counts(self, period: Period | None = None) -> dict[str, int]:
        """By order type, of the orders placed in `period` or at any time."""
        days = period or self.window.period
        counts = Counter(order.order_type for order in self.orders if order.day in days)
        return {kind.name: counts[kind.name] for kind in self.window.case.order_types}


def yard_costs(window: Window, plan: Plan, yard: Yard) -> Costs:
    """The quick way, for searches: what a yard that has played the whole window has cost."""
    case = window.case
    freight_eur, teu_days, waiting_teu_days, lost_teu, short_days = totals(plan, yard)
    closing_teu = float(yard.days[-1, STOCK_TEU] + yard.days[-2, OUTSIDE_TEU])
    return Costs(
        freight_eur=freight_eur,
        holding_eur=case.holding_eur_per_teu_day * teu_days,
        shortage_eur=case.shortage_eur_per_teu * lost_teu,
        closing_credit_eur=case.closing_credit_eur_per_teu * closing_teu,
        shortage_teu=lost_teu,
        waiting_eur=case.waiting_eur_per_teu_day * waiting_teu_days,
        shortage_days=short_days,
        usage_teu=float(window.usage_teu.sum()),
    )


def price_orders(window: Window, orders: Iterable[PlacedOrder]) -> Outcome:
    """Play the window with these orders, whatever their sizes and due dates.

    No limit on ordering is enforced, so that what a site really did can be priced too.
    """
    names = [kind.name for kind in window.case.order_types]
    placed = tuple(sorted(orders, key=lambda order: order.day))
    loads = np.empty((len(placed), ORDERED_TEU + 1))
    for row, order in zip(loads, placed, strict=True):
        if order.due not in window.period:
            raise ValueError(
                f"the {order.order_type} order of {order.day} is due on {order.due}, outside "
                f"{window.first_day} to {window.last_day}."
            )
        row[KIND], row[ORDERED_TEU] = names.index(order.order_type), order.quantity_teu
        row[PLACED], row[DUE] = window.index(min(order.day, order.due)), window.index(order.due)
    plan, events = plan_of(window), events_of(window)
    yard = opening_yard(window, plan, events, len(placed))
    run_orders(plan, events, yard, loads[np.argsort(loads[:, PLACED], kind="stable")])
    return Outcome(
        window=window,
        orders=placed,
        stock_teu=yard.days[1:, STOCK_TEU],
        lost_teu=yard.days[:-1, LOST_TEU],
        freight_eur=yard.days[:-1, FREIGHT_EUR],
        received_teu=yard.days[:-1, RECEIVED_TEU],
        waiting_teu=yard.days[:-1, WAITING_TEU],
        outside_teu=yard.days[:-1, OUTSIDE_TEU],
    )


def stock_limits_teu(window: Window) -> NDArray[np.float64]:
    """The capacity on each day, or more where the opening deliveries alone overfill the store."""
    capacity = np.full(window.days, float(window.case.capacity_teu))
    if not window.opening.deliveries and window.opening.stock_teu <= window.case.capacity_teu:
        return capacity
    return np.asarray(np.maximum(capacity, price_orders(window, ()).stock_teu))
