"""The loads that came: from receipts, and from what left the ERP's open orders.

A line that leaves the export does not say whether it came, on which day, or how much a part-loaded
barge brought. So each gets its possible readings, and the stock figures choose.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

import numpy as np

from policies.terms.calendar import DAY, days_from
from policies.terms.case import OrderType
from training.review.happened.conditions import Conditions
from training.review.happened.stretches import Stretch
from training.review.past import Drop, PastOrder

# Where the quantity comes from: a recorded receipt, the ERP's line, that line times the tariff's
# load, or the rise of the stock.
Basis = Literal["receipt", "export", "tariff", "stock"]

# How much speaks against a reading before the stock is heard, as minus the log of its odds.
_DUE_LOAD_CANCELLED = 4.5
_EARLY_LOAD = 3.0
_ODD_DAY = 3.0  # outside the two exports, or without sailing or unloading
_EARLY_DAY = 1.0
_NOT_AS_TARIFF = 6.0
_PER_DAY_OFF = 0.1
_SWEEPS = 3
_LEAST_SHARE = 0.1  # of its order: a smaller rise of the stock is no barge


@dataclass(frozen=True, kw_only=True)
class PastArrival:
    order: PastOrder
    kind: OrderType
    day: date  # on which it entered the store
    at_gate: date  # which prices it; earlier, if it waited for room
    quantity_teu: float
    basis: Basis
    day_is_exact: bool = True


@dataclass(frozen=True, kw_only=True)
class WriteOff:
    """A quantity that left the ERP's open orders and never came."""

    order: PastOrder
    day: date
    quantity_teu: float


@dataclass(frozen=True)
class _Reading:
    against: float
    arrival: PastArrival | None  # None: it never came


def find_arrivals(
    orders: Sequence[PastOrder], stretches: Sequence[Stretch], conditions: Conditions
) -> tuple[list[PastArrival], list[WriteOff]]:
    """Both oldest first."""
    tallies = _Tallies(stretches)
    receipts = [arrival for order in orders for arrival in _receipts(order, conditions)]
    drops = [(order, drop) for order in orders for drop in order.drops]
    readings = [list(_readings(order, drop, conditions, tallies)) for order, drop in drops]
    chosen = [min(own, key=lambda reading: reading.against).arrival for own in readings]
    for arrival in (*receipts, *chosen):
        tallies.add(arrival)
    # Loads of one day explain each other, so each is read again with the others as they stand.
    for _ in range(_SWEEPS):
        before = list(chosen)
        for place, (_, drop) in enumerate(drops):
            tallies.add(chosen[place], -1)
            own = [*readings[place], *tallies.by_stock(readings[place], drop)]
            chosen[place] = min(own, key=tallies.against).arrival
            tallies.add(chosen[place])
        if chosen == before:
            break
    write_offs = [
        WriteOff(order=order, day=drop.missed - DAY, quantity_teu=drop.quantity_teu)
        for (order, drop), arrival in zip(drops, chosen, strict=True)
        if arrival is None
    ]
    arrivals = sorted([*receipts, *filter(None, chosen)], key=lambda item: item.day)
    return arrivals, sorted(write_offs, key=lambda it: it.day)


def _receipts(order: PastOrder, conditions: Conditions) -> Iterator[PastArrival]:
    kind = conditions.kind_of(order)
    likeliest = conditions.likeliest_ready(kind, order.promised)
    for receipt in order.receipts:
        share = receipt.quantity_teu / order.quantity_teu
        _, _, at_gate = min(
            (round(abs(conditions.share(kind, day, order) - share), 2), abs(day - likeliest), day)
            for day in conditions.gate_days(kind, order.promised, receipt.day, order.quantity_teu)
        )
        yield PastArrival(
            order=order,
            kind=kind,
            day=receipt.day,
            at_gate=at_gate,
            quantity_teu=receipt.quantity_teu,
            basis="receipt",
        )


def _readings(
    order: PastOrder, drop: Drop, conditions: Conditions, tallies: "_Tallies"
) -> Iterator[_Reading]:
    kind = conditions.kind_of(order)
    lightest = conditions.least_share(order)
    by_tariff = drop.came is None and lightest < 1
    was_due = drop.due < drop.missed
    if not drop.came:
        yield _Reading(_DUE_LOAD_CANCELLED if was_due else 0.0, None)
    if drop.came is False:
        return

    likeliest = conditions.likeliest_ready(kind, drop.due)
    # Stock and orders are not always exported at the same hour, so a day either side may be it.
    for day in days_from(drop.listed - DAY, drop.missed):
        is_between = min(drop.listed, drop.missed - DAY) <= day < drop.missed
        if not (is_between or tallies.covers(day)):
            continue
        against = 0.0 if was_due or drop.came else _EARLY_LOAD
        against += _ODD_DAY * (not is_between) + _EARLY_DAY * (day < drop.due)
        for at_gate in conditions.gate_days(kind, order.promised, day, drop.quantity_teu):
            share = conditions.share(kind, at_gate, order)
            days_off = min(abs(at_gate - likeliest), timedelta(5)).days
            arrival = PastArrival(
                order=order,
                kind=kind,
                day=day,
                at_gate=at_gate,
                quantity_teu=drop.quantity_teu * ((share or lightest) if by_tariff else 1.0),
                basis="tariff" if by_tariff else "export",
                day_is_exact=drop.missed - drop.listed <= DAY,
            )
            yield _Reading(against + _ODD_DAY * (not share) + _PER_DAY_OFF * days_off, arrival)


class _Tallies:
    """What has come in each stretch, by the readings chosen so far."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        self._stretches = {
            stretch.first + timedelta(day): stretch
            for stretch in stretches
            for day in range(stretch.days)
        }
        self._received_teu = {stretch: np.zeros(stretch.days) for stretch in stretches}

    def covers(self, day: date) -> bool:
        return day in self._stretches

    def add(self, arrival: PastArrival | None, sign: int = 1) -> None:
        if arrival and (stretch := self._stretches.get(arrival.day)):
            day = (arrival.day - stretch.first).days
            self._received_teu[stretch][day] += sign * arrival.quantity_teu

    def against(self, reading: _Reading) -> float:
        arrival = reading.arrival
        if arrival is None or (stretch := self._stretches.get(arrival.day)) is None:
            return reading.against
        others_teu = self._received_teu[stretch]
        with_it_teu = others_teu.copy()
        with_it_teu[(arrival.day - stretch.first).days] += arrival.quantity_teu
        with_it, without = stretch.score(with_it_teu), stretch.score(others_teu)
        return reading.against + (with_it**2 - without**2) / 2

    def by_stock(self, readings: list[_Reading], drop: Drop) -> Iterator[_Reading]:
        """A barge need not keep to the tariff: it may have brought what the stock shows."""
        for reading in readings if drop.came is None else ():
            arrival = reading.arrival
            if arrival and arrival.kind.on_river and (stretch := self._stretches.get(arrival.day)):
                shown_teu = stretch.balance.needed_teu - float(self._received_teu[stretch].sum())
                if _LEAST_SHARE * drop.quantity_teu < shown_teu < drop.quantity_teu:
                    shown = replace(arrival, quantity_teu=shown_teu, basis="stock")
                    yield _Reading(reading.against + _NOT_AS_TARIFF, shown)
