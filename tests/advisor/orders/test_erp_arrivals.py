"""What an order brought that only the ERP's exports tell of."""

from datetime import date

import pytest

from tests.advisor.audit.test_trail import exported
from tests.support.sites import later

DUE = date(2026, 6, 15)  # 128 cm, where a barge brings 80%


def export(bulk, day, stock_t, lines):
    stock, orders = bulk.folder / "stock.csv", bulk.folder / "orders.csv"
    stock.write_text(f"material,quantity,unit\n200410,{stock_t},t\n")
    orders.write_text(f"order,material,supplier,quantity,unit,due\n{lines}")
    bulk.do("import", "--orders", orders, *("--stock", stock) * bool(stock_t), "--as-of", day)


@pytest.mark.parametrize(
    ("before_t", "after_t", "brought_t"),
    [(3000, 3900, 1200), (3000, 3200, 500), (None, None, 1200)],
    ids=["as the tariff says", "as only the stock shows", "without a stock figure"],
)
def test_the_audit_trail_and_the_review_find_the_same_load(bulk, before_t, after_t, brought_t):
    export(bulk, DUE, before_t, f"A1,200410,700100,1500,t,{DUE}\n")
    export(bulk, later(DUE, 1), after_t, "")

    (arrived,) = exported(bulk, DUE, later(DUE, 1))["Arrivals"]

    assert (arrived["Arrived"].date(), arrived["Quantity (t)"]) == (DUE, brought_t)
    assert arrived["Freight (EUR)"] == 26 * brought_t
    if before_t:
        (reviewed,) = bulk.json("review", "--from", DUE, "--to", DUE)["materials"]
        assert reviewed["received_teu"] == pytest.approx(brought_t)
