"""The replenishment problem as one PuLP model (Müllerklein 2025, section 2.4).

On a scenario tree it is equations 2.6 to 2.10; on a single scenario, 2.1 to 2.5. The first
day's demand and the credit for closing stock are added, as a backtest counts them, and so are
several loads a day, weekly slots, delays and part loads.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pulp

from policies.day.costs import VoyageTerms, calm_eur_per_teu, freight_eur
from policies.day.state import Ints
from policies.errors import InputError, NotDoneError
from policies.terms.case import OrderType
from training.perfect.loads import daily_slots, weekly_slots
from training.perfect.scenarios import Scenario, ScenarioTree, TreeNode
from training.simulation.window import Window
from training.simulation.world import World

MilpSolver = Literal["highs", "gurobi"]

_HALF_A_CENT = 0.004


@dataclass(frozen=True, kw_only=True)
class MilpLimits:
    """When to stop short of a proof. Only `gap` gives the same answer on every machine."""

    seconds: float | None = None
    gap: float = 0.0  # as a share of the cost


@dataclass(frozen=True, kw_only=True, eq=False)
class MilpSolution:
    ordered: Ints  # loads by [day, order type], for the days before the first branching
    expected_eur: float
    optimal: bool


def solve_milp(
    window: Window,
    tree: ScenarioTree,
    solver: MilpSolver,
    limits: MilpLimits,
    *,
    fractional_later: bool = False,
) -> MilpSolution:
    """Rates come from `tree`. `fractional_later` allows part loads after the first branching."""
    model = _Model(window, tree, fractional_later)
    if solver == "gurobi":
        _run_gurobi(model.problem, limits)
    else:
        options = {"gapRel": limits.gap, "gapAbs": _HALF_A_CENT, "timeLimit": limits.seconds}
        model.problem.solve(pulp.HiGHS(msg=False, **options))
    # `status` says optimal at a time limit too.
    finished = model.problem.sol_status == pulp.LpSolutionOptimal
    if not finished and not _has_plan(model.problem, solver):
        raise NotDoneError(
            f"The solver {solver} stopped before it found any orders for {window.first_day} to "
            f"{window.last_day}. Allow it more time, or choose fewer days."
        )
    ordered = np.zeros((window.days, len(window.case.order_types)), np.int64)
    for (day, kind, node), order in model.orders.items():
        if not node:
            ordered[day, kind] = round(order.varValue)
    return MilpSolution(
        ordered=ordered,
        expected_eur=float(model.problem.objective.value()),
        optimal=finished and limits.gap == 0,
    )


class _Model:
    """Scenarios share a variable for as long as they cannot be told apart."""

    def __init__(self, window: Window, tree: ScenarioTree, fractional_later: bool) -> None:
        self.problem = pulp.LpProblem("replenishment", pulp.LpMinimize)
        self.orders: dict[tuple[int, int, TreeNode], Any] = {}  # x
        self._stock: dict[tuple[int, TreeNode], Any] = {}  # y
        self._lost: dict[tuple[int, TreeNode], Any] = {}  # p
        self._window, self._tree, self._fractional_later = window, tree, fractional_later
        self._world = World([window])
        self._week, self._slots = weekly_slots(self._world)
        self._most = daily_slots(self._world)
        self._cost_eur: dict[Any, float] = defaultdict(float)
        for scenario in tree.scenarios:
            self._add(scenario)
        self.problem.setObjective(pulp.LpAffineExpression(self._cost_eur))

    def _add(self, scenario: Scenario) -> None:
        window, case, chance = self._window, self._window.case, scenario.probability
        arriving, inflow_teu = self._add_orders(scenario), self._inflow_teu(scenario)
        shortest_lead = min(kind.lead_days for kind in case.order_types)
        stock = unordered_teu = window.opening.stock_teu
        for day, usage_teu in enumerate(window.usage_teu.tolist()):
            # A day's stock is settled by the last orders that can still reach it, unless it
            # also depends on the river.
            settled = day - shortest_lead if scenario.brings is None else window.days
            key = day, self._tree.node(scenario, settled)
            unordered_teu = max(unordered_teu + inflow_teu[day] - usage_teu, 0)
            if key not in self._stock:
                available = stock + pulp.LpAffineExpression(arriving[day]) + inflow_teu[day]
                self._add_day(key, available, usage_teu, max(case.capacity_teu, unordered_teu))
            stock = self._stock[key]
            self._cost_eur[stock] += chance * case.holding_eur_per_teu_day
            self._cost_eur[self._lost[key]] += chance * case.shortage_eur_per_teu
        self._cost_eur[stock] -= chance * case.closing_credit_eur_per_teu

    def _add_orders(self, scenario: Scenario) -> dict[int, list[tuple[Any, float]]]:
        """The loads that could arrive on each day."""
        arriving, by_week = defaultdict(list), defaultdict(list)
        for index, kind in enumerate(self._window.case.order_types):
            for day in np.flatnonzero(self._most[:, index]).tolist():
                due = int(self._world.plan.due[index, day])
                if (ready := self._ready(kind, due)) >= self._window.days:
                    continue
                key = day, index, self._tree.node(scenario, day)
                if key not in self.orders:
                    whole = not (key[2] and self._fractional_later)
                    number = len(self.orders)
                    self.orders[key] = self._variable(
                        "x", number, int(self._most[day, index]), whole
                    )
                order, arrivals = self.orders[key], scenario.arrivals(kind, ready)
                if kind.eur_per_teu is None and scenario.barge_eur is not None:
                    paid_eur = kind.quantity_teu * float(scenario.barge_eur[ready])
                else:
                    paid_eur = self._freight_eur(index, day, ready) * sum(s for _, s in arrivals)
                self._cost_eur[order] += scenario.probability * paid_eur
                for arrival, share in arrivals:
                    arriving[arrival].append((order, kind.quantity_teu * share))
                if kind.most_per_week is not None or kind.shares:
                    by_week[self._week[day, index]].append(order)
        for week, orders in by_week.items():
            self.problem.addConstraint(pulp.lpSum(orders) <= int(self._slots[week]))
        return arriving

    def _freight_eur(self, index: int, day: int, ready: int) -> float:
        """Of a whole load. On a river not known yet, a barge's own rate is taken to hold."""
        events, case = self._world.events, self._window.case
        kind = case.order_types[index]
        terms = VoyageTerms(*events.voyages[events.basis[index, day], ready])
        if self._tree.scenarios[0].barge_eur is not None:
            return calm_eur_per_teu(case.price_basis(kind), kind.quantity_teu) * kind.quantity_teu
        return float(freight_eur(terms, kind.quantity_teu))

    def _inflow_teu(self, scenario: Scenario) -> dict[int, float]:
        """What the opening loads bring on each day. One that is overdue is promised for today."""
        inflow_teu: dict[int, float] = defaultdict(float)
        for load in self._window.opening.deliveries:
            ready = self._ready(load.order_type, max(self._window.index(load.due), 0))
            for arrival, share in scenario.arrivals(load.order_type, ready):
                inflow_teu[arrival] += load.quantity_teu * share
        return inflow_teu

    def _ready(self, kind: OrderType | None, due: int) -> int:
        late_days = self._window.actuals.late_days.get(kind.name) if kind else None
        return due if late_days is None or due >= len(late_days) else due + int(late_days[due])

    def _add_day(
        self, key: tuple[int, TreeNode], available: Any, demand: float, limit: float
    ) -> None:
        number, case = len(self._stock), self._window.case
        stock = self._stock[key] = self._variable("y", number, limit)
        lost = self._lost[key] = self._variable("p", number, demand)
        self.problem.addConstraint(stock == available + lost - demand)
        # The balance alone lets a plan refuse demand while it has stock. That only adds holding
        # cost, unless the closing credit is above the cost of a shortage. Then it is ruled out.
        if case.closing_credit_eur_per_teu > case.shortage_eur_per_teu:
            empty = self._variable("z", number, 1, whole=True)
            self.problem.addConstraint(lost <= demand * empty)
            self.problem.addConstraint(stock <= limit * (1 - empty))

    def _variable(self, symbol: str, number: int, most: float, whole: bool = False) -> Any:
        category = pulp.LpInteger if whole else pulp.LpContinuous
        return self.problem.add_variable(f"{symbol}{number}", 0, most, category)


def _run_gurobi(problem: Any, limits: MilpLimits) -> None:
    try:
        import gurobipy
    except ImportError:
        raise InputError(
            "Gurobi is not installed. In the project's folder, run `pip install '.[gurobi]'`, "
            "or use the solver highs."
        ) from None
    # PuLP drops `gapRel=0`, and without an environment of its own Gurobi greets on stdout.
    solver = pulp.GUROBI(
        msg=False,
        manageEnv=True,
        timeLimit=limits.seconds,
        MIPGap=limits.gap,
        MIPGapAbs=_HALF_A_CENT,
    )
    try:
        problem.solve(solver)
    except gurobipy.GurobiError as error:
        raise NotDoneError(
            f"Gurobi refused the problem: {str(error).rstrip('.')}. Use the solver highs, or "
            "choose fewer days."
        ) from None
    finally:
        solver.close()


def _has_plan(problem: Any, solver: MilpSolver) -> bool:
    if solver == "highs":
        return bool(problem.sol_status == pulp.LpSolutionIntegerFeasible)
    # PuLP calls a stopped Gurobi run unsolved, but fills in the best values that it had.
    return all(variable.varValue is not None for variable in problem.variables())
