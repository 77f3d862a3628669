import math
import sys
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.day.opening import Load, Opening
from policies.errors import InputError, NotDoneError
from policies.river.levels import LevelHistory
from policies.terms.case import OrderType
from policies.terms.demand import DemandPlan
from tests.support.cases import REFERENCE_CASE
from tests.support.known_answers import known_eur, real_history, real_window, referee_costs
from tests.support.plant_cases import BULK, PLANTS
from tests.support.policies import synthetic_history
from tests.support.random_terms import FIRST_DAY, cases, openings
from training.perfect.dynamic import common_step_teu, good_orders
from training.perfect.loads import daily_slots
from training.perfect.milp import MilpLimits, solve_milp
from training.perfect.scenarios import ScenarioTree
from training.perfect.solve import solve_perfect
from training.simulation.accounting import price_orders, stock_limits_teu
from training.simulation.window import Window
from training.simulation.world import World

HISTORY = synthetic_history(5, seed=1)


def window_of(case, days, opening=None):
    return Window.of(case, HISTORY, FIRST_DAY, FIRST_DAY + timedelta(days - 1), opening)


@pytest.mark.parametrize(("first", "last", "total_eur"), known_eur("perfect"))
def test_the_dynamic_programme_gives_the_known_answers(first, last, total_eur):
    plan = solve_perfect(real_window(first, last))

    assert (plan.solver, plan.optimal, plan.outcome.costs.total_eur) == ("dp", True, total_eur)


def test_the_referee_accepts_the_perfect_orders():
    window = real_window("2026-01-01", "2026-11-08")

    orders = solve_perfect(window).outcome.orders

    assert referee_costs(real_history("2026"), window, orders)["total_eur"] == 256_162.40


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_the_milp_gives_the_known_answer_for_120_days(solver):
    plan = solve_perfect(real_window("2022-07-01", "2022-10-28"), solver)

    assert (plan.optimal, plan.outcome.costs.total_eur) == (True, 99_961.70)


@given(cases(longest_lead=8), openings(30), st.integers(1, 26), st.sampled_from([0, 115, 400]))
def test_the_dynamic_programme_equals_the_milp(case, opening, days, credit_eur):
    window = window_of(replace(case, closing_credit_eur_per_teu=credit_eur), days, opening)

    exact = solve_perfect(window, "dp").outcome
    milp = solve_milp(window, ScenarioTree.certain(), "highs", MilpLimits())

    assert milp.optimal
    assert milp.expected_eur == pytest.approx(exact.costs.total_eur, abs=0.02)
    assert (exact.stock_teu <= stock_limits_teu(window) + 1e-6).all()


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_the_milp_may_not_refuse_demand_to_keep_stock_for_the_credit(solver, capfd):
    window = window_of(replace(REFERENCE_CASE, shortage_eur_per_teu=50), 10)

    solution = solve_milp(window, ScenarioTree.certain(), solver, MilpLimits())

    assert solution.expected_eur == pytest.approx(0.63 * sum(range(55, 105, 5)) - 55 * 115)
    assert capfd.readouterr().out == ""


def test_tonnes_keep_their_common_step_whatever_a_teu_weighs():
    kinds = [replace(kind, quantity_teu=900 / 12.3) for kind in REFERENCE_CASE.order_types]
    case = replace(
        REFERENCE_CASE, demand=DemandPlan(teu_per_day=70 / 12.3), order_types=tuple(kinds)
    )

    step_teu = common_step_teu(window_of(case, 50, Opening(1000 / 12.3)))

    assert step_teu == pytest.approx(10 / 12.3)


def test_quantities_without_a_common_step_go_to_the_milp_and_are_never_rounded():
    window = window_of(replace(REFERENCE_CASE, demand=DemandPlan(teu_per_day=math.pi * 2)), 30)

    plan = solve_perfect(window)

    assert (plan.solver, plan.optimal) == ("highs", True)
    assert plan.outcome.stock_teu[0] == 105 - math.pi * 2
    with pytest.raises(InputError, match="never rounded"):
        solve_perfect(window, "dp")


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("limits", [MilpLimits(gap=0.2), MilpLimits(seconds=0.02)])
def test_a_solve_that_stopped_early_is_not_optimal(solver, limits):
    window = real_window("2026-01-01", "2026-03-31" if limits.gap else "2026-11-08")
    try:
        optimal = solve_perfect(window, solver, limits).optimal
    except NotDoneError as error:  # a slow machine finds no plan at all in that time
        optimal = "stopped before" not in str(error)

    assert not optimal


def test_a_missing_gurobi_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)

    with pytest.raises(InputError, match=r"pip install '\.\[gurobi\]'"):
        solve_perfect(window_of(REFERENCE_CASE, 30), "gurobi")


def test_nothing_is_ordered_when_stock_outlasts_the_window():
    assert not np.any(solve_perfect(window_of(REFERENCE_CASE, 21)).ordered)


def test_several_loads_a_day_are_exact_and_the_milp_keeps_to_weekly_slots():
    trucks = OrderType(
        name="truck", mode="truck", quantity_teu=2, lead_days=2, eur_per_teu=300, most_per_day=3
    )
    free = replace(REFERENCE_CASE, order_types=(trucks,), opening_stock_teu=10)
    limited = replace(free, order_types=(replace(trucks, most_per_week=9),))

    def solved(case, solver):
        return solve_perfect(window_of(case, 16), solver)

    assert solved(free, "dp").ordered.max() == 3
    assert solved(free, "dp").outcome.costs == solved(free, "highs").outcome.costs
    exact, quick = solved(limited, "highs"), solved(limited, "auto")
    assert most_in_a_week(exact.outcome.orders) == most_in_a_week(quick.outcome.orders) == 9
    eur = [each.costs.total_eur for each in (quick.reported, exact.outcome, quick.outcome)]
    assert eur == sorted(eur)


def most_in_a_week(orders):
    return max(Counter((o.order_type, o.day.isocalendar()[:2]) for o in orders).values())


@pytest.mark.parametrize("plant", PLANTS)
def test_on_a_real_plant_a_close_bound_lies_under_orders_that_keep_every_limit(plant):
    case = PLANTS[plant]
    window = Window.of(case, real_history("2026"), date(2026, 1, 1), date(2026, 11, 8))

    plan = solve_perfect(window)

    assert not plan.optimal
    assert 1 < plan.outcome.costs.total_eur / plan.bound.total_eur < 1.05
    for index, kind in enumerate(case.order_types):
        own = [order for order in plan.outcome.orders if order.order_type == kind.name]
        assert plan.ordered[:, index].max() <= kind.most_per_day
        assert not own or most_in_a_week(own) <= kind.slots_per_week
        assert all(case.calendar.is_order_day(order.day) for order in own)


@pytest.mark.parametrize("seed", range(6))
def test_no_orders_at_all_cost_less_than_the_bound(seed):
    barge = replace(BULK.order_type("regular"), lead_days=1, most_per_week=None)
    case = replace(BULK, order_types=(barge,), capacity_teu=1600, opening_stock_teu=0)
    case = replace(case, waiting_eur_per_teu_day=seed % 3, shortage_eur_per_teu=400 / 3**seed)
    levels_cm = np.random.default_rng(seed).choice([10, 60, 250], 9).tolist()
    levels = LevelHistory(FIRST_DAY, np.array(levels_cm, float))
    opening = Opening(500, (Load(FIRST_DAY - timedelta(1), 1500, barge),))
    window = Window.of(case, levels, FIRST_DAY, levels.last_day, opening, seed)
    choices = [range(most + 1) for most in daily_slots(World([window]))[:, 0]]

    cheapest_eur = min(
        price_orders(window, window.orders(np.array(counts)[:, None])).costs.total_eur
        for counts in product(*choices)
    )

    assert solve_perfect(window).reported.costs.total_eur <= cheapest_eur


def test_rounding_to_a_grid_costs_little_where_quantities_share_no_step():
    window = window_of(replace(REFERENCE_CASE, demand=DemandPlan(teu_per_day=math.pi * 2)), 40)

    rounded = price_orders(window, window.orders(good_orders(window))).costs

    assert rounded.total_eur == pytest.approx(solve_perfect(window).outcome.costs.total_eur, 0.005)
