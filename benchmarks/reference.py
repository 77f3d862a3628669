"""The reference case on a file of levels, and the three made-up plants."""

import argparse
import tempfile
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import add
from pathlib import Path

from advisor.approval.policy_files import read_policy, write_policy
from advisor.demo.example_site import LEVELS_2026
from advisor.site.examples import example_settings
from advisor.site.history import file_history
from advisor.site.site import REFERENCE_CONFIG, Site
from policies.day.state import Floats
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.backtest.planners import RiverRecord
from training.backtest.site import play_policies
from training.simulation.accounting import Costs
from training.simulation.window import Window
from training.train import Training

TRAINED = Period(date(2000, 1, 1), date(2014, 12, 31))
TESTED = Period(date(2015, 1, 1), date(2025, 12, 31))
DROUGHT = Period(date(2026, 1, 1), date(2026, 11, 8))
DRAWS = range(1001, 1006)  # no training uses these seeds


def reference_inputs(levels: Path) -> tuple[Case, LevelHistory]:
    site = Site.load(REFERENCE_CONFIG, environment=False)
    return site.material(None).case, file_history(site, levels).levels


def write_plants(folder: Path) -> dict[str, Path]:
    """The settings of each plant. `waiting` is `containers` without emergency transport."""
    containers = example_settings("containers")
    waiting = containers.replace('on_stop = "emergency"', 'on_stop = "wait"')
    texts = {"containers": containers, "waiting": waiting, "bulk": example_settings("bulk")}
    for name, text in texts.items():
        (folder / f"{name}.toml").write_text(text, "utf-8")
    return {name: folder / f"{name}.toml" for name in texts}


def cases_of(settings: str) -> dict[str, Case]:
    """By material number, from the text of a config.toml."""
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "config.toml")).write_text(settings, "utf-8")
        return {n: it.case for n, it in Site.load(path, environment=False).materials.items()}


def plant_cases() -> dict[str, Case]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = write_plants(Path(scratch)).items()
        return {
            name: Site.load(path, environment=False).material(None).case for name, path in paths
        }


def verdict(name: str, value: float, most: float) -> str:
    return f"{name} {most:g}: {'met' if value <= most else 'MISSED'}."


@dataclass(frozen=True)
class Bench:
    """Training on 2000 to 2014 and playing later years, on the real levels."""

    levels: LevelHistory
    seeds: int
    workers: int
    keep: Path | None  # a folder that stores the policies, from which they are used again

    @staticmethod
    def parser(description: str) -> argparse.ArgumentParser:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("levels", type=Path)
        parser.add_argument("--seeds", type=int, default=5)
        parser.add_argument("--workers", type=int, default=2)
        parser.add_argument("--keep", type=Path)
        return parser

    @classmethod
    def of(cls, given: argparse.Namespace) -> "Bench":
        early, late = (reference_inputs(path)[1].by_day() for path in (given.levels, LEVELS_2026))
        return cls(LevelHistory.from_days(early | late), given.seeds, given.workers, given.keep)

    def trained(self, name: str, materials: dict[str, Case], seed: int) -> list[Policy]:
        paths = [self.keep / f"{name}-{seed}-{it}.json" for it in materials] if self.keep else []
        if paths and all(map(Path.exists, paths)):
            return list(map(read_policy, paths))
        policies = Training(
            history=self.levels,
            first=TRAINED.first,
            last=TRAINED.last,
            seed=seed,
            workers=self.workers,
        ).policies(materials)
        for path, policy in zip(paths, policies, strict=False):
            write_policy(path, policy)
        return policies

    def windows(self, cases: list[Case], days: Period, draw: int) -> list[Window]:
        return [
            Window.of(case, self.levels, days.first, days.last, seed=[draw, *[at] * bool(at)])
            for at, case in enumerate(cases)
        ]

    def levels_cm(self, days: Period) -> Floats:
        return self.levels.between(days.first, days.last).levels_cm

    def played(self, policies: list[Policy], cases: list[Case], days: Period) -> list[Costs]:
        """All materials' costs together, for each of the draws."""
        sites, river = (self.windows(cases, days, it) for it in DRAWS), RiverRecord(self.levels)
        return [reduce(add, (it.costs for it in play_policies(policies, s, river))) for s in sites]
