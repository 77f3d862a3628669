from dataclasses import replace
from datetime import timedelta
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from policies.day.opening import Opening
from policies.river.levels import LevelHistory
from policies.terms.case import OrderType
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import BULK
from tests.support.policies import small_river_model
from tests.support.random_terms import FIRST_DAY
from training.baselines.stochastic import TreeShape, follow_stochastic, scenario_tree
from training.perfect.milp import MilpLimits, solve_milp
from training.perfect.scenarios import Scenario, ScenarioTree
from training.simulation.accounting import price_orders
from training.simulation.actuals import Actuals
from training.simulation.plant import Plant
from training.simulation.window import Window

# Over five days, barges can be ordered on days 0 to 1 and rail on days 0 to 2.
TINY = replace(
    REFERENCE_CASE,
    capacity_teu=12,
    opening_stock_teu=10,
    order_types=(
        OrderType(name="barge", mode="barge", quantity_teu=10, lead_days=3, on_river=True),
        OrderType(name="rail", mode="rail", quantity_teu=5, lead_days=2, eur_per_teu=241.5),
    ),
)
SLOTS_BY_DAY = [[(0, 0), (0, 1)], [(1, 0), (1, 1)], [(2, 1)]]


def enumerated_eur(window, scenarios, day=0, placed=()):
    """Try every order at every node. The tree branches on each day after the first."""
    if day == len(SLOTS_BY_DAY):
        (scenario,) = scenarios
        ordered = np.zeros((window.days, 2), dtype=bool)
        for slot in placed:
            ordered[slot] = True
        known = window.at_rates(
            {k.name: scenario.barge_eur for k in window.case.order_types if k.on_river}
        )
        outcome = price_orders(known, known.orders(ordered))
        fits = outcome.stock_teu.max() <= TINY.capacity_teu
        return scenario.probability * outcome.costs.total_eur if fits else np.inf
    total_eur = 0
    for node in {scenario.branches[:day] for scenario in scenarios}:
        here = [scenario for scenario in scenarios if scenario.branches[:day] == node]
        options = product(*([(), (slot,)] for slot in SLOTS_BY_DAY[day]))
        total_eur += min(
            enumerated_eur(window, here, day + 1, sum(option, placed)) for option in options
        )
    return total_eur


@settings(max_examples=15)
@given(st.lists(st.sampled_from([115.0, 205.0, 415.0, 1150.0]), min_size=8, max_size=8))
def test_the_model_equals_enumeration_on_a_tiny_tree(rates):
    window = Window(
        case=TINY,
        first_day=FIRST_DAY,
        actuals=Actuals.as_planned(TINY, np.zeros(5)),
        opening=Opening(10),
    )
    scenarios = tuple(
        Scenario(probability=chance, branches=branches, barge_eur=np.array([0, 0, 0, *late]))
        for chance, branches, late in zip(
            [0.1, 0.2, 0.3, 0.4], product([0, 1], [0, 1]), np.reshape(rates, (4, 2)), strict=True
        )
    )
    tree = ScenarioTree(branching_days=(1, 2), scenarios=scenarios)

    solution = solve_milp(window, tree, "highs", MilpLimits())

    assert solution.expected_eur == pytest.approx(enumerated_eur(window, scenarios), abs=0.02)


def test_a_tree_groups_paths_by_what_is_known_on_each_branching_day():
    levels_cm = np.array([[0, 90, 1], [0, 10, 4], [0, 80, 3], [0, 20, 2]], dtype=float)
    rates = np.arange(4.0)[:, None]

    tree = scenario_tree(levels_cm, rates, TreeShape(branching_days=(1, 2), branches=(2, 2)))

    assert [(s.branches, s.barge_eur[0], s.probability) for s in tree.scenarios] == [
        ((0, 0), 3, 0.25),
        ((0, 1), 1, 0.25),
        ((1, 0), 0, 0.25),
        ((1, 1), 2, 0.25),
    ]


def played(levels_cm):
    history = LevelHistory(FIRST_DAY - timedelta(120), np.array(levels_cm, dtype=float))
    plant = Plant(Window.of(REFERENCE_CASE, history, FIRST_DAY, history.last_day))
    shape = TreeShape(branching_days=(4,), branches=(2,), paths=100)
    follow_stochastic(plant, history.last_day, small_river_model(), history, seed=0, shape=shape)
    return plant.outcome()


def test_it_takes_rail_in_a_drought_and_barges_on_a_full_river_and_is_never_short():
    dry, full = played([20] * 160), played([300] * 160)

    assert dry.order_counts()["rail"] == len(dry.orders)
    assert full.order_counts()["rail"] == 0
    assert dry.costs.shortage_teu == full.costs.shortage_teu == 0


def test_it_does_not_see_a_drought_coming():
    steady, surprised = played([300] * 160), played([300] * 129 + [20] * 31)

    def early(outcome):
        return [order for order in outcome.orders if order.day <= FIRST_DAY + timedelta(8)]

    assert early(steady) == early(surprised) != []


def test_on_the_bulk_plant_it_makes_up_for_part_loads_within_the_weekly_slots():
    def played_at(level_cm):
        history = LevelHistory(FIRST_DAY - timedelta(120), np.full(165, level_cm))
        plant = Plant(Window.of(BULK, history, FIRST_DAY, history.last_day))
        shape = TreeShape(branching_days=(5,), branches=(2,), paths=60)
        follow_stochastic(
            plant, history.last_day, small_river_model(), history, seed=0, shape=shape
        )
        return plant.outcome()

    low, full = played_at(35.0), played_at(300.0)

    assert 2 <= low.order_counts()["rail"] <= 6
    assert full.order_counts()["rail"] == 0
    assert low.costs.fill_rate > 0.95 < full.costs.fill_rate
