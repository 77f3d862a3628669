"""Live through a plan day by day. It shares no code with the program, so each checks the other."""

from dataclasses import dataclass

import numpy as np

from resilience.costs import TOLERANCE_SHARE, YearCosts, require_rules
from resilience.portfolio.case import Portfolio
from resilience.portfolio.model import PortfolioPlan
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.linear import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class PortfolioYears:
    """What a plan leads to. Stocks (at night) are by scenario, product and day.

    `port_space` and `plant_space` are the space in use, and `goods_lost` the production that
    is lost, by scenario and day.
    """

    costs: YearCosts
    port_stock: Floats
    plant_stock: Floats
    port_space: Floats
    plant_space: Floats
    goods_lost: Floats
    unmet_shares: Floats  # of each scenario's demand


def simulate(portfolio: Portfolio, scenarios: Scenarios, plan: PortfolioPlan) -> PortfolioYears:
    """Raises `NotDoneError` if the plan breaks a rule of the network."""
    products, sources = portfolio.products, [source for _, source in portfolio.sources]
    at_port, at_plant = _arrivals(portfolio, plan)
    port_stock = (at_port - plan.barged).cumsum(axis=2)
    port_stock += np.array([[product.port.opening_stock] for product in products])

    goods = portfolio.demand.by_day(scenarios.days)
    units = np.array([product.units_per_good for product in products])
    plant_stock, goods_lost = np.zeros_like(at_plant), np.zeros(scenarios.stopped.shape)
    on_hand = np.array([product.plant.opening_stock for product in products], dtype=np.float64)
    for day in range(scenarios.days):
        on_hand = on_hand + at_plant[:, :, day]
        used = np.minimum(on_hand, goods[day] * units - plan.unused[:, :, day])
        goods_lost[:, day] = goods[day] - (used / units).min(axis=1)  # the scarcest decides
        plant_stock[:, :, day] = on_hand = on_hand - used

    space = np.array([product.space_per_unit for product in products])
    rates = np.array([product.barge_cost_per_unit for product in products])
    express = np.array([s.express.cost_per_unit if s.express else 0.0 for s in sources])
    holding = port_stock.sum(axis=2) @ [p.port.holding_cost_per_unit_year for p in products]
    holding += plant_stock.sum(axis=2) @ [p.plant.holding_cost_per_unit_year for p in products]
    years = PortfolioYears(
        costs=YearCosts.of(
            qualification=plan.qualified @ np.array([s.qualification_cost for s in sources]),
            storage=plan.port_increments * portfolio.port_increments.cost
            + plan.plant_increments * portfolio.plant_increments.cost,
            supply=plan.planned.sum(axis=1) @ np.array([s.cost_per_unit for s in sources]),
            barge=((rates @ plan.barged) * scenarios.rate_factor).sum(axis=1),
            express=plan.express.sum(axis=2) @ express,
            holding=holding / YEAR_DAYS,
            shortage=goods_lost.sum(axis=1) * portfolio.shortage_cost_per_good,
        ),
        port_stock=port_stock,
        plant_stock=plant_stock,
        port_space=space @ port_stock,
        plant_space=space @ plant_stock,
        goods_lost=goods_lost,
        unmet_shares=goods_lost.sum(axis=1) / goods.sum(),
    )
    port_room, plant_room = portfolio.capacities_with(plan.port_increments, plan.plant_increments)
    require_rules(
        {
            "orders a negative amount": -min(
                a.min() for a in (plan.planned, plan.express, plan.barged)
            ),
            "uses a supplier that is not qualified": (plan.express + plan.planned)[
                :, ~plan.qualified
            ],
            "uses express where there is none": plan.express[:, express == 0],
            "ships while barges are stopped": plan.barged * scenarios.stopped[:, None],
            "ships more than the port holds": -port_stock,
            "saves more than a day's demand": plan.unused - units[:, None] * goods,
            "overfills the port": years.port_space - port_room,
            "overfills the plant": years.plant_space - plant_room,
        },
        tolerance=TOLERANCE_SHARE * goods.sum() * max(units.max(), units @ space),
    )
    return years


def _arrivals(portfolio: Portfolio, plan: PortfolioPlan) -> tuple[Floats, Floats]:
    """At the port and at the plant, by scenario, product and day."""

    def later(amounts: Floats, days: int) -> Floats:
        padding = [(0, 0)] * (amounts.ndim - 1) + [(days, 0)]
        return np.pad(amounts, padding)[..., : amounts.shape[-1]]

    at_port, at_plant = np.zeros_like(plan.barged), later(plan.barged, portfolio.barge_days)
    for index, (product, source) in enumerate(portfolio.sources):
        site = at_port if source.kind == "global" else at_plant
        site[:, product] += later(plan.planned[index], source.lead_days)
        if source.express:
            at_plant[:, product] += later(plan.express[:, index], source.express.lead_days)
    return at_port, at_plant
