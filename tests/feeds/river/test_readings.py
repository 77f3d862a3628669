from datetime import UTC, date, datetime, timedelta
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from feeds.river.measurements import parse_measurements
from feeds.river.readings import Reading, daily_readings, screen
from policies.river.levels import KAUB_RANGE
from tests.support.river_replies import capture

START = datetime(2026, 7, 1, tzinfo=UTC)


def series(levels, start=START, minutes=15):
    return [Reading(start + timedelta(minutes=minutes * i), cm) for i, cm in enumerate(levels)]


def rejections(readings):
    return [(rejected.value, rejected.cause) for rejected in screen(readings, KAUB_RANGE)[1]]


def test_zero_and_negative_levels_are_real():
    assert rejections(series([2, 0, 0, -5, -4])) == []


@pytest.mark.parametrize("sentinel", [99999, -888, -32753, 65250, 1300000, float("inf")])
def test_a_sentinel_is_rejected(sentinel):
    assert rejections(series([80, sentinel, 81])) == [(sentinel, "out of range")]


@pytest.mark.parametrize(
    "levels", [[80, 81, 400, 80, 80], [80, 81, 80, 400], [400, 80, 81, 80], [80, 400]]
)
def test_a_lone_spike_is_rejected_wherever_it_stands(levels):
    assert rejections(series(levels)) == [(400, "a lone spike")]


def test_a_good_reading_between_two_spikes_survives():
    levels = [80] * 6 + [0, 81, 0, 0] + [80] * 6

    assert rejections(series(levels)) == [(0, "a lone spike")] * 3


def test_an_outage_does_not_hide_the_spike_before_it():
    readings = series([80] * 6 + [200]) + series([82] * 6, START + timedelta(hours=20))

    assert rejections(readings) == [(200, "a lone spike")]


def test_a_flood_twice_as_steep_as_any_on_record_passes():
    assert rejections(series([300] * 8 + [300 + 3.5 * step for step in range(96)])) == []


def test_the_steepest_daily_rise_on_record_passes_in_daily_readings():
    assert rejections(series([300, 310, 305, 472], minutes=24 * 60)) == []


def test_a_jump_that_lasts_is_believed():
    assert rejections(series([80] * 8 + [180] * 8)) == []


@given(st.lists(st.integers(-3, 3), min_size=12, max_size=60), st.data())
def test_exactly_the_planted_spike_is_rejected(steps, data):
    levels = list(accumulate(steps, initial=300))
    where = data.draw(st.integers(0, len(levels) - 1))
    levels[where] += data.draw(st.sampled_from([-250, -80, 80, 600]))
    readings = series(levels)

    good, _ = screen(data.draw(st.permutations(readings)), KAUB_RANGE)

    assert good == readings[:where] + readings[where + 1 :]


@pytest.mark.parametrize(("day", "utc_hour"), [(date(2026, 3, 28), 4), (date(2026, 3, 29), 3)])
def test_the_day_is_priced_at_five_on_a_german_clock(day, utc_hour):
    readings = series(range(200), datetime(2026, 3, 28, tzinfo=UTC))

    assert daily_readings(readings)[day].at == datetime(2026, 3, day.day, utc_hour, tzinfo=UTC)


def test_without_a_reading_at_five_the_nearest_on_that_german_day_counts():
    just_after_midnight = Reading(datetime(2026, 6, 30, 22, 15, tzinfo=UTC), 80)
    noon = Reading(datetime(2026, 7, 1, 10, tzinfo=UTC), 85)

    assert daily_readings([noon, just_after_midnight]) == {date(2026, 7, 1): just_after_midnight}


@pytest.mark.parametrize(
    "name",
    [
        "pegel_kaub_measurements_20261011.json",
        "pegel_emmerich_measurements_negative.json",
        "pegel_perl_measurements_dst.json",
        "history_kaub_excerpt.json",
    ],
)
def test_every_real_reading_passes_including_the_repeated_autumn_hour(name):
    content = capture(name)

    good, rejected = screen(parse_measurements(content), KAUB_RANGE)

    assert (len(good), rejected) == (content.count(b"timestamp"), [])
