from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from policies.river.levels import LevelHistory
from policies.terms.calendar import WEEKDAYS, Calendar
from policies.terms.demand import DemandPlan
from tests.support.cases import REFERENCE_CASE
from tests.support.known_answers import known_eur, real_history, real_window
from training.baselines.simple_rules import (
    ThresholdRule,
    level_table,
    rail_trees,
    run_sq,
    tune_threshold,
)
from training.simulation.simulator import Simulator
from training.simulation.window import Window

RULE = ThresholdRule(level_cm=125, reorder_days=20)


def run_rail(window):
    return Simulator(window).run(rail_trees(window.case), safety_net=True)


def run_rule(history, window):
    return Simulator(window, level_table(history, window.period)).run(
        RULE.trees(window.case), safety_net=True
    )


def river_of(levels_cm, case=REFERENCE_CASE):
    history = LevelHistory(date(2026, 1, 1), np.array(levels_cm, dtype=float))
    return history, Window.of(case, history, history.first_day, history.last_day)


@pytest.mark.parametrize(("first", "last", "total_eur"), known_eur("sq"))
def test_sq_gives_the_known_answers(first, last, total_eur):
    assert run_sq(real_window(first, last)).costs.total_eur == total_eur


@pytest.mark.parametrize(("first", "last", "total_eur"), known_eur("rail"))
def test_rail_gives_the_known_answers(first, last, total_eur):
    assert run_rail(real_window(first, last)).costs.total_eur == total_eur


@pytest.mark.parametrize(("first", "last", "total_eur"), known_eur("threshold"))
def test_threshold_gives_the_known_answers(first, last, total_eur):
    assert run_rule(real_history(first), real_window(first, last)).costs.total_eur == total_eur


def test_sq_and_rail_order_as_often_as_in_the_dissertation():
    window = real_window("2022-01-01", "2023-09-01")

    assert len(run_sq(window).orders) == len(run_rail(window).orders) == 147


@pytest.mark.parametrize(("level_cm", "order_type"), [(124.99, "rail"), (125, "regular")])
def test_barges_stop_below_the_threshold_and_not_at_it(level_cm, order_type):
    orders = run_rule(*river_of([level_cm] * 60)).orders

    assert {order.order_type for order in orders} == {order_type}


def test_a_missing_level_is_not_filled_in_from_the_next_one():
    history, window = river_of([100, np.nan, 200])

    assert level_table(history, window.period).column("level_cm").tolist() == [100, 100, 200]


@pytest.mark.parametrize(
    "terms",
    [
        {"calendar": Calendar(order_days=WEEKDAYS[:5]), "opening_stock_teu": 130},
        {"demand": DemandPlan(teu_per_day=4.1)},
    ],
)
def test_sq_runs_short_neither_over_weekends_nor_with_odd_quantities(terms):
    _, window = river_of([200] * 200, replace(REFERENCE_CASE, **terms))

    assert run_sq(window).costs.shortage_teu == 0


def test_tuning_learns_to_avoid_a_drought_that_announces_itself():
    history, window = river_of([200] * 100 + [152] * 25 + [60] * 100 + [200] * 100)

    assert 152 < tune_threshold(window, level_table(history, window.period)).level_cm < 200


def test_tuning_on_2000_to_2014_finds_the_known_rule():
    window = real_window("2000-01-01", "2014-12-31")

    assert tune_threshold(window, level_table(real_history("2000"), window.period)) == RULE
