"""Contracts, limits and cuts as the settings state them."""

import re
from datetime import date

import pytest

from advisor.site.examples import example_settings
from advisor.site.site import Site
from policies.day.costs import voyage
from policies.errors import InputError
from tests.support.data import ROOT, shared_file
from tests.support.policies import policy_with, reorder_at
from tests.support.sites import Plant

METHANOL, JULY = "300100", date(2026, 7, 1)
FOLLOWER = """
[tariffs.drought]
follows = "tanker"
valid_from = 2026-08-01
valid_to = 2026-08-31
unit = "tonne"
on_stop = "wait"
bands = [{ from_cm = 30, rate = 50 }]
"""


@pytest.fixture
def load(tmp_path):
    def site(*changes, more="", plant="works"):
        text = example_settings(plant) + more
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "config.toml").write_text(text, "utf-8")
        return Site.load(tmp_path / "config.toml")

    return site


def freight(site, name, level_cm, day=JULY):
    """What a load that is ordered on that day brings and costs."""
    case = site.material(METHANOL).case
    kind = case.order_type(name)
    return tuple(voyage(case.price_basis(kind, day), kind.quantity_teu, level_cm))


def test_the_shared_works_is_the_example(load):
    shared = Site.load(shared_file("works/works.toml")).materials

    assert [it.material for it in shared.values()] == [
        it.material for it in load().materials.values()
    ]


def test_a_material_that_never_travels_by_river_needs_no_tariff():
    case = Site.load(shared_file("inputs/lost-sales.toml")).material(None).case

    assert not case.barge.on_river
    assert not case.has_uncertain_barges


def test_a_barge_brings_its_payload_and_pays_for_the_least_billed(load):
    site = load()

    assert freight(site, "barge", 55) == (550, 800 * 48)
    assert freight(site, "barge", 250) == (2200, 2200 * 14)


def test_the_manuals_tanker_contract_costs_what_the_manual_says(tmp_path):
    manual = (ROOT / "docs/guides/getting-started.md").read_text("utf-8")
    replaced = r"^\[(tariffs.carrier|materials.200410.order_types.regular)\]\n(.+\n)+"
    settings = re.sub(replaced, "", example_settings("bulk"), flags=re.M)
    contract = manual.partition("```toml")[2].partition("```")[0]
    (tmp_path / "config.toml").write_text(settings + contract, "utf-8")

    case = Site.load(tmp_path / "config.toml").material(None).case

    barge = case.order_type("regular")
    assert tuple(voyage(case.price_basis(barge, JULY), 1500, 55)) == (350, pytest.approx(51_414))
    assert "51,414 EUR" in manual
    assert voyage(case.price_basis(barge, date(2027, 1, 4)), 1500, 55).freight_eur > 51_414


def test_lump_sums_and_a_diesel_clause_add_up(load):
    site = load(
        ('on_stop = "wait"', 'on_stop = "wait"\nsurcharge_percent = 10'),
        ("quantity = 2200", "quantity = 2200\neur_per_voyage = 1000"),
        ("eur_per_tonne = 42", "eur_per_voyage = 50000\nsurcharge_percent = 4"),
    )

    assert freight(site, "barge", 250) == (2200, pytest.approx((2200 * 14 + 1000) * 1.1))
    assert freight(site, "rail", 250) == (1200, 52000)


def test_a_tariff_may_price_the_voyage(load):
    lump_sums = '[tariffs.spot]\nunit = "voyage"\non_stop = "wait"\n'
    lump_sums += "bands = [{ from_cm = 40, rate = 45000, payload = 600 }]"

    site = load(('tariff = "tanker"', 'tariff = "spot"'), more=lump_sums)

    assert freight(site, "barge", 55) == (600, 45000)


@pytest.mark.parametrize(("first_ends", "september_eur"), [("2026-12-31", 14), ("2026-07-31", 50)])
def test_a_follower_holds_from_its_day_and_gives_way_to_a_valid_tariff(
    load, first_ends, september_eur
):
    site = load(("least_billed", f"valid_to = {first_ends}\nleast_billed"), more=FOLLOWER)

    days = (date(2026, 7, 31), date(2026, 8, 1), date(2026, 9, 1))
    assert [freight(site, "barge", 250, day)[1] / 2200 for day in days] == [14, 50, september_eur]
    warns = [site.material(METHANOL).unpriced_arrival(day) is not None for day in days]
    assert warns == [False, False, september_eur == 50]


def test_a_fixed_rate_changes_by_date(load):
    prices = "prices = [{ first = 2026-08-01, last = 2026-08-31, eur_per_tonne = 115 }]"

    site = load(("eur_per_tonne = 42", f"eur_per_tonne = 42\n{prices}"))

    days = (JULY, date(2026, 8, 15), date(2026, 9, 1))
    assert [freight(site, "rail", 0, day)[1] / 1200 for day in days] == [42, 115, 42]


def test_no_truck_comes_on_a_sunday(load):
    weekdays = 'unloading_days = ["mon", "tue", "wed", "thu", "fri", "sat"]'
    case = load(("eur_per_tonne = 95", f"eur_per_tonne = 95\n{weekdays}")).material(METHANOL).case

    friday = date(2026, 8, 7)
    assert case.arrival_day(case.order_type("truck"), friday) == date(2026, 8, 10)


def test_like_scales_the_store_but_a_truck_stays_a_truck(load):
    case = load(more='[materials.2]\nlike = "300100"\ndemand_per_day = 225').material("2").case

    assert case.capacity_teu == 5500
    assert [kind.quantity_teu for kind in case.order_types] == [1100, 600, 25]
    assert [limit.name for limit in case.limits] == ["jetty", "trains", "trucks"]


def test_variation_that_is_left_out_is_not_exact(load):
    exact = [("usage_spread = 0 ", "# "), *[("late_days_percent = [100]", "")] * 2]

    stated, left_out = (load(*it, plant="reference").material(None).case for it in ([], exact))

    assert stated.keeps_to_plan
    assert (left_out.usage.spread, left_out.usage.persistence) == (0.2, 0.6)
    assert [kind.longest_late_days for kind in left_out.order_types] == [5, 5, 0]


def test_a_supplier_may_stand_for_one_order_type(load):
    site = load(('700100 = "barge"', '700100 = "barge", Meyer = "large"'), plant="bulk")

    material = site.material(None).material
    assert [material.suppliers_of(kind) for kind in material.case.order_types[:2]] == [
        ["Meyer"],
        ["700100"],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('shares = ["trains"]', 'shares = ["train"]', "rail.shares: there is no limit 'train'"),
        ("[limits.jetty]", "[limits.pipe]\nmost_per_day = 1\n[limits.jetty]", "pipe: no order"),
        ("most_per_week = 2 ", "# ", "limits.trains: it limits nothing"),
        ("rate = 0.6,", "rate = 60,", "300100.cut: rate is 60; expected the share"),
        ("rate = 0.6,", "rate = -0.1,", "300100.cut: rate is -0.1"),
        (", eur_per_tonne = 150 }", " }", "cut.eur_per_tonne: missing"),
        ("payload = 350", "payload = 350, load = 0.2", "a payload or a load, not both"),
        ('tariff = "tanker"', 'tariff = "tank"', "barge.tariff: expected one of tanker"),
        ('follows = "tanker"', 'follows = "tank"', "drought.follows: expected another"),
        ("valid_from = 2026-08-01", "", "Add valid_from"),
        ("least_billed", "valid_from = 2026-09-01\nleast_billed", "a day after tanker starts"),
        ('700300 = "truck"', '700300 = "van"', "'van' is no order type's mode or name"),
    ],
)
def test_terms_that_cannot_be_meant_are_refused(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load((old, new), more=FOLLOWER)


def test_a_material_that_only_trucks_bring_is_advised_while_the_gauge_is_down(tmp_path):
    plant = Plant.at(tmp_path)
    plant.config.write_text(
        '[materials.1]\nunit = "t"\ndemand_per_day = 20\ncapacity = 400\n'
        "holding_eur_per_tonne_day = 1\nshortage_eur_per_tonne = 400\n"
        'order_types.truck = { mode = "truck", quantity = 25, lead_days = 2, eur_per_tonne = 50 }'
    )
    plant.do("init", tmp_path)
    plant.put_in_force(policy_with({"truck": reorder_at(10)}, case=plant.site.material(None).case))
    plant.set_stock(150, JULY)

    (item,) = plant.run(JULY)["materials"]

    assert [order["order_type"] for order in item["orders"]] == ["truck"]
    assert "level_cm" not in item["features"]
    plant.do("audit", "replay", "--date", JULY)
    plant.do("audit", "export", "--out", tmp_path / "audit.xlsx")
