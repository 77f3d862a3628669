from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resilience.network.model import NetworkModel
from resilience.portfolio.model import PortfolioModel
from resilience.solving.banded import NormalEquations
from resilience.solving.highs import simplex
from resilience.solving.interior import interior_points
from tests.support.networks import (
    EXAMPLE_PORTFOLIO,
    random_network,
    random_portfolio,
    random_rivers,
)


def with_every_supplier(program):
    columns = program.usable(np.ones(len(program.supplier_limits), dtype=bool))
    return program.linear.part(program.linear.rows_with(columns), columns)


@st.composite
def linear_programs(draw):
    """20 scenarios give a network a border wide enough to be solved day by day."""
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    if draw(st.booleans()):
        model = NetworkModel(random_network(rng), random_rivers(rng, rng.choice([1, 3, 20]), 9))
    else:
        model = PortfolioModel(random_portfolio(rng), random_rivers(rng, 3, 9))
    return with_every_supplier(model.program)


@settings(max_examples=25)
@given(linear_programs())
def test_the_banded_solve_satisfies_the_dense_normal_equations(linear):
    rng = np.random.default_rng(0)
    weights = rng.uniform(0.1, 10, len(linear.cost))
    slack = rng.uniform(0.1, 10, len(linear.rhs)) * ~linear.equal
    matrix = linear.matrix.toarray()
    normal = matrix * weights @ matrix.T + np.diag(slack)
    rhs = normal @ rng.normal(size=len(slack))
    equations = NormalEquations(linear)

    equations.factor(weights, slack[~linear.equal])

    assert normal @ equations.solve(rhs) == pytest.approx(rhs, abs=1e-6)


@settings(max_examples=20)
@given(linear_programs())
def test_interior_points_close_in_on_the_simplex_optimum_from_both_sides(linear):
    optimum = linear.cost @ simplex(linear).values

    for point in interior_points(linear):
        lower = linear.bound(point.prices)
        assert lower <= optimum + 1e-6
        if point.values is not None and linear.cost @ point.values - lower < 1e-5 * optimum:
            break

    assert linear.cost @ point.values == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("capacity", [150, 5_000, 500_000])
def test_a_roomy_store_takes_no_more_steps_than_a_tight_one(capacity):
    portfolio = EXAMPLE_PORTFOLIO.only(("P1", "P8"))
    roomy = tuple(replace(p, port=replace(p.port, capacity=capacity)) for p in portfolio.products)
    years = random_rivers(np.random.default_rng(0), 4, 60)
    linear = with_every_supplier(PortfolioModel(replace(portfolio, products=roomy), years).program)

    bounds = [linear.bound(point.prices) for point in islice(interior_points(linear), 20)]

    assert max(bounds) == pytest.approx(linear.cost @ simplex(linear).values, rel=1e-4)
