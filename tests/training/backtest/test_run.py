from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from sklearn.metrics import f1_score

from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.rules.features import FEATURES
from policies.terms.calendar import Period
from tests.support.cases import REFERENCE_CASE
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.known_answers import real_history, real_window, referee_costs
from tests.support.policies import policy_with, reorder_at, synthetic_history
from training.backtest.learning import LearningOptions, learn, years_before
from training.backtest.planners import RiverRecord, TreePlanner
from training.backtest.run import run_backtest
from training.baselines import f1_tuned
from training.cddt.folds import FoldedLabels
from training.cddt.labels import Labels
from training.simulation.window import Window

HISTORY = synthetic_history(6, seed=1)
OPTIONS = LearningOptions(effort=SLIGHT_EFFORT)
SUMMER = Window.of(REFERENCE_CASE, HISTORY, date(2005, 7, 1), date(2005, 9, 30))


def backtest(policy, window=SUMMER, history=HISTORY, **options):
    return run_backtest(policy, window, RiverRecord(history), options=OPTIONS, **options)


def with_gap(first, last):
    levels = HISTORY.levels_cm.copy()
    levels[HISTORY.index(first) : HISTORY.index(last) + 1] = np.nan
    return LevelHistory(HISTORY.first_day, levels)


def test_the_referee_prices_a_trained_policys_orders_as_the_backtest_does():
    years = Period(date(2000, 1, 1), date(2005, 12, 31))
    policy = learn("cddt", REFERENCE_CASE, RiverRecord(HISTORY), years, OPTIONS).policy
    history, window = real_history("2026"), real_window("2026-01-01", "2026-11-08")

    outcome = backtest(policy, window, history).outcome

    assert outcome.orders
    assert outcome.costs.total_eur == referee_costs(history, window, outcome.orders)["total_eur"]


@pytest.mark.parametrize("name", ["threshold", "ml-lr"])
def test_a_benchmark_learns_from_the_days_before_and_never_beats_perfect(name):
    result = backtest(name)

    assert result.trained == Period(date(2000, 1, 1), date(2005, 6, 30))
    assert result.warnings == ()
    assert result.outcome.orders
    assert result.outcome.costs.total_eur >= backtest("perfect").outcome.costs.total_eur


def test_a_policy_is_played_with_the_safety_net_only_if_it_was_trained_with_it():
    with_net, without = (backtest(policy_with({}, safety_net=net)) for net in (True, False))

    assert with_net.outcome.costs.shortage_teu == 0
    assert without.outcome.costs.shortage_teu == 92 * 5 - 105


def test_testing_on_training_days_or_other_terms_draws_a_warning():
    policy = policy_with({"regular": reorder_at(20)}, replace(REFERENCE_CASE, capacity_teu=300))

    seen, terms = backtest(policy).warnings

    assert "trained on 92 of these 92 days" in seen
    assert "other terms (capacity)" in terms


def test_a_bridged_gap_is_mentioned():
    history = with_gap(date(2005, 8, 1), date(2005, 8, 3))
    window = Window.of(REFERENCE_CASE, history, SUMMER.first_day, SUMMER.last_day)

    (warning,) = backtest("sq", window, history).warnings

    assert warning.startswith("3 of the days have no level, the first being 2005-08-01")


def test_training_reaches_back_to_the_last_long_gap():
    history = with_gap(date(2001, 3, 1), date(2001, 3, 31))

    assert years_before(history, date(2005, 1, 1)) == Period(date(2001, 4, 1), date(2004, 12, 31))
    with pytest.raises(InputError, match="no levels before 2000-01-01"):
        years_before(history, date(2000, 1, 1))


def two_ranges():
    """Yes inside a band of the position, which no straight line separates."""
    features = np.round(np.random.default_rng(0).uniform(0, 40, (250, len(FEATURES))), 2)
    features[:, 2:] = 0
    ordered = abs(features[:, 1] - 20) < 5
    labels = Labels(days=np.arange(250), features=features, ordered=ordered)
    return FoldedLabels(labels=labels, fold=np.arange(250) % 5)


def test_the_tree_tuned_for_f1_finds_a_band():
    rows = two_ranges()

    planner = TreePlanner(trees={"any": f1_tuned.best_tree(rows, seed=0)}, safety_net=False)

    assert f1_score(rows.labels.ordered, planner.wants("any", rows.labels.features)) > 0.97


def test_the_network_tuned_for_f1_finds_a_band_that_the_regression_cannot(monkeypatch):
    monkeypatch.setattr(f1_tuned, "NETWORK_GRID", f1_tuned.NETWORK_GRID[6:9])
    rows = two_ranges()
    inputs = f1_tuned.published_inputs(rows.labels.features)

    network, regression = f1_tuned.best_network(rows, seed=0), f1_tuned.regression(rows)

    assert f1_score(rows.labels.ordered, network.predict(inputs)) > 0.85
    assert f1_score(rows.labels.ordered, regression.predict(inputs)) < 0.5
