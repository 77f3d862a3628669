"""A plant played day by day, apart from the product's simulator, and the books that it leaves."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cache

from feeds.river.gauge import KAUB
from feeds.river.level_files import read_levels
from policies.briefing.inputs import Receipt
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period, days_from
from policies.terms.former_rule import FormerRule
from policies.terms.material import Material
from tests.support.data import LEVELS_2026
from tests.support.sites import Plant
from training.baselines.reorder import ReorderRule, run_reorder
from training.review.past import Drop, Past, PastOrder
from training.review.replays import PastRiver
from training.review.review import MaterialPast, review_group
from training.simulation.window import Window

SUMMER = Period(date(2026, 6, 1), date(2026, 7, 15))  # below 80 cm from 9 July
YEAR = Period(date(2026, 1, 5), date(2026, 11, 7))
SUPPLIERS = {"barge": 700100, "rail": 700200, "truck": 700300}


@cache
def levels_2026():
    return LevelHistory.from_days(read_levels(LEVELS_2026, KAUB).levels_cm)


def on(offset):
    return SUMMER.first + timedelta(offset)


@dataclass(eq=False)
class Load:
    number: int
    name: str
    mode: str
    ordered: float
    placed: date
    due: date
    ready: date
    brought: float | None = None
    entered: date | None = None


@dataclass
class Played:
    """The truth, and with `stock` and `listed` what an ERP would have exported of it."""

    period: Period
    loads: list = field(default_factory=list)
    stock: dict = field(default_factory=dict)  # by morning, the one after the period too
    shortage_days: int = 0
    lost: float = 0.0
    freight_eur: float = 0.0  # of the loads that entered

    @property
    def received(self):
        return sum(load.brought for load in self.loads if load.entered)

    def listed(self, day):
        return [load for load in self.loads if load.placed < day <= (load.entered or date.max)]

    def past(self, *, receipts=False, weekdays=range(7), first=None):
        """From exports on those weekdays or, with `receipts`, from a planner's entries."""
        days = [day for day in self.stock if day.weekday() in weekdays]
        return Past(
            period=Period(first or self.period.first, self.period.last),
            figures_teu={day: self.stock[day] for day in days},
            orders=tuple(_recorded(load, days, receipts) for load in self.loads),
        )


def _recorded(load, exports, receipts):
    order = PastOrder(
        id=load.number,
        order_type=load.name,
        mode=load.mode,
        quantity_teu=load.ordered,
        placed=load.placed,
        promised=load.due,
    )
    if load.entered and receipts:
        receipt = Receipt(day=load.entered, quantity_teu=load.brought)
        return replace(order, receipts=(receipt,), ended=load.entered)
    missed = next((day for day in exports if day > (load.entered or date.max)), None)
    if missed is None:
        return order
    listed = max(day for day in exports if day < missed)
    drop = Drop(listed=listed, missed=missed, quantity_teu=load.ordered, due=load.due, came=None)
    return replace(order, drops=(drop,), ended=missed)


def play(case, period, orders, seed=0):
    """`orders` are PlacedOrders. Usage and delays are those of `window_of(case, period, seed)`."""
    actuals, levels = window_of(case, period, seed).actuals, levels_2026().by_day()
    played, stock = Played(period), case.opening_stock_teu
    for number, order in enumerate(orders, 1):
        kind, index = case.order_type(order.order_type), (order.due - period.first).days
        late = timedelta(int(actuals.late_days_of(kind)[index]) if order.due in period else 0)
        terms = kind.name, kind.mode, order.quantity_teu, order.day, order.due, order.due + late
        played.loads.append(Load(number, *terms))
    rates = {}
    for day, factor in zip(days_from(period.first, period.last), actuals.usage_factor, strict=True):
        played.stock[day] = stock
        for load in sorted(played.listed(day), key=lambda load: load.ready):
            kind = case.order_type(load.name)
            share = float(case.tariff.load(levels[day])) if kind.on_river else 1
            if load.ready <= day and load.brought is None and share:
                load.brought = load.ordered * share
                rates[load] = kind.eur_per_teu or float(case.tariff.eur_per_teu(levels[day]))
            room = case.capacity_teu + case.demand.teu_per_day - stock
            if load.brought and load.brought <= room + 1e-6:
                load.entered, stock = day, stock + load.brought
                played.freight_eur += load.brought * rates[load]
        missing = case.demand.teu_per_day * float(factor) - stock
        played.shortage_days += missing > 1e-6
        played.lost, stock = played.lost + max(missing, 0), max(-missing, 0)
    played.stock[period.last + DAY] = stock
    return played


def played_by_rule(case, period, reorder_days, seed=0):
    """With the orders of a reorder point, placed as if the period did not end."""
    longer = window_of(case, Period(period.first, levels_2026().last_day), seed)
    orders = run_reorder(longer, ReorderRule(position_days=reorder_days)).orders
    return play(case, period, [order for order in orders if order.day in period], seed)


def window_of(case, period, seed=0):
    return Window.of(case, levels_2026(), period.first, period.last, seed=seed)


def material_of(case, **changes):
    in_tonnes = {"unit": "t", "tonnes_per_teu": 1, "has_teu": False}
    unit = in_tonnes if case.tariff.has_part_loads else {"tonnes_per_teu": 12}
    return Material(**{"number": "200410", "case": case} | unit | changes)


def former_rule(case):
    return FormerRule(order_type="regular", reorder_point_teu=20 * case.demand.teu_per_day)


def review_material(material, past, river, in_force=None, former=None, **options):
    return review_group([MaterialPast(material, past, in_force, former)], river, **options)[0]


def reviewed(case, past, levels=None, **options):
    """By default against a former rule, since tuning another takes a second."""
    options = {"former": former_rule(case)} | options
    return review_material(material_of(case), past, PastRiver(levels or levels_2026()), **options)


def bulk_site(folder):
    """With its starter policy and the 2026 levels."""
    plant = Plant.at(folder)
    plant.do("init", folder, "--plant", "bulk")
    plant.do("history", "import", LEVELS_2026)
    return plant


def import_daily_exports(plant, played, number="200410", unit="t"):
    """Each morning's stock and open orders, as an ERP lists them, through `advisor import`."""
    stock, orders = plant.folder / "stock.csv", plant.folder / "orders.csv"
    for day, quantity in played.stock.items():
        stock.write_text(f"material,quantity,unit\n{number},{quantity:.2f},{unit}\n")
        orders.write_text(
            "order,material,supplier,quantity,unit,due\n"
            + "".join(
                f"45{load.number:08},{number},{SUPPLIERS[load.mode]},{load.ordered:g},{unit},"
                f"{load.due}\n"
                for load in played.listed(day)
            )
        )
        plant.do("import", "--stock", stock, "--orders", orders, "--as-of", day)
