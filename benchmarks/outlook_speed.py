"""Time `advisor outlook` as a whole process: 1,000 paths of 90 days, every option and the page.

Run: python -m benchmarks.outlook_speed [--materials 1000]

The baseline backtests each path under each option in turn, with training's own `Simulator`. It is
timed on a few paths, scaled up, and draws no page. Needs the test dependencies and a Unix.
"""

import argparse
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import get_args

import numpy as np

from advisor.approval.in_force import PoliciesInForce
from advisor.demo.example_site import LEVELS_2026
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.figures import count_stock
from advisor.setup.creation import create_site
from advisor.site.examples import ExamplePlant
from advisor.site.site import Site
from benchmarks.morning import DAY, example_site, measure, print_usage
from benchmarks.reference import reference_inputs
from policies.river.levels import LevelHistory
from policies.river.simulation import simulate_paths
from training.outlook.options import changes_to_try
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import Window

PATHS, DAYS, BASELINE_PATHS = 1000, 90, 30
MOST_S, MOST_MB = 10, 1000


def _plant_site(folder: Path, plant: ExamplePlant, levels: LevelHistory) -> Site:
    site = create_site(folder, datetime(2026, 7, 1, tzinfo=UTC), plant=plant, environment=False)
    item = site.material(None)
    with site.ledger() as ledger:
        ledger.river.add_levels(levels.by_day(), "file")
        keeper = Bookkeeper(site, ledger, "planner", datetime.now(UTC))
        count_stock(keeper, item.number, item.case.opening_stock_teu, DAY)
    return site


def _path_by_path_s(site: Site, levels: LevelHistory) -> float:
    item, known = site.material(None), levels.between(levels.first_day, DAY)
    with site.ledger() as ledger:
        policy = PoliciesInForce(site, ledger).policy(item.number)
    cases = [change.applied_to(item.case) for change in changes_to_try(item.case)]
    last, seconds = DAY + timedelta(DAYS - 1), []
    paths = simulate_paths(policy.river, known, DAYS, BASELINE_PATHS, np.random.default_rng(0))
    for seed, path in enumerate(paths):
        began = time.process_time()
        river = LevelHistory(known.first_day, np.append(known.levels_cm, path))
        table = river_feature_table(policy.river, river, item.case, DAY, last)
        for case in cases:
            window = Window.of(case, river, DAY, last, seed=seed)
            Simulator(window, table).costs(policy.trees, safety_net=True)
        seconds.append(time.process_time() - began)
    return PATHS * float(np.median(seconds))  # the first path loads the compiled code


def _command(site: Site) -> list[str]:
    outlook = ["outlook", "--date", str(DAY), "--offline"]
    return ["-m", "advisor", "--config", str(site.config_path), *outlook]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--materials", type=int, help="also a site of so many, on all cores")
    options = parser.parse_args()
    levels, met = reference_inputs(LEVELS_2026)[1], []
    print(f"{'':38} {'wall s':>8} {'CPU s':>8} {'peak MB':>8}  target")
    with tempfile.TemporaryDirectory() as scratch:
        for plant in get_args(ExamplePlant):
            site = _plant_site(Path(scratch, plant), plant, levels)
            print(f"{f'Baseline for {plant}':38} {'':8} {_path_by_path_s(site, levels):8.2f}")
            met.append(print_usage(plant, measure(_command(site), {}), MOST_S, MOST_MB))
        if count := options.materials:
            site, _ = example_site(Path(scratch, "many"), count)
            print_usage(f"{count:,} materials", measure(_command(site), {}))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
