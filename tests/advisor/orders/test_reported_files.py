"""Files as public reports describe them, from the import or the folder to the morning's advice."""

import os
from datetime import UTC, date, datetime, time

import pytest

from tests.support.bulk_books import BARGE, RAIL, supply
from tests.support.sites import later

pytestmark = pytest.mark.usefixtures("_blank_mails")

JUNE = date(2026, 6, 18)
ORDERS = "order,material,supplier,quantity,unit,due"


@pytest.fixture(params=["by hand", "by folder"])
def bring(request, bulk):
    def files(day, **texts):
        arguments = []
        for kind, text in texts.items():
            (path := bulk.folder / f"{kind}.csv").write_text(text.replace(" / ", "\n"), "utf-8")
            os.utime(path, (datetime.combine(day, time(3), UTC).timestamp(),) * 2)
            arguments += [f"--{kind}", path]
            if request.param == "by folder":
                key = "STOCK" if kind == "stock" else "ORDER"
                bulk.environment[f"ADVISOR_ERP__{key}_FILES"] = path.name
        if request.param == "by hand":
            bulk.do("import", *arguments, "--as-of", day)

    return files


def mail(plant, day, *arguments, exit_code=0):
    return plant.do("run", "--offline", "--date", day, *arguments, exit_code=exit_code).stdout


def with_plan(plant, text):
    (plant.folder / "plan.csv").write_text(text.replace(" / ", "\n"), "utf-8")
    plant.append('[site]\ndemand_plan = "plan.csv"')


def first_shortage(plant, day, *arguments):
    return plant.run(day, *arguments)["materials"][0]["first_shortage"]


@pytest.mark.parametrize(
    "header",
    ["material,batch,quantity,unit,Expiry Date", "Article,Lot,Quantité,Unité,À utiliser avant"],
)
def test_a_batch_that_expires_brings_the_shortage_forward(bulk, bring, header):
    bring(JUNE, stock=f"{header} / 200410,A,5100,t,2026-06-20 / 200410,B,900,t,2027-06-20")

    assert first_shortage(bulk, JUNE) == "2026-06-24"
    assert not mail(bulk, JUNE).startswith("Nothing to order")


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [
        (
            "Material,Tank,Quantity,Unit,Density (kg/m3) / 200410,T1,5000,m3,792"
            " / 200420,T2,1000,m3,1530",
            3960,
        ),
        ("Material,Tank,Stock (t),Heel (t) / 200410,T1,1800,300 / 200410,T2,1200,300", 2400),
    ],
)
def test_the_morning_advises_on_what_can_be_used(bulk, bring, text, tonnes):
    bring(JUNE, stock=text)

    assert "Check the figures" not in mail(bulk, JUNE)
    assert supply(bulk, JUNE) == (tonnes, [])


def test_yesterdays_barge_in_inspection_counts_once_and_is_named(bulk, bring):
    day = date(2026, 3, 3)
    bring(
        later(day, -1),
        stock="material,quantity,unit / 200410,1200,t",
        orders=f"{ORDERS} / B1,200410,{BARGE},2200,t,{later(day, -1)}",
    )
    bulk.run(later(day, -1))
    bring(day, stock="Article;Utilisation libre;En contrôle;UQB / 200410;900;2200;t", orders=ORDERS)

    text = mail(bulk, day)

    assert supply(bulk, day) == (900, [2200])
    assert "2,200 t are in inspection" in text
    assert "Unavoidable" not in text.splitlines()[0]


@pytest.mark.parametrize(
    "texts",
    [
        {"stock": "material,quantity,unit / 200410,2061000,t"},
        {"stock": "material,quantity,unit / 200410,8000000,t"},
        {"stock": "Material,Tank,Stock (t),Minimum level (t) / 200410,T1,8000,7000"},
        {"stock": "material,date,quantity,unit / 200410,2026-05-09,8000,t"},
        {"stock": "Stand 9. Mai / material,quantity,unit / 200410,8000,t"},
        {"orders": f"{ORDERS},Rest / R1,200410,{RAIL},1100,t,2026-06-24,100"},
        {"orders": f"{ORDERS} / R1,200410,{RAIL},150000,t,2026-06-24"},
        {"orders": f"{ORDERS} / R1,200410,{RAIL},999999999,t,2026-06-24"},
        {"orders": f"Stand 09.05.2026 / {ORDERS} / R1,200410,{RAIL},1100,t,2026-06-24"},
    ],
)
def test_a_figure_that_cannot_be_right_never_gives_a_calm_subject(bulk, bring, texts):
    bring(JUNE, **{"stock": "material,quantity,unit / 200410,8000,t"} | texts)

    subject = bulk.invoke("run", "--offline", "--date", JUNE).stdout.splitlines()[0]

    assert subject.startswith(("No advice today", "Check the figures"))


def test_an_old_export_that_is_copied_anew_does_not_displace_todays(bulk):
    bulk.append('[erp]\nstock_files = "stock*.csv"')
    for hour, name, tonnes in ((2, "stock_2026-06-18.csv", 900), (3, "stock_09.05.2026.csv", 8000)):
        (path := bulk.folder / name).write_text(f"material,quantity,unit\n200410,{tonnes},t")
        os.utime(path, (datetime.combine(JUNE, time(hour), UTC).timestamp(),) * 2)

    bulk.run(JUNE)

    assert supply(bulk, JUNE) == (900, [])


def test_a_plan_in_the_wrong_unit_gives_no_advice_until_the_site_calls_it_right(bulk):
    bulk.set_stock(2000, JUNE)
    with_plan(bulk, "from,to,demand per day,unit / 2026-06-18,2026-09-30,420,kg")

    assert "the plan gives 0.42 t a day" in " ".join(mail(bulk, JUNE, exit_code=1).split())
    bulk.append('[erp]\nexpected = ["unusual-plan"]')
    assert first_shortage(bulk, JUNE) == "2026-10-07"


def test_a_plan_of_working_days_uses_nothing_at_weekends(bulk):
    days = [later(date(2026, 6, 1), days) for days in range(56)]
    rows = (f"{day},420,t" for day in days if day.weekday() < 5)
    with_plan(bulk, " / ".join(["date,quantity,unit", *rows]))
    bulk.set_stock(4500, days[0])

    assert first_shortage(bulk, days[0]) == "2026-06-15"


def test_forecast_entries_for_one_date_add_up(bulk):
    with_plan(
        bulk,
        "Entry No.,Item No.,Forecast Date,Forecast Quantity,Unit of Measure Code"
        " / 1,200410,2026-07-01,9300,T / 2,200410,2026-08-01,9300,T / 3,200410,2026-07-01,3100,T",
    )
    bulk.set_stock(4200, date(2026, 7, 1))

    assert first_shortage(bulk, date(2026, 7, 1)) == "2026-07-11"


def test_the_first_week_after_the_last_is_next_years(bulk):
    with_plan(bulk, "Material;Jahr;Einheit;KW 52;KW 53;KW 1 / 200410;2026;t;2100;0;700")
    day = date(2026, 12, 21)
    bulk.set_stock(4500, day)

    assert first_shortage(bulk, day, "--level", 200) == "2027-01-16"


def test_a_plan_that_may_be_per_day_or_in_total_is_asked_about(bulk):
    bulk.set_stock(8000, JUNE)
    with_plan(bulk, "material,from,to,quantity,unit / 200410,2026-06-18,2026-06-21,900,t")

    assert "Is that per day, or a period's total?" in " ".join(
        mail(bulk, JUNE, exit_code=1).split()
    )
