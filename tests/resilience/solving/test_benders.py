"""The decomposition against the plain MILP. Each design is also confirmed by its simulation."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from resilience.network.design import design_network
from resilience.portfolio.design import design_portfolio
from resilience.portfolio.model import PortfolioModel
from resilience.solving import benders, outcome, subproblem
from resilience.solving.outcome import SolveOptions
from resilience.solving.subproblem import optimality_cut, product_cut, solve_subproblem
from tests.support.networks import (
    EXACT,
    random_network,
    random_portfolio,
    random_rivers,
    tiny_portfolio,
    tiny_product,
)

KINDS = {
    "network": (random_network, design_network),
    "portfolio": (random_portfolio, design_portfolio),
}


def random_case(kind, seed):
    draw, design = KINDS[kind]
    rng = np.random.default_rng(seed)
    described, years = draw(rng), random_rivers(rng, scenarios=4, days=18)
    return lambda search: design(described, years, search)


@pytest.fixture
def interior_only(monkeypatch):
    monkeypatch.setattr(subproblem, "_MOST_ROWS_FOR_SIMPLEX", 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_the_decomposition_finds_the_optimum_of_the_plain_milp(kind, seed):
    design = random_case(kind, seed)

    decomposed, plain = design(EXACT), design(replace(EXACT, method="milp"))

    assert decomposed.optimised.cost == pytest.approx(plain.optimised.cost, rel=1e-5)
    assert decomposed.proof.gap <= 1e-5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12, 18))
def test_with_interior_points_the_true_optimum_lies_within_the_gap(kind, seed, interior_only):
    design = random_case(kind, seed)

    result, optimum = (
        design(SolveOptions(gap=0.002)),
        design(replace(EXACT, method="milp")).optimised.cost,
    )

    assert result.proof.stop_reason == "gap reached"
    assert result.proof.lower - 1e-4 <= optimum <= result.optimised.cost + 1e-4
    assert result.optimised.cost <= optimum / 0.998


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ticks", [0, 4, 12, 25])
def test_whenever_time_runs_out_there_is_a_plan_and_a_true_gap(
    kind, ticks, interior_only, monkeypatch
):
    design = random_case(kind, seed=1)
    optimum = design(replace(EXACT, method="milp")).optimised.cost
    monkeypatch.setattr(outcome, "monotonic", itertools.count().__next__)

    result = design(SolveOptions(gap=1e-5).within(ticks))

    assert result.proof.stop_reason == "time limit"
    assert result.proof.lower - 1e-4 <= optimum <= result.optimised.cost + 1e-4
    assert result.proof.upper == pytest.approx(result.optimised.cost)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_least_worst_year_lies_within_the_gap(kind, seed, interior_only):
    design = random_case(kind, seed)

    result = design(SolveOptions(objective="worst"))

    least = design(replace(EXACT, method="milp", objective="worst")).optimised.years.costs.worst
    assert result.proof.stop_reason == "gap reached"
    assert result.proof.lower - 1e-4 <= least <= result.optimised.years.costs.worst + 1e-2
    assert result.proof.upper == result.optimised.years.costs.worst


@pytest.mark.parametrize("seed", range(2))
def test_a_dozen_suppliers_are_solved_even_if_they_never_fit_in_one_subproblem(seed, monkeypatch):
    monkeypatch.setattr(benders, "_MOST_COLUMNS_FOR_EVERYONE", 0)
    rng = np.random.default_rng(seed)
    network, years = random_network(rng, others=11), random_rivers(rng, scenarios=2, days=9)
    dear = [replace(s, qualification_cost=s.qualification_cost + 10) for s in network.suppliers]
    network = replace(network, suppliers=tuple(dear))

    result = design_network(network, years, SolveOptions())

    optimum = design_network(network, years, replace(EXACT, method="milp")).optimised.cost
    assert result.proof.lower - 1e-4 <= optimum <= result.optimised.cost + 1e-4
    assert result.proof.gap <= 0.01


@pytest.mark.parametrize("objective", ["expected", "worst"])
def test_groups_of_products_alone_bring_both_bounds_near_the_optimum(objective, monkeypatch):
    portfolio = tiny_portfolio(tiny_product("A", regional=2.5), tiny_product("B", express=5))
    years = random_rivers(np.random.default_rng(3), 4, 12)
    search = replace(EXACT, objective=objective)
    optimum = design_portfolio(portfolio, years, replace(search, method="milp")).proof.upper
    monkeypatch.setattr(benders, "_MOST_WIDTH_WITHOUT_GROUPS", 0)
    monkeypatch.setattr(benders.Benders, "_advance", lambda *_: False)

    result = design_portfolio(portfolio, years, search)

    assert 0.9 * optimum < result.proof.lower <= optimum + 1e-4
    assert optimum - 1e-4 <= result.proof.upper < 1.02 * optimum


@pytest.mark.parametrize(("seed", "ticks"), [(0, 25), (1, math.inf), (3, math.inf)])
def test_with_groups_of_products_the_optimum_lies_within_the_gap(
    seed, ticks, interior_only, monkeypatch
):
    design = random_case("portfolio", seed)
    optimum = design(replace(EXACT, method="milp")).optimised.cost
    monkeypatch.setattr(benders, "_MOST_WIDTH_WITHOUT_GROUPS", 0)
    monkeypatch.setattr(outcome, "monotonic", itertools.count().__next__)

    result = design(SolveOptions().within(ticks))

    assert result.proof.lower - 1e-4 <= optimum <= result.optimised.cost + 1e-4
    assert result.proof.gap <= 0.01 or ticks == 25


def test_the_plain_milp_without_time_falls_back_on_the_warm_start():
    result = random_case("network", seed=1)(replace(EXACT, method="milp").within(0))

    assert result.proof.stop_reason == "time limit"
    assert result.disruption_free.cost - 1e-3 <= result.proof.lower < result.optimised.cost


def test_the_bounds_are_reported_as_they_close(interior_only):
    heard = []

    random_case("network", seed=1)(
        SolveOptions(progress=lambda stage, bounds: heard.append((stage, bounds)))
    )

    gaps = [bounds.gap for stage, bounds in heard if stage == heard[0][0]]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[0] > 0.01 >= gaps[-1]


@pytest.mark.parametrize("priced_with", [[1, 1, 1, 1], [1, 0, 0, 1]])
def test_no_cut_overstates_any_choice_and_the_product_cut_knows_more(priced_with):
    products = (
        tiny_product("A", regional=2.5, express=5),
        tiny_product("B", regional=4, space_per_unit=2),
    )
    sources = [[replace(s, qualification_cost=1) for s in p.suppliers] for p in products]
    portfolio = tiny_portfolio(
        *(replace(p, suppliers=tuple(s)) for p, s in zip(products, sources, strict=True))
    )
    program = PortfolioModel(portfolio, random_rivers(np.random.default_rng(3), 3, 12)).program
    at, increments = np.array(priced_with, dtype=bool), np.array([1.0, 2.0])
    prices = solve_subproblem(program, at, None, EXACT).prices
    cuts = optimality_cut(program, prices), product_cut(program, at, prices, EXACT)

    claims = []
    for a, b in itertools.product([(1, 0), (0, 1), (1, 1)], repeat=2):
        qualified = np.array([*a, *b], dtype=bool)
        values = solve_subproblem(program, qualified, increments, EXACT).values
        values[program.storage] = 0
        claims.append(
            [
                cut.constant
                + cut.per_increment @ increments
                + cut.if_qualified @ qualified
                + (cut.if_dropped * ~qualified).reshape(2, 2).max(axis=1).sum()
                for cut in cuts
            ]
        )
        assert max(claims[-1]) <= program.linear.cost @ values + 1e-6

    plain, by_product = np.sum(claims, axis=0)
    assert by_product > plain
