"""The default training's cost on years that it never saw, beside `threshold`, as shares of `sq`.

Run: python -m benchmarks.cost_targets LEVELS.csv [--walk]   (Kaub, 2000 to 2025)

Each seed trains on all earlier years. `--walk` adds a run that trains anew in each of 16 years.
"""

import argparse
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from statistics import median

from advisor.commands.context import text_table
from benchmarks.reference import reference_inputs
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.backtest.learning import LearningOptions
from training.backtest.planners import RiverRecord
from training.backtest.run import run_backtest
from training.baselines.simple_rules import run_sq
from training.comparison.walk import walk_forward
from training.simulation.accounting import Costs
from training.simulation.window import Window

WALK = Period(date(2010, 1, 1), date(2025, 12, 31))


@dataclass(frozen=True)
class Target:
    trained_on: str
    tested_on: Period
    must_reach: float  # the median over the seeds
    aim: float


TARGETS = (
    Target("2000-2014", Period(date(2015, 1, 1), date(2025, 12, 31)), 0.815, 0.78),
    Target("2000-2021", Period(date(2022, 1, 1), date(2023, 9, 1)), 0.86, 0.80),
    Target("each year's past", WALK, 0.86, 0.82),
)


def _costs(name: str, window: Window, river: RiverRecord, given: argparse.Namespace) -> list[Costs]:
    """For each seed."""
    seeds, options = given.seeds if name == "search" else 1, LearningOptions(workers=given.workers)
    if window.period == WALK:
        walks = walk_forward((name,), window, river, seeds=seeds, options=options)
        return [walk.outcome.costs for walk in walks]
    return [
        run_backtest(name, window, river, options=replace(options, seed=seed)).outcome.costs
        for seed in range(seeds)
    ]


def _row(target: Target, case: Case, river: RiverRecord, given: argparse.Namespace) -> list[str]:
    days = target.tested_on
    window = Window.of(case, river.levels, days.first, days.last)
    sq_eur = run_sq(window).costs.total_eur
    searched, (threshold,) = (
        _costs(name, window, river, given) for name in ("search", "threshold")
    )
    shares = [costs.total_eur / sq_eur for costs in searched]
    return [
        target.trained_on,
        f"{days.first} to {days.last}",
        " ".join(f"{share:.3f}" for share in shares),
        *(f"{share:.3f}" for share in (median(shares), max(shares), threshold.total_eur / sq_eur)),
        f"{sum(costs.shortage_teu for costs in searched):g}",
        *(
            f"{bar:g} {'met' if median(shares) <= bar else 'MISSED'}"
            for bar in (target.must_reach, target.aim)
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--walk", action="store_true")
    given = parser.parse_args()
    case, history = reference_inputs(given.levels)
    headings = "Trained on", "Tested on", "Seeds", "Median", "Worst", "threshold", "Short TEU"
    rows = [
        _row(it, case, RiverRecord(history), given)
        for it in TARGETS
        if given.walk or it.tested_on != WALK
    ]
    print(text_table([*headings, "Must reach", "Aim"], rows))


if __name__ == "__main__":
    main()
