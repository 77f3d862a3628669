"""Time `advisor import` on 100,000 made-up CSV rows, as a whole process and with the books.

Run: python -m benchmarks.erp_import [--baseline CHECKOUT] [--large]

The files hold 10,000 materials, of which the site has 1 or 1,000; `--large` adds a site with all.
The first import fills empty books, and the second brings the next day's figures. Needs a Unix.
"""

import argparse
import random
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

from benchmarks.commands import THIS, TODAY, Bench

ROWS = 100_000
MATERIALS = 10_000
TARGET_S = 4.0

_FIRST = 100_234  # the example site's own material


def _german(quantity: float) -> str:
    return f"{quantity:,.3f}".translate(str.maketrans(",.", ".,"))


def _stock(rng: random.Random) -> list[str]:
    """As SAP writes it in German. Nearly every quantity differs, so caches help little."""
    return [
        "Material;Materialkurztext;Werk;Lagerort;BME;Frei verwendbar;Gesperrt",
        *(
            f"{_FIRST + row % MATERIALS:018};Rohstoff {row};1000;{row // MATERIALS:04};KG;"
            f"{_german(rng.uniform(90_000, 100_000))};0,000"
            for row in range(ROWS)
        ),
    ]


def _batches(rng: random.Random) -> list[str]:
    """A tank farm's list, with all that a stock row can say."""
    return [
        "Material;Tank;Charge;BME;Frei verwendbar;In Qualitätsprüfung;Sumpf;Dichte;MHD",
        *(
            f"{_FIRST + row % MATERIALS};T{row // MATERIALS};C{row};M3;"
            f"{_german(rng.uniform(90, 100))};0,000;3,000;{700 + row % 900};"
            f"{TODAY + timedelta(row % 397):%d.%m.%Y}"
            for row in range(ROWS)
        ),
    ]


def _orders(rng: random.Random) -> list[str]:
    """From one day to the next, a tenth of them change."""
    same = random.Random(0)
    lines = [
        "Einkaufsbeleg;Material;Lieferant/Lieferwerk;Belegdatum;Lieferdatum;Bestellmenge;BME;"
        "noch zu liefern (Menge);Löschkennzeichen"
    ]
    for row in range(ROWS):
        quantity, days = _german(same.uniform(100_000, 240_000)), same.randrange(90)
        due = TODAY + timedelta(days + (rng.random() < 0.05))
        lines.append(
            f"{4_500_000_000 + row};{_FIRST + row % MATERIALS:018};700100 Reederei Süd;"
            f"{TODAY - timedelta(2 + days):%d.%m.%Y};{due:%d.%m.%Y};{quantity};KG;{quantity};"
        )
    return lines


def _site(bench: Bench, materials: int) -> None:
    rows = (f"{_FIRST + index},{_FIRST},5" for index in range(1, materials))
    bench.create(["material,like,demand_per_day", *rows])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("--large", action="store_true")
    arguments = parser.parse_args()
    checkouts = {"this": THIS, "baseline": arguments.baseline}
    kinds = {"stock": _stock, "batches": _batches, "orders": _orders}
    slowest_s = 0.0
    print(f"{'file':8}{'materials':>10}  {'code':9}{'first, CPU s':>13}{'second':>8}")
    with tempfile.TemporaryDirectory() as scratch:
        for kind, lines in kinds.items():
            files = {ago: Path(scratch, f"{kind}-{TODAY - timedelta(ago)}.csv") for ago in (1, 0)}
            for ago, path in files.items():
                path.write_text("\n".join(lines(random.Random(ago))), encoding="cp1252")
            option = "--orders" if kind == "orders" else "--stock"
            for materials in (1, 1000, *[MATERIALS] * arguments.large):
                for name, checkout in filter(lambda pair: pair[1], checkouts.items()):
                    bench = Bench(checkout, Path(scratch, f"{kind}-{materials}-{name}"), scratch)
                    _site(bench, materials)
                    first, second = (bench.seconds(f"import {option} {f}") for f in files.values())
                    print(f"{kind:8}{materials:10,}  {name:9}{first:>13}{second:>8}", flush=True)
                    if name == "this" and materials < MATERIALS:
                        slowest_s = max(slowest_s, float(first), float(second))
    return int(slowest_s >= TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
