"""Whether the outlook's ranges and chances came true, on years that the policy never saw.

Run: python -m benchmarks.outlook_ranges LEVELS.csv PLANT [--policy FILE]

LEVELS.csv is Kaub from 2000 to 2025; the demo's levels add 2026. Without --policy, one is trained
on 2000-2014. The plant follows it from 2015 on, on the real river and one draw of usage and delays.
On the first of each month, an outlook starts from what that morning knows.
"""

import argparse
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from advisor.approval.policy_files import read_policy
from advisor.commands.context import text_table
from advisor.commands.progress import progress_bars
from advisor.demo.example_site import LEVELS_2026
from benchmarks.reference import plant_cases, reference_inputs
from policies.river.levels import LevelHistory
from policies.river.outlook import RiverOutlook, RiverState
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, days_from
from policies.terms.material import Material
from training.outlook.site import site_outlook
from training.outlook.start import Start
from training.outlook.summary import Summary
from training.river.features import river_feature_table
from training.simulation.plant import Plant
from training.simulation.window import Window
from training.train import train_policy

FIRST, DAYS = date(2015, 1, 1), 90
DROUGHTS = (2018, 2022, 2026)
CHANCES = (0, 0.02, 0.1, 0.3, 1.001)


@dataclass(frozen=True, kw_only=True)
class Trial:
    day: date
    stated: Summary
    lasting_drought: Summary | None
    freight_eur: float
    ran_dry: bool


def trials(material: Material, policy: Policy, levels: LevelHistory, paths: int) -> list[Trial]:
    case, last = material.case, levels.last_day
    plant = Plant(Window.of(case, levels, FIRST, last))
    table = river_feature_table(policy.river, levels, case, FIRST, last)
    days = [day for day in days_from(FIRST, last - timedelta(DAYS - 1)) if day.day == 1]
    outlooks = []
    with progress_bars() as progress:
        for day, until in pairwise([*days, last + DAY]):
            known = RiverState(day=day, levels=levels.between(levels.first_day, day))
            start = Start(material=material, policy=policy, opening=plant.opening())
            river, seed = RiverOutlook(policy.river, known), day.toordinal()
            outlooks.append(
                site_outlook(river, [start], days=DAYS, paths=paths, seed=seed, most_in_detail=0)
            )
            plant.follow(policy.trees, table[plant.today : (until - FIRST).days], safety_net=True)
            progress("Months", len(outlooks), len(days))
    outcome = plant.outcome()
    return [
        Trial(
            day=outlook.period.first,
            stated=outlook.total,
            lasting_drought=outlook.lasting_drought,
            freight_eur=(came := outcome.costs_in(outlook.period)).freight_eur,
            ran_dry=came.shortage_days > 0,
        )
        for outlook in outlooks
    ]


def _row(name: str, chosen: list[Trial], *, if_it_lasts: bool = False) -> list[object]:
    stated = [(if_it_lasts and trial.lasting_drought) or trial.stated for trial in chosen]
    came = np.array([trial.freight_eur for trial in chosen]).round(2)
    low, high, mean = (
        np.array([getattr(each.freight_eur, key) for each in stated]).round(2)
        for key in ("p10", "p90", "mean")
    )
    shares = (came < low, (low <= came) & (came <= high), came > high)
    return [
        name,
        len(chosen),
        *(f"{share.mean():.0%}" for share in shares),
        f"{came.sum() / mean.sum():.2f}",
        f"{sum(each.shortage_chance for each in stated):.1f}",
        sum(trial.ran_dry for trial in chosen),
    ]


def report(all_trials: list[Trial]) -> str:
    tested = [trial for trial in all_trials if trial.day.year <= 2025]
    groups = {
        "2015-2025": tested,
        "without 2018 and 2022": [each for each in tested if each.day.year not in DROUGHTS],
        **{str(year): [each for each in all_trials if each.day.year == year] for year in DROUGHTS},
    }
    for low, high in pairwise(CHANCES):
        chosen = [each for each in tested if low <= each.stated.shortage_chance < high]
        groups[f"2015-2025, stated chance {low:.0%} to {high:.0%}"] = chosen
    groups["very low water, to 2026"] = dry = [each for each in all_trials if each.lasting_drought]
    rows = [_row(name, chosen) for name, chosen in groups.items() if chosen]
    if dry:
        rows.append(_row("the same, by 'if the drought lasts'", dry, if_it_lasts=True))
    headings = "Starts", "Count", "Below", "Inside", "Above", "Came / mean", "Dry: stated", "Came"
    return text_table(headings, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path)
    parser.add_argument("plant", choices=(cases := plant_cases()))
    parser.add_argument("--policy", type=Path)
    parser.add_argument("--paths", type=int, default=200)
    options = parser.parse_args()
    material = Material(number=options.plant, tonnes_per_teu=1, case=cases[options.plant])
    files = options.levels, LEVELS_2026
    earlier, of_2026 = (reference_inputs(path)[1].by_day() for path in files)
    levels = LevelHistory.from_days(earlier | of_2026)
    if options.policy:
        policy = read_policy(options.policy)
    else:
        policy = train_policy(material.case, levels, levels.first_day, FIRST - DAY)
    if policy.training.last_day >= FIRST:
        parser.error(
            f"the policy was trained up to {policy.training.last_day}, so it saw the test."
        )
    print(report(trials(material, policy, levels, options.paths)))


if __name__ == "__main__":
    main()
