"""One entry to both methods, which always returns a plan and its true gap."""

from dataclasses import dataclass

from resilience.solving.benders import Benders
from resilience.solving.highs import Milp, meet_scenarios
from resilience.solving.outcome import SMALLEST_GAP, Bounds, SolveOptions, StopReason
from resilience.solving.program import Program, Solution


@dataclass(frozen=True, kw_only=True)
class Proof(Bounds):
    """How good a plan is known to be, and why the search ended."""

    stop_reason: StopReason


def solve(
    program: Program, floor: Program, start: Solution, lower: float, search: SolveOptions
) -> tuple[Solution, Proof]:
    """`start` is feasible and `lower` proven. The plain MILP only falls back on them."""
    if search.method == "benders":
        best, lower = Benders(program, floor, start, lower, search).solve()
    else:
        found, proven = Milp(program).solve(search)
        if found is not None:  # short of the optimum, its responses may not be the best ones
            found = meet_scenarios(program, found.qualified, found.values)
        best = start if found is None or start.cost < found.cost else found
        lower = max(lower, proven)
    return best, prove(best.cost, lower, search)


def prove(cost: float, lower: float, search: SolveOptions) -> Proof:
    bounds = Bounds(lower=min(lower, cost), upper=cost)
    return Proof(lower=bounds.lower, upper=cost, stop_reason=search.stop_reason(bounds))


def solve_one_year(program: Program, gap: float = SMALLEST_GAP) -> tuple[Solution, float]:
    """The optimum and its bound for a single scenario, which is quick enough to need no limit."""
    solution, lower = Milp(program).solve(SolveOptions(gap=gap))
    assert solution is not None, "a network that passed its checks can always go short"
    return solution, lower
