"""The design of a network, with what each strategy and each further means is worth (1.7.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from policies.errors import InputError
from resilience.network.case import Network
from resilience.network.design import NetworkDesign, NetworkResult, design_network, replan
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.outcome import Bounds, SolveOptions
from resilience.solving.solve import prove

MOST_SCENARIOS = 300
_FURTHER_DAYS = (1, 3, 7, 14)
_LIMIT_SHARES = (0.0, 0.2, 0.6, 1.0, None)


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """`saving` is against the step before, or else against the design as chosen."""

    name: str
    expected: float
    worst_year: float
    saving: float


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkStudy:
    """`unfinished` names the comparisons for which no time was left."""

    network: Network
    scenarios: Scenarios
    result: NetworkResult
    strategies: tuple[Alternative, ...] = ()
    information_windows: tuple[Alternative, ...] = ()
    reroute_limits: tuple[Alternative, ...] = ()
    unfinished: tuple[str, ...] = ()


def study_network(
    network: Network, scenarios: Scenarios, search: SolveOptions, *, compare: bool = True
) -> NetworkStudy:
    """The design comes first; the comparisons get whatever time it leaves."""
    if len(scenarios) > MOST_SCENARIOS:
        raise InputError(f"There are {len(scenarios)} scenarios; the limit is {MOST_SCENARIOS}.")
    result = design_network(network, scenarios, search.named("Suppliers and storage"))
    if not compare:
        return NetworkStudy(network=network, scenarios=scenarios, result=result)
    comparer = _Comparer(network, scenarios, search)
    steps = comparer.steps(result)

    again = []
    if result.proof.gap > search.gap / 50:  # else the search's slack would pass for a saving below
        again = comparer.plan(
            "The design", network, result.optimised, result.optimised.plan.increments
        )
    # A simpler plan can win within the gap. It is a plan for this network too, so take it.
    candidates = [result.optimised, *(design for _, design in [*again, *steps])]
    best = min(candidates, key=lambda design: design.cost)
    result = replace(result, optimised=best, proof=prove(best.cost, result.proof.lower, search))

    steps = [("Take the risk", result.risk_taking), *steps, ("Choose suppliers too", best)]
    before = [steps[0][1], *(design for _, design in steps)]
    return NetworkStudy(
        network=network,
        scenarios=scenarios,
        result=result,
        strategies=tuple(map(_alternative, steps, before)),
        information_windows=comparer.variants(_windows(network), best),
        reroute_limits=comparer.variants(_limits(network), best),
        unfinished=tuple(comparer.unfinished),
    )


_Named = tuple[str, NetworkDesign]


class _Comparer:
    def __init__(self, network: Network, scenarios: Scenarios, search: SolveOptions) -> None:
        self._network, self._scenarios, self._search = network, scenarios, search
        self.unfinished: list[str] = []

    def plan(
        self, name: str, network: Network, suppliers_of: NetworkDesign, increments: int | None
    ) -> list[_Named]:
        """The named design, or nothing if time runs out."""
        qualified = suppliers_of.plan.qualified
        design = replan(network, self._scenarios, qualified, increments, self._search)
        if design is None:
            self.unfinished.append(name)
            return []
        self._search.named(name).report(Bounds(lower=design.cost, upper=design.cost))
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
        return tuple(_alternative(design, chosen) for design in designs)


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


def _alternative(named: _Named, against: NetworkDesign) -> Alternative:
    name, design = named
    return Alternative(
        name=name,
        expected=design.cost,
        worst_year=design.years.costs.worst,
        saving=against.cost - design.cost,
    )
