from datetime import date, timedelta

import numpy as np
import pytest

from policies.river.levels import LevelHistory
from policies.river.simulation import (
    CLIMATE_DAYS,
    simulate_coming,
    simulate_histories,
    simulate_paths,
)
from tests.support.forecasts import daily_issue, weekly_issue
from tests.support.outlooks import MONDAY, steady_river
from tests.support.policies import small_river_model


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

    assert median_cm == pytest.approx(river.quantile_cm(0.5, 30)[30], abs=4)
    assert median_cm < np.median(coming(steady_river())[:, 29]) - 40


def test_a_forecast_may_reach_past_the_days_asked_for():
    assert coming(steady_river(200, (daily_issue(MONDAY, 90),)), days=5).shape == (400, 5)


def after_years(departure, paths=400, days=90):
    """The last two months were as usual, and the years before departed so far from that."""
    model, days_known = small_river_model(), MONDAY.toordinal() - np.arange(CLIMATE_DAYS)[::-1]
    scores = model.seasonal_score(days_known)
    scores[:-60] += departure
    history = LevelHistory(MONDAY - timedelta(CLIMATE_DAYS - 1), model.scale.level_cm(scores))
    return simulate_paths(model, history, days, paths, np.random.default_rng(0))


def test_after_dry_years_no_path_is_higher_and_they_return_to_a_lower_level():
    dry, usual = after_years(-0.2), after_years(0)

    assert (dry <= usual).all()
    assert np.median(usual[:, 0] - dry[:, 0]) < 5
    assert np.median(usual[:, -1] - dry[:, -1]) > 25


@pytest.mark.parametrize("lead", [3, 21, 60])
def test_the_paths_spread_as_the_fan_does_or_a_little_more(lead):
    river = steady_river()

    low, high = np.quantile(coming(river)[:, lead - 1], [0.1, 0.9])

    fan_cm = river.quantile_cm(0.9, lead)[lead] - river.quantile_cm(0.1, lead)[lead]
    assert 0.98 * fan_cm < high - low < 1.15 * fan_cm


def test_a_single_path_is_not_the_median():
    ends_cm = [
        simulate_coming(steady_river(), 30, 1, np.random.default_rng(seed))[0, -1]
        for seed in range(20)
    ]

    assert np.std(ends_cm) > 0.5 * coming(steady_river())[:, 29].std()


def test_there_is_no_jump_where_the_fan_ends():
    fan_days = small_river_model().leads[-1].days

    changes_cm = np.abs(np.diff(after_years(-0.2, days=fan_days + 10))).mean(axis=0)

    assert changes_cm[fan_days - 1 :].max() < 1.3 * changes_cm[fan_days - 10 : fan_days - 1].mean()


def test_a_dry_simulated_year_tends_to_follow_a_dry_one():
    rivers = simulate_histories(small_river_model(), date(2020, 1, 1), date(2021, 12, 30), 400, 0)

    means_cm = np.array([river.levels_cm.reshape(2, -1).mean(axis=1) for river in rivers])

    assert np.corrcoef(means_cm.T)[0, 1] > 0.1
