"""One product's suppliers, routes and store, as a network file describes them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from policies.values import Stored, require_not_negative, require_positive
from resilience.network.disruptions import Disruptions
from resilience.parts import (
    Amount,
    Count,
    Demand,
    Increments,
    require_days,
    require_names,
    require_room,
)
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.linear import Floats, Mask

MOST_SUPPLIERS = 64
MOST_ROUTES_PER_SUPPLIER = 4

_LEAST_SHARE_RELIED_ON = 0.01


@dataclass(frozen=True, kw_only=True)
class Route(Stored):
    """A supplier's transport mode. `reroute_limit_per_day` caps short-notice orders (1.38)."""

    name: str
    cost_per_unit: Amount
    lead_days: Count
    on_river: bool = False
    reroute_limit_per_day: Amount | None = None
    disruptions: Disruptions | None = None

    def __post_init__(self) -> None:
        require_positive("cost_per_unit", self.cost_per_unit)
        require_days("lead_days", self.lead_days)
        require_not_negative("reroute_limit_per_day", self.reroute_limit_per_day or 0)


@dataclass(frozen=True, kw_only=True)
class Supplier(Stored):
    name: str
    qualification_cost: Amount
    cancellation_cost_per_unit: Amount
    routes: tuple[Route, ...]

    def __post_init__(self) -> None:
        require_not_negative("qualification_cost", self.qualification_cost)
        require_not_negative("cancellation_cost_per_unit", self.cancellation_cost_per_unit)
        require_names("route", (route.name for route in self.routes), MOST_ROUTES_PER_SUPPLIER)


@dataclass(frozen=True, kw_only=True)
class Network(Stored):
    name: str
    demand: Demand
    opening_stock: Amount
    capacity: Amount
    increments: Increments
    holding_cost_per_unit_year: Amount
    shortage_cost_per_unit: Amount
    information_days: Count = 0
    suppliers: tuple[Supplier, ...]

    def __post_init__(self) -> None:
        require_not_negative("opening_stock", self.opening_stock)
        require_not_negative("capacity", self.capacity)
        require_not_negative("holding_cost_per_unit_year", self.holding_cost_per_unit_year)
        require_positive("shortage_cost_per_unit", self.shortage_cost_per_unit)
        require_days("information_days", self.information_days)
        require_names("supplier", (supplier.name for supplier in self.suppliers), MOST_SUPPLIERS)
        require_room("opening_stock", self.opening_stock, "capacity", self.capacity)
        if self.plan_total(YEAR_DAYS) <= 0:
            raise ValueError(
                f"opening_stock is {self.opening_stock:g}, which covers the whole year's demand, "
                "so no plan can total demand less opening stock. Check both figures."
            )

    @property
    def routes(self) -> list[tuple[int, Route]]:
        """Every route, with the index of its supplier. Plans list routes in this order."""
        return [
            (i, route) for i, supplier in enumerate(self.suppliers) for route in supplier.routes
        ]

    @property
    def links(self) -> list[tuple[str, str]]:
        """The supplier's and the route's name, for each of `routes`."""
        return [(self.suppliers[i].name, route.name) for i, route in self.routes]

    def plan_total(self, days: int) -> float:
        return float(self.demand.by_day(days).sum()) - self.opening_stock

    def capacity_with(self, increments: int) -> float:
        return self.capacity + increments * self.increments.size

    def with_reroute_limit(self, per_day: float | None) -> "Network":
        """The same limit on every route, or none."""
        suppliers = tuple(
            replace(s, routes=tuple(replace(r, reroute_limit_per_day=per_day) for r in s.routes))
            for s in self.suppliers
        )
        return replace(self, suppliers=suppliers)

    def unit_costs(self, index: int, scenarios: Scenarios) -> Floats:
        """Of one of `routes`, by scenario and day of ordering.

        The river's surcharge and the route's own add up. The shortage cost caps them, and prices
        a stop.
        """
        _, route = self.routes[index]
        if index == scenarios.spared_route:
            return np.full(scenarios.stopped.shape, float(route.cost_per_unit))
        factor = np.nan_to_num(self._own_surcharges(index, scenarios))
        factor += (
            np.where(scenarios.stopped, np.inf, scenarios.rate_factor) if route.on_river else 1
        )
        return np.minimum(route.cost_per_unit * factor, self._cap(route))

    def disrupted_days(self, index: int, scenarios: Scenarios) -> Mask:
        on_river = scenarios.disrupted & self.routes[index][1].on_river
        return np.asarray(on_river | ~np.isnan(self._own_surcharges(index, scenarios)))

    def rerouting_days(self, scenarios: Scenarios, suppliers: Mask | None = None) -> Mask:
        """T_s: the days on which a route is disrupted, and the information window before.

        With `suppliers`, only their routes count.
        """
        disrupted = np.zeros(scenarios.stopped.shape, dtype=bool)
        for index, (supplier, _) in enumerate(self.routes):
            if suppliers is None or suppliers[supplier]:
                disrupted |= self.disrupted_days(index, scenarios)
        allowed = np.array(disrupted)
        for ahead in range(1, self.information_days + 1):
            allowed[:, :-ahead] |= disrupted[:, ahead:]
        return allowed

    def relied_on(self, planned: Floats) -> Mask:
        """The suppliers whose disruptions upset that plan, and so allow re-routing."""
        volumes = np.bincount([supplier for supplier, _ in self.routes], planned.sum(axis=1))
        return np.asarray(volumes >= _LEAST_SHARE_RELIED_ON * volumes.sum())

    @property
    def scenarios_needed(self) -> int:
        """For one of them to meet the disruption of the route that has them most rarely."""
        chances = [sum(r.disruptions.chance_percent) for _, r in self.routes if r.disruptions]
        return math.ceil(100 / min(filter(None, chances), default=100))

    def _cap(self, route: Route) -> float:
        return max(self.shortage_cost_per_unit, route.cost_per_unit)

    def _own_surcharges(self, index: int, scenarios: Scenarios) -> Floats:
        _, route = self.routes[index]
        if route.disruptions is None:
            return np.full(scenarios.stopped.shape, np.nan)
        at_stop = self._cap(route) / route.cost_per_unit - 1
        return route.disruptions.surcharges("\n".join(self.links[index]), scenarios, at_stop)
