import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from advisor.worth.appraisals import Appraisals
from tests.support.desk import ANALYST, OTHER, OWN
from tests.support.sites import MARCH, later

URL, DUE = f"/worth?number={OWN}", later(MARCH, 5)


@pytest.fixture(autouse=True)
def _in_this_process(plant):
    plant.desk.appraisals = Appraisals(lambda: ThreadPoolExecutor(1))


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr("advisor.web.pages.worth._PATIENCE_S", 300)  # it may have to compile


def ask(visitor, button="Work it out", url=URL, **typed):
    offer = {"load": "30", "due": DUE, "rate": "20"} | typed
    return visitor.send(visitor.open(url).form(button), **offer)


def test_one_more_tap_records_the_load_with_the_answer_as_its_reason(plant, planner):
    plant.desk.appraisals = Appraisals()  # as it is served
    try:
        page = ask(planner)
    finally:
        plant.desk.appraisals.close()
    assert not plant.open_orders()

    for _ in range(2):
        planner.send(page.form("Record it as ordered"))

    (order,), (entry,) = plant.open_orders(), plant.entries("add")
    assert (order.open_teu, order.loaded_teu, order.due, order.is_extra) == (30, 30, DUE, True)
    assert order.price.eur_per_teu == 20
    assert entry.content.reason.startswith("Take it. It is worth up to ")
    assert entry.content.reason in page.text.replace("\xa0", " ")


def test_a_booked_load_is_weighed_and_cancelled(plant, planner):
    plant.do(
        "order", "add", "rail", "--due", later(MARCH, 14), "--material", OWN, "--placed", MARCH
    )

    page = planner.send(planner.open(URL).form("Work it out", 1))
    planner.send(page.form("Record it as cancelled"))

    assert not plant.open_orders()
    assert "Giving it up " in plant.entries("cancel")[0].content.reason


def test_giving_a_spot_load_up_saves_the_rate_that_it_was_bought_at(plant, planner):
    planner.send(ask(planner, rate="5000").form("Record it as ordered"))

    value = plant.json("worth", "--offline", "--date", MARCH, "--cancel", 1)

    assert 30 * 4500 < value["break_even_eur"] < 30 * 5000


def test_the_answer_and_a_fault_are_in_german(planner):
    url = f"{URL}&language=de"

    assert "Annehmen. Das Angebot ist bis zu " in ask(planner, "Berechnen", url).text
    page = ask(planner, "Berechnen", url, load="900")
    assert page.status == 422
    assert "die in das Lager von 175 TEU passt" in page.text
    assert page.form("Berechnen").values["load"] == "900"


def test_an_analyst_may_ask_but_not_record_and_a_planner_only_for_their_own(plant, planner):
    analyst, form = plant.visitor(ANALYST), ask(planner).form("Record it as ordered")

    page = ask(analyst)

    assert "Take it." in page.text
    assert "Record it as ordered" not in page.text
    assert planner.open(f"/worth?number={OTHER}").status == 403
    form.action = form.action.replace(OWN, OTHER)
    assert planner.send(form).status == 403


def test_a_slow_answer_is_asked_for_again_and_worked_out_once(plant, planner, monkeypatch):
    submitted = []
    pool = SimpleNamespace(submit=lambda *job: submitted.append(job) or Future())
    plant.desk.appraisals = Appraisals(lambda: pool)
    monkeypatch.setattr("advisor.web.pages.worth._PATIENCE_S", 0)

    for _ in range(2):
        page = ask(planner)

    assert "being worked out" in page.text
    assert page.response.headers["Refresh"] == "1"
    assert len(submitted) == 2  # the site as it is, and the offer


def test_old_books_give_no_answer(plant, planner):
    plant.now += later(MARCH, 9) - MARCH

    page = plant.visitor("planner@example.org").open(URL)

    assert "There is no advice to compare the offer with." in page.text


def test_the_desk_imports_no_compiler():
    check = "import sys, advisor.web.server; sys.exit('numba' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
