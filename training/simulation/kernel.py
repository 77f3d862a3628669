"""`policies.decision.advice.advise`, compiled and played day after day.

The morning projects stock afresh for every decision. Here one projection is kept, and repaired
from the day on which a new order arrives. It runs only as far as `Terms.frontier`, after which
nothing arrives, so a simulated day costs a handful of steps instead of hundreds.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from policies.decision.projection import HORIZON_DAYS
from policies.values import TEU_TOLERANCE
from training.compiling import compiled

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# A node's `column`: a stock feature, a column of the river table after those, or a leaf.
STOCK_DAYS, POSITION_DAYS, COVER_DAYS, SPARE_DAYS, FIRST_RIVER_COLUMN = range(5)
WAIT, ORDER = -1, -2

_CLEAR_DAYS = 0.02  # more than rounding to hundredths can move a feature


class Terms(NamedTuple):
    """A case by day. Arrays run on past the window, since the morning looks that far."""

    days: int
    capacity_teu: float
    quantity_teu: Floats  # by order type
    demand_teu: Floats
    steady_days: Ints  # for how many days from this one the demand stays as it is
    bridge_days: Floats
    due: Ints  # [day, order type]; negative where it cannot be ordered
    fastest: Ints  # the order type that arrives first; negative where there is none
    exposed_until: Ints  # the last day whose demand later orders alone could not meet
    frontier: Ints  # the projection is kept up to this day


class Store(NamedTuple):
    """What a run changes. `stock_teu[day]` is the morning's, so it has one more value."""

    arriving_teu: Floats
    stock_teu: Floats
    lost_teu: Floats
    ordered: NDArray[np.bool_]  # [day, order type]
    on_order_teu: Floats  # one value
    first_unmet: Ints  # one value: no demand is lost from tomorrow until this day
    later_teu: Floats  # scratch space of the safety net


class Forest(NamedTuple):
    """All trees in one list of nodes. A split's `at_most` branch is the node after it."""

    roots: Ints  # by order type
    column: Ints
    threshold: Floats
    above: Ints


class Log(NamedTuple):
    """What each tree saw and did, by [day, order type]. Empty arrays record nothing."""

    leaves: Ints
    stock_features: Floats  # [day, order type, column]


@compiled
def play(
    terms: Terms,
    store: Store,
    forest: Forest,
    river: Floats,
    start: int,
    stop: int,
    safety_net: bool,
    log: Log,
) -> None:
    """Follow the trees from day `start` until before `stop`. `river` has a row for each."""
    # Knowing that an index is not negative spares the compiler a test at every look-up.
    for day in range(max(start, 0), stop):
        begin_day(terms, store, day)
        for kind in range(len(forest.roots)):
            if not 0 <= terms.due[day, kind] < terms.days:
                continue
            node = _leaf(terms, store, forest, river[day - start], day, kind)
            if len(log.leaves):
                log.leaves[day, kind] = node
                read_stock_features(terms, store, day, log.stock_features[day, kind])
            if forest.column[node] == ORDER:
                propose(terms, store, day, kind)
        if safety_net:
            apply_safety_net(terms, store, day)


@compiled
def begin_day(terms: Terms, store: Store, day: int) -> None:
    store.on_order_teu[0] -= store.arriving_teu[day]
    _project(terms, store, terms.frontier[day - 1] + 1 if day else 0, terms.frontier[day])


@compiled
def propose(terms: Terms, store: Store, day: int, kind: int) -> None:
    """Place an order, unless it cannot be placed today or the capacity guard cancels it."""
    due, quantity = terms.due[day, kind], terms.quantity_teu[kind]
    if not 0 <= due < terms.days or store.ordered[day, kind]:
        return
    stock = store.stock_teu[due] + quantity
    for later in range(due, terms.frontier[day] + 1):
        stock = max(stock + store.arriving_teu[later] - terms.demand_teu[later], 0.0)
        if stock > terms.capacity_teu + TEU_TOLERANCE:
            return
    store.ordered[day, kind] = True
    store.arriving_teu[due] += quantity
    store.on_order_teu[0] += quantity
    _project(terms, store, due, terms.frontier[day])


@compiled
def apply_safety_net(terms: Terms, store: Store, day: int) -> None:
    kind = terms.fastest[day]
    if kind < 0:
        return
    for later in range(terms.due[day, kind], terms.exposed_until[day] + 1):
        if store.lost_teu[later] > 0:
            if _saves_demand(terms, store, day, kind):
                propose(terms, store, day, kind)
            return


@compiled
def read_stock_features(terms: Terms, store: Store, day: int, features: Floats) -> None:
    for column in range(FIRST_RIVER_COLUMN):
        features[column] = stock_feature(terms, store, day, column)


@compiled
def stock_feature(terms: Terms, store: Store, day: int, column: int) -> float:
    if column == COVER_DAYS:
        return _cover_days(terms, store, day)
    whole, part = _days_covered(terms, day + 1, _counted_teu(store, day, column))
    if column == SPARE_DAYS:
        return float(math.floor(whole + part + 1e-6) - terms.bridge_days[day])
    return math.floor((whole + part) * 100 + 0.5) / 100


@compiled
def totals(terms: Terms, store: Store, eur_per_teu: Floats) -> tuple[float, float, float]:
    """Freight in EUR, stock in TEU days and lost demand. Rates are by [arrival, order type]."""
    freight, held, lost = 0.0, 0.0, 0.0
    for day in range(terms.days):
        held += store.stock_teu[day + 1]
        lost += store.lost_teu[day]
        for kind in range(len(terms.quantity_teu)):
            if store.ordered[day, kind]:
                freight += terms.quantity_teu[kind] * eur_per_teu[terms.due[day, kind], kind]
    return freight, held, lost


@compiled
def find_exposure(terms: Terms, later_teu: Floats) -> None:
    """Fill `terms.exposed_until`. After that day, the safety net has nothing to save."""
    for day in range(terms.days):
        _lay_out_later_orders(terms, day, day + HORIZON_DAYS, later_teu)
        terms.exposed_until[day], stock = day, 0.0
        for ahead in range(1, HORIZON_DAYS + 1):
            stock, lost = _served(stock + later_teu[ahead], terms.demand_teu[day + ahead])
            stock = min(stock, terms.capacity_teu)
            if lost > 0:
                terms.exposed_until[day] = day + ahead


@compiled
def _leaf(terms: Terms, store: Store, forest: Forest, river: Floats, day: int, kind: int) -> int:
    node: int = forest.roots[kind]
    while forest.column[node] >= 0:
        column, threshold = forest.column[node], forest.threshold[node]
        if column >= FIRST_RIVER_COLUMN:
            at_most = river[column - FIRST_RIVER_COLUMN] <= threshold
        else:
            at_most = _stock_is_at_most(terms, store, day, column, threshold)
        node = node + 1 if at_most else forest.above[node]
    return node


@compiled
def _stock_is_at_most(terms: Terms, store: Store, day: int, column: int, threshold: float) -> bool:
    """Compares in TEU where the answer is clear, since dividing is most of a feature's cost."""
    if column != COVER_DAYS:
        quantity, demand = _counted_teu(store, day, column), terms.demand_teu[day + 1]
        if quantity < demand * terms.steady_days[day + 1]:
            days = threshold
            if column == SPARE_DAYS:  # whole days, so the answer turns at the next one
                days = np.floor(threshold) + 1 + terms.bridge_days[day]
            if quantity > demand * (days + _CLEAR_DAYS):
                return False
            if quantity < demand * (days - _CLEAR_DAYS):
                return True
    return stock_feature(terms, store, day, column) <= threshold


@compiled
def _counted_teu(store: Store, day: int, column: int) -> float:
    on_order: float = 0.0 if column == STOCK_DAYS else store.on_order_teu[0]
    return float(store.stock_teu[day + 1]) + on_order


@compiled
def _project(terms: Terms, store: Store, first: int, last: int) -> None:
    stock = store.stock_teu[first]
    for day in range(max(first, 0), last + 1):
        stock, store.lost_teu[day] = _served(stock + store.arriving_teu[day], terms.demand_teu[day])
        store.stock_teu[day + 1] = stock


@compiled
def _served(available_teu: float, demand_teu: float) -> tuple[float, float]:
    left = available_teu - demand_teu
    return max(left, 0.0), -left if left < -TEU_TOLERANCE else 0.0


@compiled
def _days_covered(terms: Terms, first: int, quantity_teu: float) -> tuple[int, float]:
    """The whole days from `first` on that a quantity covers, and the part of the next."""
    demand = terms.demand_teu[first]
    if quantity_teu + TEU_TOLERANCE < demand * terms.steady_days[first]:
        whole = int((quantity_teu + TEU_TOLERANCE) / demand)
        return whole, max(quantity_teu - whole * demand, 0.0) / demand
    for whole in range(HORIZON_DAYS):
        demand = terms.demand_teu[first + whole]
        if demand > quantity_teu + TEU_TOLERANCE:
            return whole, max(quantity_teu, 0.0) / demand
        quantity_teu -= demand
    return HORIZON_DAYS, 0.0


@compiled
def _cover_days(terms: Terms, store: Store, day: int) -> float:
    # Orders only ever postpone the first shortage, so the search goes on from where it stopped.
    unmet, frontier = max(store.first_unmet[0], day + 1), terms.frontier[day]
    while unmet <= frontier and store.lost_teu[unmet] == 0:
        unmet += 1
    store.first_unmet[0] = unmet
    if unmet > frontier:
        unmet += _days_covered(terms, unmet, store.stock_teu[unmet])[0]
    return float(min(unmet - day - 1, HORIZON_DAYS))


@compiled
def _lay_out_later_orders(terms: Terms, day: int, last: int, later_teu: Floats) -> None:
    """What arrives up to `last`, by days ahead, if every later day orders the fastest type."""
    for ahead in range(last - day + 1):
        later_teu[ahead] = 0.0
    for later in range(day + 1, last):
        kind = terms.fastest[later]
        if kind >= 0 and terms.due[later, kind] <= last:
            later_teu[terms.due[later, kind] - day] += terms.quantity_teu[kind]


@compiled
def _saves_demand(terms: Terms, store: Store, day: int, kind: int) -> bool:
    """`guards.rescue`: waiting against ordering, with all later orders placed in both."""
    last = terms.exposed_until[day]
    _lay_out_later_orders(terms, day, last, store.later_teu)
    waiting = ordering = order_alone = store.stock_teu[day + 1]
    for later in range(day + 1, last + 1):
        demand, arriving = terms.demand_teu[later], store.arriving_teu[later]
        topped_up = arriving + store.later_teu[later - day]
        load = terms.quantity_teu[kind] if later == terms.due[day, kind] else 0.0
        order_alone, _ = _served(order_alone + arriving + load, demand)
        waiting, lost_waiting = _served(waiting + topped_up, demand)
        ordering, lost_ordering = _served(ordering + topped_up + load, demand)
        if lost_waiting - lost_ordering > TEU_TOLERANCE:
            return True
        waiting = min(waiting, max(terms.capacity_teu, store.stock_teu[later + 1]))
        ordering = min(ordering, max(terms.capacity_teu, order_alone))
    return False
