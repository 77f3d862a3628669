"""Time a morning of 1,000 materials that share limits in groups of ten, beside one without.

Run: python -m benchmarks.shared_limits

Each material has the terms of the works' methanol, a random stock and two open loads. A group's
limits are about as tight as the works'. Ten planners get a mail each, written to the outbox.
"""

import argparse
import random
import shutil
import sys
import tempfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from advisor.approval.in_force import put_in_force
from advisor.approval.policy_files import read_policy
from advisor.demo.example_site import LEVELS_2026
from advisor.ledger.contents import ApprovalContent
from advisor.setup.creation import create_site
from advisor.site.examples import example_settings, works_policy_paths
from advisor.site.history import import_levels
from advisor.site.site import Site
from benchmarks.morning import measure
from policies.rules.policy_format import policy_checksum

DAYS = {"high water": date(2026, 3, 9), "drought": date(2026, 8, 10)}  # two Mondays
MODEL, GROUP, PLANNERS = "300100", 10, 10
LIMITS = {
    "barge": "most_due_per_day = 3",
    "rail": "most_per_week = 8",
    "truck": "most_per_day = 40",
}
MOST_TIMES = 1.5


def _settings(numbers: list[str], *, shares: bool) -> str:
    text = example_settings("works")
    text = text[: text.index("[limits.")] + text[text.index("[tariffs.") :]
    text = text[: text.index("[materials.300400]")]
    lines = [line for line in text.splitlines() if not line.startswith(("shares", "production"))]
    lines.insert(
        lines.index("[erp]") + 1, 'stock_files = "stock*.csv"\norder_files = "orders*.csv"'
    )
    for place, number in enumerate(numbers):
        group = place // GROUP
        if shares and place % GROUP == 0:
            lines += [f"[limits.{kind}{group}]\n{most}" for kind, most in LIMITS.items()]
        lines += [f'[materials.{number}]\nlike = "{MODEL}"\ndemand_per_day = 450']
        lines += [f'planners = ["planner{place % PLANNERS}@example.org"]']
        lines += [f'order_types.{kind}.shares = ["{kind}{group}"]' for kind in LIMITS if shares]
    return "\n".join(lines)


def example_site(folder: Path, materials: int, day: date, *, shares: bool) -> Site:
    numbers, chance = [str(400_000 + place) for place in range(materials)], random.Random(0)
    folder.mkdir()
    (folder / "config.toml").write_text(_settings(numbers, shares=shares), "utf-8")
    stock, orders = ["material,quantity,unit"], ["order,material,supplier,quantity,unit,due"]
    for number in (MODEL, *numbers):
        stock.append(f"{number},{450 * chance.uniform(8, 20):.0f},t")
        for supplier, tonnes in (("700100", 2200), ("700200", 1200)):
            due = day + timedelta(chance.randrange(1, 8))
            orders.append(f"{supplier}{number},{number},{supplier},{tonnes},t,{due}")
    for name, lines in (("stock", stock), ("orders", orders)):
        (folder / f"{name}-{day}.csv").write_text("\n".join(lines))
    now = datetime(2026, 3, 1, tzinfo=UTC)
    site, policy = (
        create_site(folder, now, environment=False),
        read_policy(works_policy_paths()[MODEL]),
    )
    approval = ApprovalContent(
        action="approve",
        checksum=policy_checksum(policy),
        materials=(),
        author="Benchmark",
        approver="Benchmark",
        reason="One policy for all.",
    )
    with site.ledger() as ledger:
        import_levels(site, ledger, LEVELS_2026)
        put_in_force(site, ledger, policy, approval, now)
    return site


def _cpu_s(site: Site, day: date) -> float:
    """On a copy, since a rerun would send nothing."""
    with tempfile.TemporaryDirectory() as scratch:
        config = shutil.copytree(site.folder, Path(scratch, "site")) / "config.toml"
        words = ["-m", "advisor", "--config", str(config), "run", "--offline", "--date", str(day)]
        return measure(words, {}).cpu_s


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--materials", type=int, default=1_000)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")
    options, ratios = parser.parse_args(), []
    print(f"{'CPU s':12} {'without':>8} {'shared':>8} {'times':>6}")
    for name, day in DAYS.items():
        with tempfile.TemporaryDirectory() as scratch:
            sites = [
                example_site(Path(scratch, str(shares)), options.materials, day, shares=shares)
                for shares in (False, True)
            ]
            rounds = [[_cpu_s(site, day) for site in sites] for _ in range(options.repeats)]
        without, shared = map(min, zip(*rounds, strict=True))
        ratios.append(shared / without)
        verdict = "met" if ratios[-1] <= MOST_TIMES else "MISSED"
        print(f"{name:12} {without:8.1f} {shared:8.1f} {ratios[-1]:6.2f}  {MOST_TIMES}: {verdict}")
    return 0 if max(ratios) <= MOST_TIMES else 1


if __name__ == "__main__":
    sys.exit(main())
