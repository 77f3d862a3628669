"""Time `advisor review` of a quarter as a whole process, for a site with many materials.

Run: python -m benchmarks.review [--materials 1000]

The baseline is one morning of the same site. The books are made up: every material has a stock
figure each day and a barge every four days, and each day's decision is a copy of one real one.
"""

import argparse
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from advisor.ledger.orders import Amendment, Order
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from benchmarks.morning import DAY, example_site, measure, print_usage
from policies.briefing.inputs import StockFigure

DAYS = 92
FIRST = DAY - timedelta(DAYS)
_CYCLE_DAYS = 4


def _add_quarter(site: Site) -> None:
    rng = np.random.default_rng(0)
    with site.ledger() as ledger, ledger.transaction():
        (decision,) = ledger.records.between("decision")
        for day in (FIRST + timedelta(offset) for offset in range(DAYS)):
            ledger.records.append("decision", day, datetime.now(UTC), decision.content)
        for item in site.materials.values():
            stock_teu, arriving_teu = 15 * item.case.demand.teu_per_day, np.zeros(DAYS + 5)
            for due in range(0, DAYS - 5, _CYCLE_DAYS):
                came = due + int(rng.integers(3))
                order = ledger.orders.add(_barge(item, due, came))
                arriving_teu[came] += order.ordered_teu
                ledger.orders.amend(
                    Amendment(
                        order_id=order.id,
                        day=FIRST + timedelta(came + 1),
                        since=FIRST + timedelta(came),
                        kind="gone",
                        quantity_teu=order.ordered_teu,
                        former_due=order.due,
                    )
                )
            for offset, factor in enumerate(rng.lognormal(-0.02, 0.2, DAYS).tolist()):
                day = FIRST + timedelta(offset)
                figure = StockFigure(day=day, quantity_teu=stock_teu, source="erp")
                ledger.stock.add(item.number, figure)
                used_teu = factor * item.case.demand.teu_per_day
                stock_teu = max(stock_teu + float(arriving_teu[offset]) - used_teu, 0)


def _barge(item: SiteMaterial, due: int, came: int) -> Order:
    quantity_teu = _CYCLE_DAYS * item.case.demand.teu_per_day
    return Order(
        material=item.number,
        order_type="regular",
        mode="barge",
        source="erp",
        status="closed",
        ordered_teu=quantity_teu,
        open_teu=quantity_teu,
        promised=FIRST + timedelta(due),
        due=FIRST + timedelta(due),
        ended=FIRST + timedelta(came + 1),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--materials", type=int, default=1000)
    count = parser.parse_args().materials
    with tempfile.TemporaryDirectory() as scratch:
        site, _ = example_site(Path(scratch, "site"), count)
        advisor = ["-m", "advisor", "--config", str(site.config_path)]
        print(f"{f'{count:,} materials':38} {'wall s':>8} {'CPU s':>8} {'peak MB':>8}")
        print_usage("One morning", measure([*advisor, "run", "--offline", "--date", str(DAY)], {}))
        _add_quarter(site)
        page = Path(scratch, "review.html")
        days = ["--from", str(FIRST), "--to", str(DAY - timedelta(2))]
        print_usage(
            "The review of a quarter", measure([*advisor, "review", *days, "--out", str(page)], {})
        )
        sizes_mb = [path.stat().st_size / 1e6 for path in (page, page.with_suffix(".xlsx"))]
        print("The page has {:.1f} MB, and the spreadsheet {:.1f} MB.".format(*sizes_mb))
    return 0


if __name__ == "__main__":
    sys.exit(main())
