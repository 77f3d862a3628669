"""The perfect-information problem as a dynamic programme over day and stock.

With all that happens known, only a load's day of arrival matters, so the state needs no list of
open orders. Stock is counted in steps, which is exact if one step divides every quantity.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.day.state import Floats, Ints
from policies.values import TEU_TOLERANCE
from training.compiling import compiled
from training.perfect.loads import PossibleLoads, opening_inflow_teu
from training.simulation.accounting import stock_limits_teu
from training.simulation.window import Window

# One byte is kept for each possible order and level of stock.
MOST_CELLS = 300_000_000
_LARGEST_DENOMINATOR = 100_000
_ROUNDED_LEVELS = 2000
_QUEUE_IN_STORES = 2


def common_step_teu(window: Window) -> float | None:
    """The step that divides all quantities. None if there is none, or it is too fine to use."""
    if not window.keeps_to_plan:
        return None
    case = window.case
    quantities = {
        *(kind.quantity_teu for kind in case.order_types),
        *window.demand_teu,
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
    levels = (stock_limits_teu(window).max() + max(window.demand_teu)) / step
    loads = window.days * sum(kind.most_per_day for kind in case.order_types)
    return step if levels * loads <= MOST_CELLS else None


def exact_orders(window: Window) -> Ints | None:
    """The cheapest loads by [day, order type]. None without a common step, or if slots bind."""
    if (step_teu := common_step_teu(window)) is None:
        return None
    loads = PossibleLoads.of(window)
    counts = _Grid(window, step_teu, stock_limits_teu(window)).solve(loads, loads.most)
    return None if len(loads.overbooked_weeks(counts)) else loads.ordered(window, counts)


def good_orders(window: Window, *, queueing: bool = False) -> Ints:
    """Loads by [day, order type] for any window: allowed, and cheap, but not proven cheapest.

    Stock is rounded to a fine grid. A week with more loads than slots is left only the best of
    those loads, and all is solved again. `queueing` lets loads be ordered that will have to wait
    for room, which a morning never does.
    """
    case, loads = window.case, PossibleLoads.of(window)
    limits_teu = stock_limits_teu(window) + queueing * _QUEUE_IN_STORES * case.capacity_teu
    step_teu = (limits_teu.max() + window.usage_teu.max()) / _ROUNDED_LEVELS
    smallest_teu = min(kind.quantity_teu for kind in case.order_types)
    if smallest_teu > step_teu:  # the smallest load would lose most by rounding
        step_teu = smallest_teu / math.ceil(smallest_teu / step_teu)
    grid, most = _Grid(window, step_teu, limits_teu), loads.most.copy()
    by_rate = np.argsort(loads.cost_eur / loads.brought_teu, kind="stable")
    while len(weeks := loads.overbooked_weeks(counts := grid.solve(loads, most))):
        for week in weeks:
            rows = by_rate[loads.week[by_rate] == week]
            most[rows] = np.diff(counts[rows].cumsum().clip(max=loads.slots[week]), prepend=0)
    return loads.ordered(window, counts)


class _Grid:
    """A window in whole steps. What does not come out even is rounded towards less stock."""

    def __init__(self, window: Window, step_teu: float, limits_teu: Floats) -> None:
        self._window, self._step_teu = window, step_teu
        self._usage = self._steps(window.usage_teu)
        self._inflow = self._steps(opening_inflow_teu(window))
        self._limits = _floor((limits_teu + TEU_TOLERANCE) / step_teu)

    def solve(self, loads: PossibleLoads, most: Ints) -> Ints:
        """How many of each row of `loads` to order, up to `most`."""
        case, rows = self._window.case, np.repeat(np.arange(len(most)), most)
        demand, brought = -_floor(-self._usage), self._steps(loads.brought_teu[rows])
        steps = np.arange(self._limits.max() + demand.max() + 1, dtype=np.float64)
        outside = (steps - self._steps(stock_limits_teu(self._window).max())).clip(0)
        keeping_eur = case.holding_eur_per_teu_day * self._step_teu * (steps - outside)
        first_load = np.searchsorted(loads.arrival[rows], np.arange(self._window.days + 1))
        worth_taking = np.zeros((len(rows), len(steps)), np.bool_)
        _work_backwards(
            demand,
            _floor(self._inflow),
            self._limits,
            first_load,
            _floor(brought),
            loads.cost_eur[rows],
            keeping_eur + case.waiting_eur_per_teu_day * self._step_teu * outside,
            case.shortage_eur_per_teu * self._step_teu,
            -case.closing_credit_eur_per_teu * self._step_teu * steps,
            np.empty(len(steps)),
            worth_taking,
        )
        taken = np.zeros(len(rows), np.bool_)
        opening = float(self._steps(self._window.opening.stock_teu))
        _work_forwards(opening, self._usage, self._inflow, first_load, brought, worth_taking, taken)
        return np.bincount(rows[taken], minlength=len(most))

    def _steps(self, quantities_teu: ArrayLike) -> Floats:
        steps = np.asarray(quantities_teu) / self._step_teu
        return np.asarray(np.where(np.abs(steps - np.rint(steps)) < 1e-4, np.rint(steps), steps))


def _floor(steps: Floats) -> Ints:
    return np.asarray(np.floor(steps), np.int64)


@compiled
def _work_backwards(
    demand: Ints,
    inflow: Ints,
    limits: Ints,
    first_load: Ints,
    loads: Ints,
    cost_eur: Floats,
    keeping_eur: Floats,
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
            to_go = from_evening[left] + keeping_eur[left] + shortage_eur * lost
            from_morning[available] = to_go if left <= limits[day] else np.inf
        for load in range(first_load[day + 1] - 1, first_load[day] - 1, -1):
            for available in range(levels - loads[load]):
                with_load = cost_eur[load] + from_morning[available + loads[load]]
                # On a tie, wait. The margin keeps rounding noise from choosing the labels.
                if with_load < from_morning[available] - 1e-7:
                    from_morning[available] = with_load
                    worth_taking[load, available] = True
        for stock in range(levels):
            available = stock + inflow[day]
            from_evening[stock] = from_morning[available] if available < levels else np.inf


@compiled
def _work_forwards(
    stock: float,
    demand: Floats,
    inflow: Floats,
    first_load: Ints,
    loads: Floats,
    worth_taking: NDArray[np.bool_],
    taken: NDArray[np.bool_],
) -> None:
    """With the stock as it really is, so that rounding does not add up over the years."""
    for day in range(len(demand)):
        stock += inflow[day]
        for load in range(first_load[day], first_load[day + 1]):
            if stock < worth_taking.shape[1] and worth_taking[load, int(stock)]:
                taken[load] = True
                stock += loads[load]
        stock = max(stock - demand[day], 0.0)
