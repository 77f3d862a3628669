"""Time `advisor --help` and `advisor order list` against importing the libraries that they need.

Run: python -m benchmarks.start_up [--baseline CHECKOUT]

With a checkout of another release, that is timed in turn with this one. Figures are the medians
of the CPU time of whole processes, with compiled modules at hand. Needs a Unix.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

ROUNDS = 15
MOST_TIMES = {"--help": 2, "order list": 4}  # of the libraries' import

_LIBRARIES = ["-c", "import numpy, pydantic, sqlite3, typer"]


def _cpu_s(arguments: list[str], checkout: Path, scratch: str) -> float:
    environment = os.environ | {"PYTHONPYCACHEPREFIX": scratch, "PYTHONPATH": str(checkout)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path)
    checkouts = {"this": Path(__file__).parents[1], "baseline": parser.parse_args().baseline}
    with tempfile.TemporaryDirectory() as scratch:
        runs = {("libraries", "import"): (_LIBRARIES, checkouts["this"])}
        for name, checkout in checkouts.items():
            if checkout:
                advisor = ["-m", "advisor", "--config", f"{scratch}/{name}/config.toml"]
                _cpu_s([*advisor, "init", f"{scratch}/{name}"], checkout, scratch)
                order = ["order", "add", "rail", "--due", str(_in_two_weeks())]
                _cpu_s([*advisor, *order], checkout, scratch)
                runs |= {(name, line): ([*advisor, *line.split()], checkout) for line in MOST_TIMES}
        rounds = [
            {key: _cpu_s(*run, scratch) for key, run in runs.items()} for _ in range(ROUNDS + 1)
        ]
    seconds = {key: statistics.median(each[key] for each in rounds[1:]) for key in runs}
    floor_s = seconds["libraries", "import"]
    for (name, line), taken_s in seconds.items():
        print(f"{name:10} {line:11} {taken_s:.3f} s, {taken_s / floor_s:.1f} times")
    return int(any(seconds["this", line] > most * floor_s for line, most in MOST_TIMES.items()))


def _in_two_weeks() -> date:
    return datetime.now(UTC).date() + timedelta(14)


if __name__ == "__main__":
    sys.exit(main())
