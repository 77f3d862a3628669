"""The bulk plant through the real levels of 2026, with a yard and an ERP that keep their own books.

Set WHOLE_YEAR=1 to play it from January.
"""

import os
import random
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

import pytest

from advisor.approval.policy_files import read_policy
from advisor.morning.run import MorningRequest, run_morning
from advisor.orders import answers
from advisor.orders.bookkeeper import Bookkeeper
from advisor.site.examples import starter_policy_path
from advisor.site.history import site_history
from policies.terms.calendar import days_from
from policies.terms.case import OrderType
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import Window

SUMMER = date(2026, 7, 1), date(2026, 8, 31)
FIRST, LAST = (date(2026, 1, 1), date(2026, 11, 8)) if os.getenv("WHOLE_YEAR") else SUMMER
SUPPLIERS = {"barge": 700100, "rail": 700200, "truck": 700300}


@dataclass
class Load:
    number: str
    kind: OrderType
    due: date
    ready: date
    brings: float | None = None  # once it is here
    is_in: bool = False


class Yard:
    def __init__(self, window):
        self.window, self.stock, self.loads = window, window.case.opening_stock_teu, []

    def order(self, name, due, number):
        kind = self.window.case.order_type(name)
        late = self.window.actuals.late_days_of(kind)[
            min(self.window.index(due), self.window.days - 1)
        ]
        self.loads.append(Load(number, kind, due, due + timedelta(int(late))))

    def run(self, day):
        case, at = self.window.case, self.window.index(day)
        for load in sorted(self.loads, key=lambda load: load.ready):
            if load.is_in or load.ready > day:
                continue
            load.brings = load.brings or load.kind.quantity_teu * self.window.load(load.kind)[at]
            if load.brings and self.stock + load.brings - 300 <= case.capacity_teu + 1e-6:
                self.stock, load.is_in = self.stock + load.brings, True
        self.stock = max(self.stock - self.window.usage_teu[at], 0)

    def export(self, folder, day, keeps_rests):
        """Loads under one number are one line. It has what is open, and nothing else."""
        lines = {}
        for load in self.loads:
            rest = load.kind.quantity_teu - load.brings if load.is_in else load.kind.quantity_teu
            if rest > 1e-6 and (keeps_rests or not load.is_in):
                key = load.number, SUPPLIERS[load.kind.mode], load.due
                lines[key] = lines.get(key, 0) + rest
        rows = "".join(f"{n},200410,{s},{t:.1f},t,{due}\n" for (n, s, due), t in lines.items())
        head = "order,material,supplier,quantity,unit,due\n"
        (folder / f"orders-{day}.csv").write_text(head + rows)
        stock = f"material,quantity,unit\n200410,{self.stock:.7f},t\n"
        (folder / f"stock-{day}.csv").write_text(stock)
        for old in folder.glob(f"*-{day - timedelta(1)}.csv"):
            old.unlink()


@pytest.mark.usefixtures("_blank_mails")
@pytest.mark.parametrize(("seed", "keeps_rests"), [(0, False), (1, True)])
def test_its_mornings_get_the_orders_of_its_backtest(bulk, seed, keeps_rests):
    bulk.append('[erp]\nstock_files = "stock-*.csv"\norder_files = "orders-*.csv"')
    starter = read_policy(starter_policy_path("bulk"))
    bulk.put_in_force(starter)
    site, chance = bulk.site, random.Random(seed)
    case = site.material(None).case
    with site.ledger() as ledger:
        levels = site_history(ledger).levels
    window = Window.of(case, levels, FIRST, LAST, seed=seed)
    table = river_feature_table(starter.river, levels, case, FIRST, LAST)
    backtest = Simulator(window, table).run(starter.trees, safety_net=True)
    yard, last = Yard(window), LAST - timedelta(12)
    alarms = set()

    for day in days_from(FIRST, last):
        yard.export(bulk.folder, day, keeps_rests)
        now = datetime.combine(day, time(6), UTC)
        request = MorningRequest(day=day, now=now, offline=True)
        (item,) = run_morning(site, request).briefing.materials

        expected = [order.order_type for order in backtest.orders if order.day == day]
        assert sorted(order.order_type for order in item.orders) == sorted(expected), day
        alarms |= {(notice.code, day) for notice in item.notices}
        in_one_line = chance.random() < 0.5
        for place, order in enumerate(item.orders):
            number = f"{day:%m%d}{order.order_type}{0 if in_one_line else place}"
            yard.order(order.order_type, order.due, number)
        if chance.random() < 0.5:
            with site.ledger() as ledger:
                answers.accept(Bookkeeper(site, ledger, "a", now), answers.Shown("200410", day))
        yard.run(day)

    assert {load.kind.mode for load in yard.loads} == set(SUPPLIERS)
    assert any(load.is_in and load.brings < load.kind.quantity_teu for load in yard.loads)
    false = {"stock_jump", "order_vanished", "advice_not_followed", "order_not_in_erp"}
    assert not [alarm for alarm in alarms if alarm[0] in false]
