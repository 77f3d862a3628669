"""A linear program, and the lower bound that any set of row prices proves for it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True, eq=False)
class Linear:
    """Minimise ``cost @ x`` for ``0 <= x <= upper``; each row is at most `rhs`, or `equal` to it.

    `position` orders the stock balances by day, `day_width` to a day, and is -1 for other rows.
    Some optimal solution keeps every column under its `ceiling`, even where `upper` is infinite.
    """

    cost: Floats
    upper: Floats
    first_stage: Mask
    matrix: csr_array
    rhs: Floats
    equal: Mask
    position: Indices
    day_width: int
    ceiling: Floats

    def part(self, rows: Mask, columns: Mask, others: Floats | None = None) -> "Linear":
        """Those rows and columns, with the remaining columns held at `others`, or at zero."""
        matrix = self.matrix[np.flatnonzero(rows)]
        held = 0.0 if others is None else matrix @ np.where(columns, 0.0, others)
        return Linear(
            cost=self.cost[columns],
            upper=self.upper[columns],
            first_stage=self.first_stage[columns],
            matrix=matrix[:, np.flatnonzero(columns)],
            rhs=self.rhs[rows] - held,
            equal=self.equal[rows],
            position=self.position[rows],
            day_width=self.day_width,
            ceiling=self.ceiling[columns],
        )

    def rows_with(self, columns: Mask) -> Mask:
        return np.asarray(abs(self.matrix) @ columns.astype(np.float64) > 0)

    def admissible(self, prices: Floats) -> Floats:
        """`prices` with the sign that weak duality needs on the inequalities."""
        return np.where(self.equal, prices, np.minimum(prices, 0.0))

    def column_gains(self, prices: Floats) -> Floats:
        """The most that each column can take off ``rhs @ prices``: zero or less."""
        reduced_cost = self.cost - prices @ self.matrix
        return np.asarray(np.minimum(reduced_cost, 0.0) * np.minimum(self.upper, self.ceiling))

    def bound(self, prices: Floats) -> float:
        """A lower bound by weak duality. It holds for any prices, however roughly computed."""
        prices = self.admissible(prices)
        return float(self.rhs @ prices + self.column_gains(prices).sum())


def typical_size(numbers: Floats) -> float:
    sizes = np.abs(numbers[numbers != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0


@dataclass(frozen=True, eq=False)
class Point:
    """Where a solver stopped. `values` is None unless they satisfy the rows."""

    values: Floats | None
    prices: Floats
