"""The bulk plant's exports, and what its books make of them."""

from datetime import date

from advisor.morning.gathering import gather
from policies.briefing.stock_account import StockAccount
from policies.rules.trees import Split
from tests.support.data import ROOT
from tests.support.plant_cases import BULK
from tests.support.policies import NEVER, policy_with, reorder_at
from tests.support.sites import Plant

METHANOL, ETHANOL = "200410", "200420"
BARGE, RAIL, TRUCK = 700100, 700200, 700300
LOW = date(2026, 7, 13)  # a Monday on which barges bring about a third
HIGH = date(2026, 3, 2)  # and one on which they sail full
_BULK_SITE = """
[mail]
sender = "advisor@example.org"
recipients = ["planner@example.org"]
[calendar]
order_days = ["mon", "tue", "wed", "thu", "fri"]
"""
_TREES = {
    "large": Split("level_cm", 120, at_most=NEVER, above=reorder_at(16)),
    "regular": reorder_at(22),
    "rail": Split("expected_barge_eur", 40, at_most=NEVER, above=reorder_at(26)),
    "truck": reorder_at(4, "cautious_spare_days"),
}


def make_bulk(folder):
    bulk = Plant(folder)
    bulk.config.write_text(_BULK_SITE + (ROOT / "advisor/site/plants/bulk.toml").read_text("utf-8"))
    bulk.put_in_force(policy_with(_TREES, BULK))
    return bulk


def write_exports(bulk, stock_t, lines, columns="quantity", names=("stock.csv", "orders.csv")):
    """A line is (order, supplier, its figures, due)."""
    stock, orders = (bulk.folder / name for name in names)
    stock.write_text(f"material,quantity,unit\n{METHANOL},{stock_t},t\n")
    rows = "".join(f"{name},{METHANOL},{by},{t},t,{due}\n" for name, by, t, due in lines)
    orders.write_text(f"order,material,supplier,{columns},unit,due\n{rows}")
    return stock, orders


def export(bulk, day, stock_t, lines, columns="quantity"):
    stock, orders = write_exports(bulk, stock_t, lines, columns)
    return bulk.do("import", "--stock", stock, "--orders", orders, "--as-of", day)


def open_t(bulk):
    return [order["quantity_teu"] for order in bulk.json("order", "list")]


def seen(site, ledger, day, number=METHANOL):
    """What is in the store on that day before its use, and the loads that count as on order."""
    (item,) = gather(site, ledger, day, numbers=[number]).inputs.materials
    account = StockAccount(item, day)
    on_order = [order.quantity_teu for order in item.orders]
    return account.morning_teu + account.received_today_teu, on_order


def supply(bulk, day):
    site = bulk.site
    with site.ledger() as ledger:
        return seen(site, ledger, day)


def warnings(bulk, day, exit_code=0):
    return " ".join(bulk.run(day, "--dry-run", exit_code=exit_code)["warnings"])
