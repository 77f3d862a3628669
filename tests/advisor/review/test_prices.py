"""The review and the audit give each load the price under which it was ordered."""

from datetime import date

import pytest

from policies.terms.calendar import Period
from tests.advisor.audit.test_trail import exported
from tests.support.plant_cases import BULK
from tests.support.quarters import bulk_site, import_daily_exports, played_by_rule
from tests.support.sites import MARCH, later

JUNE = date(2026, 6, 1)


def freight_eur(plant, first, last):
    """That of each load in the audit, which must add up to the review's."""
    loads = [row["Freight (EUR)"] for row in exported(plant, first, last)["Arrivals"]]
    reviewed = plant.json("review", "--from", first, "--to", last)["site"]["freight_eur"]
    assert round(sum(loads), 2) == reviewed
    return loads


def order_as_advised(plant, day):
    plant.set_stock(95, day)
    assert plant.advised(day) == ["regular"]
    plant.do("order", "accept", "--date", day)


def test_a_contract_barge_has_its_own_rate_in_low_water(plant):
    plant.edit("quantity = 20\n", "quantity = 20\neur_per_teu = 150\non_river = true\n")
    order_as_advised(plant, MARCH)
    came = date(2026, 7, 2)  # the tariff's rate is 340 or more

    plant.do("order", "receive", 1, "--date", came)
    plant.set_stock(20, later(came, 1))

    assert freight_eur(plant, MARCH, came) == [20 * 150]


@pytest.mark.parametrize("first", [MARCH, later(MARCH, 15)], ids=["with its order", "after it"])
def test_a_load_keeps_its_price_when_the_tariff_changes_on_its_way(plant, first):
    order_as_advised(plant, MARCH)
    plant.edit("rate = 205", "rate = 233.333")
    plant.set_stock(100, later(MARCH, 15))
    plant.run(later(MARCH, 15))
    came = later(MARCH, 22)

    plant.do("order", "receive", 1, "--date", came)
    plant.set_stock(80, later(came, 1))

    assert freight_eur(plant, first, came) == [20 * 205]  # at about 140 cm


def test_a_new_tariff_changes_neither_of_them_for_last_quarter(tmp_path):
    summer = Period(JUNE, date(2026, 7, 20))
    plant, played = bulk_site(tmp_path), played_by_rule(BULK, summer, 24)
    import_daily_exports(plant, played)
    plant.run(later(summer.last, 1))

    plant.edit("rate = 26", "rate = 31")

    assert sum(freight_eur(plant, summer.first, summer.last)) == pytest.approx(played.freight_eur)
