"""A deputy plans for a period, and advice that nobody answers is mailed once more."""

from datetime import datetime, time, timedelta

import pytest

from advisor.service.duties import Duties
from feeds.river.readings import BERLIN
from tests.support.desk import ANALYST, AUDITOR, BUYER, OTHER, OWN, PLANNER
from tests.support.servers import MailServer
from tests.support.sites import MARCH, later

STAND_IN = "stand-in@example.org"
ADVICE = f"/material?number={OWN}"


@pytest.fixture
def plant(plant):
    plant.edit("[roles]\n", f'[roles]\ndeputies = ["{STAND_IN.title()}"]\n')
    plant.edit("[schedule]\n", '[schedule]\nforecast_time = "23:59"\n')  # so nothing is fetched
    return plant


@pytest.fixture
def server(plant, monkeypatch):
    with MailServer() as server:
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        yield server


def name(planner, deputy=STAND_IN, first=0, last=2):
    form = planner.open("/deputies").form("Name this deputy")
    return planner.send(form, deputy=deputy, first=later(MARCH, first), last=later(MARCH, last))


def attend(plant, hour, minute=0):
    plant.now = datetime.combine(MARCH, time(hour, minute), BERLIN)
    Duties(plant.site).attend(plant.now)


def reminded(server):
    mails = (mail for mail in server.received if mail.subject.startswith("Reminder"))
    return sorted(address for mail in mails for address in mail.recipients)


def test_a_deputy_plans_only_those_materials_and_only_in_the_period(plant, planner):
    deputy, statuses = plant.visitor(STAND_IN), []
    name(planner, first=1, last=2)

    for _ in range(4):
        statuses.append([deputy.open(f"/books?number={n}").status for n in (OWN, OTHER)])
        plant.now += timedelta(1)

    assert statuses == [[401, 401], [200, 403], [200, 403], [401, 401]]


def test_a_deputys_answer_is_recorded_under_their_name_until_it_is_taken_back(plant, planner):
    buyer = plant.visitor(BUYER)
    for _ in range(2):
        page = name(planner, BUYER)
    ending = page.form("Take it back")

    buyer.send(buyer.open(ADVICE).form("I ordered this"))
    buyer.send(ending, **buyer.open("/").form("Sign out").values)  # it is not theirs to end

    assert [entry.content.by for entry in plant.entries("accept")] == [BUYER]
    assert buyer.open(ADVICE).status == 200
    planner.send(ending)
    assert buyer.open(ADVICE).status == 403
    plant.do("audit", "verify")


def test_a_deputy_passes_nothing_on_and_leaves_with_the_settings(plant, planner):
    name(planner, BUYER)
    name(plant.visitor(BUYER))
    deputy = plant.visitor(STAND_IN)

    assert [deputy.open(f"/books?number={n}").status for n in (OWN, OTHER)] == [403, 200]
    assert "nobody whom you could name" in deputy.open("/deputies").text
    plant.edit("deputies = ", "# deputies = ")
    assert deputy.open("/").status == 401


@pytest.mark.parametrize(
    ("deputy", "first", "last"),
    [
        *((address, 0, 1) for address in ("carrier@example.com", AUDITOR, PLANNER, "")),
        *((ANALYST, *days) for days in ((2, 1), (-5, -1), (0, 400))),
    ],
)
def test_a_stranger_or_a_wrong_period_is_refused(plant, planner, deputy, first, last):
    before = plant.dump()

    assert (name(planner, deputy, first, last).status, plant.dump()) == (422, before)


def test_unanswered_advice_goes_once_more_to_planner_and_deputy(plant, planner, server):
    name(planner)
    buyer = plant.visitor(BUYER)
    buyer.send(buyer.open("/").form("I ordered this"))

    attend(plant, 10, 59)
    assert reminded(server) == []
    for hour in (11, 12):
        attend(plant, hour)

    assert reminded(server) == [PLANNER, STAND_IN]
    (mail,) = server.to(STAND_IN)
    assert "To order: 20 TEU by barge, due Tue 31 Mar." in mail.text
    link = next(word for word in mail.text.split() if word.startswith("http://"))
    assert plant.visitor(STAND_IN).open(link).form("I ordered this")


def test_late_advice_gets_an_hour_for_its_answer(plant, server):
    plant.edit("[schedule]\n", '[schedule]\nremind_time = "08:30"\n')  # the morning ran at 08:00

    attend(plant, 8, 59)
    assert reminded(server) == []
    attend(plant, 9)
    assert reminded(server) == [BUYER, PLANNER]


def test_a_deferred_reminder_is_dropped_once_the_advice_is_answered(plant, planner, server):
    server.refuse_message = "451 4.3.0 Try later"
    attend(plant, 11)
    server.refuse_message = None

    planner.send(planner.open("/").form("I ordered this"))
    for minute in (5, 6):
        attend(plant, 11, minute)

    assert reminded(server) == [BUYER]


def test_a_deputy_hears_of_an_alarm_that_leaves_nothing_to_answer(plant, planner, server):
    name(planner)
    plant.morning(stock_teu=10)
    planner.send(planner.open("/").form("I ordered this"))

    attend(plant, 11)

    assert reminded(server) == [BUYER, STAND_IN]
    assert "Stock is expected to run short on Thu 12 Mar." in server.to(STAND_IN)[0].text


@pytest.mark.parametrize(
    ("has_desk", "setting", "count"),
    [(True, '""', 0), (False, None, 0), (False, '"10:00"', 2), (True, None, 2)],
)
def test_cron_reminds_too_by_default_only_with_a_desk(
    plant, server, monkeypatch, has_desk, setting, count
):
    monkeypatch.setattr("advisor.commands.service.now", lambda: plant.now + timedelta(hours=3))
    plant.edit("[schedule]\n", "[schedule]\n" + (f"remind_time = {setting}\n" if setting else ""))
    plant.edit('url = "http://localhost"', 'url = "http://localhost"' * has_desk)

    for _ in range(2):
        plant.do("remind")

    assert len(reminded(server)) == count
    assert all(("advisor order accept" in mail.text) != has_desk for mail in server.received)
