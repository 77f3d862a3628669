"""Two planners, several trucks and a doubtful figure at the desk of the bulk plant."""

import io
import shutil
from datetime import datetime, time

import pytest

from advisor.morning.run import MorningRequest, run_morning
from feeds.river.readings import BERLIN
from tests.support.bulk_books import ETHANOL, LOW, METHANOL, make_bulk, open_t, supply
from tests.support.desk import BUYER, PLANNER, DeskPlant
from tests.support.sites import later

ADVICE, BOOKS = (f"/{page}?number={METHANOL}" for page in ("material", "books"))
TUESDAY = later(LOW, 1)


def morning(plant, day):
    plant.now = datetime.combine(day, time(8), BERLIN)
    run_morning(plant.site, MorningRequest(day=day, now=plant.now, offline=True))


@pytest.fixture(scope="module")
def _advised(tmp_path_factory):
    """Methanol needs a barge, a train and six trucks. The buyer plans it too, and ethanol."""
    plant = DeskPlant.at(make_bulk(tmp_path_factory.mktemp("team") / "site").folder)
    plant.edit('# planners = ["buyer@example.org"]', f'planners = ["{PLANNER}", "{BUYER}"]')
    plant.append(
        f'[materials.{ETHANOL}]\nlike = "{METHANOL}"\ndemand_per_day = 300\nplanners = ["{BUYER}"]'
        '\n[web]\nurl = "http://localhost"'
    )
    plant.set_stock(900, LOW, "--material", METHANOL)
    plant.set_stock(9000, LOW, "--material", ETHANOL)
    ban = ("order", "unavailable", "large", "--from", LOW, "--to", later(LOW, 9))
    plant.do(*ban, "--material", METHANOL)
    morning(plant, LOW)
    return plant.folder


@pytest.fixture
def plant(_advised, _blank_mails, tmp_path):
    plant = DeskPlant.at(shutil.copytree(_advised, tmp_path / "site")).open_desk()
    plant.now = datetime.combine(LOW, time(9), BERLIN)
    return plant


@pytest.mark.parametrize(("per", "each_t"), [("each", 24), ("in_all", 12)])
def test_two_of_six_trucks_take_a_quantity_for_each_or_in_all(plant, planner, per, each_t):
    form = planner.open(ADVICE).form("Record: Truck")
    two = ",".join(form.values["loads"].split(",")[:2])

    page = planner.send(form, loads=two, quantity=24, per=per, reference="T1")

    assert [(o.open_teu, o.reference) for o in plant.open_orders(METHANOL)] == [(each_t, "T1")] * 2
    assert "4 × 25 t by truck Not ordered" in page.text.replace("\xa0", " ")


def test_a_second_planner_sees_the_conflict(plant, planner):
    buyer = plant.visitor(BUYER)
    first, second = (it.open(ADVICE).form("Record: Rail") for it in (buyer, planner))
    buyer.send(first, quantity=700)

    page = planner.send(second, quantity=1100)

    assert f"{BUYER} has recorded this load already, as order 1 with 700 t" in page.text
    assert open_t(plant) == [700]


def test_mondays_answer_on_tuesday_counts_in_tuesdays_advice(plant, planner):
    morning(plant, TUESDAY)
    assert planner.open(ADVICE).form("Record: Rail")

    said = planner.send(planner.open(f"{ADVICE}&day={LOW}").form("I ordered this"))

    assert "The advice for 200410 has changed" in said.text
    assert "Record: Rail" not in [form.button for form in planner.open(ADVICE).forms]


def test_late_trucks_are_received_in_one_form(plant, planner):
    planner.send(planner.open(ADVICE).form("I ordered this"))
    morning(plant, later(LOW, 4))
    (link,) = {link for link in planner.open(ADVICE).links if "do=receive" in link}

    page = planner.send(planner.open(link).form("Record it"))

    assert "6 loads received" in page.text
    assert open_t(plant) == [1500, 1100]


def test_a_barge_in_low_water_is_not_offered_as_received_in_full(plant, planner):
    planner.send(planner.open(ADVICE).form("I ordered this"))
    *_, barge, train = plant.open_orders(METHANOL)

    forms = (planner.open(f"/orders/{it.id}").form("Record the receipt") for it in (barge, train))

    assert [form.values["quantity"] for form in forms] == ["", "1100"]


def test_say_why_not_lands_on_the_refusal(planner):
    forms = planner.open(f"{ADVICE}&do=decline").forms
    assert (
        next(form.button for form in forms if "/material/" in form.action) == "Record the refusal"
    )


def test_yesterdays_link_to_the_list_says_which_day_it_shows(plant):
    morning(plant, TUESDAY)
    text = plant.visitor(BUYER).open(f"/?day={LOW}").text
    assert "That mail was of 13 Jul 2026. This is the advice of 14 Jul 2026." in text


def test_one_planners_upload_never_blocks_anothers_undo(plant, planner):
    def upload(visitor, rows):
        stock = io.BytesIO(f"material,quantity,unit\n{rows}".encode()), "stock.csv"
        form = visitor.open("/upload").form("See what would change")
        visitor.send(visitor.send(form, stock=stock).form("Import it"))

    plant.edit(f'planners = ["{PLANNER}", "{BUYER}"]', f'planners = ["{PLANNER}"]')
    upload(planner, f"{METHANOL},1000,t\n")
    upload(plant.visitor(BUYER), f"{ETHANOL},8800,t\n")
    assert supply(plant, LOW)[0] == 1000

    planner.send(planner.open("/upload").form("Undo"))

    assert supply(plant, LOW)[0] == 900
    assert "8,800" in plant.visitor(BUYER).open(f"/books?number={ETHANOL}").text


def test_a_doubtful_count_is_asked_about_once_and_confirmed_with_one_tap(plant, planner):
    morning(plant, TUESDAY)
    page = planner.send(planner.open(BOOKS).form("Record the stock"), quantity=8000)
    assert (page.text.count("until you confirm it"), supply(plant, TUESDAY)[0]) == (1, 600)

    page = planner.send(page.form("It is right: use it"))

    assert ("until you confirm it" in page.text, supply(plant, TUESDAY)[0]) == (False, 8000)
    assert plant.entries("confirm")[0].content.by == PLANNER
