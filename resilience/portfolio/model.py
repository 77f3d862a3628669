"""Equations 3.1 to 3.15 as a two-stage program."""

from dataclasses import dataclass

import numpy as np

from resilience.portfolio.case import Portfolio
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.linear import Floats, Indices, Mask
from resilience.solving.program import Program, ProgramBuilder, Solution, SupplierLimit


@dataclass(frozen=True, kw_only=True, eq=False)
class PortfolioPlan:
    """The last axis is the day of ordering or shipping.

    `planned` is by supplier; `express` by scenario and supplier; `barged` by scenario and product.
    So is `unused`: the demand for a product that lapses because production stands still.
    """

    qualified: Mask
    port_increments: int
    plant_increments: int
    planned: Floats
    express: Floats
    barged: Floats
    unused: Floats


class PortfolioModel:
    def __init__(self, portfolio: Portfolio, scenarios: Scenarios) -> None:
        self.portfolio, self.scenarios = portfolio, scenarios
        self._goods = portfolio.demand.by_day(scenarios.days)
        self._needed = [self._goods.sum() * p.units_per_good for p in portfolio.products]
        self._planned: list[Indices] = []
        self._express: list[Indices] = []
        self._barged: list[Indices] = []
        self._unused: list[Indices] = []
        self.program = self._two_stage_program()

    def _first_stage(self, scenarios: int) -> tuple[ProgramBuilder, int, int]:
        portfolio = self.portfolio
        most_stock = [
            p.port.opening_stock + p.plant.opening_stock + needed * (len(p.suppliers) + 1)
            for p, needed in zip(portfolio.products, self._needed, strict=True)
        ]
        space = float(np.dot(most_stock, [p.space_per_unit for p in portfolio.products]))
        ceiling = max(*most_stock, self._goods.sum())
        build = ProgramBuilder(scenarios, self.scenarios.days, ceiling)
        for product, source in portfolio.sources:  # 3.2, 3.3, 3.12
            volume = self._needed[product]
            build.supplier_limit(
                SupplierLimit(cost=source.qualification_cost, volume=volume, product=product)
            )
        port, plant = (
            build.storage(increments.cost, increments.most_useful(space))
            for increments in (portfolio.port_increments, portfolio.plant_increments)
        )
        return build, port, plant

    def _two_stage_program(self) -> Program:
        portfolio, scenarios = self.portfolio, self.scenarios
        products, shape = portfolio.products, scenarios.stopped.shape
        build, port_increments, plant_increments = self._first_stage(len(scenarios))
        each = build.each_scenario
        port_room = build.at_most(np.full(shape, sum(p.port.capacity for p in products)))  # 3.4
        plant_room = build.at_most(np.full(shape, sum(p.plant.capacity for p in products)))
        build.put(port_room, port_increments, -portfolio.port_increments.size)
        build.put(plant_room, plant_increments, -portfolio.plant_increments.size)
        stopped = build.columns(portfolio.shortage_cost_per_good, upper=self._goods, scenario=each)

        def deliver(balance: Indices, columns: Indices, lead_days: int) -> None:
            build.put(balance[:, lead_days:], columns[..., : max(scenarios.days - lead_days, 0)])

        def in_time(lead_days: int) -> Floats:
            """An upper bound that rules out what would arrive after the year."""
            return np.where(np.arange(scenarios.days) + lead_days < scenarios.days, np.inf, 0.0)

        for index, product in enumerate(products):
            port, port_stock = build.stock(  # 3.5, 3.7
                opening=product.port.opening_stock,
                demand=0.0,
                holding=product.port.holding_cost_per_unit_year / YEAR_DAYS,
                product=index,
                days_upstream=portfolio.barge_days,
            )
            plant, plant_stock = build.stock(  # 3.6, 3.7
                opening=product.plant.opening_stock,
                demand=self._goods * product.units_per_good,
                holding=product.plant.holding_cost_per_unit_year / YEAR_DAYS,
                product=index,
            )
            build.put(port_room, port_stock, product.space_per_unit)
            build.put(plant_room, plant_stock, product.space_per_unit)

            barged = build.columns(
                product.barge_cost_per_unit * scenarios.rate_factor,
                upper=np.where(scenarios.stopped, 0.0, in_time(portfolio.barge_days)),
                scenario=each,
                product=index,
            )
            build.put(port, barged, -1.0)
            deliver(plant, barged, portfolio.barge_days)
            self._barged.append(barged)

            unused = stopped  # with one product, 3.8 holds with equality
            if len(products) > 1:
                unused = build.columns(0.0, upper=self._goods, scenario=each, product=index)
                scarcest = build.at_most(np.zeros(shape))  # 3.8
                build.put(scarcest, unused)
                build.put(scarcest, stopped, -1.0)
            build.put(plant, unused, product.units_per_good)
            self._unused.append(unused)

            for source in product.suppliers:
                supplier = len(self._planned)
                planned = build.columns(
                    source.cost_per_unit,
                    upper=in_time(source.lead_days),
                    supplier=supplier,
                    product=index,
                )
                deliver(port if source.kind == "global" else plant, planned, source.lead_days)
                self._planned.append(planned)
                if offer := source.express:
                    express = build.columns(
                        offer.cost_per_unit,
                        upper=in_time(offer.lead_days),
                        scenario=each,
                        supplier=supplier,
                        product=index,
                    )
                    deliver(plant, express, offer.lead_days)
                    self._express.append(express)
        return build.build()

    def floor(self) -> Program:
        """Lower-bound lifting, 3.13 to 3.15: what is not in stock is bought or goes short."""
        portfolio = self.portfolio
        build, _, _ = self._first_stage(1)
        stopped = build.columns(portfolio.shortage_cost_per_good)
        opening = [p.port.opening_stock + p.plant.opening_stock for p in portfolio.products]
        covered = build.at_most(np.subtract(opening, self._needed))
        build.put(covered, stopped, [-p.units_per_good for p in portfolio.products])
        for supplier, (product, source) in enumerate(portfolio.sources):
            cheapest = source.cost_per_unit
            if source.kind == "global":
                cheapest += portfolio.products[product].barge_cost_per_unit
            if source.express:
                cheapest = min(cheapest, source.express.cost_per_unit)
            build.put(covered[product], build.columns(cheapest, supplier=supplier), -1.0)
        return build.build()

    def plan(self, solution: Solution) -> PortfolioPlan:
        values, portfolio = solution.values, self.portfolio
        port_increments, plant_increments = values[self.program.storage]
        express = np.zeros((len(self.scenarios), len(self._planned), self.scenarios.days))
        offering = [i for i, (_, source) in enumerate(portfolio.sources) if source.express]
        for supplier, columns in zip(offering, self._express, strict=True):
            express[:, supplier] = values[columns]
        units = np.array([[product.units_per_good] for product in portfolio.products])
        return PortfolioPlan(
            qualified=solution.qualified,
            port_increments=round(port_increments),
            plant_increments=round(plant_increments),
            planned=values[np.array(self._planned)],
            express=express,
            barged=values[np.stack(self._barged, axis=1)],
            unused=values[np.stack(self._unused, axis=1)] * units,
        )

    def first_stage_values(self, planned: Floats, increments: tuple[int, int]) -> Floats:
        values = np.zeros(len(self.program.linear.cost))
        values[self.program.storage] = increments
        values[np.array(self._planned)] = planned
        return values
