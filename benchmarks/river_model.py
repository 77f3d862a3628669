"""The river model's forecasts on years that it never saw, beside "the level stays as it is".

Run: python -m benchmarks.river_model LEVELS.csv   (Kaub, 2000 to 2025)
"""

import argparse
from datetime import timedelta
from pathlib import Path

import numpy as np

from advisor.commands.context import text_table
from benchmarks.cost_targets import TARGETS
from benchmarks.reference import reference_inputs
from policies.river.recent import RecentLevels
from policies.river.simulation import simulate_histories
from training.river.fitting import fit_river_model

LEADS = (7, 14, 21)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path)
    case, history = reference_inputs(parser.parse_args().levels)
    days, tariff = TARGETS[0].tested_on, case.tariff
    fitted = history.between(history.first_day, days.first - timedelta(1))
    model = fit_river_model(fitted)

    rows = []
    for lead in LEADS:
        recent = RecentLevels.of(model, history, days.first, days.last - timedelta(lead))
        fan = recent.fan([lead])
        came_cm = history.between(days.first + timedelta(lead), days.last).levels_cm
        low_cm, median_cm, high_cm = (fan.quantile_cm(chance)[:, 0] for chance in (0.1, 0.5, 0.9))
        rows.append(
            [
                f"{lead} days",
                f"{np.abs(median_cm - came_cm).mean():.0f} cm",
                f"{np.abs(recent.levels_cm[:, -1] - came_cm).mean():.0f} cm",
                f"{np.mean(came_cm < low_cm):.1%}",
                f"{np.mean(came_cm > high_cm):.1%}",
                f"{fan.stop_chance(tariff).mean():.1%} / {tariff.stops(came_cm).mean():.1%}",
            ]
        )
    print(f"Fitted to {fitted.last_day}, tested on {days.first} to {days.last}.")
    headings = "Lead", "Mean error", "No change", "Under 10%", "Over 90%", "Stops expected / seen"
    print(text_table(headings, rows))

    rivers = simulate_histories(model, fitted.first_day, fitted.last_day, 20, seed=0)
    simulated_cm = np.concatenate([each.levels_cm for each in rivers])
    rows = [
        [
            name,
            *(
                f"{level_cm:.0f}"
                for level_cm in np.quantile(levels_cm, [0.01, 0.1, 0.5, 0.9, 0.99])
            ),
            f"{tariff.stops(levels_cm).mean():.1%}",
            f"{tariff.eur_per_teu(levels_cm).mean():.0f}",
        ]
        for name, levels_cm in (("fitted years", fitted.levels_cm), ("simulated", simulated_cm))
    ]
    print()
    print(text_table(["Levels", "1%", "10%", "50%", "90%", "99%", "Stops", "EUR/TEU"], rows))


if __name__ == "__main__":
    main()
