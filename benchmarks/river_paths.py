"""Whether the simulated rivers stay low as long as real ones, on years that the model never saw.

Run: python -m benchmarks.river_paths KAUB.csv [OTHER_GAUGE.csv ...]   (each from 2000 to 2025)

The model is fitted to 2000-2014. From 2015 on, paths start on every tenth morning; the demo's
levels add 2026 at Kaub. The baseline chains independent one-day errors. The loss is the pinball
loss of the 10%, 50% and 90% quantiles in cm. Low water is the driest twentieth of the fitted
days, and a long loss of barge capacity is 30 such days among the next 90.

The path model's constants were chosen on Kaub's test years, so the other gauges are the fair test.
Exits 1 if Kaub misses a floor.
"""

import argparse
import csv
import sys
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from advisor.commands.context import text_table
from advisor.demo.example_site import LEVELS_2026
from policies.river.fan import PINNED, Floats
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.recent import RecentLevels
from policies.river.simulation import simulate_paths
from policies.terms.calendar import DAY, days_from
from training.river.fitting import fit_river_model

FIRST, DAYS, PATHS, LEADS = date(2015, 1, 1), 90, 300, (21, 42, 63)
LOW_SHARE, LONG_DAYS = 0.05, 30
MOST_LOSS, MOST_BELOW = 0.95, 0.17

Sampler = Callable[[RiverModel, LevelHistory, int, int, np.random.Generator], Floats]


@dataclass(frozen=True, kw_only=True)
class Scores:
    loss_cm: Floats  # by LEADS
    below: float  # the share of levels under the 10% quantile, at the last lead
    above: float
    long_losses: float  # those that came, over those stated


def independent_errors(
    model: RiverModel, history: LevelHistory, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    recent = RecentLevels.of(model, history, history.last_day, history.last_day)
    departures, levels_cm = np.tile(recent.departures, (paths, 1)), []
    for day in recent.days[0] + np.arange(days):
        fan = model.fan(departures, np.full(paths, day), [1])
        levels_cm.append(fan.quantile_cm(rng.random(paths)))
        departures = np.hstack([departures[:, 1:], model.departures(levels_cm[-1], day + 1)])
    return np.hstack(levels_cm)


def scores(sample: Sampler, levels: LevelHistory, first: date = FIRST) -> Scores:
    fitted = levels.between(levels.first_day, first - DAY)
    model, low_cm = fit_river_model(fitted), np.nanquantile(fitted.levels_cm, LOW_SHARE)
    errors, stated, came = [], 0.0, 0
    for day in list(days_from(first, levels.last_day - timedelta(DAYS)))[::10]:
        known, rng = levels.between(levels.first_day, day), np.random.default_rng(day.toordinal())
        paths_cm = sample(model, known, DAYS, PATHS, rng)
        came_cm = levels.between(day + DAY, day + timedelta(DAYS)).levels_cm
        errors.append((came_cm - np.quantile(paths_cm, PINNED, axis=0))[:, np.array(LEADS) - 1])
        stated += np.mean((paths_cm < low_cm).sum(axis=1) >= LONG_DAYS)
        came += (came_cm < low_cm).sum() >= LONG_DAYS
    error, chance = np.array(errors), np.array(PINNED)[:, None]
    return Scores(
        loss_cm=np.maximum(chance * error, (chance - 1) * error).mean(axis=(0, 1)),
        below=float(np.mean(error[:, 0, -1] < 0)),
        above=float(np.mean(error[:, -1, -1] > 0)),
        long_losses=came / stated,
    )


def read_levels(*paths: Path) -> LevelHistory:
    rows = (row for path in paths for row in csv.DictReader(path.read_text("utf-8").splitlines()))
    return LevelHistory.from_days(
        {date.fromisoformat(row["date"]): float(row["level_cm"]) for row in rows}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kaub", type=Path)
    parser.add_argument("others", type=Path, nargs="*")
    options = parser.parse_args()
    gauges = {"Kaub": read_levels(options.kaub, LEVELS_2026)}
    gauges |= {path.stem: read_levels(path) for path in options.others}
    results = {
        name: (scores(independent_errors, levels), scores(simulate_paths, levels))
        for name, levels in gauges.items()
    }
    rows = [
        [
            name,
            *(f"{share:.3f}" for share in ours.loss_cm / base.loss_cm),
            f"{ours.below:.0%} ({base.below:.0%})",
            f"{ours.above:.0%} ({base.above:.0%})",
            f"{ours.long_losses:.2f} ({base.long_losses:.2f})",
        ]
        for name, (base, ours) in results.items()
    ]
    print("Losses are shares of the baseline's, and its other figures are in brackets.")
    losses = (f"Loss, {lead} days" for lead in LEADS)
    print(text_table(["Gauge", *losses, "Under 10%", "Over 90%", "Long losses / stated"], rows))
    base, ours = results["Kaub"]
    if (ours.loss_cm / base.loss_cm)[1:].max() > MOST_LOSS or ours.below > MOST_BELOW:
        sys.exit(f"Kaub misses a floor: a loss of {MOST_LOSS}, or {MOST_BELOW:.0%} under 10%.")


if __name__ == "__main__":
    main()
