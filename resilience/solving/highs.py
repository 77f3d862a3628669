"""What HiGHS does directly: the program as one MILP, and each scenario once the plan is fixed."""

import math
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from resilience.solving.linear import Floats, Indices, Linear, Mask, Point
from resilience.solving.outcome import Bounds, SolveOptions
from resilience.solving.program import Program, Solution

_OPTIMAL = highspy.HighsModelStatus.kOptimal


def simplex(linear: Linear, seconds: float = math.inf) -> Point:
    highs = load(linear)
    highs.setOptionValue("time_limit", seconds)
    highs.run()
    if highs.getModelStatus() != _OPTIMAL:
        return Point(None, np.zeros(len(linear.rhs)))
    solution = highs.getSolution()
    return Point(np.maximum(solution.col_value, 0.0), np.array(solution.row_dual))


def meet_scenarios(
    program: Program, qualified: Mask, first_stage: Floats, search: SolveOptions | None = None
) -> Solution | None:
    """The plan with its best response in each scenario. None if one has none, or time runs out."""
    usable = program.usable(qualified)
    values = np.where(usable & program.linear.first_stage, first_stage, 0.0)
    open_ = usable & ~program.linear.first_stage
    responses = program.linear.part(program.linear.rows_with(open_), open_, values)
    places = np.flatnonzero(open_)
    for scenario in range(program.scenarios):
        columns = program.scenario[places] == scenario
        if not (seconds := search.seconds_left if search else math.inf):
            return None
        response = simplex(responses.part(responses.rows_with(columns), columns), seconds)
        if response.values is None:
            return None
        values[places[columns]] = response.values
    return program.solution(qualified, values)


class Milp:
    """A program with its whole numbers and supplier limits, loaded once and open to more rows."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._highs = load(program.linear)
        # A free supplier never does harm, and fixing it spares the search a tie.
        costs = program.qualification_costs
        self.supplier_limits = np.array(
            [self.add_column(cost, float(cost == 0), 1.0) for cost in costs]
        )
        whole = np.concatenate([program.storage, self.supplier_limits]).astype(np.int32)
        kinds = np.full(len(whole), highspy.HighsVarType.kInteger.value, dtype=np.uint8)
        self._highs.changeColsIntegrality(len(whole), whole, kinds)
        self._add_gate_rows()

    def _add_gate_rows(self) -> None:
        program = self._program
        for supplier, supplier_limit in enumerate(program.supplier_limits):
            own = np.flatnonzero(program.supplier == supplier)
            for scenario in np.unique(program.scenario[own]):
                columns = own[program.scenario[own] == scenario]
                self.add_at_least(
                    0.0,
                    np.append(columns, self.supplier_limits[supplier]),
                    np.append(-np.ones(len(columns)), supplier_limit.volume),
                )
        products = np.array([supplier_limit.product for supplier_limit in program.supplier_limits])
        for product in np.unique(products):
            supplier_limits = self.supplier_limits[products == product]
            self.add_at_least(1.0, supplier_limits, np.ones(len(supplier_limits)))

    def add_column(self, cost: float, lower: float = 0.0, upper: float = math.inf) -> int:
        self._highs.addCol(cost, lower, upper, 0, np.empty(0, np.int32), np.empty(0))
        return int(self._highs.getNumCol()) - 1

    def add_at_least(self, bound: float, columns: Indices, coefficients: Floats) -> None:
        self._highs.addRow(bound, math.inf, len(columns), columns.astype(np.int32), coefficients)

    def solve(self, search: SolveOptions) -> tuple[Solution | None, float]:
        """The best solution found, if any, and a proven lower bound."""
        highs = self._highs

        def report(event: Any) -> None:
            state = event.data_out
            search.report(Bounds(lower=max(state.mip_dual_bound, 0), upper=state.mip_primal_bound))

        highs.setOptionValue("mip_rel_gap", search.gap)
        highs.setOptionValue("mip_abs_gap", 0.0)
        highs.setOptionValue("time_limit", search.seconds_left)
        highs.cbMipInterrupt.subscribe(report)
        highs.run()
        highs.cbMipInterrupt.unsubscribe(report)
        info = highs.getInfo()
        lower = float(info.mip_dual_bound)
        lower = max(lower, 0.0) if math.isfinite(lower) else 0.0
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible.value:
            return None, lower
        everything = np.maximum(highs.getSolution().col_value, 0.0)
        qualified = everything[self.supplier_limits] > 0.5
        values = everything[: len(self._program.supplier)] * self._program.usable(qualified)
        values[self._program.storage] = values[self._program.storage].round()
        return self._program.solution(qualified, values), lower


def load(linear: Linear) -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    matrix = csr_array(linear.matrix)
    rows, columns = matrix.shape
    highs.passModel(
        columns,
        rows,
        matrix.nnz,
        highspy.MatrixFormat.kRowwise.value,
        highspy.ObjSense.kMinimize.value,
        0.0,
        linear.cost,
        np.zeros(columns),
        linear.upper,
        np.where(linear.equal, linear.rhs, -np.inf),
        linear.rhs,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        np.zeros(columns, dtype=np.int32),
    )
    return highs
