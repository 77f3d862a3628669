import numpy as np
import pytest

from policies.river.simulation import simulate_coming, simulate_paths
from tests.support.forecasts import daily_issue, weekly_issue
from tests.support.outlooks import MONDAY, steady_river


def coming(river, days=60):
    return simulate_coming(river, days, 400, np.random.default_rng(0))


def test_without_a_forecast_the_coming_rivers_are_the_models():
    river = steady_river()

    alone = simulate_paths(river.model, river.state.levels, 60, 400, np.random.default_rng(0))

    assert np.array_equal(coming(river), alone)


def test_the_official_forecast_sets_their_spread_and_the_model_carries_on():
    levels_cm = coming(steady_river(200, (daily_issue(MONDAY, 90, spread_cm=10),)))

    last_official, next_day = levels_cm[:, 12], levels_cm[:, 13]
    assert np.quantile(last_official, [0.1, 0.5, 0.9]) == pytest.approx([80, 90, 100], abs=0.5)
    assert np.corrcoef(levels_cm[:, 11], last_official)[0, 1] > 0.8
    assert np.median(abs(next_day - last_official)) < 10
    assert np.median(levels_cm[:, 16]) < np.median(coming(steady_river())[:, 16]) - 50
    assert levels_cm[:, -1].std() > 3 * last_official.std()


def test_the_six_week_outlook_draws_them_as_it_does_the_mornings_fan():
    river = steady_river(200, (weekly_issue(MONDAY, 60),))

    median_cm = np.median(coming(river)[:, 29])

    assert median_cm == pytest.approx(river.quantile_cm(0.5, 30)[30], abs=1)
    assert median_cm < np.median(coming(steady_river())[:, 29]) - 40


def test_a_forecast_may_reach_past_the_days_asked_for():
    assert coming(steady_river(200, (daily_issue(MONDAY, 90),)), days=5).shape == (400, 5)
