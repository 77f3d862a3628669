"""The design of a network, with what each strategy and each further means is worth (1.7.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from policies.errors import InputError
from resilience.costs import YearCosts
from resilience.network.case import Network
from resilience.network.design import NetworkDesign, NetworkResult, design_network, replan
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.outcome import Bounds, SolveOptions
from resilience.solving.solve import prove

MOST_SCENARIOS = 300
MOST_REROUTINGS = 2_500_000  # routes times days of re-routing in all scenarios: for memory
_FURTHER_DAYS = (1, 3, 7, 14)
_LIMIT_SHARES = (0.0, 0.2, 0.6, 1.0, None)


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """`saving`, in the objective, is against the step before, or else the design as chosen."""

    name: str
    expected: float
    worst_year: float
    saving: float


@dataclass(frozen=True, kw_only=True)
class LinkRisk:
    """What a route's disruptions add to the objective (chapter 4, step II).

    `risk_taking` is their price to a plan that ignores them. `with_design` is what the chosen
    suppliers and storage would save without them, planning afresh; None if that was not solved.
    """

    supplier: str
    route: str
    scenarios_hit: int
    days_a_year: float
    risk_taking: float
    with_design: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkStudy:
    """`links` come costliest first. `unfinished` names the comparisons that got no time."""

    network: Network
    scenarios: Scenarios
    result: NetworkResult
    links: tuple[LinkRisk, ...]
    strategies: tuple[Alternative, ...] = ()
    information_windows: tuple[Alternative, ...] = ()
    reroute_limits: tuple[Alternative, ...] = ()
    unfinished: tuple[str, ...] = ()

    @property
    def never_drawn(self) -> list[LinkRisk]:
        """The links whose own disruptions are too rare to show in so few scenarios."""
        at_risk = {
            names
            for names, (_, route) in zip(self.network.links, self.network.routes, strict=True)
            if route.disruptions and any(route.disruptions.chance_percent)
        }
        return [k for k in self.links if (k.supplier, k.route) in at_risk and not k.scenarios_hit]


def require_solvable(network: Network, scenarios: Scenarios) -> None:
    if len(scenarios) > MOST_SCENARIOS:
        raise InputError(f"There are {len(scenarios)} scenarios; the limit is {MOST_SCENARIOS}.")
    routes, days = len(network.routes), int(network.rerouting_days(scenarios).sum())
    if routes * days > MOST_REROUTINGS:
        raise InputError(
            f"There are {routes} routes, and {days:,} days for re-routing in all scenarios. Their "
            f"product may be {MOST_REROUTINGS:,} at most. Use fewer routes or scenarios."
        )


def study_network(
    network: Network, scenarios: Scenarios, search: SolveOptions, *, compare: bool = True
) -> NetworkStudy:
    """The design comes first; the comparisons get whatever time it leaves."""
    require_solvable(network, scenarios)
    result = design_network(network, scenarios, search.named("Suppliers and storage"))
    comparer = _Comparer(network, scenarios, search.leaving(result.step_s))
    if not compare:
        links = comparer.links(result, solving=False)
        return NetworkStudy(network=network, scenarios=scenarios, result=result, links=links)
    steps = comparer.steps(result)

    again = []
    if result.proof.gap > search.gap / 50:  # else the search's slack would pass for a saving below
        again = comparer.plan(
            "The design", network, result.optimised, result.optimised.plan.increments
        )
    # A simpler plan can win within the gap. It is a plan for this network too, so take it.
    candidates = [result.optimised, *(design for _, design in [*again, *steps])]
    best = min(candidates, key=comparer.cost)
    out_of_time = result.proof.stop_reason == "time limit"
    proof = prove(comparer.cost(best), result.proof.lower, search, out_of_time=out_of_time)
    result = replace(result, optimised=best, proof=proof)

    steps = [("Take the risk", result.risk_taking), *steps, ("Choose suppliers too", best)]
    before = [steps[0][1], *(design for _, design in steps)]
    return NetworkStudy(
        network=network,
        scenarios=scenarios,
        result=result,
        links=comparer.links(result, solving=True),
        strategies=tuple(map(comparer.alternative, steps, before)),
        information_windows=comparer.variants(_windows(network), best),
        reroute_limits=comparer.variants(_limits(network), best),
        unfinished=tuple(comparer.unfinished),
    )


_Named = tuple[str, NetworkDesign]


class _Comparer:
    def __init__(self, network: Network, scenarios: Scenarios, search: SolveOptions) -> None:
        self._network, self._scenarios, self._search = network, scenarios, search
        self.unfinished: list[str] = []

    def cost(self, design: NetworkDesign) -> float:
        return design.years.costs.by(self._search.objective)

    def alternative(self, named: _Named, against: NetworkDesign) -> Alternative:
        name, design = named
        return Alternative(
            name=name,
            expected=design.cost,
            worst_year=design.years.costs.worst,
            saving=self.cost(against) - self.cost(design),
        )

    def plan(
        self,
        name: str,
        network: Network,
        suppliers_of: NetworkDesign,
        increments: int | None,
        spared_route: int | None = None,
    ) -> list[_Named]:
        """The named design, or nothing if time runs out."""
        qualified = suppliers_of.plan.qualified
        scenarios = replace(self._scenarios, spared_route=spared_route)
        design = replan(network, scenarios, qualified, increments, self._search)
        if design is None:
            self.unfinished.append(name)
            return []
        self._search.named(name).report(Bounds(lower=self.cost(design), upper=self.cost(design)))
        return [(name, design)]

    def steps(self, result: NetworkResult) -> list[_Named]:
        """One strategy after another, with the suppliers that an undisturbed river needs."""
        network, calm = self._network, result.disruption_free
        increments = calm.plan.increments
        return [
            *self.plan("Plan stock by season", network.with_reroute_limit(0), calm, increments),
            *self.plan("Re-route too", network, calm, increments),
            *self.plan("Add storage too", network, calm, None),
        ]

    def variants(
        self, networks: Sequence[tuple[str, Network]], chosen: NetworkDesign
    ) -> tuple[Alternative, ...]:
        """Each network with the chosen suppliers and storage, and a plan of its own."""
        designs: list[_Named] = []
        for name, network in networks:
            if network == self._network:
                designs.append((f"{name} (as now)", chosen))
            else:
                designs += self.plan(name, network, chosen, chosen.plan.increments)
        return tuple(self.alternative(design, chosen) for design in designs)

    def links(self, result: NetworkResult, *, solving: bool) -> tuple[LinkRisk, ...]:
        links = [
            self._link(index, result, solving)
            for index, (_, route) in enumerate(self._network.routes)
            if route.on_river or route.disruptions
        ]
        links.sort(key=lambda link: (-link.risk_taking, -(link.with_design or 0.0)))
        return tuple(links)

    def _link(self, index: int, result: NetworkResult, solving: bool) -> LinkRisk:
        network, scenarios, chosen = self._network, self._scenarios, result.optimised
        supplier, route = network.links[index]
        hit = network.disrupted_days(index, scenarios)
        surcharges = network.unit_costs(index, scenarios) - network.routes[index][1].cost_per_unit
        risked = result.risk_taking.years.costs
        spared = YearCosts.of(
            all=risked.totals - surcharges @ result.risk_taking.plan.planned[index]
        )

        with_design = None
        if not (hit.any() and chosen.plan.qualified[network.routes[index][0]]):
            with_design = 0.0
        elif solving:
            name = f"{supplier} by {route} undisturbed"
            for _, design in self.plan(name, network, chosen, chosen.plan.increments, index):
                with_design = max(self.cost(chosen) - self.cost(design), 0.0)
        return LinkRisk(
            supplier=supplier,
            route=route,
            scenarios_hit=int(hit.any(axis=1).sum()),
            days_a_year=float(hit.sum(axis=1).mean()),
            risk_taking=self.cost(result.risk_taking) - spared.by(self._search.objective),
            with_design=with_design,
        )


def _windows(network: Network) -> list[tuple[str, Network]]:
    windows = [network.information_days + days for days in (0, *_FURTHER_DAYS)]
    return [
        (f"{days} day{'s' * (days != 1)} of notice", replace(network, information_days=days))
        for days in windows
        if days < YEAR_DAYS
    ]


def _limits(network: Network) -> list[tuple[str, Network]]:
    limits = [
        ("No limit", network.with_reroute_limit(None))
        if share is None
        else (
            f"Up to {share:.0%} of a day's demand" if share else "No re-routing",
            network.with_reroute_limit(share * network.demand.per_day),
        )
        for share in _LIMIT_SHARES
    ]
    is_listed = any(variant == network for _, variant in limits)
    return limits if is_listed else [("The file's limits", network), *limits]
