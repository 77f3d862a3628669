"""The dynamic programme beside the MILP on HiGHS. Target: 1,000 times faster.

Run: python -m benchmarks.perfect_information [LEVELS.csv] [--cap SECONDS]

Times are CPU time from a window to its orders, after numba has compiled.
"""

import argparse
import time
from dataclasses import replace
from datetime import date

from advisor.commands.context import text_table
from benchmarks.case_study import case_study
from policies.errors import NotDoneError
from training.perfect.milp import MilpLimits
from training.perfect.solve import solve_perfect
from training.simulation.window import Window

WINDOWS = ((date(2022, 7, 1), date(2022, 10, 28)), (date(2022, 1, 1), date(2023, 9, 1)))
REPEATS = 500


def measure(window: Window, cap_seconds: float) -> list[str]:
    exact_eur = solve_perfect(window, "dp").outcome.costs.total_eur
    started = time.process_time()
    for _ in range(REPEATS):
        solve_perfect(replace(window), "dp")
    dp_seconds = (time.process_time() - started) / REPEATS

    started = time.process_time()
    try:
        plan = solve_perfect(replace(window), "highs", MilpLimits(seconds=cap_seconds))
    except NotDoneError:
        plan = None
    milp_seconds = time.process_time() - started
    proven = plan is not None and plan.optimal
    return [
        str(window.days),
        f"{1000 * dp_seconds:.2f} ms",
        f"{milp_seconds:.1f} s{'' if proven else ', stopped'}",
        f"{'' if proven else 'over '}{milp_seconds / dp_seconds:,.0f}",
        f"{exact_eur:,.2f}",
        "none" if plan is None else f"{plan.outcome.costs.total_eur:,.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=20, help="seconds that HiGHS may take")
    arguments, case, levels = case_study(parser)
    rows = [measure(Window.of(case, levels, *days), arguments.cap) for days in WINDOWS]
    print(text_table(["Days", "DP", "HiGHS", "Times faster", "DP, EUR", "HiGHS, EUR"], rows))


if __name__ == "__main__":
    main()
