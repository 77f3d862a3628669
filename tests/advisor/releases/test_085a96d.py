"""A site that release 085a96d used for three mornings of July 2026, in /var/lib/kaub-advisor.

It has a made-up plant with two materials, ERP exports, an approved hand edit, accepted and
declined advice, a receipt and a stock count. It sets `count_likely_stops = false` and offers a
small truck, so its records hold decisions of the first safety net. `answers.json` is what that
release printed. Never make these files again with later code.
"""

import json
import shutil
from datetime import date
from pathlib import Path

import pytest

from tests.support.sites import Plant

STORED = Path(__file__).with_name("085a96d")
ANSWERS = json.loads((STORED / "answers.json").read_text("utf-8"))
NEXT_MORNING = date(2026, 7, 16)


@pytest.fixture
def plant(tmp_path):
    return Plant.at(shutil.copytree(STORED, tmp_path / "site"))


def holds(now, then):
    """Whether JSON has every key and value that it had. It may have gained keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_its_chain_and_policies_verify(plant):
    found = plant.json("audit", "verify", "--head", ANSWERS["head"])

    assert found["intact"]
    assert found["witnessed"] == {ANSWERS["head"]: 9}


def test_its_decisions_replay(plant):
    found = plant.do("audit", "replay", "--from", "2026-07-13", "--to", "2026-07-15")

    assert "3 decisions" in found.output


def test_its_orders_are_still_open(plant):
    assert holds(plant.json("order", "list", "--material", "100234"), ANSWERS["open_orders"])


@pytest.mark.parametrize(
    "command",
    [
        "audit verify",
        "audit replay --date 2026-07-14",
        "audit show --date 2026-07-14",
        "audit export --from 2026-07-13 --to 2026-07-15 --out {out}/audit.xlsx",
        "policy list",
        "policy show --material 100234",
        "policy export --material 100234 --out {out}/rules.txt",
        "order list",
        "books list",
        "status",
        "doctor --offline",
        "backup {out}/backup",
        "run --dry-run --offline --date 2026-07-16",
        "import --dry-run --stock {site}/exports/stock-2026-07-15.csv --as-of 2026-07-15",
        "outlook --offline --date 2026-07-15 --paths 20 --days 7 --material 100234",
        "what-if --date 2026-07-15 --level 60 --material 100234",
        "review --from 2026-07-13 --to 2026-07-15 --out {out}/review.html",
    ],
)
def test_looking_at_it_keeps_the_way_back_to_that_release(plant, tmp_path, command):
    words = command.format(out=tmp_path, site=plant.folder).split()

    plant.do(*words, exit_code=int(command == "status"))  # its last morning is long past

    ledger = Path("data", "ledger.sqlite")
    assert (plant.folder / ledger).read_bytes() == (STORED / ledger).read_bytes()


def test_its_next_morning_advises_as_it_did(plant):
    now, then = (
        {item["material"]: item for item in materials}
        for materials in (plant.run(NEXT_MORNING)["materials"], ANSWERS["next_morning"])
    )

    assert holds(now["100234"], then["100234"])
    assert holds(now["200410"], {key: then["200410"][key] for key in ("features", "trace")})
    # The safety net was corrected: it adds the train that it did not think of then.
    assert [order["order_type"] for order in now["200410"]["orders"]] == ["rail", "truck"]
    assert plant.json("audit", "verify")["intact"]
    plant.do("audit", "replay", "--from", "2026-07-13", "--to", NEXT_MORNING)


def test_a_lost_policy_file_is_restored_as_it_was(plant):
    path = plant.folder / "data" / "policies" / "585b77183df5.json"
    path.unlink()

    plant.do("policy", "restore")

    assert path.read_bytes() == (STORED / "data" / "policies" / path.name).read_bytes()


def test_an_editor_that_drops_decimal_points_has_not_changed_its_policy(plant):
    path = plant.folder / "data" / "policies" / "585b77183df5.json"
    text = path.read_text("utf-8")
    path.write_text(text.replace(".0,\n", ",\n"), "utf-8")
    assert plant.json("audit", "verify")["intact"]

    path.write_text(text.replace("235.0", "240.0"), "utf-8")
    assert not plant.json("audit", "verify", exit_code=1)["intact"]
