"""Time and memory of `advisor train`, on 26 years for each plant, beside CDDT.

Run: python -m benchmarks.training [LEVELS.csv] [--long]

Without a file, the 26 years are simulated too. Each run is a process of its own, start included.
`uneven` is the bulk plant with quantities that share no common step. `--long` adds 260 years.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

from advisor.approval.policy_files import read_policy
from advisor.commands.context import text_table
from advisor.site.site import REFERENCE_CONFIG, STARTER_POLICY
from benchmarks.reference import write_plants
from feeds.river.level_table import simulated_level_table
from policies.river.simulation import simulate_history

YEARS = 26
TARGET_S, TARGET_MB = 60, 1000


def _write_simulated(path: Path, years: int) -> Path:
    model = read_policy(STARTER_POLICY).river
    levels = simulate_history(model, date(2026 - years, 1, 1), date(2025, 12, 31), seed=0)
    path.write_bytes(simulated_level_table(levels))
    return path


def _measure(config: Path, levels: Path, method: str, out: Path) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes."""
    advisor = [sys.executable, "-m", "advisor", "--config", str(config)]
    command = [*advisor, "train", "--history", str(levels), "--method", method, "--out", str(out)]
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        child = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            log.seek(0)
            raise SystemExit(log.read())
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path, nargs="?")
    parser.add_argument("--long", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        short = given.levels or _write_simulated(folder / "short.csv", YEARS)
        configs = {
            "reference": REFERENCE_CONFIG,
            **write_plants(folder),
            "uneven": folder / "uneven.toml",
        }
        uneven = configs["bulk"].read_text("utf-8").replace("per_day = 300", "per_day = 297.31")
        configs["uneven"].write_text(uneven.replace("= 1500", "= 1487.7"), "utf-8")
        # First, so that it also compiles the simulator for the others.
        runs = {"reference, --method cddt": (REFERENCE_CONFIG, short, "cddt")}
        runs |= {name: (config, short, "search") for name, config in configs.items()}
        if given.long:
            long = _write_simulated(folder / "long.csv", 10 * YEARS)
            runs[f"reference, {10 * YEARS} simulated years"] = (REFERENCE_CONFIG, long, "search")
        results = {name: _measure(*run, folder / "policy.json") for name, run in runs.items()}
    rows = ([name, *(f"{value:.0f}" for value in result)] for name, result in results.items())
    print(text_table(["Training", "Wall s", "CPU s", "Peak MB"], rows))
    met = all(results[name][0] < TARGET_S and results[name][2] < TARGET_MB for name in configs)
    print(f"Each under {TARGET_S} s and {TARGET_MB} MB: {'met' if met else 'MISSED'}.")


if __name__ == "__main__":
    main()
