"""A site that release f35117f used for three mornings of August 2026, in /var/lib/kaub-advisor.

It has a made-up plant with two materials, scheduled exports, part loads, a stranded barge, answers,
an order type that cannot be had, and an undo. `answers.json` is what that release made of it.
Never make these files again with later code.
"""

import json
import shutil
from copy import deepcopy
from datetime import date
from pathlib import Path

import pytest
from pydantic_core import to_jsonable_python

from advisor.morning.gathering import gather
from tests.advisor.releases.test_085a96d import holds
from tests.support.sites import Plant

STORED = Path(__file__).with_name("f35117f")
ANSWERS = json.loads((STORED / "answers.json").read_text("utf-8"))
NEXT_MORNING = date(2026, 8, 6)


@pytest.fixture(params=["as stored", "migrated"])
def plant(tmp_path, request):
    plant = Plant.at(shutil.copytree(STORED, tmp_path / "site"))
    if request.param == "migrated":
        with plant.site.ledger() as ledger:
            ledger.connection.migrate_file()
    return plant


def test_its_chain_and_tables_verify_and_its_decisions_replay(plant):
    found = plant.json("audit", "verify", "--head", ANSWERS["head"])

    assert found["witnessed"] == {ANSWERS["head"]: ANSWERS["records"]}
    assert (
        "3 decisions"
        in plant.do("audit", "replay", "--from", "2026-08-03", "--to", NEXT_MORNING).output
    )


def test_its_orders_and_entries_are_as_they_were(plant):
    assert holds(plant.json("order", "list"), ANSWERS["open_orders"])
    assert holds(plant.json("books", "list", "--last", 100), ANSWERS["entries"])


def test_each_of_its_mornings_has_the_books_that_it_had(plant):
    site = plant.site
    with site.ledger() as ledger:
        for day, then in ANSWERS["books"].items():
            for item in gather(site, ledger, date.fromisoformat(day)).inputs.materials:
                now, stored = to_jsonable_python(item), deepcopy(then[item.material.number])
                for books in (now, stored):
                    books["ordered_earlier_this_week"].sort()
                    # That release showed an old morning what the ERP said of an order later.
                    keys = ("id", "mode", "quantity_teu", "due")
                    books["orders"] = [[order[key] for key in keys] for order in books["orders"]]
                assert {key: now[key] for key in stored} == stored, day


def test_it_goes_on_and_its_old_entries_can_be_undone(plant):
    def open_t():
        return {order["id"]: order["quantity_teu"] for order in plant.json("order", "list")}

    before = open_t()
    plant.run(NEXT_MORNING)
    assert open_t() == before

    assert "Entry 27 builds on" in plant.do("books", "undo", 13, exit_code=2).stderr
    plant.do("books", "undo", 27)  # a receipt of 250 t
    plant.do("books", "undo", 23)  # a spot train
    new = plant.json("order", "add", "rail", "--due", "2026-08-20", "--material", 200420)

    assert open_t() == {n: t for n, t in before.items() if n != 14} | {3: 400, 16: 1100}
    assert (new["id"], plant.json("audit", "verify")["intact"]) == (16, True)
