import socket
from datetime import date, timedelta

import numpy as np
import pytest

from feeds.http import FeedError, Http
from feeds.river import download
from feeds.river.download import download_years, read_history_zip
from feeds.river.gauge import KAUB
from feeds.river.readings import daily_readings
from policies.river.levels import LevelHistory
from tests.support.river_replies import capture, history_zip
from tests.support.servers import RiverServer

HISTORY = LevelHistory(date(2018, 12, 20), np.arange(100.0, 130))
ROWS = [{"timestamp": "2018-01-01T05:00:00+01:00", "value": 80}]


@pytest.fixture
def river():
    with RiverServer(HISTORY, date(2019, 6, 1)) as server:
        server.step = timedelta(hours=1)
        yield server


def fetch(river):
    return dict(download_years(Http(retries=0), river.gauge_url, KAUB, [2018, 2019], pause_s=0))


@pytest.mark.parametrize("cookie_required", [False, True])
def test_the_years_join_without_a_gap_or_a_double(river, cookie_required):
    river.cookie_required = cookie_required

    years = fetch(river)

    assert (len(years[2018]), len(years[2019])) == (12 * 24, 18 * 24)
    daily = daily_readings(years[2018] + years[2019])
    assert {day: reading.level_cm for day, reading in daily.items()} == HISTORY.by_day()


def test_the_other_parameter_is_tried_and_then_kept(river):
    river.form_parameter = "W"

    assert len(fetch(river)[2019]) == 18 * 24
    assert river.requests["form"] == 3


@pytest.mark.parametrize(("asked", "answering"), [("www.", ""), ("", "www.")])
def test_a_redirect_between_the_www_and_the_bare_host_is_followed(
    river, monkeypatch, asked, answering
):
    look_up = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda _, *rest: look_up("127.0.0.1", *rest))
    monkeypatch.setenv("no_proxy", "*")
    host = river.url.replace("http://127.0.0.1", "gauge.localhost")
    river.gauge_url, river.only_host = f"http://{asked}{host}/rest", answering + host
    river.cookie_required = True

    assert len(fetch(river)[2019]) == 18 * 24


@pytest.mark.parametrize("route", ["form", "zip"])
def test_a_burst_that_is_turned_away_is_tried_again(river, route):
    river.fail(route, "429", times=1)

    assert list(dict(download_years(Http(backoff_s=0), river.gauge_url, KAUB, [2018]))) == [2018]
    assert river.requests[route] == 2


def test_it_manages_without_the_gauges_page(river):
    river.fail("page", "500")

    assert list(fetch(river)) == [2018, 2019]


@pytest.mark.parametrize(
    ("route", "fault", "cause"),
    [
        ("form", "redirect:/errorpages/errorException", "refused the request"),
        ("form", "html", "offered no file"),
        ("zip", "html", "HTML page in place of a ZIP"),
        ("zip", "garbage", "not a ZIP"),
    ],
)
def test_a_failing_form_is_named(river, route, fault, cause):
    river.fail(route, fault)

    with pytest.raises(FeedError, match=cause):
        fetch(river)


def test_a_redirect_to_another_host_is_not_followed(river):
    with RiverServer() as elsewhere:
        river.fail("form", f"redirect:{elsewhere.forecast_url}")

        with pytest.raises(FeedError, match="another host"):
            fetch(river)
        assert not elsewhere.requests


def test_values_that_are_not_quite_json_are_mended():
    data = b"""[{"timestamp":"2018-01-01T05:00:00+01:00","value":-},
                {"timestamp":"2018-01-01T05:15:00+01:00","value":-.87},
                {"timestamp":"2018-01-01T05:30:00+01:00","value":-3}]"""

    assert [r.level_cm for r in read_history_zip(history_zip(data), KAUB)] == [-0.87, -3]


def test_a_zip_of_the_real_rows_is_read_from_disk(tmp_path):
    path = tmp_path / "kaub.zip"
    path.write_bytes(history_zip(capture("history_kaub_excerpt.json")))

    readings = read_history_zip(path, KAUB)

    assert (len(readings), readings[-1].level_cm) == (289, -5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"uuid": "0"}, "another gauge"), ({"unit": "m"}, "wrong unit"), ({"ending": "csv"}, "JSON")],
)
def test_the_wrong_download_is_refused(changes, cause):
    with pytest.raises(FeedError, match=cause):
        read_history_zip(history_zip(ROWS, **changes), KAUB)


def test_a_zip_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(download, "_LARGEST_MEMBER_BYTES", 1000)

    with pytest.raises(FeedError, match="unpacks to over"):
        read_history_zip(history_zip(ROWS * 100), KAUB)
