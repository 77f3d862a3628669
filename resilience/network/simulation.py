"""Live through a plan day by day. It shares no code with the program, so each checks the other."""

from dataclasses import dataclass

import numpy as np

from resilience.costs import TOLERANCE_SHARE, YearCosts, require_rules
from resilience.network.case import Network
from resilience.network.model import NetworkPlan
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.linear import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkYears:
    """What a plan leads to. `stock` (at night) and `short` are by scenario and day."""

    costs: YearCosts
    stock: Floats
    short: Floats
    unmet_shares: Floats  # of each scenario's demand


def simulate(network: Network, scenarios: Scenarios, plan: NetworkPlan) -> NetworkYears:
    """Raises `NotDoneError` if the plan breaks a rule of the network."""
    demand = network.demand.by_day(scenarios.days)
    stock, short = np.zeros((2, len(scenarios), scenarios.days))
    on_hand = np.full(len(scenarios), float(network.opening_stock))
    routes = network.routes
    for day in range(scenarios.days):
        for index, (_, route) in enumerate(routes):
            if day >= route.lead_days:
                on_hand += plan.shipped[:, index, day - route.lead_days]
        short[:, day] = np.maximum(demand[day] - on_hand, 0.0)
        stock[:, day] = on_hand = np.maximum(on_hand - demand[day], 0.0)
    _check(network, scenarios, plan, stock)

    freight, cancellation = np.zeros((2, len(scenarios)))
    for index, (supplier, _) in enumerate(routes):
        shipped = plan.shipped[:, index]
        freight += (network.unit_costs(index, scenarios) * shipped).sum(axis=1)
        cancelled = np.maximum(plan.planned[index] - shipped, 0.0).sum(axis=1)
        cancellation += cancelled * network.suppliers[supplier].cancellation_cost_per_unit
    costs = YearCosts.of(
        qualification=plan.qualified @ np.array([s.qualification_cost for s in network.suppliers]),
        storage=plan.increments * network.increments.cost,
        freight=freight,
        cancellation=cancellation,
        holding=stock.sum(axis=1) * network.holding_cost_per_unit_year / YEAR_DAYS,
        shortage=short.sum(axis=1) * network.shortage_cost_per_unit,
    )
    unmet = short.sum(axis=1) / demand.sum()
    return NetworkYears(costs=costs, stock=stock, short=short, unmet_shares=unmet)


def _check(network: Network, scenarios: Scenarios, plan: NetworkPlan, stock: Floats) -> None:
    total = network.plan_total(scenarios.days)
    change = plan.shipped - plan.planned
    limits = np.array([r.reroute_limit_per_day for _, r in network.routes], dtype=np.float64)
    barred = ~plan.qualified[[supplier for supplier, _ in network.routes]]
    firm = ~network.rerouting_days(scenarios, network.relied_on(plan.planned))[:, None]
    require_rules(
        {
            "orders a negative amount": np.append(-plan.shipped, -plan.planned),
            "does not total demand less opening stock": abs(plan.planned.sum() - total),
            "uses a supplier that is not qualified": (plan.shipped + plan.planned)[:, barred],
            "overfills the store": stock - network.capacity_with(plan.increments),
            "re-routes outside a disruption": abs(change) * firm,
            "cancels more or less than it adds": abs(change.sum(axis=(1, 2))),
            "re-routes past a limit": change - np.where(np.isnan(limits), np.inf, limits)[:, None],
        },
        tolerance=TOLERANCE_SHARE * total,
    )
