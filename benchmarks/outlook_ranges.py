"""Whether the outlook's ranges and chances came true, on years that the policy never saw.

Run: python -m benchmarks.outlook_ranges LEVELS.csv PLANT [--policy FILE ...]

The plant follows its policy from 2015 to 2026, on the real river and five draws of usage and
delays. On the first of each month, an outlook starts from what that morning knows.
Exits 1 if shortages came over 1.5 times as often as stated.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import reduce
from itertools import pairwise
from operator import add

import numpy as np

from advisor.commands.context import text_table
from benchmarks.past_mornings import FIRST, PastPlant
from policies.terms.calendar import DAY, Period, days_from
from training.outlook.player import PathPlayer
from training.outlook.rivers import Rivers
from training.outlook.summary import Range

DAYS, DRAWS, PATHS = 90, 5, 100
DROUGHTS = (2018, 2022, 2026)
CHANCES = (0, 0.02, 0.1, 0.3, 1.001)
MOST_OVER_STATED = 1.5


@dataclass(frozen=True, kw_only=True)
class Forecast:
    day: date
    stated_eur: Range
    stated_chance: float
    freight_eur: float
    ran_dry: bool


def forecasts(plant: PastPlant) -> Iterator[Forecast]:
    last = plant.levels.last_day
    sites = [plant.works(Period(FIRST, last), draw) for draw in range(DRAWS)]
    stated = []
    for day in (day for day in days_from(FIRST, last - timedelta(DAYS - 1)) if day.day == 1):
        rivers, mornings = Rivers.ahead(plant.river(day), DAYS, PATHS, day.toordinal()), None
        for draw, works in enumerate(sites):
            plant.follow(works, day)
            starts = list(plant.starts(works))
            mornings = mornings or rivers.mornings(starts)
            group = PathPlayer(starts, rivers, mornings, DRAWS * day.toordinal() + draw).play()
            freight_eur = sum(paths.days["freight_eur"].sum(axis=1) for paths in group)
            chance = np.any([paths.is_short for paths in group], axis=(0, 2)).mean()
            stated.append((draw, rivers.period, Range.of(freight_eur), float(chance)))
    for works in sites:
        plant.follow(works, last + DAY)
    outcomes = [works.outcomes() for works in sites]
    for draw, period, range_eur, chance in stated:
        came = reduce(add, (outcome.costs_in(period) for outcome in outcomes[draw]))
        yield Forecast(
            day=period.first,
            stated_eur=range_eur,
            stated_chance=chance,
            freight_eur=came.freight_eur,
            ran_dry=came.shortage_days > 0,
        )


def _over_stated(chosen: list[Forecast]) -> float:
    return sum(it.ran_dry for it in chosen) / max(sum(it.stated_chance for it in chosen), 1e-9)


def _row(name: str, chosen: list[Forecast]) -> list[object]:
    came = np.array([each.freight_eur for each in chosen]).round(2)
    low, high, mean = (
        np.array([getattr(each.stated_eur, key) for each in chosen]).round(2)
        for key in ("p10", "p90", "mean")
    )
    shares = (came < low, (low <= came) & (came <= high), came > high)
    return [
        name,
        len(chosen),
        *(f"{share.mean():.0%}" for share in shares),
        f"{came.sum() / mean.sum():.2f}",
        f"{sum(each.stated_chance for each in chosen):.1f}",
        sum(each.ran_dry for each in chosen),
        f"{_over_stated(chosen):.2f}",
    ]


def report(made: list[Forecast]) -> str:
    groups = {
        "2015-2026": made,
        "2015-2025": [each for each in made if each.day.year <= 2025],
        "without the three droughts": [each for each in made if each.day.year not in DROUGHTS],
        **{str(year): [each for each in made if each.day.year == year] for year in DROUGHTS},
    }
    for low, high in pairwise(CHANCES):
        chosen = [each for each in made if low <= each.stated_chance < high]
        groups[f"stated chance {low:.0%} to {high:.0%}"] = chosen
    freight, dry = ("Below", "Inside", "Above", "Came / mean"), ("Dry: stated", "Came", "Ratio")
    rows = [_row(name, chosen) for name, chosen in groups.items() if chosen]
    return text_table(("Starts", "Count", *freight, *dry), rows)


def main() -> None:
    made = list(forecasts(PastPlant.from_arguments(argparse.ArgumentParser(description=__doc__))))
    print(report(made))
    if _over_stated(made) > MOST_OVER_STATED:
        sys.exit(f"Shortages came over {MOST_OVER_STATED} times as often as stated.")


if __name__ == "__main__":
    main()
