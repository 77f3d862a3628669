from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from policies.day.opening import Load, Opening
from policies.river.levels import LevelHistory
from tests.support.cases import REFERENCE_CASE
from tests.support.known_answers import real_history
from tests.support.plant_cases import BULK, CONTAINERS, shared_window
from tests.support.policies import synthetic_history
from training.baselines.reorder import ReorderRule, follow_rule, run_reorder
from training.baselines.reorder_tuning import tune_dual, tune_reorder
from training.baselines.simple_rules import low_water_grid_cm, run_sq
from training.simulation.plant import Plant
from training.simulation.window import Window

RIVER = synthetic_history(5, seed=1)
MONDAY = date(2024, 1, 1)


def dual(position_days, no_barge_below_cm, barges_count_from_cm, **cover_days):
    return ReorderRule(
        position_days=position_days,
        no_barge_below_cm=no_barge_below_cm,
        barges_count_from_cm=barges_count_from_cm,
        cover_days=cover_days,
    )


def steady(case, level_cm, days, opening=None):
    levels = LevelHistory.from_days({MONDAY + timedelta(day): level_cm for day in range(days)})
    return Window.of(case, levels, levels.first_day, levels.last_day, opening)


BULK_DUAL = dual(19, 45, 95, rail=12, truck=2)
ELEVEN_YEARS, DROUGHT = ("2015-01-01", "2025-12-31"), ("2026-01-01", "2026-11-08")


@pytest.mark.parametrize(
    ("plant", "days", "rule", "total_eur", "shortage_days"),
    [
        ("containers", ELEVEN_YEARS, ReorderRule(position_days=28), 4_648_823.54, 17),
        ("containers", ELEVEN_YEARS, dual(32, 140, 30, rail=24), 3_732_579.58, 2),
        ("waiting", ELEVEN_YEARS, ReorderRule(position_days=32), 4_170_670.14, 134),
        ("waiting", ELEVEN_YEARS, dual(32, 125, 10, rail=24), 3_571_079.98, 10),
        ("bulk", ELEVEN_YEARS, ReorderRule(position_days=30), 32_604_403.20, 71),
        ("bulk", ELEVEN_YEARS, BULK_DUAL, 26_325_849.30, 8),
        ("bulk", DROUGHT, ReorderRule(position_days=30), 11_308_122.60, 79),
        ("bulk", DROUGHT, BULK_DUAL, 4_139_200.00, 22),
    ],
)
def test_the_rules_give_the_known_answers(plant, days, rule, total_eur, shortage_days):
    window = shared_window(plant, *days)
    levels_cm = real_history(days[0]).between(window.first_day, window.last_day).levels_cm

    costs = run_reorder(window, rule, levels_cm).costs

    assert (costs.total_eur, costs.shortage_days) == (total_eur, shortage_days)


def test_on_a_plant_that_keeps_to_plan_a_point_of_20_days_is_sq():
    window = Window.of(REFERENCE_CASE, RIVER, RIVER.first_day, RIVER.last_day)

    assert run_reorder(window, ReorderRule(position_days=20)).orders == run_sq(window).orders


def test_a_rule_counts_the_opening_loads_and_orders_the_type_that_it_is_given():
    coming = Load(MONDAY + timedelta(5), 50, REFERENCE_CASE.order_type("large"))
    window = steady(REFERENCE_CASE, 200, 30, Opening(50, (coming,)))

    first, *_ = run_reorder(window, ReorderRule(position_days=15, order_type="rail")).orders

    assert (first.day, first.order_type) == (MONDAY + timedelta(4), "rail")  # 100 - 5 * 5 TEU


def test_in_low_water_dual_books_one_train_a_week_and_six_trucks_a_day():
    window = steady(BULK, 40, 19, Opening(0))

    orders = run_reorder(window, BULK_DUAL, np.full(19, 40.0)).orders

    assert [order.day for order in orders if order.order_type == "rail"] == [MONDAY]
    assert [order.order_type for order in orders if order.day == MONDAY] == ["rail", *["truck"] * 6]


def test_a_rule_played_in_two_parts_orders_the_same():
    window = Window.of(BULK, RIVER, RIVER.first_day, RIVER.last_day)
    plant = Plant(window)

    for part in np.split(RIVER.levels_cm, [400]):
        follow_rule(plant, BULK_DUAL, part)

    assert plant.outcome().orders == run_reorder(window, BULK_DUAL, RIVER.levels_cm).orders


def test_tuning_adds_safety_stock_only_where_a_plant_strays_from_its_plan():
    assert tune_reorder(steady(REFERENCE_CASE, 200, 1500)).position_days == 20
    assert 24 <= tune_reorder(steady(CONTAINERS, 200, 1500)).position_days <= 32


def test_tuned_dual_beats_tuned_reorder_on_a_fresh_draw_wherever_the_gauge_has_its_zero():
    bands = tuple(replace(band, from_cm=band.from_cm + 300) for band in BULK.tariff.bands)
    case = replace(BULK, tariff=replace(BULK.tariff, bands=bands, gauge="Elsewhere"))
    levels = LevelHistory.from_days({day: cm + 250 for day, cm in RIVER.by_day().items()})
    window = Window.of(case, levels, levels.first_day, levels.last_day, seed=7)

    rule = tune_dual(window, levels.levels_cm)

    assert min(low_water_grid_cm(case, levels.levels_cm)) > 200
    reorder_eur = run_reorder(window, tune_reorder(window)).costs.total_eur
    assert run_reorder(window, rule, levels.levels_cm).costs.total_eur < 0.9 * reorder_eur
