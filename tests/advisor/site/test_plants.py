"""The terms of a real plant in the settings, and the sites that start from them."""

import pytest

from advisor.approval.policy_files import read_policy
from advisor.site.examples import example_settings, starter_policy_path
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.checking import check_policy
from policies.rules.policy_format import is_as_trained
from policies.rules.trees import leaf_count
from tests.support.data import LEVELS_2026, shared_file
from tests.support.plant_cases import PLANTS
from tests.support.sites import AUGUST, Plant


def material(tmp_path, plant, *changes, number=None):
    text = example_settings(plant)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    (tmp_path / "config.toml").write_text(text, "utf-8")
    return Site.load(tmp_path / "config.toml").material(number)


@pytest.mark.parametrize("name", PLANTS)
def test_the_shared_plants_load_as_they_stand(name):
    assert Site.load(shared_file(f"plants/{name}.toml")).material(None).case == PLANTS[name]


@pytest.mark.parametrize("name", ["containers", "bulk"])
def test_each_example_has_a_sound_starter_that_was_trained_for_it(tmp_path, name):
    starter = read_policy(starter_policy_path(name))

    assert material(tmp_path, name).case == starter.case == PLANTS[name]
    assert is_as_trained(starter)
    assert starter.training.last_day.year == 2025  # so the demo's year is unseen
    assert max(map(leaf_count, starter.trees.values())) <= 12
    assert check_policy(starter) == []


@pytest.mark.parametrize("named", [True, False])
def test_a_new_bulk_site_advises_in_tonnes_by_its_own_starter(tmp_path, named):
    plant = Plant.at(tmp_path)
    if not named:
        plant.config.write_text(example_settings("bulk"), "utf-8")
    plant.do("init", tmp_path, *(["--plant", "bulk"] if named else []))
    plant.do("history", "import", LEVELS_2026)
    plant.do("stock", "set", "3000", "--date", AUGUST)

    answer = plant.run(AUGUST)

    (item,) = answer["materials"]
    assert item["unit"] == "t"
    assert [o["quantity_teu"] for o in item["orders"] if o["order_type"] == "truck"] == [25] * 6
    assert not any("other terms" in warning for warning in answer["warnings"])


def test_a_bare_init_starts_from_a_plant_that_varies(tmp_path):
    plant = Plant.at(tmp_path)
    plant.do("init", tmp_path)

    assert plant.site.material(None).case == PLANTS["containers"]


def test_the_reference_case_points_to_the_real_plants(tmp_path):
    said = Plant.at(tmp_path).do("init", tmp_path, "--plant", "reference").stdout

    assert "--plant containers" in said


def test_prices_per_tonne_and_per_teu_give_the_same_terms(tmp_path):
    per_tonne = material(
        tmp_path,
        "containers",
        ("holding_eur_per_teu_day = 0.63", "holding_eur_per_tonne_day = 0.0525"),
        ("eur_per_teu = 241.50", "eur_per_tonne = 20.125"),
    )

    assert per_tonne.case == PLANTS["containers"]


def test_a_price_per_tonne_replaces_that_per_teu_of_the_model(tmp_path):
    like = '[materials.2]\nlike = "100234"\ndemand_per_day = 5\nshortage_eur_per_tonne = 100\n'

    found = material(tmp_path, "containers", ("# A further material", like + "#"), number="2")

    assert found.case.shortage_eur_per_teu == 1200


@pytest.mark.parametrize(
    ("plant", "old", "new", "message"),
    [
        ("bulk", "[80, 15, 5]", "[0.8, 0.15, 0.05]", "adds up to 1; expected 100"),
        ("bulk", "load = 0.35", "load = 35", "expected a share up to 1"),
        ("bulk", "usage_spread = 0.2", "usage_spread = 20", "usage_spread"),
        ("bulk", "eur_per_tonne = 38", "eur_per_teu = 38", "has no TEU. Use eur_per_tonne"),
        ("bulk", 'unit = "tonne"', "", 'the tariff has unit = "TEU"'),
        ("bulk", 'on_stop = "wait"', "", "Add stop_eur_per_teu or stop_eur_per_tonne"),
        ("bulk", "# minimum_stock_days = 3", "minimum_stock_days = 30", "that the store holds"),
        ("containers", "capacity =", "shortage_eur_per_tonne = 9\ncapacity =", "Keep one"),
    ],
)
def test_terms_that_cannot_be_meant_are_refused(tmp_path, plant, old, new, message):
    with pytest.raises(InputError, match=message):
        material(tmp_path, plant, (old, new))


def test_bands_may_be_written_with_a_unit_on_both_ends(tmp_path):
    printed = ("{ from_cm = 80, rate", '{ levels = "89 cm – 80 cm", rate')

    assert material(tmp_path, "containers", printed).case == PLANTS["containers"]
