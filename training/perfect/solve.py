"""The `perfect` benchmark: the lowest cost that any orders could have had."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from policies.day.state import Ints
from policies.errors import InputError
from training.perfect.bound import split_loads_outcome
from training.perfect.dynamic import exact_orders, good_orders
from training.perfect.milp import MilpLimits, solve_milp
from training.perfect.scenarios import ScenarioTree
from training.simulation.accounting import Costs, Outcome, price_orders
from training.simulation.plant import Plant
from training.simulation.window import Window

Solver = Literal["auto", "dp", "highs", "gurobi"]

DEFAULT_LIMITS = MilpLimits(seconds=60)


@dataclass(frozen=True, kw_only=True, eq=False)
class PerfectPlan:
    window: Window
    ordered: Ints  # loads by [day, order type]. They can always be placed
    solver: Solver  # the one that was used
    optimal: bool  # False: only the best orders that were found
    with_split_loads: Outcome | None = None  # if they are not optimal, and a bound is known

    @cached_property
    def outcome(self) -> Outcome:
        return price_orders(self.window, self.window.orders(self.ordered))

    @property
    def bound(self) -> Costs | None:
        """What no orders can go below, where the optimum itself is not known."""
        return self.with_split_loads.costs if self.with_split_loads else None

    @property
    def reported(self) -> Outcome:
        """What stands for `perfect`: the bound's costs if there is one, beside real orders."""
        if self.with_split_loads is None:
            return self.outcome
        return replace(self.with_split_loads, orders=self.outcome.orders)


def solve_perfect(
    window: Window, solver: Solver = "auto", limits: MilpLimits = DEFAULT_LIMITS
) -> PerfectPlan:
    """`auto` is the dynamic programme, or HiGHS where the quantities share no usable step.

    Neither solves years of varying usage, queues at the gate or weekly slots exactly. There the
    optimum is bracketed by good orders and a lower bound.
    """
    if not window.keeps_to_plan:
        return _bracketed(window)
    if solver == "auto" or solver == "dp":
        if (ordered := exact_orders(window)) is not None:
            return PerfectPlan(window=window, ordered=ordered, solver="dp", optimal=True)
        if any(kind.most_per_week or kind.shares for kind in window.case.order_types):
            return _bracketed(window)
        if solver == "dp":
            raise InputError(
                "Demand, order sizes and opening stock share no step coarse enough for the "
                "dynamic programme, and they are never rounded. Use the solver highs, or "
                "rounder quantities."
            )
        solver = "highs"
    solution = solve_milp(window, ScenarioTree.certain(), solver, limits)
    return PerfectPlan(
        window=window, ordered=solution.ordered, solver=solver, optimal=solution.optimal
    )


def _bracketed(window: Window) -> PerfectPlan:
    ordered = good_orders(window, queueing=not window.keeps_to_plan)
    if window.keeps_to_plan:  # no load may wait, so the guard removes what rounding let in
        plant = Plant(window)
        plant.replay(ordered)
        ordered = plant.ordered[:, : ordered.shape[1]]
    plan = PerfectPlan(window=window, ordered=ordered, solver="dp", optimal=True)
    relaxed = split_loads_outcome(window)
    if plan.outcome.costs.total_eur <= relaxed.costs.total_eur:
        return plan
    return replace(plan, optimal=False, with_split_loads=relaxed)
