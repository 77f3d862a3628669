from collections import Counter
from datetime import timedelta
from pathlib import Path

import pytest

from tests.support.sites import MARCH, later

SECOND_MATERIAL = '[materials.2]\nlike = "100234"\ndemand_per_day = 2.5'


@pytest.fixture(autouse=True)
def _no_charts(monkeypatch):
    """They take most of the time, and the page's own tests draw them."""
    for name in ("freight_chart", "river_chart", "stock_chart", "safety_stock_chart"):
        monkeypatch.setattr(f"reports.outlook.charts.{name}", lambda *values: "data:,")


def words(*more):
    return "outlook", "--offline", "--date", MARCH, "--paths", 20, "--workers", 1, *more


def test_it_writes_a_page_for_the_desk_and_stores_nothing(plant):
    plant.set_stock(120, MARCH)
    before = plant.dump()

    value = plant.json(*words())

    (item,) = value["materials"]
    freight_eur = item["freight_eur"]
    assert 0 < freight_eur["p10"] <= freight_eur["p50"] <= freight_eur["p90"]
    assert (item["material"], item["shortage_chance"]) == ("100234", 0)
    assert value["total"]["freight_eur"] == freight_eur
    assert (value["last_day"], len(item["stock_teu"]["p50"])) == (str(later(MARCH, 89)), 90)
    assert Path(value["report"]) == plant.site.data_dir / "reports" / f"outlook-{MARCH}.html"
    assert "How much safety stock?" in Path(value["report"]).read_text("utf-8")
    assert plant.dump() == before
    assert plant.json(*words()) == value


def test_its_first_day_is_the_mornings_advice_until_that_is_placed(plant):
    def to_order_today():
        (week,) = plant.json(*words("--days", 1))["total"]["weeks"]
        return +Counter({mode: loads["mean"] for mode, loads in week["loads_to_order"].items()})

    plant.set_stock(70, MARCH)
    assert plant.advised(MARCH) == ["regular", "rail"]
    assert to_order_today() == {"barge": 1, "rail": 1}

    plant.do("order", "add", "rail", "--placed", MARCH, "--due", later(MARCH, 14))
    assert to_order_today() == {"barge": 1}


def test_more_demand_starts_today_and_gets_a_page_of_its_own(plant):
    plant.set_stock(150, later(MARCH, -2))

    planned, more = plant.json(*words()), plant.json(*words("--demand-change", "+20%"))

    assert planned["materials"][0]["stock_teu"]["p50"][:2] == [135, 130]
    assert more["materials"][0]["stock_teu"]["p50"][:2] == [134, 128]
    assert more["total"]["freight_eur"]["mean"] > 1.15 * planned["total"]["freight_eur"]["mean"]
    assert more["report"].endswith(f"outlook-{MARCH}-demand-up-20.html")


def test_a_material_without_a_stock_figure_is_named_and_the_rest_go_on(plant):
    plant.append(SECOND_MATERIAL)
    assert "100234, 2: There is no stock figure" in plant.do(*words(), exit_code=1).stderr

    plant.set_stock(120, MARCH, "--material", "100234")
    value = plant.json(*words(), exit_code=1)

    assert [item["material"] for item in value["left_out"]] == ["2"]
    alone = plant.json(*words("--material", "100234"))
    assert alone["materials"] == value["materials"]
    assert alone["report"].endswith("-material-100234.html")


def test_a_stock_figure_in_doubt_is_flagged_beside_the_headline(plant):
    plant.import_exports(MARCH - timedelta(1), 100, [])
    plant.import_exports(MARCH, 1200, [])

    result = plant.do(*words())

    assert "The stock or the open orders of 100234 may be wrong" in result.stdout
    assert "1,200 TEU" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--demand-change", "0.15"), "such as 15%"),
        (("--demand-change", "-100%"), "from -90%"),
        (("--demand-change", "nan"), "such as 15%"),
        (("--material", "7"), "No material 7"),
        (("--out", "config.toml"), "such as outlook.html"),
        (("--mail",), "Name analysts"),
        (("--paths", 20_000, "--days", 366), "at most 5464"),
    ],
)
def test_bad_usage_is_refused_with_its_remedy(plant, arguments, message):
    assert message in plant.do(*words(*arguments), exit_code=2).stderr


def test_each_analyst_gets_one_mail_a_month_on_record(plant):
    def mail_on(day):
        plant.set_stock(120, day)
        plant.do(*words("--date", day, "--mail"))
        return [mail["To"] for mail in plant.mails()]

    plant.environment["ADVISOR_ROLES__ANALYSTS"] = '["a@example.org"]'
    assert mail_on(MARCH) == mail_on(later(MARCH, 1)) == ["a@example.org"]
    plant.environment["ADVISOR_ROLES__ANALYSTS"] = '["A@example.org", "b@example.org"]'
    assert mail_on(later(MARCH, 2))[1:] == ["b@example.org"]
    assert mail_on(later(MARCH, 22))[2:] == ["A@example.org, b@example.org"]

    (page,) = plant.mails()[0].iter_attachments()
    assert "How much safety stock?" in page.get_content()
    plant.do("audit", "verify")
