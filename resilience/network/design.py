"""The best suppliers, storage and plan for a network, checked by simulation."""

from dataclasses import dataclass, replace

import numpy as np

from resilience.network.case import Network
from resilience.network.model import NetworkModel, NetworkPlan
from resilience.network.simulation import NetworkYears, simulate
from resilience.scenarios import Scenarios
from resilience.solving.goal import goal_of
from resilience.solving.highs import meet_scenarios
from resilience.solving.linear import Floats, Mask
from resilience.solving.outcome import SolveOptions
from resilience.solving.program import Solution
from resilience.solving.solve import Proof, prove, solve, solve_one_year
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

    def multiple(self, design: NetworkDesign) -> float:
        """Its expected cost as a multiple of the cost on an undisturbed river."""
        return design.cost / self.disruption_free.cost


def design_network(network: Network, scenarios: Scenarios, search: SolveOptions) -> NetworkResult:
    calm_model = NetworkModel(network, scenarios.undisturbed())
    calm_solution, calm_bound = solve_one_year(calm_model.program)  # the warm start, 1.36
    calm = _checked(calm_model, calm_solution)
    unchanged = replace(calm.plan, shipped=np.repeat(calm.plan.shipped, len(scenarios), axis=0))

    model = NetworkModel(network, scenarios)
    start = meet_scenarios(model.program, calm.plan.qualified, model.first_stage_values(calm.plan))
    assert start is not None, "keeping to the plan is a response in every scenario"
    best, lower = solve(model.program, model.floor(), start, calm_bound, search)
    optimised = _checked(model, best)
    return NetworkResult(
        disruption_free=calm,
        risk_taking=NetworkDesign(unchanged, simulate(network, scenarios, unchanged)),
        optimised=optimised,
        proof=prove(optimised.years.costs.by(search.objective), lower, search),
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
    if not search.seconds_left:
        return None
    model = NetworkModel(network, scenarios)
    program, goal = model.program, goal_of(model.program, search)
    held = None if increments is None else np.array([float(increments)])
    values = solve_subproblem(goal.program, qualified, held, goal.search).values
    if values is None or not search.seconds_left:
        return None
    if increments is None:
        return replan(network, scenarios, qualified, round(values[program.storage[0]]), search)
    solution = goal.meet(qualified, values)
    return None if solution is None else _checked(model, goal.in_model(solution))


def _checked(model: NetworkModel, solution: Solution) -> NetworkDesign:
    plan = model.plan(solution)
    years = simulate(model.network, model.scenarios, plan)
    years.costs.confirm(solution.cost)
    return NetworkDesign(plan, years)
