"""What is minimised: the cost of the mean year, or that of the worst (chapter 4, step I)."""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array

from resilience.solving.highs import meet_scenarios
from resilience.solving.linear import Floats, Mask, typical_size
from resilience.solving.outcome import SMALLEST_GAP, SolveOptions
from resilience.solving.program import SHARED, Program, Solution

_LEAST_WEIGHT_OF_MEAN = 1e-5  # a solver's tolerances would swallow less


class Goal:
    """`program` is to be minimised with `search`. The model's own give the mean year."""

    def __init__(self, program: Program, search: SolveOptions, pricing: SolveOptions) -> None:
        """`pricing` says until when a plan may be priced."""
        self._model = self.program = program
        self._pricing = pricing
        self.search = search

    def restated(self, solution: Solution) -> Solution:
        """A solution of the model as one of `program`."""
        return solution

    def in_model(self, solution: Solution) -> Solution:
        return self._model.solution(solution.qualified, solution.values[: len(self._model.product)])

    def meet(self, qualified: Mask, values: Floats) -> Solution | None:
        """The plan in `values` with its best response in each scenario, if each has one in time."""
        met = meet_scenarios(
            self._model, qualified, values[: len(self._model.product)], self._pricing
        )
        return None if met is None else self.restated(met)


class WorstYear(Goal):
    """One more column stands for the worst year, and a row keeps each year's cost under it.

    That alone would leave the plan arbitrary wherever it does not touch the worst year, so the
    mean keeps a small weight. The mean never exceeds the worst, so a lower bound on the blend
    holds for the worst year too. The blend and the search each take half of the gap allowed.
    """

    def __init__(self, program: Program, search: SolveOptions, pricing: SolveOptions) -> None:
        super().__init__(program, replace(search, gap=max(search.gap / 2, SMALLEST_GAP)), pricing)
        linear, weight = program.linear, max(search.gap / 2, _LEAST_WEIGHT_OF_MEAN)
        by_year = program.year_costs()
        # In units of quantity, the new rows are of the same size as the old.
        unit_cost = typical_size(by_year.data)
        self._by_year = csr_array(by_year / unit_cost)
        years = by_year.shape[0]

        def extended(old: np.ndarray, worst: float, spare: float) -> np.ndarray:
            return np.concatenate([old, [worst], np.full(years, spare)]).astype(old.dtype)

        cost = weight * linear.cost
        cost[program.storage] = linear.cost[program.storage]
        dearest = (abs(self._by_year) @ np.minimum(linear.upper, linear.ceiling)).max()
        own_columns = csr_array(np.hstack([-np.ones((years, 1)), np.eye(years)]))
        blocks: list[list[csr_array | None]] = [[linear.matrix, None], [self._by_year, own_columns]]
        self.program = replace(
            program,
            linear=replace(
                linear,
                cost=extended(cost, (1 - weight) * unit_cost, 0.0),
                upper=extended(linear.upper, np.inf, np.inf),
                ceiling=extended(linear.ceiling, dearest, dearest),
                first_stage=extended(linear.first_stage, True, False),
                matrix=csr_array(block_array(blocks)),
                rhs=np.append(linear.rhs, np.zeros(years)),
                equal=np.append(linear.equal, np.ones(years, dtype=bool)),
                position=np.append(linear.position, np.full(years, -1)),
            ),
            scenario=np.concatenate([program.scenario, [SHARED], np.arange(years)]),
            supplier=extended(program.supplier, SHARED, SHARED),
            product=extended(program.product, SHARED, SHARED),
        )

    def restated(self, solution: Solution) -> Solution:
        costs = np.asarray(self._by_year @ solution.values)
        values = np.concatenate([solution.values, [costs.max()], costs.max() - costs])
        return self.program.solution(solution.qualified, values)


def goal_of(program: Program, search: SolveOptions, pricing: SolveOptions | None = None) -> Goal:
    return (WorstYear if search.objective == "worst" else Goal)(program, search, pricing or search)
