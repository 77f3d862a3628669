"""The service has the outlook made by a real process, and sent through a real mail server."""

import logging
import time
from datetime import timedelta

import pytest

from advisor.outlook.monthly import analysts_owed
from tests.support.live_plant import TODAY, at

ANALYST = "analyst@example.org"


@pytest.fixture
def service(live, caplog):
    caplog.set_level(logging.INFO)
    live.configure(ADVISOR_ROLES__ANALYSTS=f'["{ANALYST}"]')
    duties = live.start_service()
    yield duties
    duties.stop()


def attend_until(service, caplog, text):
    deadline = time.monotonic() + 180
    while text not in caplog.text:
        assert time.monotonic() < deadline, caplog.text
        time.sleep(0.2)
        service.attend(at(6, 1))


def test_it_follows_the_morning_once_a_month_even_across_a_restart(live, service, caplog):
    service.attend(at(5))
    assert "Making the outlook" not in caplog.text

    attend_until(service, caplog, "has been mailed")
    live.start_service().attend(at(7))

    (mail,) = live.mail.to(ANALYST)
    assert mail.subject.startswith("Outlook: about ")
    assert caplog.text.count("Making the outlook") == 1
    site = live.plant.site
    assert (site.data_dir / "reports" / f"outlook-{TODAY}.html").exists()
    with site.ledger() as ledger:
        owed = [analysts_owed(site, ledger, TODAY + timedelta(days)) for days in (21, 22)]
    assert owed == [[], [ANALYST]]


def test_a_failure_is_logged_with_its_cause_and_not_repeated_that_day(live, service, caplog):
    live.run()
    live.plant.append("[misspelt]")

    attend_until(service, caplog, "ended with code 2")
    service.attend(at(6, 2))

    assert "misspelt" in caplog.text
    assert caplog.text.count("Making the outlook") == 1


def test_stopping_ends_the_process_and_the_next_start_makes_it_anew(live, service, caplog):
    service.attend(at(6))
    service.stop()

    restarted = live.start_service()
    restarted.attend(at(6, 1))
    restarted.stop()

    assert caplog.text.count("Making the outlook") == 2
    assert live.mail.to(ANALYST) == []
