from dataclasses import replace

import numpy as np
import pytest

from policies.errors import InputError, NotDoneError
from resilience.parts import Increments
from resilience.portfolio.case import Holding
from resilience.portfolio.design import design_portfolio
from resilience.portfolio.simulation import simulate
from resilience.portfolio.study import require_solvable, study_portfolio
from tests.support.networks import EXACT, EXAMPLE_PORTFOLIO, rivers, tiny_portfolio, tiny_product

STOPS = rivers(".x.")
CHEAP_STORAGE = Increments(size=5, cost=1)


@pytest.fixture(params=["benders", "milp"])
def design(request):
    search = replace(EXACT, method=request.param)
    return lambda portfolio, years=STOPS: design_portfolio(portfolio, years, search).optimised


def test_without_any_remedy_a_stop_day_is_lost(design):
    best = design(tiny_portfolio(tiny_product("A")))

    assert best.years.goods_lost[0] == pytest.approx([0, 5, 0])
    assert best.cost == pytest.approx(10 * 2 + 5 * 10)


def test_express_bridges_a_stop(design):
    best = design(tiny_portfolio(tiny_product("A", express=4)))

    assert best.cost == pytest.approx(10 * 2 + 5 * 4)
    assert best.supply()[0].express_share == pytest.approx(1 / 3)


def test_a_regional_supplier_is_qualified_if_it_beats_express(design):
    best = design(tiny_portfolio(tiny_product("A", express=4, regional=3)))

    assert best.supply()[0].suppliers == ("far", "near")
    assert best.cost == pytest.approx(10 * 2 + 5 * 3 + 2)


def test_a_bulky_product_needs_more_increments_at_the_plant(design):
    best = design(
        tiny_portfolio(tiny_product("A", space_per_unit=3), plant_increments=CHEAP_STORAGE)
    )

    assert (best.plan.port_increments, best.plan.plant_increments) == (0, 3)
    assert best.cost == pytest.approx(15 * 2 + 3 + 0.5)


def test_the_port_holds_what_cannot_sail_in_one_of_the_years(design):
    portfolio = tiny_portfolio(tiny_product("A"), port_increments=CHEAP_STORAGE)

    best = design(portfolio, rivers("..", "x."))

    # 10 are bought. One year barges them all; the other 5, holds 5 for two nights and loses a day.
    assert best.plan.port_increments == 1
    assert best.years.costs.totals == pytest.approx([1 + 10 + 10, 1 + 10 + 5 + 1 + 50])


def test_the_barge_takes_its_days_and_the_price_of_the_day_it_leaves(design):
    best = design(tiny_portfolio(tiny_product("A"), barge_days=1), rivers("39"))

    assert best.cost == pytest.approx(5 * 10 + 5 * (1 + 3))


def test_the_scarcest_product_stops_production_and_the_stop_is_paid_once():
    portfolio = tiny_portfolio(tiny_product("A", express=6), tiny_product("B", express=6))

    study = study_portfolio(portfolio, STOPS, EXACT)

    # Alone, express at 6 beats a stop at 10. Together, express for both is 12.
    assert study.alone_cost == pytest.approx(2 * (20 + 5 * 6))
    assert study.joint.optimised.cost == pytest.approx(2 * 20 + 5 * 10)
    assert study.saving_share == pytest.approx(10 / (100 - 60))


def test_products_share_the_space_that_one_of_them_does_not_need():
    roomy = Holding(opening_stock=0, capacity=10, holding_cost_per_unit_year=0)
    portfolio = tiny_portfolio(tiny_product("A", plant=roomy), tiny_product("B"))

    study = study_portfolio(portfolio, STOPS, EXACT)

    assert study.alone_cost == pytest.approx(30 + 70)
    assert study.joint.optimised.cost == pytest.approx(60.5)


def test_single_plans_that_exceed_the_storage_limit_are_not_run_side_by_side():
    one_step = replace(CHEAP_STORAGE, at_most=1)
    products = tiny_product("A", express=4), tiny_product("B", express=4)

    joint = study_portfolio(
        tiny_portfolio(*products, plant_increments=one_step), STOPS, EXACT
    ).joint

    assert joint.side_by_side is None
    assert joint.optimised.cost == pytest.approx(31.5 + 40)


def test_the_simulation_rejects_a_barge_on_a_stop_day():
    portfolio = tiny_portfolio(tiny_product("A"))
    plan = design_portfolio(portfolio, STOPS, EXACT).optimised.plan
    daily = replace(plan, planned=np.full((1, 3), 5.0), barged=np.full((1, 1, 3), 5.0))

    with pytest.raises(NotDoneError, match="while barges are stopped"):
        simulate(portfolio, STOPS, daily)


def test_the_example_has_the_sixteen_types_of_table_3_1():
    def traits(product):
        far = product.suppliers[0]
        return (
            product.plant.holding_cost_per_unit_year > 0.2,
            far.express.cost_per_unit > 0.32,
            product.space_per_unit > 1,
            far.qualification_cost > 4.5,
        )

    by_name = {product.name: traits(product) for product in EXAMPLE_PORTFOLIO.products}

    assert len(set(by_name.values())) == 16
    assert by_name["P7"] == (False, True, True, False)
    assert by_name["P10"] == (True, False, False, True)


def test_a_portfolio_too_wide_for_memory_is_refused_at_once():
    with pytest.raises(InputError, match="with 16 of the products the limit is 27"):
        study_portfolio(EXAMPLE_PORTFOLIO, rivers(*["..."] * 28), EXACT)


def test_sixteen_products_on_26_years_get_a_plan_and_a_gap_without_any_time():
    portfolio = tiny_portfolio(*(tiny_product(f"P{n}") for n in range(16)))

    proof = design_portfolio(portfolio, rivers(*[".x."] * 26), EXACT.within(0)).proof

    require_solvable(EXAMPLE_PORTFOLIO, rivers(*["..."] * 26))
    assert proof.lower <= 15 * 10 <= proof.upper  # making nothing beats 16 barges at 2
