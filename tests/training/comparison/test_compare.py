from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from joblib import parallel_config

from policies.errors import InputError
from policies.river.levels import LevelHistory
from tests.support.cases import REFERENCE_CASE
from tests.support.comparisons import HISTORY, WINDOW, bulk_comparison, small_comparison
from training.backtest.learning import LearningOptions
from training.backtest.planners import RiverRecord
from training.baselines.simple_rules import run_sq
from training.comparison.agreement import Confusion
from training.comparison.compare import default_first_day
from training.comparison.standings import standings, verdict
from training.comparison.walk import Walk, walk_forward
from training.simulation.window import Window


def test_each_year_is_played_by_a_policy_trained_up_to_the_day_before():
    for seed in small_comparison().standing("cddt").seeds:
        for year, planner in zip(seed.years, seed.walk.planners, strict=True):
            assert planner.policy.training.last_day == year.period.first - timedelta(1)
            assert planner.policy.training.seed == seed.walk.seed


def test_years_add_up_to_the_whole_and_perfect_is_the_floor():
    comparison = small_comparison()

    for standing in comparison.standings:
        total_eur = standing.typical.walk.outcome.costs.total_eur
        assert sum(y.costs.total_eur for y in standing.typical.years) == pytest.approx(total_eur)
        assert standing.share >= comparison.standing("perfect").share
    assert comparison.standing("sq").typical.walk.outcome.orders == run_sq(WINDOW).orders


def test_the_sensitivity_passes_through_the_headline_and_dearer_rail_costs_more():
    comparison = small_comparison()
    stop, rail = comparison.sensitivities

    for study in (stop, rail):
        at_actual = study.savings["threshold"][study.rates_eur.index(study.actual_eur)]
        assert at_actual == pytest.approx(1 - comparison.standing("threshold").share)
    assert (np.diff(stop.savings["rail"]) > 0).all()
    assert (np.diff(rail.savings["rail"]) < 0).all()


def test_with_variation_the_rivals_join_and_every_replay_keeps_the_draws():
    comparison = bulk_comparison()
    (rail,) = comparison.sensitivities

    assert comparison.baseline.policy == "reorder"
    assert len({each.costs.usage_teu for each in comparison.standings}) == 1
    for name in ("cddt", "dual"):
        at_actual = rail.savings[name][rail.rates_eur.index(38)]
        assert at_actual == pytest.approx(
            1 - comparison.share_of("reorder", comparison.standing(name))
        )


def test_f1_is_zero_for_a_type_that_a_policy_never_wants_and_accuracy_is_not():
    agreement = small_comparison().agreement
    never = agreement["sq"]["rail"]

    assert (never.f1, never.only_policy_orders, never.both_order) == (0, 0, 0)
    assert never.accuracy == 0.75  # three waits are kept for each order
    assert 0.5 < agreement["sq"]["regular"].f1 < 1
    assert agreement["cddt"]["rail"].f1 > 0.5


def test_accuracy_and_f1_follow_from_the_matrix():
    matrix = Confusion(both_wait=60, only_policy_orders=10, only_label_orders=20, both_order=10)

    assert (matrix.accuracy, matrix.f1) == (0.7, 0.4)


def test_later_levels_and_the_number_of_workers_change_no_earlier_order():
    flooded = HISTORY.levels_cm.copy()
    flooded[HISTORY.index(date(2005, 3, 1)) :] = 700

    def orders(history, workers):
        window = Window.of(REFERENCE_CASE, history, date(2004, 6, 1), date(2005, 6, 30))
        (walk,) = walk_forward(
            ("threshold",),
            window,
            RiverRecord(history),
            seeds=1,
            options=LearningOptions(workers=workers),
        )
        return [order for order in walk.outcome.orders if order.day < date(2005, 3, 1)]

    with parallel_config("threading"):
        assert orders(HISTORY, 1) == orders(LevelHistory(HISTORY.first_day, flooded), 2)


def walk_costing(policy, yearly_factors, seed=None):
    """`sq` with each year's freight scaled."""
    sq = run_sq(WINDOW)
    years = np.array([WINDOW.day(day).year - 2004 for day in range(WINDOW.days)])
    outcome = replace(sq, freight_eur=sq.freight_eur * np.array(yearly_factors)[years])
    return Walk(policy=policy, seed=seed, planners=(), outcome=outcome)


@pytest.mark.parametrize(
    ("factors", "simpler_wins", "clear"),
    [
        ([0.8] * 4, False, True),
        ([0.3, 1.0, 1.0, 1.0], False, False),
        ([0.9] * 4, True, False),
        ([0.95] * 4, True, True),
    ],
)
def test_the_verdict_sets_the_trees_against_the_best_simple_rule(factors, simpler_wins, clear):
    rivals = [walk_costing("threshold", [0.9] * 4), walk_costing("sq", [1] * 4)]

    found = verdict(standings([walk_costing("search", factors), *rivals]))

    assert found.rival.policy == "threshold"
    assert (found.simpler_rule_wins, found.is_clear) == (simpler_wins, clear)


def test_the_median_seed_is_reported_and_the_interval_takes_in_the_others():
    walks = [walk_costing("search", [factor] * 4, 0) for factor in (0.9, 0.5, 0.7)]

    search, _ = standings([*walks, walk_costing("sq", [1] * 4)])

    assert search.share == pytest.approx(0.7, abs=0.01)
    assert search.interval == pytest.approx((0.5, 0.9), abs=0.01)


def test_a_first_year_with_too_little_before_it_is_refused():
    window = Window.of(REFERENCE_CASE, HISTORY, date(2002, 1, 1), date(2003, 12, 31))

    with pytest.raises(InputError, match="needs earlier years to learn from"):
        walk_forward(("cddt",), window, RiverRecord(HISTORY), seeds=1, options=LearningOptions())


def test_by_default_ten_years_are_tested_if_four_come_before():
    long = LevelHistory(date(2000, 1, 1), np.zeros(9497))

    assert default_first_day(long, long.last_day) == date(2016, 1, 1)
    assert default_first_day(HISTORY, HISTORY.last_day) == date(2004, 1, 1)
