"""A two-stage program: qualify suppliers, add storage, plan, then meet each scenario."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from resilience.solving.linear import Floats, Indices, Linear, Mask

SHARED = -1  # in place of a scenario, supplier or product: the column belongs to none


@dataclass(frozen=True, kw_only=True)
class SupplierLimit:
    """A supplier's columns stay at zero until it is qualified, and then sum to at most `volume`."""

    cost: float
    volume: float
    product: int = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class Program:
    """`linear` with one yes-or-no per supplier and whole numbers in the `storage` columns.

    `scenario`, `supplier` and `product` say whose each column is. Every product needs a supplier.
    `plan_costs` is what each first-stage column costs in each scenario; `linear` has the mean.
    """

    linear: Linear
    supplier_limits: tuple[SupplierLimit, ...]
    storage: Indices
    scenario: Indices
    supplier: Indices
    product: Indices
    plan_costs: Floats

    @property
    def scenarios(self) -> int:
        return len(self.plan_costs)

    @property
    def qualification_costs(self) -> Floats:
        return np.array(
            [supplier_limit.cost for supplier_limit in self.supplier_limits], dtype=np.float64
        )

    def usable(self, qualified: Mask) -> Mask:
        """The columns that can be above zero with these suppliers."""
        return np.asarray(np.append(qualified, True)[self.supplier] & (self.linear.upper > 0))

    def year_costs(self) -> csr_array:
        """By scenario and column: all that a year costs, but for suppliers and storage."""
        linear, years = self.linear, self.scenarios
        own, planned = np.flatnonzero(~linear.first_stage), np.flatnonzero(linear.first_stage)
        shape = (years, len(linear.cost))
        responses = csr_array((linear.cost[own] * years, (self.scenario[own], own)), shape=shape)
        flows = self.plan_costs * ~np.isin(planned, self.storage)
        year, place = np.nonzero(flows)
        return responses + csr_array((flows[year, place], (year, planned[place])), shape=shape)

    def solution(self, qualified: Mask, values: Floats) -> "Solution":
        cost = self.linear.cost @ values + self.qualification_costs @ qualified
        return Solution(qualified, values, float(cost))


@dataclass(frozen=True, eq=False)
class Solution:
    qualified: Mask
    values: Floats
    cost: float


class ProgramBuilder:
    """Adds whole arrays of columns and rows at a time. Arguments broadcast, as in numpy."""

    def __init__(self, scenarios: int, days: int, ceiling: float) -> None:
        self._shape = (scenarios, days)
        self._ceiling = ceiling
        self._columns: list[list[np.ndarray]] = []
        self._rows: list[list[np.ndarray]] = []
        self._entries: list[list[np.ndarray]] = []
        self._balances: list[tuple[Indices, int]] = []
        self._storage: list[int] = []
        self._varying: list[tuple[Indices, Floats]] = []
        self._gates: list[SupplierLimit] = []
        self.each_scenario = np.arange(scenarios)[:, None]

    def supplier_limit(self, supplier_limit: SupplierLimit) -> int:
        self._gates.append(supplier_limit)
        return len(self._gates) - 1

    def columns(
        self,
        cost: ArrayLike,
        *,
        upper: ArrayLike = np.inf,
        scenario: ArrayLike = SHARED,
        supplier: int = SHARED,
        product: int = SHARED,
    ) -> Indices:
        """New columns. A scenario's costs are weighted here by its probability."""
        weight = np.where(np.equal(scenario, SHARED), 1.0, 1 / self._shape[0])
        return _append(self._columns, weight * cost, upper, scenario, supplier, product)

    def plan(self, costs: Floats, supplier: int) -> Indices:
        """First-stage columns whose `costs` differ by scenario."""
        self._varying.append((self.columns(costs.mean(axis=0), supplier=supplier), costs))
        return self._varying[-1][0]

    def storage(self, cost: float, most: int) -> int:
        """The column that counts a store's increments."""
        self._storage.append(int(self.columns(cost, upper=most)))
        return self._storage[-1]

    def equal(self, rhs: ArrayLike) -> Indices:
        return _append(self._rows, rhs, True)

    def at_most(self, rhs: ArrayLike) -> Indices:
        return _append(self._rows, rhs, False)

    def put(self, rows: ArrayLike, columns: ArrayLike, coefficient: ArrayLike = 1.0) -> None:
        self._entries.append([a.ravel() for a in np.broadcast_arrays(rows, columns, coefficient)])

    def stock(
        self,
        *,
        opening: float,
        demand: ArrayLike,
        holding: float,
        product: int = SHARED,
        days_upstream: int = 0,
    ) -> tuple[Indices, Indices]:
        """A store's balance rows, into which inflows go with +1, and its closing stock columns.

        Both are by scenario and day. `days_upstream` is the travel time to the plant: it lines a
        port's day up with the plant's day that it feeds, which keeps the matrix banded.
        """
        needed = np.zeros(self._shape) + np.asarray(demand)
        needed[:, 0] -= opening
        balance = self.equal(needed)
        stock = self.columns(
            np.full(self._shape, holding), scenario=self.each_scenario, product=product
        )
        self.put(balance, stock, -1.0)
        self.put(balance[:, 1:], stock[:, :-1])
        self._balances.append((balance, days_upstream))
        return balance, stock

    def build(self) -> Program:
        cost, upper, scenario, supplier, product = _joined(self._columns)
        rhs, equal = _joined(self._rows)
        rows, columns, coefficients = _joined(self._entries)
        stores = len(self._balances)
        day_width = self._shape[0] * stores
        position = np.full(len(rhs), -1)
        for store, (balance, days_upstream) in enumerate(self._balances):
            day = np.arange(self._shape[1]) + days_upstream
            position[balance] = day * day_width + self.each_scenario * stores + store
        linear = Linear(
            cost=cost,
            upper=upper.astype(np.float64),
            first_stage=scenario == SHARED,
            matrix=csr_array((coefficients, (rows, columns)), shape=(len(rhs), len(cost))),
            rhs=rhs.astype(np.float64),
            equal=equal,
            position=position,
            day_width=day_width,
            ceiling=np.full(len(cost), self._ceiling),
        )
        first_stage = np.flatnonzero(linear.first_stage)
        plan_costs = np.tile(cost[first_stage], (self._shape[0], 1))
        for planned, costs in self._varying:
            plan_costs[:, np.searchsorted(first_stage, planned)] = costs
        return Program(
            plan_costs=plan_costs,
            linear=linear,
            supplier_limits=tuple(self._gates),
            storage=np.array(self._storage, dtype=np.int64),
            scenario=scenario,
            supplier=supplier,
            product=product,
        )


def _append(blocks: list[list[np.ndarray]], *fields: ArrayLike) -> Indices:
    arrays = np.broadcast_arrays(*fields)
    first = sum(len(block[0]) for block in blocks)
    blocks.append([array.ravel() for array in arrays])
    return np.arange(first, first + arrays[0].size).reshape(arrays[0].shape)


def _joined(blocks: list[list[np.ndarray]]) -> list[np.ndarray]:
    return [np.concatenate(field) for field in zip(*blocks, strict=True)]
