from datetime import date

import numpy as np
import pytest

from policies.errors import InputError
from policies.river.levels import LevelHistory
from resilience.disruptions.study import study_river
from tests.support.networks import IN_TEU, IN_TONNES


def studied(first, last, *spells, material=IN_TEU):
    """A calm river, but for spells of (first day, days, level)."""
    history = LevelHistory(first, np.full((last - first).days + 1, 200.0))
    for start, days, level_cm in spells:
        history.levels_cm[history.index(start) :][:days] = level_cm
    return study_river(history, material)


def in_2021(*spells, **terms):
    return studied(date(2021, 1, 1), date(2021, 12, 31), *spells, **terms)


def test_an_episode_has_its_start_length_depth_and_cost():
    (episode,) = in_2021((date(2021, 8, 1), 10, 140), (date(2021, 8, 4), 2, 60)).episodes

    assert (episode.start, episode.days, episode.stop_days) == (date(2021, 8, 1), 10, 2)
    assert (episode.water, episode.severity, episode.depth_cm) == ("low", "severe", 90)
    assert episode.extra_eur == 5 * (8 * (205 - 115) + 2 * (1150 - 115))
    assert not episode.cut_off


def test_where_loads_wait_a_stop_day_costs_the_shortage_and_a_part_load_is_a_disruption():
    spells = (date(2021, 8, 1), 10, 120), (date(2021, 8, 4), 2, 20), (date(2021, 8, 6), 1, 60)

    (episode,) = in_2021(*spells, material=IN_TONNES).episodes

    assert (episode.days, episode.stop_days, episode.depth_cm) == (10, 2, 130)
    assert episode.extra_eur == 5 * ((600 - 120) + 2 * (1150 - 120))


@pytest.mark.parametrize(("resumes_on", "lengths"), [(9, [13]), (10, [5, 5])])
def test_a_lull_of_three_days_does_not_end_an_episode(resumes_on, lengths):
    study = in_2021((date(2021, 8, 1), 5, 140), (date(2021, 8, resumes_on), 5, 140))

    assert [episode.days for episode in study.episodes] == lengths


def test_kinds_keep_floods_apart_from_droughts_and_take_medians():
    droughts = [(date(2021, month, 1), days, 140) for month, days in ((5, 2), (7, 3), (9, 20))]

    low, high = in_2021(*droughts, (date(2021, 2, 1), 4, 700)).kinds

    assert (low.severity, low.episodes, low.days, low.longest_days) == ("mild", 3, 3, 20)
    assert (high.water, high.severity, high.depth_cm) == ("high", "severe", 240)


def test_missing_days_count_as_neither_calm_nor_disrupted():
    study = in_2021((date(2021, 6, 1), 10, 140), (date(2021, 6, 11), 20, np.nan))

    assert study.episodes[0].cut_off
    assert study.months[5].day_disrupted == 1
    assert (study.missing_days, study.years) == (20, [])


def test_a_month_has_a_chance_by_day_and_by_year():
    june = studied(date(2020, 1, 1), date(2021, 12, 31), (date(2021, 6, 1), 6, 60)).months[5]

    assert (june.day_stopped, june.any_stopped, june.years) == (0.1, 0.5, 2)


def test_a_day_more_each_year_is_a_clear_trend_of_ten_a_decade():
    spells = [(date(year, 8, 1), year - 2000, 140) for year in range(2005, 2020)]

    study = studied(date(2005, 1, 1), date(2019, 12, 31), *spells)

    assert [(d.decade, d.years, d.disrupted_days) for d in study.decades] == [
        (2000, 5, 7),
        (2010, 10, 14.5),
    ]
    assert study.trend.days_per_decade == pytest.approx(10)
    assert study.trend.is_clear


def test_one_record_drought_is_no_trend():
    study = studied(date(2005, 1, 1), date(2019, 12, 31), (date(2019, 3, 1), 200, 50))

    assert not study.trend.is_clear


def test_this_year_is_ranked_against_the_same_days_of_earlier_years():
    spells = (date(2019, 3, 1), 9, 140), (date(2020, 9, 1), 90, 50), (date(2021, 6, 26), 5, 140)

    study = studied(date(2019, 1, 1), date(2021, 6, 30), *spells)

    assert (study.standing.rank, study.standing.median_disrupted_days) == (2, 4.5)
    assert study.ongoing.start == date(2021, 6, 26)
    assert [year.year for year in study.years] == [2019, 2020]


def test_a_history_without_levels_is_refused():
    with pytest.raises(InputError, match="no levels"):
        in_2021((date(2021, 1, 1), 365, np.nan))
