"""An interior-point method for the programs with many scenarios.

Mehrotra's predictor and corrector (1992) with Gondzio's centring (1996). It exists because the
plan ties every scenario to every other, which makes simplex pivots dense, while `banded` turns
that same structure into speed. No result rests on it: bounds are checked by `Linear.bound`, and
plans are priced afresh by HiGHS.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack
from threadpoolctl import ThreadpoolController

from resilience.solving.banded import NormalEquations
from resilience.solving.linear import Floats, Linear, Point, typical_size

_MOST_STEPS = 150
_MOST_CENTRINGS = 2
_MOST_REFINEMENTS = 3
_SHARE_OF_LONGEST_STEP = 0.995
_TRUSTED_STEP = 0.1
_FIRST_VALUE = 3.0  # in days of typical demand
_ROW_TOLERANCE = 1e-7
_LARGEST_WEIGHT = 1e9


@dataclass(frozen=True)
class _Iterate:
    """`primal` holds the columns, the slacks, then the room under each finite upper bound.

    `dual` holds the multiplier of each. A direction has the same form.
    """

    primal: Floats
    dual: Floats
    prices: Floats

    def moved(self, direction: "_Iterate", primal_step: float, dual_step: float) -> "_Iterate":
        return _Iterate(
            self.primal + primal_step * direction.primal,
            self.dual + dual_step * direction.dual,
            self.prices + dual_step * direction.prices,
        )

    def longest_steps(self, direction: "_Iterate") -> tuple[float, float]:
        return (
            1 / max(1.0, -float((direction.primal / self.primal).min())),
            1 / max(1.0, -float((direction.dual / self.dual).min())),
        )


def interior_points(linear: Linear) -> Iterator[Point]:
    """Ever better points, until the caller has seen enough or the arithmetic gives out."""
    method, threads = _PrimalDual(linear), ThreadpoolController()
    for _ in range(_MOST_STEPS):
        try:
            # NumPy and SciPy each bring a pool of threads. On blocks this small the two spin
            # against each other, and a step takes twenty times as long.
            with threads.limit(limits=1, user_api="blas"):
                method.step()
        except np.linalg.LinAlgError:
            return
        yield method.point()


class _PrimalDual:
    def __init__(self, linear: Linear) -> None:
        self._columns = len(linear.cost)
        self._equations = NormalEquations(linear)
        slacks = eye_array(len(linear.rhs), format="csr")[:, np.flatnonzero(~linear.equal)]
        self._matrix = csr_array(hstack([linear.matrix, slacks]))
        self._size = self._matrix.shape[1]
        # Scaled so that the same start and tolerances suit euros and tonnes as well as shares.
        self._cost_unit = typical_size(linear.cost)
        self._unit = typical_size(linear.rhs[linear.equal])
        self._cost = np.append(linear.cost / self._cost_unit, np.zeros(slacks.shape[1]))
        self._rhs = linear.rhs / self._unit
        self._capped = np.flatnonzero(np.isfinite(linear.upper))
        self._upper = linear.upper[self._capped] / self._unit

        self._at = self._start(linear)
        self._measure()

    def _start(self, linear: Linear) -> _Iterate:
        """Each limit starts with the room that it really has.

        A shared store can hold hundreds of days' demand. From a guess of a few, the first steps
        would be tiny, and the prices would run away meanwhile.
        """
        columns = np.full(self._columns, _FIRST_VALUE)
        room = (self._rhs - linear.matrix @ columns)[~linear.equal]
        primal = np.concatenate([columns, room, self._upper - _FIRST_VALUE]).clip(min=_FIRST_VALUE)
        dual = np.append(1 + np.abs(self._cost), np.ones(len(self._capped)))
        return _Iterate(primal, dual * _FIRST_VALUE / primal, np.zeros(len(self._rhs)))

    def point(self) -> Point:
        worst = max(np.abs(self._row_error).max(), np.abs(self._cap_error).max(initial=0.0))
        values = self._at.primal[: self._columns] * self._unit
        return Point(values if worst < _ROW_TOLERANCE else None, self._at.prices * self._cost_unit)

    def _measure(self) -> None:
        values, room = np.split(self._at.primal, [self._size])
        self._row_error = self._rhs - self._matrix @ values
        self._cap_error = self._upper - values[self._capped] - room
        self._cost_error = self._cost - self._at.prices @ self._matrix - self._at.dual[: self._size]
        self._cost_error[self._capped] += self._at.dual[self._size :]

    def step(self) -> None:
        at = self._at
        self._ratio = at.dual / at.primal
        stiffness = self._ratio[: self._size] + 1 / _LARGEST_WEIGHT
        stiffness[self._capped] += self._ratio[self._size :]
        self._weights = 1 / stiffness
        self._equations.factor(self._weights[: self._columns], self._weights[self._columns :])

        products = at.primal * at.dual
        predictor = self._direction(-products)
        reach = at.longest_steps(predictor)
        ahead = at.moved(predictor, *reach)
        mean = products.mean()
        target = mean * min(1.0, (ahead.primal @ ahead.dual / products.sum()) ** 2)
        # The correction is for a whole step. After a tiny one, it would swamp the rest.
        trust = min(1.0, min(reach) / _TRUSTED_STEP)
        change = target - products - trust * predictor.primal * predictor.dual
        direction = self._direction(change)
        steps = at.longest_steps(direction)
        for _ in range(_MOST_CENTRINGS):
            bolder = at.moved(direction, *(min(1.0, 1.3 * step + 0.2) for step in steps))
            reached = bolder.primal * bolder.dual
            pull = np.maximum(np.clip(reached, 0.1 * target, 10 * target) - reached, -10 * target)
            centred = self._direction(change + pull)
            longer = at.longest_steps(centred)
            if sum(longer) < 1.01 * sum(steps):
                break
            change, direction, steps = change + pull, centred, longer
        if not np.isfinite(direction.prices).all():
            raise np.linalg.LinAlgError("the step is not a number")
        self._at = at.moved(direction, *(_SHARE_OF_LONGEST_STEP * step for step in steps))
        self._measure()

    def _direction(self, change: Floats) -> _Iterate:
        """The Newton step that clears all errors and alters ``primal * dual`` by `change`."""
        size, capped = self._size, self._capped
        push = change / self._at.primal
        force = push[:size] - self._cost_error
        force[capped] -= push[size:] - self._ratio[size:] * self._cap_error
        values = self._weights * force
        prices = np.zeros(len(self._rhs))
        enough = max(_ROW_TOLERANCE / 10, 1e-3 * np.abs(self._row_error).max())
        for attempt in range(1 + _MOST_REFINEMENTS):
            left = self._row_error - self._matrix @ values
            if attempt and np.abs(left).max() < enough:
                break
            correction = self._equations.solve(left)
            prices += correction
            values += self._weights * (correction @ self._matrix)
        primal = np.concatenate([values, self._cap_error - values[capped]])
        return _Iterate(primal, push - self._ratio * primal, prices)
