"""Time `advisor run` as a whole process, against loopback feeds and a loopback SMTP server.

Run: python -m benchmarks.morning [--large] [--baseline CHECKOUT]

The baseline is a process that only imports the libraries. `--large` adds 10,000 materials.
`--baseline` first runs that checkout's own version of this.
Needs the test dependencies and a Unix. The levels of the ten years are repeats of 2026.
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from statistics import median
from typing import Any

from advisor.ledger.runs import Run
from advisor.morning.run import MorningRequest, run_morning
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.figures import count_stock
from advisor.setup.creation import create_site
from advisor.site.history import file_history
from advisor.site.site import Site
from benchmarks.past_books import add_past_books
from feeds.river.forecast import parse_forecast
from feeds.river.readings import Reading
from policies.river.levels import LevelHistory

DAY = date(2026, 7, 10)
PLANNERS = 10
PAST_DAYS = 3653
LIBRARIES = "import matplotlib.figure, numpy, pydantic_settings, requests, jinja2, typer"
TIMES_THE_IMPORT = 2.5
NO_SLOWER = 1.1  # ten years may cost this much of the fresh site's time; the rest is noise

servers: Any = import_module("tests.support.servers")  # untyped, like all test code
replies: Any = import_module("tests.support.river_replies")


@dataclass(frozen=True)
class Usage:
    wall_s: float
    cpu_s: float
    peak_mb: float


# A child's peak memory starts at its parent's, so a small go-between starts and measures it.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak_bytes = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, peak_bytes / 1e6)
"""


def measure(arguments: list[str], environment: dict[str, str]) -> Usage:
    command = [sys.executable, "-c", _MEASURE, sys.executable, *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-2000:])
    return Usage(*map(float, done.stdout.split()))


def _morning(site: Site, environment: dict[str, str]) -> Usage:
    """On a copy, since a rerun would send nothing."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(site.folder, Path(scratch, "site"))
        os.sync()  # or the morning's first commit would pay for writing the copy
        run = ["-m", "advisor", "--config", str(copy / "config.toml"), "run", "--date", str(DAY)]
        return measure(run, environment)


def example_site(folder: Path, materials: int) -> tuple[Site, LevelHistory]:
    """Further materials differ in demand, and each has a stock and two open barges in exports."""
    site = create_site(
        folder, datetime(2026, 7, 1, tzinfo=UTC), plant="containers", environment=False
    )
    levels = file_history(site, Path(str(files("advisor.demo") / "kaub_2026.csv"))).levels
    with site.ledger() as ledger:
        ledger.river.add_levels(levels.between(levels.first_day, DAY).by_day(), "file")
        count_stock(Bookkeeper(site, ledger, "planner", datetime.now(UTC)), "100234", 70, DAY)
    if materials > 1:
        _write_tables(site, materials)
    return Site.load(site.config_path, environment=False), levels


def _write_tables(site: Site, materials: int) -> None:
    rng = random.Random(0)
    table = ["material,name,demand_per_day,planners"]
    stock = ["material,quantity,unit", "100234,70,TEU"]
    orders = ["order,material,supplier,quantity,unit,due"]
    for index in range(1, materials):
        number, demand = 200_000 + index, rng.randrange(10, 200) / 10
        table.append(f"{number},Material {index},{demand},planner{index % PLANNERS}@example.org")
        stock.append(f"{number},{demand * rng.uniform(8, 25):.1f},TEU")
        for line in range(2):
            due = DAY + timedelta(rng.randrange(1, 21))
            orders.append(f"45{number}{line},{number},700100,{4 * demand:.1f},TEU,{due}")
    for name, lines in (("materials", table), (f"stock-{DAY}", stock), (f"orders-{DAY}", orders)):
        (site.folder / f"{name}.csv").write_text("\n".join(lines))
    text = site.config_path.read_text()
    text = text.replace("[site]", '[site]\nmaterial_table = "materials.csv"')
    text = text.replace("[erp]", '[erp]\nstock_files = "stock*.csv"\norder_files = "orders*.csv"')
    site.config_path.write_text(text)


def _add_ten_years(site: Site, levels: LevelHistory) -> None:
    """Each past day gets 96 readings, a forecast, exports, a run and copies of real records."""
    sample = DAY - timedelta(1)
    at = datetime(sample.year, sample.month, sample.day, 4, tzinfo=UTC)
    with site.ledger() as ledger:
        add_past_books(site, ledger, ["100234"], DAY - timedelta(PAST_DAYS), PAST_DAYS)
    run_morning(site, MorningRequest(day=sample, now=at, offline=True))
    with site.ledger() as ledger, ledger.transaction():
        (decision,), (mail,) = (ledger.records.between(kind) for kind in ("decision", "mail"))
        for ago in range(PAST_DAYS, 0, -1):
            day, then = sample - timedelta(ago), at - timedelta(ago)
            level_cm = float(levels.levels_cm[levels.index(day) % len(levels)])
            quarters = [
                Reading(then + timedelta(minutes=15 * (n - 20)), level_cm) for n in range(96)
            ]
            ledger.river.add_readings(quarters)
            ledger.river.add_issue(parse_forecast(replies.forecast_file(day, level_cm), "Kaub"))
            ledger.records.append("decision", day, then, decision.content)
            record = ledger.records.append("mail", day, then, mail.content)
            ledger.deliveries.queue(
                mail=record.number,
                day=day,
                kind="advice",
                recipients=["planner@example.org"],
                message_id=f"<{day}@example.org>",
                gist="",
                at=then,
            )
            ledger.deliveries.mark(ledger.deliveries.between(day, day)[0], "sent", then)
            ledger.runs.add(Run(day=day, at=then, outcome="advised"))


def _typical(runs: list[Usage]) -> Usage:
    return replace(
        max(runs, key=lambda run: run.peak_mb),
        wall_s=median(run.wall_s for run in runs),
        cpu_s=median(run.cpu_s for run in runs),
    )


def print_usage(name: str, usage: Usage, most_s: float | None = None, most_mb: float = 0) -> bool:
    met = most_s is None or (usage.wall_s < most_s and usage.peak_mb < most_mb)
    target = f"{most_s:.3g} s, {most_mb:g} MB: {'met' if met else 'MISSED'}" if most_s else ""
    figures = f"{usage.wall_s:8.2f} {usage.cpu_s:8.2f} {usage.peak_mb:8.0f}"
    print(f"{name:38} {figures}  {target}", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also 10,000 materials")
    parser.add_argument("--repeats", type=int, default=5, help="runs with one material")
    parser.add_argument("--baseline", type=Path)
    options = parser.parse_args()
    if baseline := options.baseline:
        print(f"{baseline}:", flush=True)
        same = [sys.executable, "-m", "benchmarks.morning", "--repeats", str(options.repeats)]
        subprocess.run(same, cwd=baseline, env=os.environ | {"PYTHONPATH": str(baseline.resolve())})
    with tempfile.TemporaryDirectory() as scratch:
        fresh, levels = example_site(Path(scratch, "fresh"), 1)
        old, _ = example_site(Path(scratch, "old"), 1)
        _add_ten_years(old, levels)
        with servers.RiverServer(levels, DAY) as river, servers.MailServer() as mail:
            environment = river.environment() | mail.environment()
            _morning(fresh, environment)  # fills the caches
            rounds = [
                (measure(["-c", LIBRARIES], {}), *(_morning(s, environment) for s in (fresh, old)))
                for _ in range(options.repeats)
            ]
            imports, new, aged = (_typical(list(runs)) for runs in zip(*rounds, strict=True))
            print(f"{'':38} {'wall s':>8} {'CPU s':>8} {'peak MB':>8}  target")
            ledger_mb = old.ledger_path.stat().st_size / 1e6
            met = [
                print_usage("Importing the libraries alone", imports),
                print_usage("1 material", new, TIMES_THE_IMPORT * imports.wall_s, 200),
                print_usage(
                    f"1 material, ten years ({ledger_mb:.0f} MB)", aged, NO_SLOWER * new.wall_s, 200
                ),
            ]
            for count in (1_000, 10_000) if options.large else (1_000,):
                usage = _morning(example_site(Path(scratch, str(count)), count)[0], environment)
                scale = count // 1_000
                met.append(print_usage(f"{count:,} materials", usage, 8 * scale, 500 * scale))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
