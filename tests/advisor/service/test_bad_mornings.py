"""Whatever the feeds do, the morning ends in a mail that says what happened and what to do."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from policies.river.levels import LevelHistory
from tests.support.live_plant import OPERATOR, TODAY, levels_2026
from tests.support.mail_server import PLANNER
from tests.support.river_replies import forecast_file
from tests.support.sites import barge_above_110_cm

YESTERDAY = TODAY - timedelta(1)


def river_ending_at(level_cm):
    return LevelHistory(TODAY - timedelta(40), np.linspace(level_cm + 40, level_cm, 41))


def since(day, change):
    """An edit of the gauge's rows from that day on. A change to None drops the row."""

    def edit(rows):
        edited = [row if row["timestamp"] < str(day) else change(row) for row in rows]
        return list(filter(None, edited))

    return edit


def orders(result):
    return [order["order_type"] for order in result["materials"][0]["orders"]]


@pytest.mark.usefixtures("with_chart")
@pytest.mark.parametrize("real_captures", [False, True])
def test_a_good_morning_from_the_feeds_to_the_mailbox(live, real_captures):
    if real_captures:
        live.river.serve_captures(TODAY)

    result = live.run()

    level = 16 if real_captures else 71
    assert (result["level_cm"], orders(result)) == (level, ["rail"])
    mail = live.only_mail
    assert mail.recipients == [PLANNER]
    assert mail.subject.startswith(f"Order 20 TEU by rail today · Kaub {level} cm")
    assert "BfG 14-day forecast, issued Thu 9 Jul" in mail.text
    assert "Its rows end on Wed 22 Jul" in mail.text
    assert mail.message["Date"]
    parts = {part.get_content_type() for part in mail.message.walk()}
    assert {"text/plain", "text/html", "image/png"} <= parts
    with live.plant.site.ledger() as ledger:
        assert {issue.kind for issue in ledger.river.issues()} == {"daily", "weekly"}
        assert len(ledger.river.readings(YESTERDAY, TODAY)) == (140 if real_captures else 31)
    assert live.river.requests["heartbeat"] == 1


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (lambda river: river.fail("forecast", "404"), "HTTP 404"),
        (lambda river: setattr(river, "forecast_age_days", 9), "stale"),
        (lambda river: river.fail("forecast", "garbage"), "malformed"),
        (lambda river: setattr(river, "forecast_station", "Maxau"), "another station"),
    ],
    ids=["missing", "stale", "malformed", "another station"],
)
def test_without_a_usable_forecast_the_river_model_advises(live, spoil, named):
    spoil(live.river)

    assert orders(live.run()) == ["rail"]
    assert named in live.only_mail.text
    assert "The river model stands in" in live.only_mail.text


def test_dashes_in_the_forecast_mean_a_flood(live):
    live.river.history = river_ending_at(630)
    live.river.bodies["forecast"] = forecast_file(YESTERDAY, 900)
    live.river.fail("outlook", "404")

    features = live.run()["materials"][0]["features"]

    assert features["forecast_7d_cm"] >= 640
    assert "BfG 14-day forecast, issued" in live.only_mail.text


@pytest.mark.parametrize("level_cm", [0, -5])
def test_zero_and_below_are_real_levels(live, level_cm):
    live.river.history = river_ending_at(level_cm)

    result = live.run()

    assert (result["level_cm"], result["level_date"]) == (level_cm, str(TODAY))
    assert f"Kaub {level_cm} cm" in live.only_mail.subject


@pytest.mark.parametrize("value", [99999, -888, 400])
def test_a_bad_five_oclock_reading_is_named_and_its_neighbour_used(live, value):
    live.river.edit_rows = lambda rows: [*rows[:-2], {**rows[-2], "value": value}]

    assert live.run()["level_cm"] == pytest.approx(71, abs=2)
    assert f"ignored as faulty (1): {value} (" in live.only_mail.text
    assert "Fri 10 Jul, 04:00" in live.only_mail.text


@pytest.mark.parametrize(
    ("state", "edit", "named"),
    [
        ("normal", since(TODAY, lambda row: {**row, "value": 99999}), "99999 (out of range)"),
        ("normal", since(TODAY, lambda row: None), "newest good value is from 2026-07-09 23:00"),
        ("commented", since("2026-07-09T23", lambda row: {**row, "value": 75}), "served again"),
    ],
    ids=["sentinels", "old timestamp", "repeats"],
)
def test_without_a_good_reading_today_yesterdays_is_used_with_its_age(live, state, edit, named):
    live.river.state, live.river.edit_rows = state, edit

    assert live.run()["level_date"] == str(YESTERDAY)
    assert named in live.only_mail.text
    assert "1 day old" in live.only_mail.text


def test_a_wrong_unit_is_named_and_the_stored_level_used(live):
    live.plant.do("history", "import", _level_file(live, YESTERDAY, 77))
    live.river.unit = "m"

    assert live.run()["level_cm"] == 77
    assert "wrong unit" in live.only_mail.text
    assert "1 day old" in live.only_mail.text


def test_a_spike_is_caught_even_when_only_the_current_value_comes(live):
    live.river.today = YESTERDAY
    live.run(day=YESTERDAY, exit_code=1)  # there was no stock figure yet
    live.river.today = TODAY
    live.river.fail("measurements", "500")
    live.river.edit_rows = since(TODAY, lambda row: {**row, "value": 700})

    assert live.run()["level_date"] == str(YESTERDAY)
    assert "700 (a lone spike)" in live.mail.received[-1].text


@pytest.mark.parametrize(
    "change", [lambda row: None, lambda row: {**row, "value": 101}], ids=["silent", "frozen"]
)
def test_after_two_days_without_a_level_there_is_no_advice_until_one_is_typed(live, change):
    live.river.edit_rows = since(TODAY - timedelta(3), change)

    assert orders(live.run(exit_code=1)) == []
    assert live.only_mail.subject.startswith("No advice today")
    assert "13 days" in live.only_mail.text
    assert "advisor run --level" in live.only_mail.text
    assert live.river.requests["heartbeat"] == 0

    assert orders(live.run("--level", 71)) == ["rail"]
    assert live.mail.received[1].subject.startswith("Correction: Order 20 TEU by rail")


@pytest.mark.parametrize(("age_days", "exit_code"), [(2, 0), (3, 1)])
def test_a_level_lasts_exactly_two_days(live, age_days, exit_code):
    live.river.edit_rows = since(TODAY - timedelta(age_days - 1), lambda row: None)

    assert bool(orders(live.run(exit_code=exit_code))) == (exit_code == 0)


def test_a_gap_is_backfilled_and_what_the_gauge_lacks_too_is_interpolated(live):
    lacking = ("2026-07-04", "2026-07-05")
    live.river.edit_rows = lambda rows: [r for r in rows if not r["timestamp"].startswith(lacking)]

    live.run()

    with live.plant.site.ledger() as ledger:
        stored = ledger.river.levels(date(2026, 7, 1), TODAY)
    real = levels_2026().between(date(2026, 7, 1), TODAY).by_day()
    assert {day: level.level_cm for day, level in stored.items()} == {
        day: level_cm for day, level_cm in real.items() if str(day) not in lacking
    }
    assert "interpolated: 2 days" in live.only_mail.text


@pytest.mark.parametrize(
    ("fault", "limit", "named"),
    [
        ("silent", {"ADVISOR_FEEDS__TIMEOUT_S": "0.2"}, "timed out"),
        ("trickle_body", {"ADVISOR_FEEDS__DEADLINE_S": "0.3"}, "timed out"),
        ("503", {"ADVISOR_FEEDS__RETRIES": "1"}, "HTTP 503 (2 tries)"),
        ("html", {}, "HTML page in place of JSON"),
        ("oversized", {}, "too large"),
    ],
)
def test_a_failing_server_is_named_and_the_last_good_level_used(live, fault, limit, named):
    live.plant.do("history", "import", _level_file(live, YESTERDAY, 77))
    live.configure(**limit)
    live.river.fail("gauge", fault)

    result = live.run()

    assert (result["level_cm"], orders(result)) == (77, ["rail"])
    assert named in live.only_mail.text
    assert "advisor doctor" in live.only_mail.text


def test_an_unexpected_error_reaches_the_operator_once_and_leaves_the_ledger_whole(live):
    def broken_renderer(briefing, envelope):
        raise KeyError("surprise")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("advisor.morning.mailing.advice_mail", broken_renderer)
        results = [live.plant.do("run", "--date", TODAY, exit_code=1) for _ in range(2)]

    assert "KeyError: 'surprise'" in results[0].stderr
    assert live.only_mail.recipients == [OPERATOR]
    assert "KeyError: 'surprise' (test_bad_mornings.py, line" in live.only_mail.text
    assert len(live.records("decision")) == 1
    assert orders(live.run()) == ["rail"]
    live.plant.do("audit", "verify")


@pytest.mark.parametrize("broken", ["ledger.sqlite", "morning.lock"])
def test_the_operator_hears_once_even_if_the_ledger_or_the_lock_is_what_broke(live, broken):
    path = live.plant.site.data_dir / broken
    if broken == "morning.lock":
        path.mkdir()
    else:
        path.write_bytes(b"not a database" * 100)

    for _ in range(2):
        live.plant.do("run", "--date", TODAY, exit_code=1)

    assert live.only_mail.recipients == [OPERATOR]
    assert broken in live.only_mail.text


def test_a_level_and_a_stock_outside_the_training_get_advice_with_a_warning(live):
    policy, ranges = barge_above_110_cm(), {"level_cm": (25, 800), "position_days": (0, 60)}
    live.plant.put_in_force(
        replace(policy, training=replace(policy.training, feature_ranges=ranges))
    )
    live.river.history = river_ending_at(-20)
    live.plant.set_stock(330, TODAY)
    live.plant.do("books", "confirm")

    assert live.run()["materials"][0]["trace"]
    assert "level of -20 cm is outside the range" in live.only_mail.text
    assert "Stock is outside the range" in live.only_mail.text


def _level_file(live, day, level_cm):
    path = live.plant.folder / "levels.csv"
    path.write_text(f"date,level_cm\n{day},{level_cm}\n")
    return path
