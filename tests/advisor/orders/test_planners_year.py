"""A planner, an ERP and a yard that keep their own books, through the real levels of 2026."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

import pytest

from policies.terms.calendar import DAY, Period, days_from
from tests.support.sites import Plant

SHUTDOWN = Period(date(2026, 8, 3), date(2026, 8, 16))
HOLIDAYS = [
    date(2026, month, day) for month, day in [(4, 3), (4, 6), (5, 1), (5, 14), (5, 25), (6, 4)]
]
SUPPLIERS = {"large": 700100, "regular": 700100, "rail": 700200}


@dataclass
class Load:
    number: str
    supplier: int
    teu: float
    due: date
    arrives: date
    in_erp_from: date


def is_working_day(day):
    return day.weekday() < 5 and day not in HOLIDAYS


@pytest.mark.usefixtures("_blank_mails")
def test_no_order_is_counted_twice_or_lost(tmp_path):
    plant = Plant(tmp_path / "site", starter_policy=True)
    for key in ("order_days", "unloading_days"):
        week = f'{key} = ["mon", "tue", "wed", "thu", "fri"'
        plant.edit(f'{week}, "sat", "sun"]', f"{week}]")
    plant.edit('# holidays = "RP"', 'holidays = "RP"')
    plant.edit("# demand_plan", "demand_plan")
    plant.edit("[erp]\n", '[erp]\nstock_files = "stock*"\norder_files = "orders*"\n')
    (plant.folder / "demand.csv").write_text(
        f"from,to,quantity,unit\n{SHUTDOWN.first},{SHUTDOWN.last},0,TEU\n"
    )
    chance = random.Random(2026)
    stock, underway = 130.0, []
    seen = {"placed": 0, "ignored": 0, "late": 0, "accepted only": 0}

    for day in days_from(date(2026, 1, 5), date(2026, 11, 6)):
        if is_working_day(day):
            in_erp = [load for load in underway if load.in_erp_from <= day]
            lines = [(x.number, x.supplier, x.teu, x.due) for x in in_erp]
            plant.export_at_dawn(day, stock, lines, f"-{day}")

            (material,) = plant.run(day)["materials"]

            with plant.site.ledger() as ledger:
                on_the_books = sorted((order.due, order.open_teu) for order in ledger.orders.open())
            assert on_the_books == sorted((load.due, load.teu) for load in underway), day
            if SHUTDOWN.first - day > timedelta(60):
                counted = sum(load.teu for load in underway if (day - load.due).days <= 3)
                today = sum(load.teu for load in underway if load.due == day)
                position = max(stock + today - 5, 0) + counted - today
                assert material["features"]["position_days"] == position / 5, day

            if material["orders"] and chance.random() < 0.15:
                seen["ignored"] += 1
            elif material["orders"]:
                accepted = chance.random() < 0.6
                if accepted:
                    plant.do("order", "accept", "--date", day)
                for order in material["orders"]:
                    underway.append(place(order, day, accepted, chance, seen))

        stock += sum(load.teu for load in underway if load.arrives == day)
        stock = max(stock - (0 if day in SHUTDOWN else 5), 0)
        underway = [load for load in underway if load.arrives != day]

    assert seen["placed"] > 50
    assert min(seen.values()) >= 3


def place(order, day, accepted, chance, seen):
    due = arrives = date.fromisoformat(order["due"])
    assert is_working_day(due)
    if order["order_type"] != "rail" and chance.random() < 0.25:
        seen["late"] += 1
        arrives += timedelta(chance.randint(1, 6))
        while not is_working_day(arrives):
            arrives += DAY
    typing_days = chance.choice([1, 1, 4]) if accepted else 1
    seen["accepted only"] += typing_days > 1
    seen["placed"] += 1
    return Load(
        number=f"45{seen['placed']:08}",
        supplier=SUPPLIERS[order["order_type"]],
        teu=order["quantity_teu"],
        due=due,
        arrives=arrives,
        in_erp_from=day + timedelta(typing_days),
    )
