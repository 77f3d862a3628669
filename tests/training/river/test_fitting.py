from datetime import timedelta

import numpy as np
import pytest

from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.river.recent import RecentLevels
from tests.support.policies import small_river_model, synthetic_history
from training.river.fitting import fit_river_model


def forecasts_cm(model, history, chance, lead=21):
    recent = RecentLevels.of(model, history, history.first_day, history.last_day - timedelta(lead))
    return recent.fan([lead]).quantile_cm(chance)[:, 0]


@pytest.mark.parametrize("chance", [0.1, 0.5, 0.9])
def test_quantiles_are_undercut_about_as_often_as_they_say_in_unseen_years(chance):
    unseen = synthetic_history(30, seed=5)

    undercut = unseen.levels_cm[21:] < forecasts_cm(small_river_model(), unseen, chance)

    assert undercut.mean() == pytest.approx(chance, abs=0.05)


def test_the_median_beats_no_change_in_unseen_years():
    unseen = synthetic_history(30, seed=5)
    came = unseen.levels_cm[21:]

    error_cm = np.abs(forecasts_cm(small_river_model(), unseen, 0.5) - came).mean()

    assert error_cm < 0.92 * np.abs(unseen.levels_cm[:-21] - came).mean()


def test_a_gauge_with_another_zero_and_range_gets_the_same_forecasts_in_its_own_terms():
    kaub = synthetic_history(8)
    other = LevelHistory(kaub.first_day, kaub.levels_cm / 4 - 150)

    forecasts = forecasts_cm(fit_river_model(other), other, 0.1)

    assert forecasts == pytest.approx(
        forecasts_cm(small_river_model(), kaub, 0.1) / 4 - 150, abs=0.5
    )


def test_a_missing_season_is_left_out():
    whole = synthetic_history(8)
    levels = whole.levels_cm.copy()
    levels[400:500] = np.nan

    model = fit_river_model(LevelHistory(whole.first_day, levels))

    shift_cm = forecasts_cm(model, whole, 0.5) - forecasts_cm(small_river_model(), whole, 0.5)
    assert np.abs(shift_cm).mean() < 8


def test_one_year_is_too_little():
    with pytest.raises(InputError, match=r"needs levels for 700 days.* has 366"):
        fit_river_model(synthetic_history(1))


def test_a_gauge_that_never_moves_is_refused():
    with pytest.raises(InputError, match="no free-flowing river"):
        fit_river_model(LevelHistory(synthetic_history(1).first_day, np.full(1000, 50.0)))
