"""A company's mail server that takes five mails a minute."""

from datetime import timedelta

import pytest

from tests.support.live_plant import TODAY, at

PLANNERS = [f"planner{number}@example.org" for number in range(40)]
TOO_FAST = "421 4.4.2 Message submission rate for this client has exceeded the configured limit"


class Exchange:
    """Holds the clock, and counts every attempt of the last minute, the refused ones too."""

    def __init__(self, server):
        self.now, self._attempts, self._server = at(6), [], server
        server.on_step = self._count

    def pass_time(self, seconds):
        self.now += timedelta(seconds=seconds)

    def _count(self, step):
        if step == "sender":
            self._attempts.append(self.now)
            recent = [then for then in self._attempts if self.now - then < timedelta(minutes=1)]
            self._server.refuse_sender = TOO_FAST if len(recent) > 5 else None


@pytest.fixture
def exchange(live, monkeypatch):
    monkeypatch.setattr("reports.mail.compose._chart", lambda *_: None)  # 40 take seconds
    for number, planner in enumerate(PLANNERS[1:]):
        live.plant.append(
            f'[materials.{number}]\nlike = "100234"\ndemand_per_day = 5\nplanners = ["{planner}"]'
        )
    live.configure(ADVISOR_MAIL__RECIPIENTS=f'["{PLANNERS[0]}"]')
    return Exchange(live.mail)


def recipients(live):
    return sorted(address for mail in live.mail.received for address in mail.recipients)


def test_the_service_serves_40_planners_within_ten_minutes(live, exchange):
    duties = live.start_service()

    while exchange.now < at(6, 10) and len(live.mail.received) < 40:
        duties.attend(exchange.now)
        exchange.pass_time(5)

    assert recipients(live) == sorted(PLANNERS)


def test_a_run_from_cron_does_so_too(live, exchange, monkeypatch):
    monkeypatch.setattr("advisor.service.paced_mail.sleep", exchange.pass_time)
    monkeypatch.setattr("advisor.commands.run.now", lambda: exchange.now)

    live.plant.do("run", "--date", TODAY, exit_code=1)  # the further materials lack a stock

    assert recipients(live) == sorted(PLANNERS)
    assert exchange.now < at(6, 10)


def test_a_run_gives_up_on_a_server_that_never_takes_any(live, monkeypatch):
    pauses = []
    monkeypatch.setattr("advisor.service.paced_mail.sleep", pauses.append)
    monkeypatch.setattr("advisor.commands.run.now", lambda: at(6) + timedelta(0, sum(pauses)))
    live.mail.refuse_sender = TOO_FAST

    (delivery,) = live.run(exit_code=1)["deliveries"]

    assert (delivery["state"], len(pauses)) == ("deferred", 2)
