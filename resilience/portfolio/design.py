"""The best joint plan for several products, checked by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from resilience.portfolio.case import Portfolio
from resilience.portfolio.model import PortfolioModel, PortfolioPlan
from resilience.portfolio.simulation import PortfolioYears, simulate
from resilience.scenarios import Scenarios
from resilience.solving.highs import meet_scenarios
from resilience.solving.outcome import SolveOptions, stopwatch
from resilience.solving.program import Solution
from resilience.solving.solve import Proof, prove, solve, solve_one_year

_START_GAP = 0.05


@dataclass(frozen=True, kw_only=True)
class ProductSupply:
    product: str
    suppliers: tuple[str, ...]
    global_share: float
    regional_share: float
    express_share: float
    mean_port_stock: float
    mean_plant_stock: float


@dataclass(frozen=True, eq=False)
class PortfolioDesign:
    portfolio: Portfolio
    plan: PortfolioPlan
    years: PortfolioYears

    @property
    def cost(self) -> float:
        return self.years.costs.expected

    @property
    def capacities(self) -> tuple[float, float]:
        return self.portfolio.capacities_with(self.plan.port_increments, self.plan.plant_increments)

    def supply(self) -> list[ProductSupply]:
        """How each product is supplied, on average over the scenarios."""
        portfolio, plan = self.portfolio, self.plan
        owner = np.array([product for product, _ in portfolio.sources])
        is_global = np.array([source.kind == "global" for _, source in portfolio.sources])
        planned, express = plan.planned.sum(axis=1), plan.express.sum(axis=2).mean(axis=0)
        supplies = []
        for index, product in enumerate(portfolio.products):
            own = owner == index
            volumes = np.array(
                [planned @ (own & is_global), planned @ (own & ~is_global), express @ own]
            )
            shares = volumes / (volumes.sum() or 1.0)
            qualified = zip(product.suppliers, plan.qualified[own], strict=True)
            supplies.append(
                ProductSupply(
                    product=product.name,
                    suppliers=tuple(source.name for source, chosen in qualified if chosen),
                    global_share=float(shares[0]),
                    regional_share=float(shares[1]),
                    express_share=float(shares[2]),
                    mean_port_stock=float(self.years.port_stock[:, index].mean()),
                    mean_plant_stock=float(self.years.plant_stock[:, index].mean()),
                )
            )
        return supplies


@dataclass(frozen=True, kw_only=True, eq=False)
class PortfolioResult:
    """`side_by_side` runs the plans made for each product alone in one shared port and plant."""

    disruption_free: float
    optimised: PortfolioDesign
    proof: Proof
    side_by_side: PortfolioDesign | None


def design_portfolio(
    portfolio: Portfolio,
    scenarios: Scenarios,
    search: SolveOptions,
    alone: Sequence[PortfolioPlan] = (),
) -> PortfolioResult:
    """`alone`, a plan for each product, is the warm start if they fit together."""
    calm, calm_bound = solve_one_year(PortfolioModel(portfolio, scenarios.undisturbed()).program)
    model = PortfolioModel(portfolio, scenarios)
    elapsed = stopwatch()
    combined = _side_by_side(model, alone) if alone else None
    start = combined or _mean_year_start(model)
    best, lower, out_of_time = solve(
        model.program, model.floor(), start, calm_bound, search, elapsed()
    )
    optimised = _checked(model, best)
    return PortfolioResult(
        disruption_free=calm.cost,
        optimised=optimised,
        proof=prove(
            optimised.years.costs.by(search.objective), lower, search, out_of_time=out_of_time
        ),
        side_by_side=None if combined is None else _checked(model, combined),
    )


def _mean_year_start(model: PortfolioModel) -> Solution:
    """The warm start of section 3.4.5.2, made cautious enough to be feasible in every year."""
    mean = PortfolioModel(model.portfolio, model.scenarios.cautious_mean())
    start = _side_by_side(model, [mean.plan(solve_one_year(mean.program, gap=_START_GAP)[0])])
    assert start is not None, "the mean year's shipments are possible in every year"
    return start


def _side_by_side(model: PortfolioModel, plans: Sequence[PortfolioPlan]) -> Solution | None:
    """None if, together, they add more storage than is allowed."""
    program = model.program
    increments = sum(p.port_increments for p in plans), sum(p.plant_increments for p in plans)
    if (increments > program.linear.upper[program.storage]).any():
        return None
    values = model.first_stage_values(np.vstack([plan.planned for plan in plans]), increments)
    return meet_scenarios(program, np.concatenate([plan.qualified for plan in plans]), values)


def _checked(model: PortfolioModel, solution: Solution) -> PortfolioDesign:
    plan = model.plan(solution)
    years = simulate(model.portfolio, model.scenarios, plan)
    years.costs.confirm(solution.cost)
    return PortfolioDesign(model.portfolio, plan, years)
