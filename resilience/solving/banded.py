"""The normal equations of an interior-point step, solved along the calendar.

A day's stock balances touch only the day before and the day after. So, in day order, the matrix
is a band as wide as one day, and LAPACK factors it at full speed. Three things spoil the band:

- Inequalities. Each has columns of its own and at most one *hub*, a column that it shares with
  others. With the hubs set apart, their block is diagonal and is eliminated first.
- Hubs of one day (a planned order, a production stop). They fill that day's block, no more.
- Hubs of the whole year (storage) and rows over the whole year (totals). These few form a dense
  border, solved through its Schur complement.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import blas, lapack, lu_factor, lu_solve
from scipy.sparse import csr_array, diags_array

from resilience.solving.linear import Floats, Linear

# Rounding can leave a pivot just below zero. The diagonal is raised by the first share that works.
_DIAGONAL_LIFTS = (1e-14, 1e-11, 1e-8, 1e-5)
_EMPTY_ROW_PIVOT = 1e-12


class NormalEquations:
    """Solves ``(A diag(weights) A' + diag(slack_weights)) y = r``, for changing weights."""

    def __init__(self, linear: Linear) -> None:
        self._inequalities = np.flatnonzero(~linear.equal)
        self._equalities = np.flatnonzero(linear.equal)
        self._lay_out_rows(linear)
        limits = linear.matrix[self._inequalities]
        equal = linear.matrix[self._equalities].tocoo()
        balances = csr_array(
            (equal.data, (self._place[equal.row], equal.col)),
            shape=(self._length + self._totals, len(linear.cost)),
        )
        is_hub = linear.first_stage | (np.diff(limits.tocsc().indptr) > 1)
        self._own, self._hubs = np.flatnonzero(~is_hub), np.flatnonzero(is_hub)
        self._limits_own, self._limits_hub = limits[:, self._own], limits[:, self._hubs]
        self._balances_own, self._balances_hub = balances[:, self._own], balances[:, self._hubs]
        self._lay_out_hubs()

    def _lay_out_rows(self, linear: Linear) -> None:
        position = linear.position[self._equalities]
        is_balance = position >= 0
        day, slot = np.divmod(position[is_balance], linear.day_width)
        used_slots, slot = np.unique(slot, return_inverse=True)
        self._width, self._days = len(used_slots), int(day.max()) + 1
        self._length = self._days * self._width
        self._totals = int((~is_balance).sum())
        self._place = np.empty_like(position)
        self._place[is_balance] = day * self._width + slot
        self._place[~is_balance] = self._length + np.arange(self._totals)

    def _lay_out_hubs(self) -> None:
        own = abs(self._balances_own[: self._length])
        through_limits = own @ abs(self._limits_own).T
        links = (own @ own.T + through_limits @ through_limits.T).tocoo()
        self._band_rows = max(self._width, int((links.row - links.col).max(initial=0))) + 1
        self._band = np.empty((self._length, self._band_rows))

        direct = abs(self._balances_hub[: self._length])
        reach = (direct + through_limits @ abs(self._limits_hub)).tocoo()
        day = np.arange(len(self._hubs)) % self._days  # any day will do for a hub that reaches none
        day[reach.col] = reach.row // self._width
        self._is_yearly = np.zeros(len(self._hubs), dtype=bool)
        self._is_yearly[reach.col[day[reach.col] != reach.row // self._width]] = True
        order = np.argsort(day, kind="stable")
        self._hub_day, self._hub_rank = day, np.empty_like(day)
        self._hub_rank[order] = np.arange(len(day)) - np.searchsorted(day[order], day[order])

    def factor(self, weights: Floats, slack_weights: Floats) -> None:
        """Raises `numpy.linalg.LinAlgError` if the weights have become too extreme."""
        own_weights = self._eliminate_limits(weights[self._own], slack_weights)
        sparse = csr_array(self._balances_own @ own_weights @ self._balances_own.T)
        self._reach = csr_array(self._balances_hub - self._link @ self._limits_hub)
        hub_pivots = 1 / weights[self._hubs] + (1 / self._pivots) @ self._limits_hub.power(2)
        self._daily_weights = np.where(self._is_yearly, 0.0, 1 / hub_pivots)

        on_balances, on_totals = self._daily_hubs()
        self._factor_band(sparse, on_balances)

        yearly = self._reach[:, np.flatnonzero(self._is_yearly)].toarray()
        border = np.hstack([sparse[:, self._length :].toarray(), yearly])
        coupling, corner = border[: self._length], border[self._length :]
        totals = self._totals
        if totals:
            by_day = on_balances.transpose(0, 2, 1) @ on_totals
            coupling[:, :totals] += by_day.reshape(self._length, totals)
            flat = on_totals.reshape(-1, totals)
            corner[:, :totals] += flat.T @ flat
            corner[range(totals), range(totals)] *= 1 + _DIAGONAL_LIFTS[0]
            corner[range(totals), range(totals)] += _EMPTY_ROW_PIVOT
        below = np.hstack([yearly[self._length :].T, -np.diag(hub_pivots[self._is_yearly])])
        self._coupling = self._forward_by_days(coupling)
        schur = np.vstack([corner, below]) - self._coupling.T @ self._coupling
        self._corner = lu_factor(schur, check_finite=False)

    def _eliminate_limits(self, weights: Floats, slack_weights: Floats) -> csr_array:
        """The weights of the other columns once the inequalities are eliminated."""
        limits = self._limits_own
        from_columns = limits.power(2) @ weights
        self._pivots = from_columns + slack_weights
        weighted = csr_array(limits @ diags_array(weights))
        shares = csr_array(weighted.T @ diags_array(1 / self._pivots))
        self._link = csr_array(self._balances_own @ shares)
        # Subtracting on the diagonal would lose every digit when a store is exactly full.
        entries = limits.tocoo()
        row, column = entries.row, entries.col
        others = np.maximum(from_columns[row] - entries.data**2 * weights[column], 0.0)
        # In a shared store the sum above is rounded. Erring upwards keeps the matrix definite.
        others += (np.diff(limits.indptr)[row] - 1) * np.spacing(from_columns[row])
        diagonal = weights.copy()
        diagonal[column] *= (others + slack_weights[row]) / self._pivots[row]
        crossed = csr_array(shares @ weighted)
        return csr_array(diags_array(crossed.diagonal()) - crossed + diags_array(diagonal))

    def _daily_hubs(self) -> tuple[Floats, Floats]:
        """The weighted hubs by day and hub: their entries in that day's balances and in totals."""
        reach = (self._reach @ diags_array(np.sqrt(self._daily_weights))).tocoo()
        dense = np.zeros(
            (self._days, int(self._hub_rank.max(initial=0)) + 1, self._width + self._totals)
        )
        is_total = reach.row >= self._length
        slot = np.where(is_total, reach.row - self._length + self._width, reach.row % self._width)
        dense[self._hub_day[reach.col], self._hub_rank[reach.col], slot] = reach.data
        return dense[:, :, : self._width], dense[:, :, self._width :]

    def _blocks(self, days_down: int) -> Floats:
        """The band as one square a day, transposed: on the diagonal, or just below it.

        Only one triangle of a square is its own; the other overlays different entries.
        """
        width, rows, size = self._width, self._band_rows, self._band.itemsize
        return as_strided(
            self._band.reshape(-1)[days_down * width :],
            shape=(self._days - days_down, width, width),
            strides=(width * rows * size, (rows - 1) * size, size),
        )

    def _factor_band(self, sparse: csr_array, hubs: Floats) -> None:
        entries = sparse.tocoo()
        lower = (entries.row >= entries.col) & (entries.row < self._length)
        row, column = entries.row[lower], entries.col[lower]
        triangle = np.tri(self._width).T.copy()
        for lift in _DIAGONAL_LIFTS:
            self._band.fill(0.0)
            for block, day_hubs in zip(self._blocks(0), hubs, strict=True):
                block += (day_hubs.T @ day_hubs) * triangle
            self._band[column, row - column] += entries.data[lower]
            self._band[:, 0] = self._band[:, 0] * (1 + lift) + _EMPTY_ROW_PIVOT
            _, failed_at = lapack.dpbtrf(self._band.T, lower=1, overwrite_ab=1)
            if not failed_at:
                return
        raise np.linalg.LinAlgError("the normal equations are no longer positive definite")

    def _forward_by_days(self, columns: Floats) -> Floats:
        """Forward substitution. LAPACK's takes one column at a time, too slow for a wide border."""
        if columns.shape[1] <= 16:
            solved = [self._substitute(column.copy(), backward=False) for column in columns.T]
            return np.array(solved).reshape(-1, self._length).T
        diagonal, below = self._blocks(0), self._blocks(1)
        in_band = np.tri(self._width, k=self._band_rows - self._width - 1)
        days = columns.reshape(self._days, self._width, -1).copy()
        for day in range(self._days):
            if day:
                days[day] -= (below[day - 1] * in_band).T @ days[day - 1]
            days[day] = blas.dtrsm(1.0, diagonal[day].T, days[day].T, side=1, lower=1, trans_a=1).T
        return days.reshape(self._length, -1)

    def _substitute(self, vector: Floats, *, backward: bool) -> Floats:
        solved = blas.dtbsv(self._band_rows - 1, self._band.T, vector, lower=1, trans=int(backward))
        return np.asarray(solved)

    def solve(self, rhs: Floats) -> Floats:
        on_limits = rhs[self._inequalities]
        on_hubs = -(on_limits / self._pivots) @ self._limits_hub
        reduced = self._reach @ (self._daily_weights * on_hubs) - self._link @ on_limits
        reduced[self._place] += rhs[self._equalities]

        halfway = self._substitute(reduced[: self._length], backward=False)
        on_border = np.concatenate([reduced[self._length :], on_hubs[self._is_yearly]])
        border = lu_solve(self._corner, on_border - halfway @ self._coupling, check_finite=False)
        balances = self._substitute(halfway - self._coupling @ border, backward=True)
        placed = np.concatenate([balances, border[: self._totals]])

        hubs = self._daily_weights * (placed @ self._reach - on_hubs)
        hubs[self._is_yearly] = border[self._totals :]
        solved = np.empty_like(rhs)
        solved[self._equalities] = placed[self._place]
        solved[self._inequalities] = (
            on_limits - self._limits_hub @ hubs
        ) / self._pivots - placed @ self._link
        return solved
