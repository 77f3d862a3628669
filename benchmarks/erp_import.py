"""Time the ERP readers on 100,000 made-up CSV rows, beside a plain read by the csv module.

Run: python -m benchmarks.erp_import
To time an earlier release the same way, run this file with that release on PYTHONPATH.
"""

import csv
import random
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.orders import read_orders
from feeds.erp.stock import read_stock

ROWS = 100_000
MATERIALS = 10_000
TARGET_S = 4.0


def _german(quantity: float) -> str:
    return f"{quantity:,.3f}".translate(str.maketrans(",.", ".,"))


def _write_exports(stock: Path, orders: Path) -> None:
    """As SAP writes them in German. Nearly every quantity differs, so caches help little."""
    rng = random.Random(0)
    stock_lines = ["Material;Materialkurztext;Werk;Lagerort;BME;Frei verwendbar;Gesperrt"]
    order_lines = [
        "Einkaufsbeleg;Material;Lieferant/Lieferwerk;Belegdatum;Lieferdatum;Bestellmenge;BME;"
        "noch zu liefern (Menge);Löschkennzeichen"
    ]
    for row in range(ROWS):
        material, quantity = f"{100_000 + row % MATERIALS:018}", rng.uniform(1, 600_000)
        due = date(2026, 6, 18) + timedelta(rng.randrange(90))
        stock_lines.append(
            f"{material};Rohstoff {row};1000;{row // MATERIALS:04};KG;{_german(quantity)};0,000"
        )
        order_lines.append(
            f"{4_500_000_000 + row};{material};700100 Reederei Süd;{due - timedelta(21):%d.%m.%Y};"
            f"{due:%d.%m.%Y};{_german(2 * quantity)};KG;{_german(quantity)};"
        )
    stock.write_text("\n".join(stock_lines), encoding="cp1252")
    orders.write_text("\n".join(order_lines), encoding="cp1252")


def _write_batches(path: Path) -> None:
    """A tank farm's list, with all that a stock row can say."""
    rng = random.Random(1)
    lines = ["Material;Tank;Charge;BME;Frei verwendbar;In Qualitätsprüfung;Sumpf;Dichte;MHD"]
    for row in range(ROWS):
        expires = date(2026, 6, 18) + timedelta(rng.randrange(400))
        lines.append(
            f"{100_000 + row % MATERIALS};T{row // MATERIALS};C{row};M3;"
            f"{_german(rng.uniform(50, 6000))};0,000;30,000;{700 + row % 900};{expires:%d.%m.%Y}"
        )
    path.write_text("\n".join(lines), encoding="cp1252")


def _plain_read(path: Path) -> None:
    with path.open(encoding="cp1252", newline="") as file:
        list(csv.reader(file, delimiter=";"))


def _seconds(job: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    job()
    return time.perf_counter() - wall, time.process_time() - cpu


def _read_all(path: Path, materials: list[WantedMaterial]) -> None:
    export = (read_orders if path.stem == "orders" else read_stock)(path, materials, ErpOptions())
    if export.faults or len(export.counted) != len(materials) * ROWS // MATERIALS:
        sys.exit(f"{path.name} was misread.")


def main() -> None:
    slowest_s = 0.0
    print(f"{'file':<8}{'materials':>10}{'wall s':>9}{'CPU s':>8}{'csv module, CPU s':>20}")
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "stock.csv"), Path(folder, "orders.csv"), Path(folder, "batches.csv")
        _write_exports(*paths[:2])
        _write_batches(paths[2])
        for path in paths:
            _, plain_s = _seconds(partial(_plain_read, path))
            for wanted in (1, MATERIALS):
                materials = [
                    WantedMaterial(str(100_000 + n), 12, {"700100": "barge"}) for n in range(wanted)
                ]
                wall_s, cpu_s = _seconds(partial(_read_all, path, materials))
                slowest_s = max(slowest_s, wall_s)
                print(f"{path.stem:<8}{wanted:>10,}{wall_s:>9.2f}{cpu_s:>8.2f}{plain_s:>20.2f}")
    met = slowest_s < TARGET_S
    print(f"Target, {ROWS:,} rows in under {TARGET_S:g} s: {'met' if met else 'MISSED'}")
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
