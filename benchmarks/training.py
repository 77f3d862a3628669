"""Time and memory of `advisor train` on 26 years, for each plant and for sites that share limits.

Run: python -m benchmarks.training [LEVELS.csv] [--only NAME ...] [--before CHECKOUT]

Without a file, the 26 years are simulated too. Each run is a process of its own, start included.
`uneven` is the bulk plant with quantities that share no common step. `works-30` has the materials
of the works ten times, and limits ten times as wide. `--before` also times an earlier version.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from datetime import date
from itertools import product
from pathlib import Path

from advisor.approval.policy_files import read_policy
from advisor.commands.context import text_table
from advisor.site.examples import example_settings
from advisor.site.site import REFERENCE_CONFIG, STARTER_POLICY
from benchmarks.reference import verdict, write_plants
from feeds.river.level_table import simulated_level_table
from policies.river.simulation import simulate_history

YEARS = 26
FLOOR_S = {"works": 180, "works-30": 1800}
MATERIAL_FLOOR_S, FLOOR_MB = 30, 1000


def _write_simulated(path: Path, years: int) -> Path:
    model = read_policy(STARTER_POLICY).river
    levels = simulate_history(model, date(2026 - years, 1, 1), date(2025, 12, 31), seed=0)
    path.write_bytes(simulated_level_table(levels))
    return path


def _configs(folder: Path) -> dict[str, Path]:
    configs = {"reference": REFERENCE_CONFIG, **write_plants(folder)}
    bulk, works = configs["bulk"].read_text("utf-8"), example_settings("works")
    head, first, rest = works.partition("[materials.")
    copies = (
        re.sub(r"\[materials\.(\d+)", rf"[materials.\g<1>{n}", first + rest) for n in range(10)
    )
    texts = {
        "uneven": bulk.replace("per_day = 300", "per_day = 297.31").replace("= 1500", "= 1487.7"),
        "works": works,
        "works-30": re.sub(r"(?m)^(most_\w+ = \d+)", r"\g<1>0", head) + "\n".join(copies),
    }
    for name, text in texts.items():
        configs[name] = folder / f"{name}.toml"
        configs[name].write_text(text, "utf-8")
    return configs


def _measure(config: Path, words: list[str], checkout: Path) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes."""
    command = [sys.executable, "-m", "advisor", "--config", str(config), "train", *words]
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        child = subprocess.Popen(command, stdout=log, stderr=log, cwd=checkout)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            log.seek(0)
            raise SystemExit(log.read())
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+")
    parser.add_argument("--before", type=Path)
    given, rows = parser.parse_args(), []
    checkouts = {"": Path(__file__).parents[1]} | (
        {", before": given.before} if given.before else {}
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        levels = given.levels or _write_simulated(folder / "levels.csv", YEARS)
        history, configs = ["--history", str(levels.resolve())], _configs(folder)
        for checkout in checkouts.values():  # so that compiling is not timed
            short = ["--from", "2001-01-01", "--to", "2004-12-31", "--method", "cddt"]
            _measure(configs["bulk"], [*history, *short, "--out", f"{folder}/first.json"], checkout)
        for name, (label, checkout) in product(given.only or configs, checkouts.items()):
            if name in FLOOR_S and label:
                continue
            words = [*history, "--out", str(folder / name), *["--all"] * (name in FLOOR_S)]
            wall_s, cpu_s, peak_mb = _measure(configs[name], words, checkout)
            met = verdict("Seconds", wall_s, FLOOR_S.get(name, MATERIAL_FLOOR_S))
            met += " " + verdict("MB", peak_mb, FLOOR_MB * (10 if name == "works-30" else 1))
            figures = (f"{value:.0f}" for value in (wall_s, cpu_s, peak_mb))
            rows.append([name + label, *figures, "" if label else met])
    print(text_table(["Training", "Wall s", "CPU s", "Peak MB", ""], rows))


if __name__ == "__main__":
    main()
