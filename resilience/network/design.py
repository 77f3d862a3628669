"""The best suppliers, storage and plan for a network, checked by simulation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from resilience.costs import TOLERANCE_SHARE
from resilience.network.case import Network
from resilience.network.model import NetworkModel, NetworkPlan
from resilience.network.simulation import NetworkYears, simulate
from resilience.scenarios import Scenarios
from resilience.solving.goal import goal_of
from resilience.solving.highs import meet_scenarios
from resilience.solving.linear import Floats, Mask
from resilience.solving.outcome import SolveOptions, stopwatch
from resilience.solving.program import Solution
from resilience.solving.solve import (
    PRICINGS_IN_RESERVE,
    Proof,
    Solved,
    prove,
    solve,
    solve_one_year,
)
from resilience.solving.subproblem import solve_subproblem


@dataclass(frozen=True, eq=False)
class NetworkDesign:
    plan: NetworkPlan
    years: NetworkYears

    @property
    def cost(self) -> float:
        return self.years.costs.expected

    @property
    def route_shares(self) -> tuple[Floats, Floats]:
        """Each route's share of the plan, and of what is shipped on average after re-routing."""
        planned = self.plan.planned.sum(axis=1)
        return planned / planned.sum(), self.plan.shipped.sum(axis=2).mean(axis=0) / planned.sum()

    @property
    def rerouted_share(self) -> float:
        """The share of the plan that is cancelled and replaced in an average year."""
        cancelled = np.maximum(self.plan.planned - self.plan.shipped, 0.0)
        return float(cancelled.sum(axis=(1, 2)).mean() / self.plan.planned.sum())


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkResult:
    """`risk_taking` is the `disruption_free` plan, followed whatever the river does."""

    disruption_free: NetworkDesign
    risk_taking: NetworkDesign
    optimised: NetworkDesign
    proof: Proof
    # The bound holds among the designs that re-route on the same days, and not among all.
    proven_for_own_days: bool = False
    step_s: float = 0.0  # about how long a solver may run on after its time is up

    def multiple(self, design: NetworkDesign) -> float:
        """Its expected cost as a multiple of the cost on an undisturbed river."""
        return design.cost / self.disruption_free.cost


class _TriedDesign(NamedTuple):
    design: NetworkDesign
    lower: float
    out_of_time: bool
    suppliers: Mask  # in whose disruptions it was allowed to re-route


def design_network(network: Network, scenarios: Scenarios, search: SolveOptions) -> NetworkResult:
    calm_model = NetworkModel(network, scenarios.undisturbed())
    calm_solution, calm_bound = solve_one_year(calm_model.program)  # the warm start, 1.36
    calm = _checked(calm_model, calm_solution)
    unchanged = replace(calm.plan, shipped=np.repeat(calm.plan.shipped, len(scenarios), axis=0))
    risk_taking = NetworkDesign(unchanged, simulate(network, scenarios, unchanged))
    pricings_s = [0.0]

    def solve_model(model: NetworkModel, search: SolveOptions) -> Solved | None:
        values = model.first_stage_values(calm.plan)
        elapsed = stopwatch()
        start = meet_scenarios(model.program, calm.plan.qualified, values, search)
        pricings_s.append(elapsed())
        if start is None:
            return None
        return solve(model.program, model.floor(), start, calm_bound, search, pricings_s[-1])

    everyone = np.ones(len(network.suppliers), dtype=bool)
    best = _in_own_disruptions(network, scenarios, everyone, solve_model, search)
    best = best or _TriedDesign(risk_taking, calm_bound, True, everyone)
    days = network.rerouting_days
    return NetworkResult(
        disruption_free=calm,
        risk_taking=risk_taking,
        optimised=best.design,
        proof=prove(
            best.design.years.costs.by(search.objective),
            best.lower,
            search,
            out_of_time=best.out_of_time,
        ),
        proven_for_own_days=bool((days(scenarios, best.suppliers) != days(scenarios)).any()),
        step_s=PRICINGS_IN_RESERVE * max(pricings_s),
    )


def replan(
    network: Network,
    scenarios: Scenarios,
    qualified: Mask,
    increments: int | None,
    search: SolveOptions,
) -> NetworkDesign | None:
    """The best plan with these suppliers and increments, or None if time runs out first.

    Without `increments`, the best amount of storage is rounded to the nearest whole step.
    """

    def solve_model(model: NetworkModel, search: SolveOptions) -> Solved | None:
        program, goal = model.program, goal_of(model.program, search)
        held = None if increments is None else np.array([float(increments)])
        values = solve_subproblem(goal.program, qualified, held, goal.search).values
        if values is not None and held is None and search.seconds_left:
            held = values[program.storage].round()
            values = solve_subproblem(goal.program, qualified, held, goal.search).values
        if values is None or not search.seconds_left:
            return None
        solution = goal.meet(qualified, values)
        return None if solution is None else Solved(goal.in_model(solution), 0.0, False)

    best = _in_own_disruptions(network, scenarios, qualified, solve_model, search)
    return best.design if best else None


def _in_own_disruptions(
    network: Network,
    scenarios: Scenarios,
    suppliers: Mask,
    solve_model: Callable[[NetworkModel, SolveOptions], Solved | None],
    search: SolveOptions,
) -> _TriedDesign | None:
    """The best plan found that re-routes only in the disruptions of suppliers that it relies on.

    The program takes its re-routing days as given. So it starts with those of all `suppliers`, and
    is solved again with those that its plan relies on, until the two agree.
    """
    valid: list[_TriedDesign] = []
    seen = set()
    alone = np.eye(len(suppliers), dtype=bool)[suppliers]
    kinds_of_days = {network.rerouting_days(scenarios, one).tobytes() for one in alone}
    may_repeat = len(kinds_of_days - {bytes(scenarios.stopped.size)}) > 1
    while search.seconds_left:
        model = NetworkModel(network, scenarios, suppliers)
        seen.add((days := network.rerouting_days(scenarios, suppliers)).tobytes())
        its_time = search.within(search.seconds_left / 2) if may_repeat else search
        if len(seen) > 1:
            its_time = search.named(f"{search.stage}, round {len(seen)}")
        if (solved := solve_model(model, its_time)) is None:
            break
        plan = model.plan(solved.solution)
        relied_on = network.relied_on(plan.planned)
        own_days = network.rerouting_days(scenarios, relied_on)
        beyond = abs(plan.shipped - plan.planned) * ~own_days[:, None]
        if beyond.max() <= TOLERANCE_SHARE / 2 * plan.planned.sum():
            valid.append(_TriedDesign(_checked(model, solved.solution), *solved[1:], suppliers))
            if not (own_days & ~days).any():
                break
        if own_days.tobytes() not in seen:
            suppliers = relied_on
        elif valid:
            break
        else:
            suppliers = suppliers & relied_on  # fewer each time, so this ends
    return min(valid, key=lambda one: one.design.years.costs.by(search.objective), default=None)


def _checked(model: NetworkModel, solution: Solution) -> NetworkDesign:
    plan = model.plan(solution)
    years = simulate(model.network, model.scenarios, plan)
    years.costs.confirm(solution.cost)
    return NetworkDesign(plan, years)
