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

from advisor.site.site import Site
from benchmarks.morning import DAY, example_site, measure, print_usage
from benchmarks.past_books import add_past_books

DAYS, MOST_S_EACH, MOST_MB = 92, 0.06, 2000
FIRST = DAY - timedelta(DAYS)


def _add_quarter(site: Site) -> None:
    with site.ledger() as ledger, ledger.transaction():
        (decision,) = ledger.records.between("decision")
        for day in (FIRST + timedelta(offset) for offset in range(DAYS)):
            ledger.records.append("decision", day, datetime.now(UTC), decision.content)
        add_past_books(site, ledger, site.materials, FIRST, DAYS)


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
        usage = measure([*advisor, "review", *days, "--out", str(page)], {})
        is_met = print_usage(
            "The review of a quarter", usage, max(count * MOST_S_EACH, 12), MOST_MB
        )
        sizes_mb = [path.stat().st_size / 1e6 for path in (page, page.with_suffix(".xlsx"))]
        print("The page has {:.1f} MB, and the spreadsheet {:.1f} MB.".format(*sizes_mb))
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
