"""Time `advisor outlook` as a whole process: 1,000 paths of 90 days, every option and the page.

Run: python -m benchmarks.outlook_speed [--materials 1000]

The baseline is a process that only imports the libraries. Exits 1 if the outlook of one material
takes over five times as long. Needs the test dependencies and a Unix.
"""

import argparse
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from advisor.demo.example_site import LEVELS_2026
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.figures import count_stock
from advisor.setup.creation import create_site
from advisor.site.examples import ExamplePlant
from advisor.site.site import Site
from benchmarks.morning import DAY, example_site, measure, print_usage
from benchmarks.reference import reference_inputs
from policies.river.levels import LevelHistory

LIBRARIES = "import matplotlib.figure, numba, pydantic, sqlite3, typer"
MOST_TIMES, MOST_MB = 5, 1000


def _plant_site(folder: Path, plant: ExamplePlant, levels: LevelHistory) -> Site:
    site = create_site(folder, datetime(2026, 7, 1, tzinfo=UTC), plant=plant, environment=False)
    item = site.material(None)
    with site.ledger() as ledger:
        ledger.river.add_levels(levels.by_day(), "file")
        keeper = Bookkeeper(site, ledger, "planner", datetime.now(UTC))
        count_stock(keeper, item.number, item.case.opening_stock_teu, DAY)
    return site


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
        for plant in ("containers", "bulk"):
            command = _command(_plant_site(Path(scratch, plant), plant, levels))
            measure([*command, "--paths", "20"], {})  # compiles, if that is still to do
            print_usage("Importing the libraries", baseline := measure(["-c", LIBRARIES], {}))
            most_s = round(MOST_TIMES * baseline.wall_s, 1)
            met.append(print_usage(plant, measure(command, {}), most_s, MOST_MB))
        if count := options.materials:
            site, _ = example_site(Path(scratch, "many"), count)
            print_usage(f"{count:,} materials", measure(_command(site), {}))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
