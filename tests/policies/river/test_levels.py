from datetime import date

import numpy as np
import pytest

from policies.river.levels import LevelHistory
from policies.river.model import MEMORY_DAYS
from policies.terms.calendar import Period
from training.river.fitting import fit_river_model


def may(day):
    return date(2026, 5, day)


def test_short_gaps_are_interpolated_and_long_ones_left():
    history = LevelHistory.from_days({may(1): 0, may(4): -6, may(11): 50})

    closed = history.interpolated()

    assert closed.levels_cm[:4].tolist() == [0, -2, -4, -6]
    assert closed.gaps() == [Period(may(5), may(10))]


def test_days_outside_the_history_are_missing_and_never_invented():
    window = LevelHistory.from_days({may(2): 80, may(3): 90}).between(may(1), may(4))
    np.testing.assert_array_equal(window.interpolated().levels_cm, [np.nan, 80, 90, np.nan])


def test_a_great_rivers_model_forecasts_above_kaubs_range_and_kaubs_keeps_it():
    rng = np.random.default_rng(0)
    days = np.arange(1100)
    waves = np.sin(days / 58) + 0.1 * np.sin(days / 5) + rng.normal(0, 0.01, len(days))

    kaub, greenville = (
        fit_river_model(LevelHistory(date(2009, 1, 1), middle + swing * waves))
        for middle, swing in ((250, 150), (1100, 780))
    )

    flood = greenville.departures(np.full((1, MEMORY_DAYS), 1958.0), date(2011, 5, 17).toordinal())
    fan = greenville.fan(flood, np.array([date(2011, 5, 17).toordinal()]), [0])
    assert fan.quantile_cm(0.5)[0, 0] == pytest.approx(1958)
    assert (kaub.scale.lowest_cm, kaub.scale.highest_cm) == (-200, 1200)
