"""The `perfect` benchmark: the lowest cost that any orders could have had."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from policies.errors import InputError
from training.perfect.dynamic import exact_orders
from training.perfect.milp import MilpLimits, solve_milp
from training.perfect.scenarios import ScenarioTree
from training.simulation.accounting import Outcome, price_orders
from training.simulation.kernel.arrays import Ints
from training.simulation.window import Window

Solver = Literal["auto", "dp", "highs", "gurobi"]

DEFAULT_LIMITS = MilpLimits(seconds=60)


@dataclass(frozen=True, kw_only=True, eq=False)
class PerfectPlan:
    window: Window
    ordered: Ints  # loads by [day, order type]
    solver: Solver  # the one that was used
    optimal: bool  # False: the best found when the solver stopped, and so no lower bound

    @cached_property
    def outcome(self) -> Outcome:
        return price_orders(self.window, self.window.orders(self.ordered))


def solve_perfect(
    window: Window, solver: Solver = "auto", limits: MilpLimits = DEFAULT_LIMITS
) -> PerfectPlan:
    """`auto` is the dynamic programme, or HiGHS where the quantities share no usable step."""
    if solver == "auto" or solver == "dp":
        if (ordered := exact_orders(window)) is not None:
            return PerfectPlan(window=window, ordered=ordered, solver="dp", optimal=True)
        if solver == "dp":
            raise InputError(
                "Demand, order sizes and opening stock share no step coarse enough for the "
                "dynamic programme, and they are never rounded. Use the solver highs, or "
                "rounder quantities."
            )
        solver = "highs"
    solution = solve_milp(window, ScenarioTree.certain(window.actuals.barge_eur), solver, limits)
    return PerfectPlan(
        window=window, ordered=solution.ordered, solver=solver, optimal=solution.optimal
    )
