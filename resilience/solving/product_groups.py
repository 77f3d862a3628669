"""A rough answer to a subproblem of many products, from solving a few of them at a time.

A subproblem's time grows with the cube of its products and its memory with the square, so all
groups together cost little. Each has its share of the space and bears its share of what a stop
costs. No result rests on this: the prices only make a product cut, and the plan is priced afresh.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array

from resilience.solving.linear import Floats, Linear, Mask, Point
from resilience.solving.outcome import SolveOptions
from resilience.solving.program import SHARED, Program, Solution
from resilience.solving.subproblem import solve_linear

_GROUP_WIDTH = 128  # stores times scenarios


@dataclass(frozen=True, eq=False)
class _Group:
    columns: Mask  # its products' and the shared ones
    share: float  # of the products
    row_shares: Floats  # 1 in its own rows, 0 in another group's, and a part of a common one


class ProductGroups:
    def __init__(self, program: Program, start: Solution) -> None:
        """Products that need much space in `start` are grouped with those that need little."""
        self._program = program
        linear, owners = program.linear, np.unique(program.product[program.product != SHARED])
        sizes, is_shared = abs(linear.matrix), program.product == SHARED
        weights = np.array([sizes @ (program.product == owner).astype(float) for owner in owners])
        self._is_common = (weights > 0).sum(axis=0) > 1
        in_common = self._is_common @ sizes
        needs = [
            (in_common * start.values)[own].sum() / in_common[own].sum()
            for own in (program.product == owner for owner in owners)
        ]
        self._is_stop = is_shared & ~linear.first_stage & (~self._is_common @ sizes > 0)
        count = min(max(math.ceil(linear.day_width / _GROUP_WIDTH), 2), len(owners))
        turn, place = np.divmod(np.argsort(np.argsort(needs)), count)
        dealt = np.where(turn % 2, count - 1 - place, place)
        in_all = np.maximum(weights.sum(axis=0), np.finfo(float).tiny)
        self._groups = [
            _Group(
                is_shared | np.isin(program.product, owners[dealt == group]),
                float(np.mean(dealt == group)),
                weights[dealt == group].sum(axis=0) / in_all,
            )
            for group in range(count)
        ]

    def apart(self, qualified: Mask, search: SolveOptions) -> Point:
        """Each group stops production when it likes. The values hold the mean of those stops."""
        return self._solve(qualified, None, search)

    def in_step(self, qualified: Mask, apart: Floats, search: SolveOptions) -> Floats | None:
        """A plan whose groups share the stops of `apart`, and pay in full for any further one."""
        return self._solve(qualified, np.where(self._is_stop, apart, 0.0), search).values

    def _solve(self, qualified: Mask, stops: Floats | None, search: SolveOptions) -> Point:
        linear, usable = self._program.linear, self._program.usable(qualified)
        values = np.zeros(len(linear.cost)) if stops is None else stops.copy()
        prices, is_whole = np.zeros(len(linear.rhs)), True
        for index, group in enumerate(self._groups):
            if not search.seconds_left:
                is_whole = False
                break
            rows, columns = group.row_shares > 0, usable & group.columns
            its_time = search.within(search.seconds_left / (len(self._groups) - index))
            part = self._as_seen_by(group, stops).part(rows, columns)
            point = solve_linear(part, its_time, search.gap / 10, may_be_rough=True)
            prices[rows] += point.prices * group.row_shares[rows]
            if point.values is None:
                is_whole = False
            else:
                values[columns] += point.values * self._borne_by(group, stops)[columns]
        return Point(values if is_whole else None, linear.admissible(prices))

    def _borne_by(self, group: _Group, stops: Floats | None) -> Floats:
        """By column: the share of its cost that the group bears."""
        return np.where(self._is_stop, group.share if stops is None else 1.0, 1.0)

    def _as_seen_by(self, group: _Group, stops: Floats | None) -> Linear:
        linear, borne = self._program.linear, self._borne_by(group, stops)
        upper = linear.upper.copy()
        upper[self._program.storage] *= group.share
        # With the worst year as the objective, costs stand in common rows too.
        of_others = diags_array(self._is_common * 1.0) @ linear.matrix @ diags_array(1 - borne)
        rhs = linear.rhs if stops is None else linear.rhs - linear.matrix @ stops
        return replace(
            linear,
            cost=linear.cost * borne,
            upper=upper,
            matrix=csr_array(linear.matrix - of_others),
            rhs=rhs * group.row_shares,
        )
