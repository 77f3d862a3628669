"""The service on a fake clock."""

from datetime import UTC, date, time, timedelta

import pytest

from advisor.service.scheduler import morning_trigger
from advisor.service.status import site_status
from advisor.site.settings import ScheduleSettings
from tests.support.live_plant import OPERATOR, TODAY, at
from tests.support.mail_server import PLANNER


def issue_dates(live):
    with live.plant.site.ledger() as ledger:
        return [issue.issued for issue in ledger.river.issues() if issue.kind == "daily"]


def test_the_morning_runs_at_its_time_and_once(live):
    service = live.start_service()

    service.attend(at(5, 59, 59))
    assert not live.river.requests
    for now in (at(6), at(6, 0, 15), at(9)):
        service.attend(now)

    assert len(live.mail.received) == live.river.requests["measurements"] == 1
    assert live.river.requests["heartbeat"] == 1


def test_started_late_it_catches_up_today_alone_and_a_restart_does_nothing(live):
    for _ in range(2):
        live.start_service().attend(at(11))

    assert [record.day for record in live.records("decision")] == [TODAY]
    assert len(live.mail.received) == live.river.requests["measurements"] == 1


def test_a_day_off_gets_no_mail_but_its_forecast_is_archived(live):
    live.configure(ADVISOR_SCHEDULE__WEEKDAYS='["mon", "thu"]')
    live.river.clock = time(14)

    live.start_service().attend(at(14))

    assert (live.mail.received, issue_dates(live)) == ([], [TODAY])


def test_a_late_forecast_is_asked_for_hourly_until_it_is_in(live):
    service = live.start_service()
    service.attend(at(6))
    for now in (at(13, 59), at(14), at(14, 30), at(15)):
        service.attend(now)
    assert live.river.requests["forecast"] == 3
    live.river.clock = time(16)

    for hour in (16, 17, 18):
        service.attend(at(hour))

    assert live.river.requests["forecast"] == 4
    assert issue_dates(live) == [TODAY - timedelta(1), TODAY]


def test_undelivered_mail_is_retried_with_pauses_that_double_up_to_half_an_hour(live):
    live.mail.refuse_message = "451 Try later"
    service, tries, now = live.start_service(), [], at(6)
    live.mail.on_step = lambda step: step == "sender" and tries.append((now - at(6)).seconds)

    while now < at(7, 5):
        service.attend(now)
        now += timedelta(seconds=30)
    assert tries == [0, 30, 90, 210, 450, 930, 1890, 3690]
    assert live.river.requests["heartbeat"] == 0

    live.mail.refuse_message = None
    service.attend(at(7, 32))
    assert len(live.mail.received) == live.river.requests["heartbeat"] == 1
    assert live.river.requests["measurements"] == 1


def test_a_restart_retries_at_once(live):
    live.mail.refuse_message = "451 Try later"
    live.start_service().attend(at(6))
    live.mail.refuse_message = None

    live.start_service().attend(at(6, 0, 5))

    assert len(live.mail.received) == 1


def test_broken_settings_reach_the_operator_and_the_morning_follows_the_repair(live, caplog):
    service = live.start_service()
    live.plant.edit("[mail]", "[mail]\nprot = 25")

    for now in (at(6), at(6, 0, 30), at(6, 2)):
        service.attend(now)
    assert live.only_mail.recipients == [OPERATOR]
    assert "mail.prot: unknown key" in live.only_mail.text
    assert caplog.text.count("mail.prot") == 1

    live.plant.edit("prot = 25", "")
    service.attend(at(6, 3))
    assert not live.mail.to(PLANNER), "the third failure calls for a pause of two minutes"
    service.attend(at(6, 4))
    assert len(live.mail.to(PLANNER)) == 1


def test_it_survives_a_ledger_that_is_gone_for_a_while(live):
    service, ledger = live.start_service(), live.plant.site.ledger_path
    ledger.rename(ledger.with_suffix(".away"))
    for now in (at(6), at(7)):
        service.attend(now)
    ledger.with_suffix(".away").rename(ledger)

    service.attend(at(8))

    assert [mail.recipients for mail in live.mail.received] == [[OPERATOR], [PLANNER]]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York"])
def test_the_trigger_fires_at_each_morning_of_a_year_and_no_other_time(zone):
    schedule = ScheduleSettings(time="06:30", timezone=zone, weekdays=["mon", "fri", "sun"])
    days = [date(2026, 1, 1) + timedelta(offset) for offset in range(365)]
    mornings = list(filter(None, map(schedule.morning_of, days)))
    trigger, fired, now = morning_trigger(schedule), [], at(0, day=days[0])

    for _ in mornings:
        fired.append(trigger.get_next_fire_time(None, now).astimezone(UTC))
        now = fired[-1] + timedelta(seconds=1)

    assert fired == mornings
    assert {morning.astimezone(schedule.timezone).time() for morning in fired} == {time(6, 30)}


def test_a_second_service_says_that_it_did_nothing(live, caplog, monkeypatch):
    caplog.set_level("INFO", "advisor")
    live.start_service().attend(at(6))
    caplog.clear()
    late, racing = live.start_service(), live.start_service()
    monkeypatch.setattr(racing, "_has_run", lambda *_: False)  # it looked before the first was done

    for service in (late, late, racing):
        service.attend(at(6, 1))

    assert ["did nothing" in message for message in caplog.messages] == [True, True]
    assert len(live.mail.received) == 1


@pytest.mark.parametrize("reply", ["550 5.1.1 No such user", "450 4.1.2 Domain not found"])
def test_a_corrected_address_is_a_problem_until_the_service_has_sent_it_the_mail(live, reply):
    def problems(now):
        return " ".join(site_status(live.plant.site, now).problems)

    live.monkeypatch.delenv("ADVISOR_MAIL__RECIPIENTS")
    live.mail.refuse[PLANNER] = reply
    service = live.start_service()
    service.attend(at(6))

    live.plant.edit(f'recipients = ["{PLANNER}"]', 'recipients = ["buyer@example.org"]')
    assert "No mail for buyer@example.org" in problems(at(7))
    assert "No mail for buyer@example.org" in problems(at(5, day=TODAY + timedelta(1)))

    live.mail.refuse.clear()
    for now in (at(7), at(8)):
        service.attend(now)
    assert live.only_mail.recipients == ["buyer@example.org"]
    assert problems(at(8)) == ""
