from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from feeds.river.gauge import KAUB
from feeds.river.level_files import read_levels
from policies.errors import InputError, NotDoneError
from policies.river.levels import LevelHistory
from resilience.network.design import design_network
from resilience.network.simulation import simulate
from resilience.network.study import study_network
from resilience.parts import Demand, Increments
from resilience.scenarios import build_scenarios
from resilience.solving.outcome import SolveOptions
from tests.support.cases import REFERENCE_CASE
from tests.support.data import shared_file
from tests.support.networks import EXACT, EXAMPLE_NETWORK, rivers, supplier, tiny_network

MAY_STOP = rivers("...", ".x.")  # three days; in one year of two, barges stop on the second
BARGE = supplier("barge", 1, on_river=True)
TRUCK = supplier("truck", 2, qualification=3)


@pytest.fixture(params=["benders", "milp"])
def design(request):
    search = replace(EXACT, method=request.param)
    return lambda network, scenarios=MAY_STOP: design_network(network, scenarios, search)


def test_taking_the_risk_pays_the_shortage_cost_on_a_stop_day(design):
    result = design(tiny_network())

    assert result.disruption_free.cost == pytest.approx(15)
    assert result.risk_taking.years.costs.totals == pytest.approx([15, 10 + 5 * 10])
    assert result.optimised.cost == pytest.approx(37.5)


def test_a_surcharge_multiplies_the_rate_but_never_past_the_shortage_cost(design):
    result = design(tiny_network(shortage_cost_per_unit=4), rivers(".39"))

    assert result.risk_taking.cost == pytest.approx(5 * (1 + 3 + 4))


def test_cheap_storage_is_added_to_order_a_day_early(design):
    best = design(tiny_network(increments=Increments(size=5, cost=2))).optimised

    assert best.plan.increments == 1
    assert best.plan.planned[0] == pytest.approx([10, 0, 5])
    assert best.cost == pytest.approx(15 + 2 + 0.5)


def test_a_backup_supplier_is_qualified_and_used_only_in_the_stop(design):
    best = design(tiny_network(BARGE, TRUCK)).optimised

    assert best.plan.qualified.tolist() == [True, True]
    assert best.plan.shipped[:, 1] == pytest.approx(np.array([[0, 0, 0], [0, 5, 0]]))
    assert best.cost == pytest.approx(3 + 15 + (5 * 1 + 5 * 0.1) / 2)


def test_a_backup_that_costs_more_than_it_saves_is_not_qualified(design):
    best = design(tiny_network(BARGE, replace(TRUCK, qualification_cost=20))).optimised

    assert best.plan.qualified.tolist() == [True, False]


@pytest.mark.parametrize("method", ["benders", "milp"])
def test_planning_for_the_worst_year_buys_a_backup_that_does_not_pay_on_average(method):
    network = tiny_network(BARGE, replace(TRUCK, qualification_cost=20))

    result = design_network(network, MAY_STOP, SolveOptions(method=method, objective="worst"))

    # Planning the truck for that day beats re-routing to it, by the cost of cancelling.
    assert result.optimised.years.costs.totals == pytest.approx([20 + 10 + 5 * 2] * 2)


def test_of_plans_with_the_same_worst_year_the_cheapest_on_average_is_taken():
    free_to_cancel = (replace(s, cancellation_cost_per_unit=0) for s in (BARGE, TRUCK))
    search = SolveOptions(objective="worst")

    result = design_network(tiny_network(*free_to_cancel), rivers("xxx", "..."), search)

    # The first year goes by truck whatever is planned, so the plan is free to suit the second.
    assert result.optimised.years.costs.totals == pytest.approx([3 + 15 * 2, 3 + 15])


def test_what_cannot_be_rerouted_is_planned_on_the_safe_route(design):
    best = design(tiny_network(BARGE, TRUCK).with_reroute_limit(2)).optimised

    assert best.plan.planned[:, 1] == pytest.approx([2, 3])
    assert best.cost == pytest.approx(3 + 10 + 3 * 2 + (2 * 1 + 2 * 2.1) / 2)


def test_a_day_of_notice_lets_only_the_bad_year_order_early(design):
    network = tiny_network(replace(BARGE, cancellation_cost_per_unit=0.02), capacity=5)

    assert design(network).optimised.cost == pytest.approx(15.5)
    assert design(replace(network, information_days=1)).optimised.cost == pytest.approx(15.3)


def test_demand_before_the_first_delivery_is_lost(design):
    network = tiny_network(supplier("slow", 1, lead_days=2), opening_stock=5, capacity=5)

    best = design(network, rivers("...")).optimised

    assert best.years.short[0] == pytest.approx([0, 5, 0])
    assert best.cost == pytest.approx(10 + 5 * 10)


def test_demand_follows_the_month(design):
    network = tiny_network(demand=Demand(per_day=5, month_factors=(1, 2, *[0] * 10)))

    assert design(network, rivers("." * 33)).optimised.cost == pytest.approx(31 * 5 + 2 * 10)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"qualified": np.array([True, False])}, "not qualified"),
        ({"planned": np.array([[5.0, 5, 6], [0, 0, 0]])}, "does not total"),
        ({"shipped": np.array([[[10.0, 0, 5], [0, 0, 0]]] * 2)}, "overfills"),
        ({"shipped": np.array([[[0.0, 5, 5], [5, 0, 0]]] * 2)}, "outside a disruption"),
    ],
)
def test_the_simulation_rejects_a_plan_that_breaks_a_rule(changes, fault):
    network = tiny_network(BARGE, TRUCK)
    plan = design_network(network, MAY_STOP, EXACT).optimised.plan

    with pytest.raises(NotDoneError, match=fault):
        simulate(network, MAY_STOP, replace(plan, **changes))


def test_a_cost_that_the_simulation_does_not_confirm_is_withheld():
    costs = design_network(tiny_network(), MAY_STOP, EXACT).optimised.years.costs

    with pytest.raises(NotDoneError, match=r"costs 37\.5 when simulated, not 37\.4"):
        costs.confirm(37.4)


def test_the_study_prices_each_strategy_and_each_rerouting_limit():
    network = tiny_network(BARGE, TRUCK, increments=Increments(size=5, cost=6))

    study = study_network(network, MAY_STOP, EXACT)

    assert [step.expected for step in study.strategies] == pytest.approx(
        [37.5, 37.5, 37.5, 21.5, 20.75]
    )
    assert [step.saving for step in study.strategies] == pytest.approx([0, 0, 0, 16, 0.75])
    # Each unit that can be re-routed saves 1 in the calm year and costs 0.1 in the other.
    assert [limit.expected for limit in study.reroute_limits] == pytest.approx(
        [23 - 0.45 * units for units in (0, 1, 3, 5, 5)]
    )


def test_the_study_prices_longer_notice():
    network = tiny_network(replace(BARGE, cancellation_cost_per_unit=0.02), capacity=5)

    windows = study_network(network, MAY_STOP, EXACT).information_windows

    assert [(w.name, round(w.saving, 6)) for w in windows[:2]] == [
        ("0 days of notice (as now)", 0),
        ("1 day of notice", 0.2),
    ]


def test_comparisons_without_time_are_named_and_left_out():
    study = study_network(tiny_network(BARGE, TRUCK), MAY_STOP, EXACT.within(0))

    assert "Re-route too" in study.unfinished
    assert [step.name for step in study.strategies] == ["Take the risk", "Choose suppliers too"]


def test_too_many_scenarios_are_refused():
    with pytest.raises(InputError, match="limit is 300"):
        study_network(tiny_network(), rivers(*["..."] * 301), EXACT)


def test_2015_to_2022_lands_within_a_tenth_of_the_dissertations_ratios():
    levels = LevelHistory.from_days(
        read_levels(shared_file("data/kaub_2000_2025.csv"), KAUB).levels_cm
    )
    years = levels.between(date(2015, 1, 1), date(2022, 12, 31))

    result = design_network(
        EXAMPLE_NETWORK, build_scenarios(years, REFERENCE_CASE.tariff), SolveOptions()
    )

    assert result.disruption_free.cost == pytest.approx(172.6, abs=0.05)
    assert result.multiple(result.risk_taking) == pytest.approx(2.23, rel=0.1)
    assert result.multiple(result.optimised) == pytest.approx(1.10, rel=0.1)
    assert result.proof.gap <= 0.01
