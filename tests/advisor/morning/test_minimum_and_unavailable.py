from tests.support.quarters import bulk_site
from tests.support.sites import MARCH, later


def test_stock_below_the_minimum_raises_an_alarm(plant):
    plant.edit("[materials.100234]\n", "[materials.100234]\nminimum_stock_days = 10\n")
    plant.do("order", "add", "large", "--quantity", 90, "--due", later(MARCH, 3), "--placed", MARCH)

    def subject(stock_teu):
        plant.set_stock(stock_teu, MARCH)
        return plant.do("run", "--offline", "--date", MARCH, "--dry-run").stdout.splitlines()[0]

    assert "below the minimum" not in subject(60)
    assert subject(50).startswith("Stock below the minimum")


def test_rail_does_not_wait_for_a_barge_that_cannot_be_had(tmp_path):
    plant = bulk_site(tmp_path)
    plant.set_stock(4500, MARCH)
    assert "rail" not in plant.advised(MARCH)

    for name in ("large", "regular"):
        plant.do("order", "unavailable", name, "--from", MARCH, "--to", later(MARCH, 50))

    assert "rail" in plant.advised(MARCH)
