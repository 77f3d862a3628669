from datetime import date

import numpy as np

from policies.river.levels import LevelHistory
from policies.terms.calendar import Period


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
