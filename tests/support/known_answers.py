"""The real Kaub levels, what the reference case costs on them, and the independent referee."""

import csv
import runpy
from datetime import date
from functools import cache

from policies.river.levels import LevelHistory
from tests.support.cases import REFERENCE_CASE
from tests.support.data import LEVELS_2026, shared_file
from training.simulation.window import Window

COLUMNS = ("perfect", "sq", "rail", "threshold")  # threshold with X = 125 cm and s = 20 days
KNOWN_EUR = {
    ("2022-07-01", "2022-10-28"): (99_961.70, 295_359.00, 121_309.00, 169_488.00),
    ("2022-01-01", "2023-09-01"): (380_291.10, 703_039.80, 713_449.80, 615_454.60),
    ("2015-01-01", "2025-12-31"): (2_584_527.05, 4_545_327.05, 4_847_827.05, 3_701_795.25),
    ("2010-01-01", "2025-12-31"): (3_680_254.00, 6_061_704.90, 7_060_084.90, 5_167_351.70),
    ("2026-01-01", "2026-11-08"): (256_162.40, 868_066.20, 354_056.20, 320_498.60),
}


def known_eur(policy):
    return [(first, last, row[COLUMNS.index(policy)]) for (first, last), row in KNOWN_EUR.items()]


def real_history(first):
    """The file that holds the day `first`. Skips where it is one that is not shipped."""
    return _read(LEVELS_2026 if first >= "2026" else shared_file("data/kaub_2000_2025.csv"))


def real_window(first, last):
    days = date.fromisoformat(first), date.fromisoformat(last)
    return Window.of(REFERENCE_CASE, real_history(first), *days)


def referee_costs(history, window, orders):
    price = runpy.run_path(str(shared_file("referee.py")))["price"]
    placed = [(order.day, order.order_type) for order in orders]
    return price(history.by_day(), window.first_day, window.last_day, placed)


@cache
def _read(path):
    with path.open(newline="") as file:
        rows = csv.DictReader(file)
        return LevelHistory.from_days(
            {date.fromisoformat(row["date"]): float(row["level_cm"]) for row in rows}
        )
