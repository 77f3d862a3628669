"""The perfect-information problem as a dynamic programme over day and stock.

With every rate known, only a load's day of arrival matters, so the state needs no list of
open orders. Stock is counted in the largest step that divides every quantity, which is exact.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.terms.schedule import NOT_ORDERABLE
from policies.values import TEU_TOLERANCE
from training.compiling import compiled
from training.simulation.accounting import stock_limits_teu
from training.simulation.kernel.arrays import Floats, Ints
from training.simulation.window import Window

# One byte is kept for each possible order and level of stock.
MOST_CELLS = 300_000_000
_LARGEST_DENOMINATOR = 100_000


def common_step_teu(window: Window) -> float | None:
    """The step that divides all quantities. None if there is none, or it is too fine to use."""
    case = window.case
    quantities = {
        *(kind.quantity_teu for kind in case.order_types),
        *window.schedule.demand_teu,
        *(delivery.quantity_teu for delivery in window.opening.deliveries),
        window.opening.stock_teu,
    }
    # As ratios, so that tonnes divided by any weight of a TEU keep their common step.
    unit, parts = case.order_types[0].quantity_teu, 1
    for quantity in quantities:
        ratio = Fraction(quantity / unit).limit_denominator(_LARGEST_DENOMINATOR)
        if not math.isclose(ratio * unit, quantity, rel_tol=1e-13, abs_tol=1e-12):
            return None
        parts = math.lcm(parts, ratio.denominator)
        if parts > MOST_CELLS:
            return None
    step = unit / parts
    levels = (stock_limits_teu(window).max() + max(window.schedule.demand_teu)) / step
    return step if levels * window.days * len(case.order_types) <= MOST_CELLS else None


def cheapest_orders(window: Window, step_teu: float) -> NDArray[np.bool_]:
    """[day, order type]: whether to order."""
    case, kinds = window.case, window.case.order_types

    def steps(quantities_teu: ArrayLike) -> Ints:
        return np.asarray(np.rint(np.asarray(quantities_teu) / step_teu), np.int64)

    due = np.array(window.schedule.due).T
    day, kind = np.nonzero(due != NOT_ORDERABLE)
    by_arrival = np.argsort(due[day, kind], kind="stable")
    day, kind = day[by_arrival], kind[by_arrival]
    arrival = due[day, kind]
    quantity_teu = np.array([kind.quantity_teu for kind in kinds], np.float64)[kind]
    rates = np.array([window.eur_per_teu(kind) for kind in kinds])

    demand = steps(window.schedule.demand_teu)
    limits = np.floor((stock_limits_teu(window) + TEU_TOLERANCE) / step_teu).astype(np.int64)
    levels = int(limits.max() + demand.max()) + 1
    first_load = np.searchsorted(arrival, np.arange(window.days + 1))
    loads, inflow = steps(quantity_teu), steps(window.opening_arrivals_teu())
    worth_taking = np.zeros((len(loads), levels), np.bool_)
    _work_backwards(
        demand,
        inflow,
        limits,
        first_load,
        loads,
        quantity_teu * rates[kind, arrival],
        case.holding_eur_per_teu_day * step_teu,
        case.shortage_eur_per_teu * step_teu,
        -case.closing_credit_eur_per_teu * step_teu * np.arange(levels, dtype=np.float64),
        np.empty(levels),
        worth_taking,
    )
    taken = np.zeros(len(loads), np.bool_)
    opening = int(steps(window.opening.stock_teu))
    _work_forwards(opening, demand, inflow, first_load, loads, worth_taking, taken)
    ordered = np.zeros(due.shape, np.bool_)
    ordered[day[taken], kind[taken]] = True
    return ordered


@compiled
def _work_backwards(
    demand: Ints,
    inflow: Ints,
    limits: Ints,
    first_load: Ints,
    loads: Ints,
    freight_eur: Floats,
    holding_eur: float,
    shortage_eur: float,
    from_evening: Floats,
    from_morning: Floats,
    worth_taking: NDArray[np.bool_],
) -> None:
    """The cost to go by level of stock. Each load that could arrive is one yes-or-no stage."""
    levels = len(from_evening)
    for day in range(len(demand) - 1, -1, -1):
        for available in range(levels):
            left, lost = max(available - demand[day], 0), max(demand[day] - available, 0)
            to_go = from_evening[left] + holding_eur * left + shortage_eur * lost
            from_morning[available] = to_go if left <= limits[day] else np.inf
        for load in range(first_load[day + 1] - 1, first_load[day] - 1, -1):
            for available in range(levels - loads[load]):
                with_load = freight_eur[load] + from_morning[available + loads[load]]
                # On a tie, wait. The margin keeps rounding noise from choosing the labels.
                if with_load < from_morning[available] - 1e-7:
                    from_morning[available] = with_load
                    worth_taking[load, available] = True
        for stock in range(levels):
            available = stock + inflow[day]
            from_evening[stock] = from_morning[available] if available < levels else np.inf


@compiled
def _work_forwards(
    stock: int,
    demand: Ints,
    inflow: Ints,
    first_load: Ints,
    loads: Ints,
    worth_taking: NDArray[np.bool_],
    taken: NDArray[np.bool_],
) -> None:
    for day in range(len(demand)):
        stock += inflow[day]
        for load in range(first_load[day], first_load[day + 1]):
            if worth_taking[load, stock]:
                taken[load] = True
                stock += loads[load]
        stock = max(stock - demand[day], 0)
