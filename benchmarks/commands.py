"""Time each command that needs no network, on a small site and on one of 1,000 materials.

Run: python -m benchmarks.commands [--baseline CHECKOUT] [--keep FOLDER] [--only WORD ...] [--slow]

Figures are the CPU seconds of one whole process, with compiled modules at hand. The large site
has ten years of books, which take 3 minutes and 6 GB to make; `--keep` saves them for a rerun on
the same day. A baseline's large site has no past, which flatters it. The levels are repeats of
2026. `--slow` adds the commands that train or solve. Needs a Unix.
"""

import argparse
import compileall
import os
import random
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from advisor.site.site import Site
from benchmarks.past_books import add_ten_years
from policies.books.folding import BALANCE_DAYS

MATERIALS = 1000
TODAY = datetime.now(ZoneInfo("Europe/Berlin")).date()

THIS = Path(__file__).parents[1]
_YEARS = 12
_ONE = "--material 100234"
_SOON, _LAST_YEAR = TODAY + timedelta(12), TODAY.year - 1
_YEAR = f"--from {_LAST_YEAR}-01-01 --to {_LAST_YEAR}-12-31"
# In this order, since some act on what others have entered.
_DAILY = (
    "--help",
    "import --stock stock.csv --orders orders.csv",
    "run --offline",
    f"what-if --level 40 {_ONE}",
    "status",
    "doctor --offline",
    "remind",
    f"order list {_ONE}",
    "order list",
    f"order decline --reason later {_ONE}",
    f"order add rail --due {_SOON} --reference R1 {_ONE}",
    f"order move R1 --due {_SOON + timedelta(1)}",
    "order cancel R1",
    "order loaded 451002340 --quantity 15",
    "order receive 451002341",
    f"order unavailable regular --to {_SOON} {_ONE}",
    f"order price rail --surcharge 5 {_ONE}",
    f"stock set 10 {_ONE}",
    f"order accept {_ONE}",
    "books list",
    f"books confirm {_ONE}",
    "history import levels.csv",
    f"policy show {_ONE}",
    f"policy list {_ONE}",
    f"policy check {_ONE}",
    "policy export --all --out {out}",
    f"audit show --date {TODAY} --out {{out}}.html",
    f"audit replay --date {TODAY}",
    "policy restore",
    "sessions list",
    f"outlook --offline {_ONE} --out {{out}}.html",
    f"worth --load 20 --due {_SOON} --rate 300 --offline {_ONE}",
)
# No record holds the large site's made-up past, so it would not pass verification.
_ON_THE_SMALL_SITE = (
    "init {out}",
    "demo --out {out}",
    "backup {out}",
    "audit verify",
    f"audit export --from {TODAY} --to {TODAY} --out {{out}}.xlsx",
    "history simulate --years 10 --out {out}.csv",
    f"backtest --policy active {_YEAR}",
    "design example network --out {out}.toml",
    "design river --out {out}.html",
)
_COMPILING = ("outlook", "worth", "backtest")  # their first run after an install is not timed
_SLOW = (
    "train --out {out}.json",
    f"compare {_YEAR} --out {{out}}.html",
    "design network --out {out}.html",
    "design portfolio --products P1 --out {out}.html",
)


@dataclass(frozen=True)
class Bench:
    checkout: Path
    folder: Path
    scratch: str

    def create(self, material_table: list[str]) -> None:
        compileall.compile_dir(self.checkout, quiet=2, rx=re.compile(r"/(\.|tests)"))
        self.folder.mkdir(parents=True)
        self.seconds("init . --plant containers")
        if material_table[1:]:
            (self.folder / "materials.csv").write_text("\n".join(material_table))
            config, section = (
                self.folder / "config.toml",
                '[site]\nmaterial_table = "materials.csv"',
            )
            config.write_text(config.read_text().replace("[site]", section, 1))

    def seconds(self, line: str) -> str:
        """A dash where the checkout refuses the command, as it does one that it lacks."""
        out = Path(tempfile.mkdtemp(dir=self.scratch), "out")
        environment = os.environ | {"PYTHONPATH": str(self.checkout)}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        command = [sys.executable, "-m", "advisor", *line.format(out=out).split()]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if done.returncode > 1 or b"Error: " in done.stderr:
            print(f"  {line}: {done.stderr.decode().splitlines()[-1]}", file=sys.stderr)
            return "-"
        return f"{after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime:.2f}"


def _levels() -> Iterator[str]:
    rows = (THIS / "advisor/demo/kaub_2026.csv").read_text().splitlines()[1:]
    first = date(TODAY.year - _YEARS, 1, 1)
    yield "date,level_cm"
    for days in range((TODAY - first).days + 1):
        at = days % (2 * len(rows))  # there and back, so that it never jumps
        yield f"{first + timedelta(days)},{rows[min(at, 2 * len(rows) - 1 - at)].split(',')[1]}"


def _tables(materials: int) -> dict[str, list[str]]:
    rng = random.Random(0)
    table = ["material,name,like,demand_per_day,planners"]
    stock, orders = ["material,quantity,unit"], ["order,material,supplier,quantity,unit,due"]
    for index in range(materials):
        number, demand = (200_000 + index, rng.randrange(10, 70) / 10) if index else (100_234, 5)
        if index:
            table.append(f"{number},Material {index},100234,{demand},p{index % 10}@example.org")
        stock.append(f"{number},{demand * (rng.uniform(8, 20) if index else 4):.1f},TEU")
        for line in range(2):
            due = TODAY + timedelta(rng.randrange(1, 21))
            orders.append(f"45{number}{line},{number},700100,{4 * demand:.1f},TEU,{due}")
    return {"materials": table, "stock": stock, "orders": orders, "levels": list(_levels())}


def _prepare(bench: Bench, materials: int) -> None:
    tables = _tables(materials)
    bench.create(tables.pop("materials"))
    for name, lines in tables.items():
        (bench.folder / f"{name}.csv").write_text("\n".join(lines))
    bench.seconds("history import levels.csv")
    if materials > 1 and bench.checkout == THIS:
        site = Site.load(bench.folder / "config.toml", environment=False)
        with site.ledger() as ledger:
            add_ten_years(site, ledger, TODAY - timedelta(BALANCE_DAYS + 1))


def _name(line: str) -> str:
    words = line.split()
    name = " ".join(word for word in words[:2] if word.replace("-", "").isalpha())
    return name.partition(" --")[0] + (", one" if _ONE in line and "list" in line else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--only", nargs="+", default=[""])
    parser.add_argument("--slow", action="store_true")
    arguments = parser.parse_args()
    checkouts = {"this": THIS, "baseline": arguments.baseline}
    with tempfile.TemporaryDirectory() as scratch:
        benches = {}
        for materials in (1, MATERIALS):
            for name, checkout in checkouts.items():
                if checkout:
                    folder = (arguments.keep or Path(scratch)).resolve() / f"{name}-{materials}"
                    bench = benches[name, materials] = Bench(checkout, folder, scratch)
                    if not folder.exists():
                        _prepare(bench, materials)
        print("| Command |", *(f"{name}, {count:,} |" for name, count in benches))
        print("|---" * (len(benches) + 1) + "|")
        for line in (*_DAILY, *_ON_THE_SMALL_SITE, *(_SLOW if arguments.slow else ())):
            if any(word in line for word in arguments.only):
                for (_, materials), bench in benches.items():
                    if materials == 1 and line.startswith(_COMPILING):
                        bench.seconds(line)
                cells = (
                    bench.seconds(line) if materials == 1 or line in _DAILY else ""
                    for (_, materials), bench in benches.items()
                )
                print(f"| `{_name(line)}` |", *(f"{cell} |" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
