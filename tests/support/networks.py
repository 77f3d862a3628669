"""Small networks and portfolios: some to work out by hand, some drawn at random."""

from dataclasses import replace

import numpy as np

from policies.terms.material import Material
from policies.terms.tariff import Band, Tariff
from resilience.description import parse_description
from resilience.examples import example_text
from resilience.network.case import Network, Route, Supplier
from resilience.network.disruptions import Disruptions
from resilience.parts import Demand, Increments
from resilience.portfolio.case import Express, Holding, Portfolio, Product, Source
from resilience.scenarios import Scenarios
from resilience.solving.outcome import SolveOptions
from tests.support.cases import REFERENCE_CASE

EXACT = SolveOptions(gap=1e-6)
TENTH_A_DAY = 36.5  # as a holding cost per year
DEAR_STORAGE = Increments(size=5, cost=100)

IN_TEU = Material(number="1", tonnes_per_teu=12, case=REFERENCE_CASE)
_PART_LOADS = Tariff(
    bands=(
        Band(from_cm=30, eur_per_teu=600, load=0.3),
        Band(from_cm=100, eur_per_teu=120, load=0.8),
        Band(from_cm=150, eur_per_teu=120),
    )
)
IN_TONNES = replace(IN_TEU, unit="t", case=replace(REFERENCE_CASE, tariff=_PART_LOADS))

EXAMPLE_NETWORK = parse_description(Network, "example", example_text("network"))
EXAMPLE_PORTFOLIO = parse_description(Portfolio, "example", example_text("portfolio"))


def rivers(*years):
    """A character a day: "." is calm, a digit multiplies the rate, and "x" stops barges."""
    return Scenarios(
        names=tuple(years),
        rate_factor=np.array([[float(c) if c.isdigit() else 1.0 for c in year] for year in years]),
        stopped=np.array([[c == "x" for c in year] for year in years]),
        disrupted=np.array([[c != "." for c in year] for year in years]),
    )


def supplier(name, cost, *, qualification=0, cancellation=0.1, **route):
    route = Route(name=name, cost_per_unit=cost, **{"lead_days": 0, **route})
    return Supplier(
        name=name,
        qualification_cost=qualification,
        cancellation_cost_per_unit=cancellation,
        routes=(route,),
    )


def tiny_network(*suppliers, **changes):
    """5 a day, no stock and no store. By default a barge at 1 arrives on the day of ordering."""
    network = Network(
        name="tiny",
        demand=Demand(per_day=5),
        opening_stock=0,
        capacity=0,
        increments=DEAR_STORAGE,
        holding_cost_per_unit_year=TENTH_A_DAY,
        shortage_cost_per_unit=10,
        suppliers=suppliers or (supplier("barge", 1, on_river=True),),
    )
    return replace(network, **changes)


def tiny_product(name, *, express=None, regional=None, **changes):
    """1 to the port and 1 by barge, all on the day of ordering. No stock and no store."""
    nothing = Holding(opening_stock=0, capacity=0, holding_cost_per_unit_year=TENTH_A_DAY)
    offer = express and Express(cost_per_unit=express, lead_days=0)
    far = Source(
        name="far", kind="global", qualification_cost=0, cost_per_unit=1, lead_days=0, express=offer
    )
    near = regional and Source(
        name="near", kind="regional", qualification_cost=2, cost_per_unit=regional, lead_days=0
    )
    product = Product(
        name=name,
        space_per_unit=1,
        barge_cost_per_unit=1,
        port=nothing,
        plant=nothing,
        suppliers=(far, near) if near else (far,),
    )
    return replace(product, **changes)


def tiny_portfolio(*products, **changes):
    portfolio = Portfolio(
        name="tiny",
        demand=Demand(per_day=5),
        shortage_cost_per_good=10,
        barge_days=0,
        port_increments=DEAR_STORAGE,
        plant_increments=DEAR_STORAGE,
        products=products,
    )
    return replace(portfolio, **changes)


def random_rivers(rng, scenarios, days):
    spells = rng.choice(list("....23x"), size=(scenarios, days // 3))
    return rivers(*("".join(np.repeat(year, 3)) for year in spells))


def _increments(rng):
    at_most = [None, None, 0, 2][rng.integers(4)]
    return Increments(size=rng.uniform(3, 15), cost=rng.uniform(0.3, 5), at_most=at_most)


def random_network(rng, others=None):
    def drawn(name, cost, **route):
        return supplier(
            name,
            cost,
            qualification=rng.choice([0, rng.uniform(1, 25)]),
            cancellation=rng.choice([0, 0.1, 1.5]),
            lead_days=int(rng.integers(6)),
            reroute_limit_per_day=[None, None, 0, 2.5][rng.integers(4)],
            disruptions=strikes if name in ("barge", "other 1") else None,
            **route,
        )

    strikes = Disruptions(chance_percent=(40, 20), days=(2, 5), surcharge_percent=(50, 600))
    opening = rng.choice([0, 10, 25])
    return tiny_network(
        drawn("barge", 1, on_river=True),
        *(drawn(f"other {n}", rng.uniform(1.1, 3)) for n in range(others or rng.integers(4))),
        opening_stock=opening,
        capacity=opening + rng.choice([0, 8]),
        increments=_increments(rng),
        holding_cost_per_unit_year=rng.choice([0, 5, 30]),
        information_days=int(rng.integers(3)),
    )


def random_portfolio(rng):
    def drawn(name):
        space, stock = rng.choice([1, 3]), rng.choice([0, 10])
        held = Holding(
            opening_stock=stock,
            capacity=stock * space,
            holding_cost_per_unit_year=rng.uniform(2, 30),
        )
        product = tiny_product(
            name,
            express=rng.choice([None, rng.uniform(3, 9)]),
            regional=rng.choice([None, *rng.uniform(2, 4, 2)]),
            units_per_good=rng.choice([1, 0.5, 2]),
            space_per_unit=space,
            port=held,
            plant=held,
        )
        sources = tuple(
            replace(s, qualification_cost=rng.uniform(0, 30), lead_days=int(rng.integers(4)))
            for s in product.suppliers
        )
        return replace(product, suppliers=sources)

    return tiny_portfolio(
        *(drawn(f"P{n}") for n in range(rng.integers(1, 4))),
        shortage_cost_per_good=rng.uniform(8, 30),
        barge_days=int(rng.integers(3)),
        port_increments=_increments(rng),
        plant_increments=_increments(rng),
    )
