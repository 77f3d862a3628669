from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from feeds.http import FeedError, Http
from feeds.river.forecast import fetch_forecast, fetch_six_weeks, parse_forecast, parse_six_weeks
from policies.river.expectation import RiverExpectation, RiverState
from policies.river.levels import LevelHistory
from tests.support.policies import small_river_model
from tests.support.river_replies import capture, forecast_file, outlook_file
from tests.support.servers import RiverServer

ISSUED = date(2026, 8, 3)
FILE = forecast_file(ISSUED, 100)


def test_the_real_files_are_read():
    with RiverServer() as river:
        river.serve_captures(date(2026, 9, 10))
        forecast = fetch_forecast(Http(), river.forecast_url, "KAUB")
        outlook = fetch_six_weeks(Http(), river.outlook_url, "Kaub")

    assert (forecast.issued, len(forecast.periods)) == (date(2026, 9, 9), 14)
    assert forecast.periods[-1].levels_cm[forecast.probabilities.index(0.5)] == 29
    assert (outlook.issued, outlook.periods[-1].last) == (date(2026, 9, 7), date(2026, 10, 18))
    assert outlook.periods[2].levels_cm[0] == -15


def test_the_real_file_of_classes_is_not_taken_for_the_outlook():
    with pytest.raises(FeedError, match="ENS_50%"):
        parse_six_weeks(capture("bfg_6week_kaub_20260907_classes.csv"), "Kaub")


def test_the_outlook_leaves_out_climatology():
    outlook = parse_six_weeks(outlook_file(ISSUED, 20), "Kaub")

    assert outlook.probabilities == (0.05, 0.25, 0.5, 0.75, 0.95)
    assert {(period.days, period.levels_cm[2]) for period in outlook.periods} == {(7, 20)}


def test_dashes_mean_above_the_ceiling():
    levels = parse_forecast(forecast_file(ISSUED, 640), "Kaub").periods[5].levels_cm

    assert levels[6:] == (640, *[None] * 6)


def test_columns_go_by_name_and_rows_by_date():
    lines = FILE.decode().splitlines()
    table = [";".join([cells[0], *cells[:0:-1]]) for cells in (x.split(";") for x in lines[2:])]
    shuffled = "\n".join([*lines[:2], table[0], *table[:0:-1]]).encode("utf-8-sig")

    assert parse_forecast(shuffled, "Kaub") == parse_forecast(FILE, "Kaub")


@pytest.mark.parametrize("written", ["Köln", "Koeln"])
def test_a_station_name_may_have_an_umlaut(written):
    assert parse_forecast(forecast_file(ISSUED, 100, written), "KÖLN").issued == ISSUED


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"Kaub", b"Maxau", "another station: 'Maxau'"),
        (b"Kaub", b"", "no station"),
        (b"Datum", b"Date", "no header"),
        (b"vom", b"", "no issue date"),
        (b"2026-08-03", b"2025-08-03", "does not fit the issue date"),
        (b"04.08.", b"03.08.", "two rows"),
        (b"04.08.", b"34.08.", "malformed"),
        (b";100;", b";99999;", "not a level"),
        (b";100;", b";;", "not a level"),
        (b";100;", b";1,05;", "metres"),
        (b";100;", b";50;", "rising"),
        (b";100;", b";---;", "rising"),
        (b";100;", b";", "columns"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(FeedError, match=cause):
        parse_forecast(FILE.replace(old, new), "Kaub")


@settings(max_examples=200)
@given(st.integers(0, len(FILE)), st.integers(0, 200), st.binary(max_size=4))
def test_a_damaged_file_is_refused_or_still_holds_rising_quantiles(where, length, noise):
    with suppress(FeedError):
        issue = parse_forecast(FILE[:where] + noise + FILE[where + length :], "Kaub")
        assert all(period.levels_cm[0] <= period.levels_cm[-1] for period in issue.periods)


def test_the_dashes_stand_for_the_limit_in_the_files_header():
    flood = forecast_file(ISSUED, 900)
    stated = b"# Keine Veroeffentlichung von Werten > 810 cm (Wert '---')\r\n" + flood

    def lowest_cm(file):
        levels = LevelHistory(ISSUED - timedelta(99), np.full(100, 500.0))
        state = RiverState(day=ISSUED, levels=levels, issues=(parse_forecast(file, "Kaub"),))
        return RiverExpectation(small_river_model(), state).quantile_cm(0.1, 7)[7]

    assert 640 < lowest_cm(flood) < 700
    assert 810 < lowest_cm(stated) < 870
