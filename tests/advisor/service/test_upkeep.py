"""`doctor`, `status`, `backup` and the downloads."""

import sqlite3
from contextlib import closing
from datetime import date, time, timedelta

import pytest

from advisor.service.status import site_status
from tests.support.live_plant import OPERATOR, TODAY, at
from tests.support.mail_server import PLANNER
from tests.support.policies import synthetic_history


def findings(live, verdict, *arguments, exit_code):
    found = live.plant.json("doctor", *arguments, exit_code=exit_code)["findings"]
    return {item["check"]: item["message"] for item in found if item["verdict"] == verdict}


def test_the_doctor_passes_a_sound_site_and_changes_nothing(live, monkeypatch):
    monkeypatch.setattr("advisor.commands.service.now", lambda: at(6))
    before = live.plant.dump()

    passed = findings(live, "ok", exit_code=0)

    assert set(passed) == {
        *("settings", "ledger", "policy", "materials", "gauge", "forecast", "outlook", "mail")
    }
    assert live.plant.dump() == before
    assert (live.mail.received, live.river.requests["heartbeat"]) == ([], 0)


def test_the_doctor_gives_a_remedy_for_each_of_several_faults(live):
    live.river.fail("gauge", "html")
    live.river.forecast_station = "Maxau"
    live.mail.refuse_sender = "550 Not your address"
    live.configure(ADVISOR_ERP__STOCK_FILES="exports/stock*.csv")
    for policy in live.plant.site.policy_dir.iterdir():
        policy.write_text("{}")

    faults = findings(live, "fault", exit_code=1)

    remedies = {
        "gauge": "feeds.gauge_url",
        "forecast": "feeds.forecast_url",
        "mail": "mail.sender",
        "exports": "export job",
        "policy": "advisor policy",
    }
    assert set(faults) == set(remedies)
    assert all(remedy in faults[check] for check, remedy in remedies.items())


@pytest.mark.parametrize(("days", "verdict", "exit_code"), [(1, "warning", 0), (3, "fault", 1)])
def test_a_silent_gauge_is_a_fault_once_it_stops_the_advice(live, days, verdict, exit_code):
    live.monkeypatch.setattr("advisor.commands.service.now", lambda: at(6) + timedelta(days))

    assert "--level" in findings(live, verdict, exit_code=exit_code)["gauge"]


def test_the_doctor_warns_of_what_will_make_advice_worse(live):
    live.configure(ADVISOR_SCHEDULE__TIME="04:30", ADVISOR_SCHEDULE__WEEKDAYS='["mon"]')
    live.plant.edit("capacity = 175", "capacity = 300")

    output = live.plant.do("doctor", "--offline").stdout

    for warning in ("before the 05:00 reading", "when no morning runs", "trained for other terms"):
        assert warning in output
    assert not live.river.requests


def test_the_doctor_lists_all_wrong_settings_by_key(live):
    live.plant.edit("[mail]", "[mail]\nprot = 25")
    live.plant.edit('"Europe/Berlin"', '"Europe/Kaub"')

    result = live.plant.do("doctor", exit_code=2)

    assert "mail.prot" in result.stderr
    assert "schedule.timezone" in result.stderr


@pytest.mark.parametrize(
    ("statements", "named"),
    [
        ("PRAGMA user_version = 99", "Upgrade"),
        ("DROP TRIGGER records_stay_unchanged; UPDATE records SET day = '2001-01-01'", "altered"),
    ],
)
def test_the_doctor_finds_a_newer_or_altered_ledger(live, statements, named):
    with closing(sqlite3.connect(live.plant.site.ledger_path)) as connection:
        connection.executescript(statements)

    assert named in findings(live, "fault", "--offline", exit_code=1)["ledger"]


def problems(live, now):
    return " ".join(site_status(live.plant.site, now).problems)


def test_status_is_good_until_the_next_morning_is_overdue(live):
    live.configure(ADVISOR_SCHEDULE__WEEKDAYS='["mon", "fri"]')
    assert "No morning has run" in live.plant.do("status", exit_code=1).stdout
    live.run()
    monday = TODAY + timedelta(3)

    assert problems(live, at(6, 14, day=monday)) == ""
    assert "2026-07-13 has not run" in problems(live, at(6, 15, day=monday))


def test_status_names_a_morning_without_advice_and_an_undelivered_mail(live):
    live.river.fail("gauge", "503")
    live.mail.refuse[PLANNER] = "550 No such user"
    live.run(exit_code=1)

    assert "no advice for 100234" in problems(live, at(7))
    assert f"No mail for {PLANNER} (refused)" in problems(live, at(7))


def test_a_backup_in_the_middle_of_a_write_is_a_whole_site(live, tmp_path):
    (live.plant.folder / "more.csv").write_text("material,demand_per_day\n")
    (live.plant.folder / "password").write_text("secret")
    live.run()
    live.plant.edit("[site]", '[site]\nmaterial_table = "more.csv"')
    before = live.plant.dump()

    with live.plant.site.ledger() as ledger, ledger.transaction(keep=False):
        ledger.river.add_levels({TODAY: 500}, "typed")
        live.plant.do("backup", tmp_path / "copy")

    assert {path.name for path in (tmp_path / "copy").iterdir()} == {
        "config.toml",
        "data",
        "more.csv",
    }
    live.plant.config = tmp_path / "copy" / "config.toml"
    assert live.plant.dump() == before
    live.plant.edit('material_table = "more.csv"', "")
    assert live.run()["level_cm"] == 71
    assert len(live.mail.received) == 1


def test_a_backup_overwrites_nothing(live):
    assert "exists already" in live.plant.do("backup", live.plant.folder, exit_code=2).stderr


def test_a_broken_download_resumes_where_it_stopped(live):
    river, history = live.river, synthetic_history(3)
    river.history, river.step = history, timedelta(hours=5)
    command = ("history", "download", "--to", 2002, "--pause", 0)

    def refuse_the_second_year(route):
        if route == "form" and river.requests["form"] == 2:
            river.fail("form", "redirect:/errorpages/busy", times=1)

    river.on_request = refuse_the_second_year
    stopped = live.plant.do(*command, exit_code=1).stderr
    assert "[1/3] 2000: 366 days" in stopped
    assert "2001 could not be downloaded" in stopped

    assert live.plant.json(*command)["days"] == 2 * 365
    assert live.plant.json(*command)["days"] == 0
    assert [form["start"] for form in river.forms] == ["2000-01-01", "2001-01-01", "2002-01-01"]
    with live.plant.site.ledger() as ledger:
        assert len(ledger.river.levels(last=date(2002, 12, 31))) == len(history)


def test_the_running_year_is_downloaded_again(live, monkeypatch):
    monkeypatch.setattr("advisor.commands.history.now", lambda: at(6))

    for _ in range(2):
        assert live.plant.json("history", "download", "--from", 2026)["days"] == 191


def test_cron_can_archive_the_midday_forecast(live):
    live.river.clock = time(14)
    assert "forecast of 2026-07-10 is now in" in live.plant.do("history", "forecasts").stdout

    live.river.fail("forecast", "503")
    assert "HTTP 503" in live.plant.do("history", "forecasts", exit_code=1).stderr


def test_the_doctor_finds_a_refused_address_and_a_refusal_that_only_a_whole_mail_meets(live):
    live.monkeypatch.setattr("advisor.commands.service.now", lambda: at(6))
    live.mail.refuse[PLANNER] = "550 5.1.1 No such user"
    assert PLANNER in findings(live, "fault", exit_code=1)["mail"]

    live.mail.refuse, live.mail.refuse_message = {}, "554 5.2.252 SendAsDenied"
    assert "Send As" in findings(live, "fault", "--test-mail", exit_code=1)["mail"]
    live.run(exit_code=1)
    assert "Send As" in findings(live, "fault", exit_code=1)["mail"]

    live.mail.refuse_message = None
    assert "took a test mail" in findings(live, "ok", "--test-mail", exit_code=0)["mail"]
    assert live.only_mail.recipients == [OPERATOR]


def test_doctor_names_a_guessed_mode_once_and_the_books_of_a_renamed_material(plant):
    plant.set_stock(70, plant.site.today())
    plant.edit('mode = "barge"', 'mode = "Kahn"')
    guessed = plant.do("doctor", "--offline").output
    plant.edit('mode = "Kahn"', 'mode = "barge"')
    plant.config.write_text(plant.config.read_text().replace("100234", "100299"))

    renamed = plant.json("doctor", "--offline")["findings"]

    assert len([line for line in guessed.splitlines() if "Kahn" in line]) == 1
    assert any(found["check"] == "books" and "100234" in found["message"] for found in renamed)
