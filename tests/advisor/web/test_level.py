"""A planner types in the level when the gauge has failed."""

import re
from datetime import date, timedelta

import pytest

from advisor.service.typed_level import LevelContent
from tests.support.desk import BUYER, PLANNER

SILENT = date(2026, 11, 12)  # the last level is four days old


@pytest.fixture
def planner(new_plant):
    result = new_plant.morning(SILENT)
    assert not result.is_good
    return new_plant.visitor(PLANNER)


def typed(plant):
    with plant.site.ledger() as ledger:
        return [LevelContent.from_json(it.content) for it in ledger.records.between("level")]


def last_cm(plant):
    with plant.site.ledger() as ledger:
        return ledger.river.last_good_level(SILENT).level_cm


def test_the_mail_leads_to_the_form_and_every_planner_gets_the_advice(new_plant, planner):
    text = new_plant.mails()[0].get_body(["plain"]).get_content()
    form = planner.open(re.search(r"http://localhost/level", text)[0]).form("Use this level")
    level_cm = last_cm(new_plant) + 5

    for _ in range(2):
        page = planner.send(form, level=f"{level_cm:g} cm")

    assert "/level" not in page.links
    assert "No advice" not in page.text
    assert f"rests on a level of {level_cm:g} cm" in page.text
    assert typed(new_plant) == [LevelContent(level_cm=level_cm, by=PLANNER)]
    assert sorted(mail["To"] for mail in new_plant.mails()[2:]) == [BUYER, PLANNER]


def test_a_far_level_is_asked_about_once_and_an_impossible_one_refused(new_plant, planner):
    form = planner.open("/level").form("Use this level")

    for level in ("99999", "high", "nan", ""):
        assert planner.send(form, level=level, sure=level).status == 422
    asked = planner.send(form, level="820")
    other = planner.send(asked.form("Use this level"), level="830")
    assert ("far from the last" in other.text, typed(new_plant)) == (True, [])

    planner.send(other.form("Use this level"))
    assert last_cm(new_plant) == 830


def test_yesterdays_form_is_not_taken_for_today(new_plant, planner):
    form = planner.open("/level").form("Use this level")
    level_cm = last_cm(new_plant)
    new_plant.morning(SILENT + timedelta(1))

    assert (planner.send(form, level=level_cm).status, typed(new_plant)) == (422, [])


def test_a_working_gauge_cannot_be_overruled(plant):
    planner = plant.visitor(PLANNER)
    page = planner.open("/level")
    values = page.form("Sign out").values | {"level": "200", "day": "2026-03-10"}

    assert "only after a morning for which the gauge gave none" in page.text
    assert (planner.client.post("/level", data=values).status_code, typed(plant)) == (422, [])
