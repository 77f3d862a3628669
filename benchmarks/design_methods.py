"""Two choices of the design solver, each against its alternative on an instance of P5.

Run: python -m benchmarks.design_methods
HiGHS's newer interior-point method, HiPO, takes part if the package highspy-extras is installed.
"""

import argparse
import heapq
import itertools
import math
from functools import partial
from time import process_time
from typing import Any

import highspy
import numpy as np

from benchmarks.problem_sets import p5
from resilience.network.design import design_network
from resilience.network.model import NetworkModel
from resilience.solving.benders import Benders
from resilience.solving.goal import goal_of
from resilience.solving.highs import load, meet_scenarios
from resilience.solving.linear import Linear
from resilience.solving.outcome import Bounds, SolveOptions
from resilience.solving.program import Solution
from resilience.solving.subproblem import solve_linear

SUPPLIERS = 8
GAP = 1e-3
TOLERANCE = 1e-4  # of a subproblem, at the default gap


class _Loop(Benders):
    """The product's search, which solves the master afresh after every cut."""

    subproblems, subproblem_s = 0, 0.0

    def _advance(self, qualified: np.ndarray, increments: np.ndarray) -> bool:
        started = process_time()
        has_cut = super()._advance(qualified, increments)
        self.subproblems += has_cut
        self.subproblem_s += process_time() - started
        return has_cut

    def _polish(self) -> None:
        """Left out, as it would be the same for both."""


class _SingleTree(_Loop):
    """Section 1.5.3.2: one tree, best bound first, with a cut whenever a node is whole.

    highspy cannot add a row from within its own tree, so this branches on HiGHS's relaxations.
    """

    def solve(self) -> tuple[Solution, float]:
        milp = self._master._milp
        highs, storage = milp._highs, self._master._floor.storage
        highs.setOptionValue("solve_relaxation", True)
        whole = np.append(milp.supplier_limits, storage).astype(np.int32)
        relaxation = highs.getLp()
        root = np.array([relaxation.col_lower_, relaxation.col_upper_])[:, whole]
        ties = itertools.count()
        nodes, closed = [(self._lower, next(ties), root)], math.inf
        while nodes and self._bounds.gap > self._search.gap:
            _, _, box = heapq.heappop(nodes)
            highs.changeColsBounds(len(whole), whole, *box)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                bound = highs.getInfo().objective_function_value
                at = np.array(highs.getSolution().col_value)[whole]
                split = int(np.abs(at - at.round()).argmax())
                if nodes and bound > nodes[0][0] + 1e-9:
                    heapq.heappush(nodes, (bound, next(ties), box))
                elif Bounds(lower=bound, upper=self._best.cost).gap <= self._search.gap:
                    closed = min(closed, bound)
                elif abs(at[split] - round(at[split])) > 1e-7:
                    for side, limit in ((1, math.floor), (0, math.ceil)):
                        child = box.copy()
                        child[side, split] = limit(at[split])
                        heapq.heappush(nodes, (bound, next(ties), child))
                elif self._advance(at[:-1] > 0.5, at[-1:].round()):
                    heapq.heappush(nodes, (bound, next(ties), box))
                else:
                    closed = min(closed, bound)
            self._raise_bound(min(closed, nodes[0][0] if nodes else self._best.cost))
        return self._best, self._lower


def _masters() -> None:
    """Suppliers come cheap here. Otherwise one subproblem settles P5, and no master matters."""
    network, scenarios = p5(SUPPLIERS, years=25, qualification_cost=0.3)
    model = NetworkModel(network, scenarios)
    warm = design_network(network, scenarios, SolveOptions().within(0))
    plan = warm.optimised.plan
    start = meet_scenarios(model.program, plan.qualified, model.first_stage_values(plan))
    assert start is not None
    for name, kind in (("Loop", _Loop), ("Single tree", _SingleTree)):
        started = process_time()
        goal = goal_of(model.program, SolveOptions(gap=GAP))
        search = kind(goal, model.floor(), start, warm.proof.lower)
        best, bound = search.solve()
        total_s = process_time() - started
        print(
            f"{name:14} {total_s:6.1f} CPU s, {total_s - search.subproblem_s:.2f} of them in the "
            f"master; {search.subproblems} subproblems; cost {best.cost:.2f}, "
            f"gap {Bounds(lower=bound, upper=best.cost).gap:.3%}",
            flush=True,
        )


def _stop_after(cpu_s: float, event: Any) -> None:
    if process_time() > cpu_s:
        event.interrupt()


def _interior_points(linear: Linear, seconds: float) -> None:
    print(f"A subproblem of {len(linear.rhs):,} rows and {len(linear.cost):,} columns")
    started = process_time()
    point = solve_linear(linear, SolveOptions(), TOLERANCE)
    cost = math.nan if point.values is None else linear.cost @ point.values
    print(f"{'Ours':14} {process_time() - started:6.1f} CPU s, cost {cost:.2f}", flush=True)
    for solver in ("ipx", "hipo"):
        highs = load(linear)
        if highs.setOptionValue("solver", solver) != highspy.HighsStatus.kOk:
            print(f"HiGHS {solver:8} is not installed")
            continue
        highs.setOptionValue("run_crossover", "off")
        highs.setOptionValue("ipm_optimality_tolerance", TOLERANCE)
        started = process_time()
        highs.cbIpmInterrupt.subscribe(partial(_stop_after, started + seconds))
        highs.run()
        info = highs.getInfo()
        print(
            f"HiGHS {solver:8} {process_time() - started:6.1f} CPU s, cost "
            f"{info.objective_function_value:.2f} after {info.ipm_iteration_count} steps: "
            f"{highs.modelStatusToString(highs.getModelStatus())}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=600, help="CPU seconds for HiGHS")
    seconds = parser.parse_args().time_limit
    _masters()
    program = NetworkModel(*p5(SUPPLIERS)).program
    columns = program.usable(np.arange(SUPPLIERS) < 2)
    _interior_points(program.linear.part(program.linear.rows_with(columns), columns), seconds)


if __name__ == "__main__":
    main()
