"""A made-up plant that follows its policy from 2015 on, stopped on chosen mornings.

LEVELS.csv is Kaub from 2000 to 2025; the demo's levels add 2026. Without --policy, the plant's
policies are trained on 2000-2014.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

from advisor.approval.policy_files import read_policy
from advisor.demo.example_site import LEVELS_2026
from advisor.site.examples import example_settings
from advisor.site.site import Site
from benchmarks.reference import write_plants
from benchmarks.river_paths import read_levels
from policies.day.opening import Opening
from policies.river.expectation import RiverExpectation, RiverState
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, Period
from policies.terms.material import Material
from training.outlook.start import Start
from training.river.features import RiverTable, site_feature_tables
from training.simulation.plant import Works
from training.simulation.window import Window
from training.train import Training

FIRST = date(2015, 1, 1)
PLANTS = ("containers", "waiting", "bulk", "works")


@dataclass(frozen=True, eq=False)
class PastPlant:
    materials: Sequence[Material]
    policies: Sequence[Policy]
    levels: LevelHistory

    @classmethod
    def from_arguments(cls, parser: argparse.ArgumentParser) -> "PastPlant":
        parser.add_argument("levels", type=Path)
        parser.add_argument("plant", choices=PLANTS)
        parser.add_argument("--policy", type=Path, nargs="+", help="one file for each material")
        options = parser.parse_args()
        levels, materials = read_levels(options.levels, LEVELS_2026), _materials(options.plant)
        if options.policy:
            policies = list(map(read_policy, options.policy))
        else:
            training = Training(history=levels, first=levels.first_day, last=FIRST - DAY)
            policies = training.policies({each.number: each.case for each in materials})
        if len(policies) != len(materials) or any(p.training.last_day >= FIRST for p in policies):
            parser.error(f"expected {len(materials)} policies that were trained before {FIRST}.")
        return cls(materials, policies, levels)

    def river(self, day: date) -> RiverExpectation:
        known = self.levels.between(self.levels.first_day, day)
        return RiverExpectation(self.policies[0].river, RiverState(day=day, levels=known))

    def works(self, days: Period, draw: int, openings: Sequence[Opening] = ()) -> Works:
        """On the real river. By default with the settings' opening stock."""
        return Works(
            [
                Window.of(
                    each.case,
                    self.levels,
                    days.first,
                    days.last,
                    openings[place] if openings else None,
                    [draw, place, days.first.toordinal()],
                )
                for place, each in enumerate(self.materials)
            ]
        )

    def follow(self, works: Works, until: date) -> None:
        """Up to the morning of that day."""
        days = slice((works.world.layout.day(works.today) - FIRST).days, (until - FIRST).days)
        if days.start < days.stop:
            works.follow_policies(self.policies, [table[days] for table in self._tables])

    def starts(self, works: Works) -> Iterator[Start]:
        for place, (material, policy) in enumerate(zip(self.materials, self.policies, strict=True)):
            yield Start(material=material, policy=policy, opening=works.opening(place))

    @cached_property
    def _tables(self) -> list[RiverTable]:
        cases, model = [each.case for each in self.materials], self.policies[0].river
        return site_feature_tables(model, self.levels, cases, FIRST, self.levels.last_day)


def _materials(plant: str) -> list[Material]:
    with tempfile.TemporaryDirectory() as scratch:
        works = Path(scratch, "works.toml")
        works.write_text(example_settings("works"), "utf-8")
        site = Site.load(write_plants(Path(scratch)).get(plant, works), environment=False)
        return [item.material for item in site.materials.values()]
