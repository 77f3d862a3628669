import json
from datetime import date, timedelta

import numpy as np
import pytest

from feeds.http import FeedError, Http
from feeds.river.gauge import KAUB, Gauge, fetch_gauge
from feeds.river.readings import daily_readings, pricing_instant
from policies.river.levels import LevelHistory
from tests.support.river_replies import capture
from tests.support.servers import RiverServer

TODAY = date(2026, 10, 26)
HISTORY = LevelHistory(TODAY - timedelta(40), np.arange(118.0, 70, -1))  # 78 cm today


@pytest.fixture
def river():
    with RiverServer(HISTORY, TODAY) as server:
        yield server


def fetch(river, gauge=KAUB):
    return fetch_gauge(Http(retries=0), river.gauge_url + "/", gauge, river.now)


def ending_with(*values):
    def edit(rows):
        ending = zip(rows[-len(values) :], values, strict=True)
        return rows[: -len(values)] + [{**row, "value": value} for row, value in ending]

    return edit


def test_it_gives_the_last_31_days_across_a_clock_change(river):
    reply = fetch(river)

    levels = {day: reading.level_cm for day, reading in daily_readings(reply.readings).items()}
    assert levels == HISTORY.between(TODAY - timedelta(31), TODAY).by_day()
    assert (reply.rejected, reply.comment, reply.silent_since) == ([], None, None)


def test_it_reads_the_real_captures(river):
    river.serve_captures(TODAY + timedelta(30))

    reply = fetch(river)

    assert (len(reply.readings), reply.rejected, reply.comment) == (140, [], None)
    assert daily_readings(reply.readings)[river.today].at == pricing_instant(river.today)


def test_bad_values_are_named_and_missing_ones_skipped(river):
    river.edit_rows = ending_with(78, 99999, None, 400)

    reply = fetch(river)

    assert [(r.value, r.cause) for r in reply.rejected] == [
        (99999, "out of range"),
        (400, "a lone spike"),
    ]
    assert reply.readings[-1].level_cm == 78


def test_the_measurements_are_used_when_only_the_metadata_fails(river):
    river.fail("series", "500")

    assert daily_readings(fetch(river).readings)[TODAY].level_cm == 78


def test_the_current_value_is_used_when_only_the_measurements_fail(river):
    river.fail("measurements", "html")

    reply = fetch(river)

    assert [reading.at for reading in reply.readings] == [river.now]
    assert "HTML page" in reply.comment


def test_a_wrong_unit_is_refused(river):
    river.unit = "m+NN"

    with pytest.raises(FeedError, match=r"wrong unit: 'm\+NN'"):
        fetch(river)


def test_metres_are_noticed_without_the_metadata(river):
    river.fail("series", "500")
    river.edit_rows = lambda rows: [{**row, "value": row["value"] / 100} for row in rows]

    with pytest.raises(FeedError, match="look like metres"):
        fetch(river)


def test_an_unknown_gauge_is_named(river):
    with pytest.raises(FeedError, match="does not know this gauge"):
        fetch(river, Gauge("0000", "Nowhere"))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ([], "empty"),
        ({"value": 1}, "not a list"),
        ([{"timestamp": "2026-10-26T05:00:00", "value": 1}], "UTC offset"),
        ([{"timestamp": "2026-10-26T05:00:00+01:00", "value": True}], "malformed"),
        ([{"timestamp": "2026-10-26T05:00:00+01:00", "value": 99999}], "99999, is out of range"),
        ([{"timestamp": "2062-10-26T05:00:00+01:00", "value": 80}], "in the future"),
    ],
)
def test_a_useless_reply_is_refused(river, body, cause):
    river.fail("series", "404")
    river.bodies["measurements"] = json.dumps(body).encode()

    with pytest.raises(FeedError, match=cause):
        fetch(river)


def test_a_gauge_that_stopped_is_reported_silent(river):
    river.edit_rows = lambda rows: rows[:-96]

    assert fetch(river).silent_since == river.now - timedelta(1)


def test_a_value_frozen_for_days_counts_only_when_it_was_first_read(river):
    river.edit_rows = ending_with(*[70] * (3 * 96))

    reply = fetch(river)

    assert [r.cause for r in reply.rejected] == ["an old value served again"] * (3 * 96 - 1)
    assert river.now - reply.readings[-1].at > timedelta(hours=71)
    assert "stuck: it has shown 70 cm" in reply.comment


def test_low_water_may_be_flat_for_a_whole_day(river):
    river.edit_rows = ending_with(*[77] * 96)

    reply = fetch(river)

    assert (reply.rejected, reply.comment) == ([], None)


def test_a_gauge_that_never_moves_keeps_its_readings_but_is_doubted(river):
    river.edit_rows = lambda rows: [{**row, "value": 78} for row in rows]

    reply = fetch(river)

    assert reply.rejected == []
    assert "may be stuck" in reply.comment


@pytest.mark.parametrize("state", ["commented", "out-dated"])
def test_repeats_are_dropped_at_once_when_the_gauge_is_marked_broken(river, state):
    river.state, river.comment = state, "Messung\ngestört"
    river.edit_rows = ending_with(*[70] * 40)

    reply = fetch(river)

    assert len(reply.rejected) == 39
    assert state in reply.comment
    assert "Messung gestört" in reply.comment


def test_a_real_broken_gauge_is_recognised(river):
    river.bodies = {"series": capture("pegel_mellumplate_W_faulty.json"), "measurements": b"[]"}

    reply = fetch(river)

    assert reply.silent_since.date() == date(2026, 10, 11)
    assert "Defektes" in reply.comment
