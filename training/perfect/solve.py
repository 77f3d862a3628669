"""The `perfect` benchmark: the lowest cost that any orders could have had."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from policies.errors import InputError
from training.perfect.dynamic import cheapest_orders, common_step_teu
from training.perfect.milp import MilpLimits, solve_milp
from training.perfect.scenarios import ScenarioTree
from training.simulation.accounting import Outcome, price_orders
from training.simulation.window import Window

Solver = Literal["auto", "dp", "highs", "gurobi"]

DEFAULT_LIMITS = MilpLimits(seconds=60)


@dataclass(frozen=True, kw_only=True, eq=False)
class PerfectPlan:
    window: Window
    ordered: NDArray[np.bool_]  # [day, order type]
    solver: Solver  # the one that was used
    optimal: bool  # False: the best found when the solver stopped, and so no lower bound

    @cached_property
    def outcome(self) -> Outcome:
        return price_orders(self.window, self.window.orders(self.ordered.astype(np.int64)))


def solve_perfect(
    window: Window, solver: Solver = "auto", limits: MilpLimits = DEFAULT_LIMITS
) -> PerfectPlan:
    """`auto` is the dynamic programme, or HiGHS where the quantities share no usable step."""
    if solver == "auto" or solver == "dp":
        if (step_teu := common_step_teu(window)) is not None:
            ordered = cheapest_orders(window, step_teu)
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
