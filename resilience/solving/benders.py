"""The Benders decomposition of section 1.5: suppliers and storage above, all flows below.

Three things depart from Algorithm 1, each to save subproblems, which are all of the cost:

- With one product, a subproblem with every supplier bounds every choice at once. Among many
  suppliers it is huge, so it waits until the small ones have cost about as much. Meanwhile, the
  best set so far grows by the supplier that its prices favour.
- A set of suppliers is first tried with storage in any amount. That bounds every number of
  increments at once, and rounding up gives a plan.
- With several, the first has the warm start's suppliers, and `product_cut` bounds all others.
  Where that subproblem takes minutes, `ProductGroups` gives a product cut and a plan ahead of it,
  which often close the gap.
"""

from dataclasses import replace

import numpy as np

from resilience.solving.goal import Goal
from resilience.solving.highs import Milp
from resilience.solving.linear import Floats, Mask
from resilience.solving.outcome import SMALLEST_GAP, Bounds, SolveOptions
from resilience.solving.product_groups import ProductGroups
from resilience.solving.program import Program, Solution
from resilience.solving.subproblem import (
    BendersCut,
    optimality_cut,
    product_cut,
    promising_supplier,
    solve_subproblem,
)

_IDLE_SHARE = 1e-3  # a supplier that carries less of its product is, in effect, not used
_SLIVER = 0.05  # of an increment
_MOST_WIDTH_WITHOUT_GROUPS = 400  # stores times scenarios
_MOST_ROUGH_PLANS = 2
_MOST_COLUMNS_FOR_EVERYONE = 1_500_000  # to stay within memory


class Master:
    """Equations 1.28 to 1.35. `floor` is a small program that never costs more than the real one.

    It has the same suppliers and storage, and the cost of its other columns lifts the lower bound.
    """

    def __init__(self, floor: Program) -> None:
        self._floor = floor
        flow_cost = floor.linear.cost.copy()
        flow_cost[floor.storage] = 0.0
        investing = replace(floor.linear, cost=floor.linear.cost - flow_cost)
        self._milp = Milp(replace(floor, linear=investing))
        self._operating = self._milp.add_column(1.0)
        flows = np.flatnonzero(flow_cost)
        self._milp.add_at_least(
            0.0, np.append(flows, self._operating), np.append(-flow_cost[flows], 1.0)
        )

    def add(self, cut: BendersCut) -> None:
        milp, supplier_limits = self._milp, self._floor.supplier_limits
        losses = {}
        for supplier in np.flatnonzero(cut.if_dropped):
            product, loss = supplier_limits[supplier].product, cut.if_dropped[supplier]
            if product not in losses:
                losses[product] = milp.add_column(0.0)
            columns = np.array([losses[product], milp.supplier_limits[supplier]])
            milp.add_at_least(loss, columns, np.array([1.0, loss]))
        milp.add_at_least(
            cut.constant,
            np.array(
                [self._operating, *self._floor.storage, *milp.supplier_limits, *losses.values()]
            ),
            np.concatenate([[1.0], -cut.per_increment, -cut.if_qualified, -np.ones(len(losses))]),
        )

    def propose(self) -> tuple[Mask, Floats, float]:
        """The suppliers and increments that look cheapest, and the lower bound."""
        solution, lower = self._milp.solve(SolveOptions(gap=SMALLEST_GAP))
        assert solution is not None, "the master always has a solution: qualify everyone"
        return solution.qualified, solution.values[self._floor.storage], lower


class Benders:
    def __init__(self, goal: Goal, floor: Program, start: Solution, lower: float) -> None:
        """`start` and `lower` are the warm start: a feasible solution and a proven bound."""
        program = goal.program
        self._goal, self._program, self._search = goal, program, goal.search
        self._master = Master(floor)
        self._has_several_products = (
            len({supplier_limit.product for supplier_limit in program.supplier_limits}) > 1
        )
        self._best, self._lower = start, lower
        self._relaxed: dict[bytes, Solution | None] = {}  # by suppliers: with storage in any amount
        self._tried: set[tuple[bytes, tuple[float, ...]]] = set()
        self._unpriced: tuple[Mask, Floats] | None = None  # awaits its product cut
        self._grown: Mask | None = None  # the best set so far, with one supplier more
        self._columns_solved = 0

    def solve(self) -> tuple[Solution, float]:
        """The best solution and a proven lower bound."""
        is_wide = self._program.linear.day_width > _MOST_WIDTH_WITHOUT_GROUPS
        if self._has_several_products and is_wide and not self._is_done:
            self._search.report(self._bounds)
            self._solve_in_groups()
        while True:
            qualified, increments, lower = self._master.propose()
            self._raise_bound(lower)
            if self._is_done or not self._advance(qualified, increments):
                break
        self._polish()
        self._search.report(self._bounds)
        return self._best, self._lower

    @property
    def _bounds(self) -> Bounds:
        return Bounds(lower=self._lower, upper=self._best.cost)

    @property
    def _is_done(self) -> bool:
        return self._bounds.gap <= self._search.gap or not self._search.seconds_left

    def _raise_bound(self, lower: float) -> None:
        self._lower = max(self._lower, float(lower))
        self._search.report(self._bounds)

    def _solve_in_groups(self) -> None:
        """The first round only finds out which suppliers deserve a plan."""
        program, search = self._program, self._search
        groups, qualified = ProductGroups(program, self._best), self._best.qualified
        planned: set[bytes] = set()
        for is_first in (True, *[False] * _MOST_ROUGH_PLANS):
            apart = groups.apart(qualified, search.within(search.seconds_left / 3))
            solved = qualified
            if is_first:
                qualified = self._cut_roughly(apart.prices)
                if (qualified != solved).any():
                    continue
            planned.add(solved.tobytes())
            if apart.values is not None:
                values = groups.in_step(
                    solved, apart.values, search.within(search.seconds_left / 2)
                )
                if values is not None:
                    self._adopt(program.solution(solved, values))
            if not is_first and not self._is_done:
                qualified = self._cut_roughly(apart.prices)
            if self._is_done or qualified.tobytes() in planned:
                return

    def _cut_roughly(self, prices: Floats) -> Mask:
        """Returns the suppliers that then look cheapest."""
        self._master.add(product_cut(self._program, None, prices, self._search))
        qualified, _, lower = self._master.propose()
        self._raise_bound(lower)
        return qualified

    def _advance(self, qualified: Mask, increments: Floats) -> bool:
        """Add a cut. False if the master only repeats itself, as rounding can make it do."""
        if self._is_time_for_everyone(qualified):
            self._try(np.ones_like(qualified), None)
        elif not self._relaxed:
            self._try(self._best.qualified, None)
        elif self._grown is not None and self._grown.tobytes() not in self._relaxed:
            self._try(self._grown, None)
        elif self._unpriced and (self._unpriced[0] != qualified).any():
            self._master.add(product_cut(self._program, *self._unpriced, self._search))
            self._unpriced = None
        elif qualified.tobytes() not in self._relaxed:
            self._try(qualified, None)
        else:
            relaxed = self._relaxed[qualified.tobytes()]
            nearest = increments if relaxed is None else relaxed.values[self._program.storage]
            return self._try(qualified, nearest.round()) or self._try(qualified, increments)
        return True

    def _is_time_for_everyone(self, proposed: Mask) -> bool:
        everyone = np.ones_like(proposed)
        if self._has_several_products or everyone.tobytes() in self._relaxed:
            return False
        affordable = self._columns_solved + 2 * self._program.usable(proposed).sum()
        return bool(
            self._program.usable(everyone).sum() <= min(affordable, _MOST_COLUMNS_FOR_EVERYONE)
        )

    def _try(self, qualified: Mask, increments: Floats | None) -> bool:
        """Solve a subproblem, add its cut and keep its plan if better. False if done before."""
        program = self._program
        if increments is not None:
            key = (qualified.tobytes(), tuple(increments))
            if key in self._tried:
                return False
            self._tried.add(key)

        def heard(bound: float) -> None:
            bounds_all = increments is None and qualified.all()
            self._raise_bound(bound - program.qualification_costs.sum() if bounds_all else 0.0)

        point = solve_subproblem(
            program, qualified, increments, self._search, self._best.cost, heard
        )
        self._columns_solved += int(program.usable(qualified).sum())
        self._master.add(optimality_cut(program, point.prices))
        found = None if point.values is None else program.solution(qualified, point.values)
        if increments is None:
            self._relaxed[qualified.tobytes()] = found
            if self._has_several_products:
                self._unpriced = (qualified, point.prices)
        if found is not None and found.cost < self._best.cost:
            self._adopt(found)
        if not self._has_several_products and (qualified == self._best.qualified).all():
            further = promising_supplier(program, qualified, point.prices)
            self._grown = qualified | (np.arange(len(qualified)) == further)
        return True

    def _adopt(self, found: Solution) -> None:
        """Round storage up, and price the plan scenario by scenario."""
        program, values = self._program, found.values.copy()
        # An interior point keeps a sliver of storage that the plan can usually do without.
        for sliver in (_SLIVER, 0.0):
            values[program.storage] = np.ceil(np.maximum(found.values[program.storage] - sliver, 0))
            if exact := self._goal.meet(found.qualified, values):
                self._best = min(self._best, exact, key=lambda solution: solution.cost)
                return

    def _polish(self) -> None:
        """Within the gap, a plan can still pay for an idle supplier or for storage rounded up.

        Nobody would want to sign that, so it is worth one more subproblem.
        """
        program, best = self._program, self._best
        relaxed = self._relaxed.get(best.qualified.tobytes())
        if relaxed is None or not self._search.seconds_left:
            return
        carried = best.values / np.where(program.linear.first_stage, 1, program.scenarios)
        busy = np.array(
            [
                supplier_limit.cost == 0
                or carried[program.supplier == i].sum() > _IDLE_SHARE * supplier_limit.volume
                for i, supplier_limit in enumerate(program.supplier_limits)
            ]
        )
        owners = np.array([supplier_limit.product for supplier_limit in program.supplier_limits])
        qualified = best.qualified & (busy | ~np.isin(owners, owners[busy]))
        rounding_loss = best.cost - relaxed.cost
        if (qualified != best.qualified).any() or rounding_loss > self._search.gap / 10 * best.cost:
            self._try(qualified, relaxed.values[program.storage].round())
