"""The Benders subproblem of section 1.5.1, and the cuts that its prices give.

The plan stays in the subproblem, as in the dissertation. Cuts come from weak duality, with the
solver's own prices, so they hold even if the solver was stopped early.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from resilience.solving.highs import simplex
from resilience.solving.interior import interior_points
from resilience.solving.linear import Floats, Linear, Mask, Point
from resilience.solving.outcome import SMALLEST_GAP, Bounds, SolveOptions
from resilience.solving.program import SHARED, Program

_MOST_ROWS_FOR_SIMPLEX = 2000


@dataclass(frozen=True, kw_only=True, eq=False)
class BendersCut:
    """A lower bound on the cost of operating, that is, of all but suppliers and storage:

    ``constant + per_increment @ increments + if_qualified @ qualified``, plus, for each product,
    the largest `if_dropped` among its suppliers that are not qualified.
    """

    constant: float
    per_increment: Floats
    if_qualified: Floats
    if_dropped: Floats


def solve_linear(
    linear: Linear,
    search: SolveOptions,
    tolerance: float,
    cutoff: float = math.inf,
    heard: Callable[[float], None] = lambda bound: None,
    *,
    may_be_rough: bool = False,
) -> Point:
    """Solve to a relative `tolerance`, or until the bound passes `cutoff` or the time is up.

    Where the arithmetic gives out first, the simplex method takes over, unless it `may_be_rough`.
    """
    if len(linear.rhs) <= _MOST_ROWS_FOR_SIMPLEX:
        return simplex(linear, search.seconds_left)
    best, bounds = Point(None, np.zeros(len(linear.rhs))), Bounds(lower=-math.inf, upper=math.inf)
    for point in interior_points(linear):
        if (lower := linear.bound(point.prices)) > bounds.lower:
            best, bounds = replace(best, prices=point.prices), replace(bounds, lower=lower)
        if point.values is not None and (upper := linear.cost @ point.values) < bounds.upper:
            best, bounds = replace(best, values=point.values), replace(bounds, upper=float(upper))
        heard(bounds.lower)
        if bounds.gap <= tolerance or bounds.lower >= cutoff or not search.seconds_left:
            return best
    if may_be_rough or bounds.gap <= max(search.gap / 2, SMALLEST_GAP):
        return best
    exact = simplex(linear, search.seconds_left)
    return best if exact.values is None else exact


def solve_subproblem(
    program: Program,
    qualified: Mask,
    increments: Floats | None,
    search: SolveOptions,
    cutoff: float = math.inf,
    heard: Callable[[float], None] = lambda bound: None,
) -> Point:
    """The best plan for these suppliers. Without `increments`, storage comes in any amount.

    `cutoff`, and the bounds that are `heard`, include the cost of suppliers and storage.
    """
    linear = program.linear
    columns, values = program.usable(qualified), np.zeros(len(linear.cost))
    if increments is not None:
        columns[program.storage], values[program.storage] = False, increments
    fixed_cost = program.solution(qualified, values).cost
    rows = linear.rows_with(columns)
    point = solve_linear(
        linear.part(rows, columns, values),
        search,
        tolerance=search.gap / 100,
        cutoff=cutoff - fixed_cost,
        heard=lambda bound: heard(bound + fixed_cost),
    )
    prices = np.zeros(len(linear.rhs))
    prices[rows] = point.prices
    if point.values is None:
        return Point(None, linear.admissible(prices))
    values[columns] = point.values
    return Point(values, linear.admissible(prices))


def promising_supplier(program: Program, qualified: Mask, prices: Floats) -> int | None:
    """The further supplier that would gain most at `prices`, shipping a day's share each time.

    It is a guess, which decides only what is tried next.
    """
    linear, limits = program.linear, program.supplier_limits
    offered = program.usable(~qualified) & (program.supplier != SHARED)
    per_unit = np.minimum(linear.cost - prices @ linear.matrix, 0.0)[offered]
    days = linear.position.max() // linear.day_width + 1
    change = np.bincount(program.supplier[offered], per_unit, len(limits))
    change = change * [limit.volume / days for limit in limits] + program.qualification_costs
    return int(change.argmin()) if change.min() < 0 else None


def optimality_cut(program: Program, prices: Floats) -> BendersCut:
    """Equation 1.29."""
    gains = program.linear.column_gains(prices)
    gains[program.storage] = 0.0
    gated = program.supplier != SHARED
    constant = float(program.linear.rhs @ prices + gains[~gated].sum())
    by_supplier = np.bincount(program.supplier[gated], gains[gated], len(program.supplier_limits))
    # No cost is negative, so a steeper fall per whole step says nothing more, and would only
    # let the master profit from its integer tolerance.
    steepest = -max(constant, 0.0)
    return BendersCut(
        constant=constant,
        per_increment=np.maximum(-(prices @ program.linear.matrix)[program.storage], steepest),
        if_qualified=np.maximum(by_supplier, steepest),
        if_dropped=np.zeros(len(program.supplier_limits)),
    )


def product_cut(
    program: Program, qualified: Mask | None, prices: Floats, search: SolveOptions
) -> BendersCut:
    """What it costs to drop each supplier, product by product.

    An optimality cut knows nothing about dropping a supplier, so the master would try nearly every
    combination. But with space and production stops charged at `prices`, products no longer
    interact (a Lagrangian relaxation), and one small program per supplier bounds them all.
    The prices are the best ones for the `qualified` suppliers, if any are given.
    """
    linear = program.linear
    owners = np.array([supplier_limit.product for supplier_limit in program.supplier_limits])
    own_rows = {p: ~linear.rows_with(program.product != p) for p in np.unique(owners)}
    shared_prices = np.where(np.any(list(own_rows.values()), axis=0), 0.0, prices)
    charged = replace(linear, cost=linear.cost - shared_prices @ linear.matrix)

    def bound(product: int, suppliers: Mask) -> float:
        rows, mine = own_rows[product], owners == product
        alone = charged.part(rows, program.usable(suppliers) & (program.product == product))
        known = alone.bound(prices[rows])
        is_solved = qualified is not None and (suppliers[mine] == qualified[mine]).all()
        if is_solved or not search.seconds_left:
            return known
        return max(known, alone.bound(solve_linear(alone, search, search.gap / 20).prices))

    everyone = np.ones(len(owners), dtype=bool)
    with_all = {product: bound(product, everyone) for product in own_rows}
    if_dropped = np.zeros(len(owners))
    for supplier, product in enumerate(owners):
        if (owners == product).sum() > 1 and program.supplier_limits[supplier].cost > 0:
            without = bound(product, np.arange(len(owners)) != supplier)
            if_dropped[supplier] = max(without - with_all[product], 0.0)

    gains = linear.column_gains(shared_prices)
    gains[program.storage] = 0.0
    shared = linear.rhs @ shared_prices + gains[program.product == SHARED].sum()
    return BendersCut(
        constant=float(shared) + sum(with_all.values()),
        per_increment=-(prices @ linear.matrix)[program.storage],
        if_qualified=np.zeros(len(owners)),
        if_dropped=if_dropped,
    )
