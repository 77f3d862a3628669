"""One entry to both methods, which always returns a plan and a true bound."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from resilience.solving.benders import Benders
from resilience.solving.goal import goal_of
from resilience.solving.highs import Milp
from resilience.solving.outcome import SMALLEST_GAP, Bounds, Objective, SolveOptions, StopReason
from resilience.solving.program import Program, Solution

PRICINGS_IN_RESERVE = 3
_LEAST_SHARE_IN_RESERVE = 0.05


@dataclass(frozen=True, kw_only=True)
class Proof(Bounds):
    """How good a plan is known to be, by its `objective`, and why the search ended."""

    stop_reason: StopReason
    objective: Objective = "expected"


class Solved(NamedTuple):
    solution: Solution
    lower: float  # a bound on the objective
    out_of_time: bool


def solve(
    program: Program,
    floor: Program,
    start: Solution,
    lower: float,
    search: SolveOptions,
    pricing_s: float,
) -> Solved:
    """`start` is feasible and `lower` proven. The plain MILP only falls back on them.

    `pricing_s` is what it took to price `start`. The search ends early enough to finish its step
    and price its last plan within the time limit.
    """
    reserve_s = PRICINGS_IN_RESERVE * pricing_s
    if math.isfinite(search.deadline):
        reserve_s = max(reserve_s, _LEAST_SHARE_IN_RESERVE * search.seconds_left)
    goal = goal_of(program, search.leaving(reserve_s), pricing=search.leaving(pricing_s / 2))
    start = goal.restated(start)
    if not goal.search.seconds_left:
        best = start
    elif search.method == "benders":
        best, lower = Benders(goal, floor, start, lower).solve()
    else:
        found, proven = Milp(goal.program).solve(goal.search)
        if found is not None:  # short of the optimum, its responses may not be the best ones
            found = goal.meet(found.qualified, found.values)
        best = start if found is None or start.cost < found.cost else found
        lower = max(lower, proven)
    return Solved(goal.in_model(best), lower, out_of_time=not goal.search.seconds_left)


def prove(cost: float, lower: float, search: SolveOptions, *, out_of_time: bool) -> Proof:
    bounds = Bounds(lower=min(lower, cost), upper=cost)
    return Proof(
        lower=bounds.lower,
        upper=cost,
        stop_reason=search.stop_reason(bounds, out_of_time=out_of_time),
        objective=search.objective,
    )


def solve_one_year(program: Program, gap: float = SMALLEST_GAP) -> tuple[Solution, float]:
    """The optimum and its bound for a single scenario, which is quick enough to need no limit."""
    solution, lower = Milp(program).solve(SolveOptions(gap=gap))
    assert solution is not None, "a network that passed its checks can always go short"
    return solution, lower
