"""What a list of orders costs. Every reported total comes from `price_orders`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.day.costs import DayRates, day_costs
from policies.terms.calendar import Period
from training.simulation.loops import run_orders, totals
from training.simulation.packing import Records
from training.simulation.window import PlacedOrder, Window
from training.simulation.world import World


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
    restart_eur: float = 0.0
    cut_eur: float = 0.0
    cut_days: int = 0

    def __add__(self, other: "Costs") -> "Costs":
        """Of two materials together. Their days short add up."""
        names = (each.name for each in fields(self))
        return Costs(**{name: getattr(self, name) + getattr(other, name) for name in names})

    @property
    def fill_rate(self) -> float:
        return 1 - self.shortage_teu / self.usage_teu if self.usage_teu else 1.0

    @property
    def total_eur(self) -> float:
        paid_eur = self.freight_eur + self.holding_eur + self.waiting_eur + self.shortage_eur
        return round(paid_eur + self.restart_eur + self.cut_eur - self.closing_credit_eur, 2)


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
    cut_teu: NDArray[np.float64] | None = None  # planned, and given up by a cut

    @cached_property
    def costs(self) -> Costs:
        return self.costs_in(self.window.period)

    def costs_in(self, period: Period) -> Costs:
        """The share of some of the days. Shares add up to the whole.

        A period that starts inside the window takes over its opening stock at the closing
        credit, so that a year is not flattered by stock that the year before paid for.
        """
        start, stop = self.window.index(period.first), self.window.index(period.last) + 1
        days, rates = slice(start, stop), self.window.rates_in(slice(start, stop))
        lost_teu, is_short = self.lost_teu[days], self.lost_teu > 0
        restarts = (is_short & ~np.append(False, is_short[:-1]))[days]
        cut_teu = np.zeros(stop - start) if self.cut_teu is None else self.cut_teu[days]
        paid = day_costs(
            rates, self.stock_teu[days], self.waiting_teu[days], lost_teu, restarts, cut_teu
        )
        credit_eur = self.window.rates_in(slice(None)).credit_eur_per_teu
        owned_eur = credit_eur * (self.stock_teu + self.outside_teu)
        given_up_teu = cut_teu * self.window.actuals.usage_factor[days]
        return Costs(
            freight_eur=float(self.freight_eur[days].sum()),
            **{name: float(np.sum(eur)) for name, eur in paid._asdict().items()},
            closing_credit_eur=float(owned_eur[stop - 1] - (owned_eur[start - 1] if start else 0)),
            shortage_teu=float(lost_teu.sum()),
            shortage_days=int(np.count_nonzero(lost_teu)),
            usage_teu=float((self.window.usage_teu[days] - given_up_teu).sum()),
            cut_days=int(np.count_nonzero(cut_teu)),
        )

    def order_counts(self, period: Period | None = None) -> dict[str, int]:
        """By order type, of the orders placed in `period` or at any time."""
        days = period or self.window.period
        counts = Counter(order.order_type for order in self.orders if order.day in days)
        return {name: counts[name] for name in self.window.case.decisions}


def played_costs(window: Window, days: Records) -> Costs:
    """The quick way, for searches: from the figures of all its days, at the case's rates."""
    rates, last = DayRates.of(window.case), days[-1]
    freight_eur, held, waited, lost_teu, cut_teu, short_days, restarts, cut_days = totals(days)
    paid = day_costs(rates, held, waited, lost_teu, restarts, cut_teu)
    given_up_teu = float(days["cut_teu"] @ window.actuals.usage_factor) if cut_days else 0.0
    return Costs(
        freight_eur=freight_eur,
        **paid._asdict(),
        closing_credit_eur=rates.credit_eur_per_teu
        * float(last["stock_teu"] + last["outside_teu"]),
        shortage_teu=lost_teu,
        shortage_days=short_days,
        usage_teu=float(window.usage_teu.sum()) - given_up_teu,
        cut_days=cut_days,
    )


def price_orders(window: Window, orders: Iterable[PlacedOrder]) -> Outcome:
    """Play the window with these orders, whatever their sizes and due dates.

    No limit on ordering is enforced, so that what a site really did can be priced too.
    """
    placed, names = tuple(sorted(orders, key=lambda order: order.day)), window.case.decisions
    rows = np.empty((len(placed), 4))
    for row, order in zip(rows, placed, strict=True):
        if not window.first_day <= order.due <= window.last_day:
            raise ValueError(
                f"the {order.order_type} order of {order.day} is due on {order.due}, outside "
                f"{window.first_day} to {window.last_day}."
            )
        day, due = window.index(min(order.day, order.due)), window.index(order.due)
        row[:] = day, names.index(order.order_type), due, order.quantity_teu
    world = World([window])
    state, days = world.opening(len(placed))
    run_orders(world.plan, world.events, state, days, rows[np.argsort(rows[:, 0], kind="stable")])
    kept = (each.name for each in fields(Outcome)[2:])
    return Outcome(window=window, orders=placed, **{name: days[name][0].copy() for name in kept})


def stock_limits_teu(window: Window) -> NDArray[np.float64]:
    """The capacity on each day, or more where the opening deliveries alone overfill the store."""
    capacity = np.full(window.days, float(window.case.capacity_teu))
    if not window.opening.deliveries and window.opening.stock_teu <= window.case.capacity_teu:
        return capacity
    return np.asarray(np.maximum(capacity, price_orders(window, ()).stock_teu))
