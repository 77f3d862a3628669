"""Equations 1.1 to 1.15 and 1.38 as a two-stage program.

On a re-routing day, what is shipped is what is `kept` of the plan plus what is `added`. The
cancellation of 1.7 is the plan less what is kept, so 1.9 reads ``kept <= plan``.
"""

from dataclasses import dataclass

import numpy as np

from resilience.network.case import Network
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.linear import Floats, Indices, Mask
from resilience.solving.program import Program, ProgramBuilder, Solution, SupplierLimit


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkPlan:
    """`planned` is by route and day of ordering; `shipped` by scenario, route and day."""

    qualified: Mask
    increments: int
    planned: Floats
    shipped: Floats


class NetworkModel:
    def __init__(
        self, network: Network, scenarios: Scenarios, suppliers: Mask | None = None
    ) -> None:
        """Re-routing is allowed in the disruptions of `suppliers`, or of all."""
        self.network, self.scenarios = network, scenarios
        self._demand = network.demand.by_day(scenarios.days)
        self._total = network.plan_total(scenarios.days)
        self._rerouting = network.rerouting_days(scenarios, suppliers)
        if all(route.reroute_limit_per_day == 0 for _, route in network.routes):
            self._rerouting[:] = False  # by 1.10, nothing can be cancelled either
        self._routes: list[tuple[Indices, Indices, Indices]] = []
        self.program = self._two_stage_program()

    def _first_stage(self, scenarios: int) -> tuple[ProgramBuilder, int]:
        most_stock = 2 * self._demand.sum()  # all that is ordered, and all that is not consumed
        build = ProgramBuilder(scenarios, self.scenarios.days, ceiling=most_stock)
        for supplier in self.network.suppliers:
            build.supplier_limit(
                SupplierLimit(cost=supplier.qualification_cost, volume=self._total)
            )  # 1.3
        increments = self.network.increments
        return build, build.storage(increments.cost, increments.most_useful(most_stock))

    def _two_stage_program(self) -> Program:
        network, scenarios = self.network, self.scenarios
        build, increments = self._first_stage(len(scenarios))
        balance, stock = build.stock(  # 1.5, 1.6
            opening=network.opening_stock,
            demand=self._demand,
            holding=network.holding_cost_per_unit_year / YEAR_DAYS,
        )
        short = build.columns(
            network.shortage_cost_per_unit, upper=self._demand, scenario=build.each_scenario
        )
        build.put(balance, short)
        room = build.at_most(np.full(stock.shape, network.capacity))  # 1.4
        build.put(room, stock)
        build.put(room, increments, -network.increments.size)
        total = build.equal(self._total)  # 1.2
        rerouted = build.equal(np.zeros(len(scenarios)))  # 1.10

        open_scenario, open_day = np.nonzero(self._rerouting)
        firm_scenario, firm_day = np.nonzero(~self._rerouting)

        def deliver(scenario: Indices, arrival: Indices, columns: Indices) -> None:
            in_time = arrival < scenarios.days  # later orders are paid for and arrive next year
            build.put(balance[scenario[in_time], arrival[in_time]], columns[in_time])

        for index, (supplier, route) in enumerate(network.routes):
            cost = network.unit_costs(index, scenarios)
            cancellation = network.suppliers[supplier].cancellation_cost_per_unit
            limit = route.reroute_limit_per_day
            planned = build.plan(np.where(self._rerouting, cancellation, cost), supplier)
            kept = build.columns(
                cost[self._rerouting] - cancellation, scenario=open_scenario, supplier=supplier
            )
            added = build.columns(
                cost[self._rerouting],
                upper=np.inf if limit is None else limit,  # 1.38
                scenario=open_scenario,
                supplier=supplier,
            )
            build.put(total, planned)
            within_plan = build.at_most(np.zeros(len(kept)))  # 1.9
            build.put(within_plan, kept)
            build.put(within_plan, planned[open_day], -1.0)
            build.put(rerouted[open_scenario], planned[open_day], -1.0)
            for shipped in (kept, added):  # 1.7
                build.put(rerouted[open_scenario], shipped)
                deliver(open_scenario, open_day + route.lead_days, shipped)
            deliver(firm_scenario, firm_day + route.lead_days, planned[firm_day])  # 1.8
            self._routes.append((planned, kept, added))
        return build.build()

    def floor(self) -> Program:
        """Lower-bound lifting, 1.31 to 1.35: undisturbed freight, and holding the opening stock."""
        network = self.network
        build, _ = self._first_stage(1)
        total = build.equal(self._total)
        for supplier, route in network.routes:
            build.put(total, build.columns(route.cost_per_unit, supplier=supplier))
        # Opening stock is held until it is used, whatever arrives in the meantime.
        unit_days = np.maximum(network.opening_stock - self._demand.cumsum(), 0).sum()
        held = build.columns(network.holding_cost_per_unit_year / YEAR_DAYS * unit_days)
        build.put(build.equal(1.0), held)
        return build.build()

    def plan(self, solution: Solution) -> NetworkPlan:
        values = solution.values
        planned = np.array([values[columns] for columns, _, _ in self._routes])
        shipped = np.repeat(planned[None], len(self.scenarios), axis=0)
        for route, (_, kept, added) in enumerate(self._routes):
            shipped[:, route][self._rerouting] = values[kept] + values[added]
        return NetworkPlan(
            qualified=solution.qualified,
            increments=round(values[self.program.storage[0]]),
            planned=planned,
            shipped=shipped,
        )

    def first_stage_values(self, plan: NetworkPlan) -> Floats:
        """The program's first-stage values for `plan`."""
        values = np.zeros(len(self.program.linear.cost))
        values[self.program.storage] = plan.increments
        for planned, (columns, _, _) in zip(plan.planned, self._routes, strict=True):
            values[columns] = planned
        return values
