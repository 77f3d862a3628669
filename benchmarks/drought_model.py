"""Whether drier simulated rivers would serve the outlook better, judged inside 2000-2014.

Run: python -m benchmarks.drought_model LEVELS.csv   (Kaub, 2000 to 2025)

Each block of three years is left out of the fit in turn. Twice a month in it, each candidate
forecasts the mean barge rate of the next 90 days. The score is the pinball loss over 19 quantiles.
"""

import argparse
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from advisor.commands.context import text_table
from benchmarks.reference import reference_inputs
from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.outlook import LOOKBACK_DAYS
from policies.river.recent import RecentLevels
from policies.river.simulation import simulate_paths
from policies.terms.calendar import DAY, days_from
from training.river.fitting import fit_river_model

FIRST, LAST = date(2000, 1, 1), date(2014, 12, 31)
DAYS, PATHS, DRY_CM = 90, 300, 130
CHANCES = np.arange(1, 20) / 20


def _candidates(model: RiverModel, known: LevelHistory) -> dict[str, Floats]:
    day, leads = known.last_day, np.arange(1, DAYS + 1)
    rng, recent = np.random.default_rng(day.toordinal()), RecentLevels.of(model, known, day, day)
    levels_cm = simulate_paths(model, known, DAYS, PATHS, rng)
    scores, faded = model.scale.score(levels_cm), 1 - model.persistence(leads)
    fan_cm = recent.fan(leads).quantile_cm((np.arange(PATHS) + 0.5) / PATHS)
    deficit, climate = min(recent.departures[0, -14:].mean(), 0), rng.standard_normal((PATHS, 1))
    shifts: dict[str, float | Floats] = {
        **{f"{share:.0%} of a deficit stays": share * deficit for share in (0.15, 0.3)},
        **{f"each river's mean varies by {size}": size * climate for size in (0.1, 0.2)},
    }
    return {
        "as it is": levels_cm,
        "spread of the long regressions": np.take_along_axis(
            fan_cm, levels_cm.argsort(axis=0).argsort(axis=0), axis=0
        ),
        **{name: model.scale.level_cm(scores + shift * faded) for name, shift in shifts.items()},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path)
    case, history = reference_inputs(parser.parse_args().levels)
    history, rate = history.between(FIRST, LAST), case.tariff.eur_per_teu
    errors: dict[str, list[Floats]] = defaultdict(list)
    is_dry = []
    for year in range(FIRST.year, LAST.year, 3):
        first, last = date(year, 1, 1), date(year + 2, 12, 31)
        others_cm = history.levels_cm.copy()
        others_cm[history.index(first) : history.index(last) + 1] = np.nan
        model = fit_river_model(LevelHistory(FIRST, others_cm))
        for day in days_from(max(first, date(2000, 3, 1)), min(last, LAST - timedelta(DAYS))):
            if day.day in (1, 16):
                known = history.between(day - timedelta(LOOKBACK_DAYS), day)
                came = rate(history.between(day + DAY, day + timedelta(DAYS)).levels_cm).mean()
                is_dry.append(known.levels_cm[-14:].mean() < DRY_CM)
                for name, levels_cm in _candidates(model, known).items():
                    errors[name].append(came - np.quantile(rate(levels_cm).mean(axis=1), CHANCES))
    rows = []
    for name, each in errors.items():
        error = np.array(each).round(6)
        loss = np.maximum(CHANCES * error, (CHANCES - 1) * error).mean(axis=1)
        inside = (error[:, 1] >= 0) & (error[:, -2] <= 0)
        rows.append(
            [name, f"{loss.mean():.1f}", f"{loss[is_dry].mean():.1f}", f"{inside.mean():.0%}"]
        )
    print(f"{len(is_dry)} starts, {sum(is_dry)} of them after a fortnight under {DRY_CM} cm.")
    print(text_table(["Rivers", "Loss, EUR/TEU", "On dry starts", "Inside the 80% range"], rows))


if __name__ == "__main__":
    main()
