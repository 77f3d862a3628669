"""Time and memory of `advisor train`, on 26 years and on ten times as many, beside CDDT.

Run: python -m benchmarks.training [LEVELS.csv]

Without a file, the 26 years are simulated too. Each run is a process of its own, start included.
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
from feeds.river.level_table import simulated_level_table
from policies.river.simulation import simulate_history

YEARS = 26
TARGET_S, TARGET_MB = 60, 1000


def _write_simulated(path: Path, years: int) -> Path:
    model = read_policy(STARTER_POLICY).river
    levels = simulate_history(model, date(2026 - years, 1, 1), date(2025, 12, 31), seed=0)
    path.write_bytes(simulated_level_table(levels))
    return path


def _measure(levels: Path, method: str, out: Path) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes."""
    advisor = [str(Path(sys.executable).with_name("advisor")), "--config", str(REFERENCE_CONFIG)]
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
    given = parser.parse_args().levels
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        short = given or _write_simulated(folder / "short.csv", YEARS)
        long = _write_simulated(folder / "long.csv", 10 * YEARS)
        runs = {
            f"default, {YEARS} years": (short, "search"),
            f"default, {10 * YEARS} simulated years": (long, "search"),
            f"--method cddt, {YEARS} years": (short, "cddt"),
        }
        results = {name: _measure(*run, folder / "policy.json") for name, run in runs.items()}
    rows = ([name, *(f"{value:.0f}" for value in result)] for name, result in results.items())
    print(text_table(["Training", "Wall s", "CPU s", "Peak MB"], rows))
    (wall_s, cpu_s, peak_mb), (_, long_cpu_s, _), _ = results.values()
    met = wall_s < TARGET_S and peak_mb < TARGET_MB
    print(f"Under {TARGET_S} s and {TARGET_MB} MB: {'met' if met else 'MISSED'}.")
    print(
        f"Ten times the years: {long_cpu_s / cpu_s:.1f} times the CPU (target: about 10 or less)."
    )


if __name__ == "__main__":
    main()
