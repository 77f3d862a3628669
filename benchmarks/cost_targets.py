"""The default training's cost on years that it never saw, beside `threshold`, as shares of `sq`.

Run: python -m benchmarks.cost_targets LEVELS.csv   (Kaub, 2000 to 2025)

Each seed trains once a year on all earlier years. The two fixed splits reuse two of those policies.
"""

import argparse
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from statistics import median

from advisor.commands.context import text_table
from advisor.commands.progress import progress_bars
from benchmarks.reference import reference_inputs
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.backtest.learning import LearningOptions
from training.backtest.planners import RiverRecord
from training.baselines.simple_rules import run_sq
from training.comparison.walk import Walk, walk_forward
from training.simulation.accounting import Costs
from training.simulation.plant import Plant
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


def _costs(walk: Walk, window: Window, river: RiverRecord) -> Costs:
    if window.period == WALK:
        return walk.outcome.costs
    plant = Plant(window)
    walk.planners[window.first_day.year - WALK.first.year].play(plant, window.last_day, river)
    return plant.outcome().costs


def _row(target: Target, walks: list[Walk], case: Case, river: RiverRecord) -> list[str]:
    days = target.tested_on
    window = Window.of(case, river.levels, days.first, days.last)
    sq_eur = run_sq(window).costs.total_eur
    searched = [_costs(walk, window, river) for walk in walks if walk.policy == "search"]
    (threshold,) = (_costs(walk, window, river) for walk in walks if walk.policy == "threshold")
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
    arguments = parser.parse_args()
    case, history = reference_inputs(arguments.levels)
    river = RiverRecord(history)
    with progress_bars() as progress:
        walks = walk_forward(
            ("search", "threshold"),
            Window.of(case, river.levels, WALK.first, WALK.last),
            river,
            seeds=arguments.seeds,
            options=LearningOptions(workers=arguments.workers),
            train_from=date(2000, 1, 1),
            progress=progress,
        )
    headings = "Trained on", "Tested on", "Seeds", "Median", "Worst", "threshold", "Short TEU"
    rows = [_row(target, walks, case, river) for target in TARGETS]
    print(text_table([*headings, "Must reach", "Aim"], rows))


if __name__ == "__main__":
    main()
