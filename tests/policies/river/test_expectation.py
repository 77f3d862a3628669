from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from feeds.river.forecast import parse_forecast, parse_six_weeks
from policies.river.expectation import LOOKBACK_DAYS, RiverExpectation, RiverState, river_features
from policies.river.levels import KAUB_RANGE, LevelHistory
from policies.river.model import MEMORY_DAYS
from policies.rules.features import RIVER_FEATURES
from policies.terms.calendar import Calendar
from tests.support.cases import REFERENCE_CASE
from tests.support.data import shared_file
from tests.support.forecasts import daily_issue, weekly_issue
from tests.support.policies import small_river_model

TODAY = date(2026, 9, 10)  # a Thursday
TARIFF = REFERENCE_CASE.tariff


def day(lead):
    return TODAY + timedelta(lead)


def outlook_of(levels_cm, *issues):
    """One number stands for a river that has been at that level all along."""
    levels = np.array(levels_cm if np.ndim(levels_cm) else [levels_cm] * 100, dtype=float)
    history = LevelHistory(day(1 - len(levels)), levels)
    return RiverExpectation(
        small_river_model(), RiverState(day=TODAY, levels=history, issues=issues)
    )


def features_of(levels_cm, *issues):
    return river_features(outlook_of(levels_cm, *issues), REFERENCE_CASE)


def test_the_fan_opens_from_todays_level():
    low, high = (outlook_of(200).quantile_cm(chance, 130) for chance in (0.1, 0.9))

    assert len(low) == 131
    assert low[0] == high[0] == pytest.approx(200)
    assert 0 < high[1] - low[1] < high[21] - low[21]


def test_a_drought_makes_the_coming_barge_dearer_than_rail():
    drought, calm = outlook_of(40), outlook_of(280)

    assert calm.expected_eur(TARIFF, day(21)) < 241.5 < drought.expected_eur(TARIFF, day(21))
    assert calm.stop_chance(TARIFF, day(21)) < 0.05 < 0.4 < drought.stop_chance(TARIFF, day(21))


def test_the_expected_rate_is_the_mean_of_the_tariff_over_the_fan():
    outlook, chances = outlook_of(110), (np.arange(1000) + 0.5) / 1000
    levels_cm = [outlook.quantile_cm(chance, 21)[-1] for chance in chances]

    assert outlook.expected_eur(TARIFF, day(21)) == pytest.approx(
        TARIFF.eur_per_teu(levels_cm).mean(), abs=1.5
    )
    assert outlook.stop_chance(TARIFF, day(21)) == pytest.approx(
        TARIFF.stops(levels_cm).mean(), abs=0.002
    )


def test_a_day_that_has_come_is_priced_by_its_level_with_the_lower_bound_included():
    outlook = outlook_of([79, np.nan, 150, 80])

    assert [outlook.expected_eur(TARIFF, day(lead)) for lead in (-3, -1, 0)] == [1150, 115, 415]
    assert outlook.stop_chance(TARIFF, day(-3)) == 1
    assert outlook.expected_eur(TARIFF, day(-2)) == outlook.expected_eur(TARIFF, day(-900)) == 415


def test_a_day_decades_ahead_is_priced_by_its_season():
    assert 115 < outlook_of(200).expected_eur(TARIFF, day(100_000)) < 600


def test_the_official_rows_are_used_as_issued_and_the_model_carries_them_on():
    outlook = outlook_of(200, daily_issue(day(-1), 90))
    low, median, high = (outlook.quantile_cm(chance, 21) for chance in (0.1, 0.5, 0.9))

    assert (outlook.daily_issued, outlook.official_until) == (day(-1), day(12))
    assert np.allclose([low[1:13], median[1:13], high[1:13]], [[80], [90], [100]])
    assert median[13] == pytest.approx(90, abs=8)
    assert 20 < high[14] - low[14] < high[21] - low[21]


def test_the_official_spread_reaches_the_arrival_day():
    sure, unsure = (outlook_of(150, daily_issue(day(-1), 150, spread)) for spread in (2, 60))

    assert unsure.stop_chance(TARIFF, day(21)) > sure.stop_chance(TARIFF, day(21)) + 0.02


def test_a_forecast_of_low_water_raises_the_expected_rate_with_the_same_model():
    warned = features_of(220, daily_issue(day(-1), 70))

    assert features_of(220)["expected_barge_eur"] < 241.5 < warned["expected_barge_eur"]
    assert warned["forecast_7d_cm"] == 70


@pytest.mark.parametrize("issue", [daily_issue(day(1), 40), daily_issue(day(-5), 40)])
def test_a_later_or_stale_issue_is_ignored(issue):
    assert outlook_of(200, issue).official_until is None
    assert features_of(200, issue) == features_of(200)


def test_the_newest_issue_counts_in_whatever_order_they_come():
    issues = daily_issue(day(-1), 100), daily_issue(day(-2), 300)

    assert features_of(200, *issues)["forecast_7d_cm"] == 100
    assert features_of(200, *issues) == features_of(200, *reversed(issues))


def test_an_unpublished_quantile_means_flood_and_never_low_water():
    outlook = outlook_of(500, daily_issue(day(-1), 700))

    assert outlook.quantile_cm(0.1, 7)[7] > 640
    assert outlook.stop_chance(TARIFF, day(7)) > 0.9


def test_the_six_week_outlook_moves_the_arrival_day_but_not_the_official_rows():
    daily = daily_issue(day(-1), 200)
    without, dry = outlook_of(200, daily), outlook_of(200, daily, weekly_issue(day(-3), 60))

    assert (dry.weekly_issued, dry.weekly_until) == (day(-3), day(38))
    assert np.allclose(dry.quantile_cm(0.5, 12), without.quantile_cm(0.5, 12))
    assert dry.expected_eur(TARIFF, day(21)) > without.expected_eur(TARIFF, day(21)) + 50


def test_the_six_week_outlook_also_serves_alone_and_then_wears_off():
    gap_cm = outlook_of(200).quantile_cm(0.5, 130) - outlook_of(
        200, weekly_issue(day(-3), 60)
    ).quantile_cm(0.5, 130)

    assert gap_cm[0] == 0
    assert gap_cm[21] > 40 > abs(gap_cm[130])


def test_a_forecast_is_compared_with_the_same_source_three_days_earlier():
    today, between, earlier = (
        daily_issue(day(-age), cm) for age, cm in ((1, 120), (3, 9), (4, 150))
    )

    assert features_of(200, today, between, earlier)["forecast_7d_change_cm"] == -30
    alone = features_of(200, today)["forecast_7d_change_cm"]
    assert alone == features_of(200)["forecast_7d_change_cm"]


def test_a_new_site_with_one_reading_is_padded_and_sees_no_trend():
    outlook = outlook_of([40])
    features = river_features(outlook, REFERENCE_CASE)

    assert (outlook.padded_days, outlook_of(40).padded_days) == (MEMORY_DAYS - 1, 0)
    assert features["trend_7d_cm"] == features["forecast_7d_change_cm"] == 0
    assert features["expected_barge_eur"] > 241.5


def test_a_short_gap_repeats_the_level_before_it():
    assert features_of([100, np.nan, np.nan, 120, 130])["trend_3d_cm"] == 30


def test_levels_beyond_the_lookback_change_nothing():
    recent = [np.nan] * 5 + [150] * (LOOKBACK_DAYS - 4)

    assert features_of([900] * 30 + recent) == features_of(recent)


def test_the_rates_are_those_of_the_pricing_day_and_the_three_weeks_after():
    case = replace(
        REFERENCE_CASE,
        calendar=Calendar(unloading_days=("mon",)),  # Thursday + 21 days waits until day 25
        tariff=replace(TARIFF, priced_days_before=2),
    )
    outlook = outlook_of(120)
    rates = [outlook.expected_eur(case.tariff, day(lead)) for lead in range(23, 45)]

    features = river_features(outlook, case)

    assert list(features) == list(RIVER_FEATURES)
    assert features["expected_barge_eur"] == pytest.approx(rates[0], abs=0.005)
    assert features["later_barge_eur"] == pytest.approx(np.mean(rates[1:]), abs=0.005)
    assert features["barge_rise_eur"] == pytest.approx(np.mean(rates[1:]) - rates[0], abs=0.005)


ANY_LEVEL = st.floats(KAUB_RANGE.lowest_cm, KAUB_RANGE.highest_cm)


@given(st.lists(ANY_LEVEL | st.just(np.nan), max_size=20), ANY_LEVEL, st.none() | ANY_LEVEL)
def test_any_accepted_levels_give_a_sound_outlook(earlier, today, forecast):
    issues = [] if forecast is None else [daily_issue(day(-2), forecast), weekly_issue(TODAY, 0)]
    outlook = outlook_of([*earlier, today], *issues)
    low, median, high = (outlook.quantile_cm(chance, 130) for chance in (0.05, 0.5, 0.95))

    assert np.isfinite(list(river_features(outlook, REFERENCE_CASE).values())).all()
    assert (low <= median).all()
    assert (median <= high).all()
    assert KAUB_RANGE.lowest_cm <= low.min() <= high.max() <= KAUB_RANGE.highest_cm
    assert 114.99 < outlook.expected_eur(TARIFF, day(21)) < 1150.01


def test_a_state_must_end_with_todays_level():
    with pytest.raises(ValueError, match="must end with that of 2026-09-10"):
        outlook_of([100, np.nan])


def test_materials_share_one_outlook_and_cannot_spoil_its_features():
    outlook = outlook_of(200)
    river_features(outlook, REFERENCE_CASE).clear()

    assert river_features(outlook, REFERENCE_CASE)["level_cm"] == 200


def test_the_real_issues_of_the_2026_drought_make_a_stop_likely():
    daily, weekly = (
        parse(shared_file(f"feeds/samples/bfg_{name}.csv").read_bytes(), "Kaub")
        for parse, name in (
            (parse_forecast, "14day_kaub_20260909"),
            (parse_six_weeks, "6week_kaub_20260907"),
        )
    )
    outlook = outlook_of(22, daily, weekly)

    assert outlook.quantile_cm(0.5, 12)[12] == pytest.approx(daily.periods[-1].levels_cm[6])
    assert outlook.stop_chance(TARIFF, day(21)) > 0.6
