"""One entry to both methods, which always returns a plan and a true bound."""

from dataclasses import dataclass

from resilience.solving.benders import Benders
from resilience.solving.goal import goal_of
from resilience.solving.highs import Milp
from resilience.solving.outcome import SMALLEST_GAP, Bounds, Objective, SolveOptions, StopReason
from resilience.solving.program import Program, Solution


@dataclass(frozen=True, kw_only=True)
class Proof(Bounds):
    """How good a plan is known to be, by its `objective`, and why the search ended."""

    stop_reason: StopReason
    objective: Objective = "expected"


def solve(
    program: Program, floor: Program, start: Solution, lower: float, search: SolveOptions
) -> tuple[Solution, float]:
    """The best solution and a lower bound on the objective.

    `start` is feasible and `lower` proven. The plain MILP only falls back on them.
    """
    goal = goal_of(program, search)
    start = goal.restated(start)
    if search.method == "benders":
        best, lower = Benders(goal, floor, start, lower).solve()
    else:
        found, proven = Milp(goal.program).solve(goal.search)
        if found is not None:  # short of the optimum, its responses may not be the best ones
            found = goal.meet(found.qualified, found.values)
        best = start if found is None or start.cost < found.cost else found
        lower = max(lower, proven)
    return goal.in_model(best), lower


def prove(cost: float, lower: float, search: SolveOptions) -> Proof:
    bounds = Bounds(lower=min(lower, cost), upper=cost)
    return Proof(
        lower=bounds.lower,
        upper=cost,
        stop_reason=search.stop_reason(bounds),
        objective=search.objective,
    )


def solve_one_year(program: Program, gap: float = SMALLEST_GAP) -> tuple[Solution, float]:
    """The optimum and its bound for a single scenario, which is quick enough to need no limit."""
    solution, lower = Milp(program).solve(SolveOptions(gap=gap))
    assert solution is not None, "a network that passed its checks can always go short"
    return solution, lower
