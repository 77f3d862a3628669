"""Cost and days short of the default training on three made-up plants, beside `dual`.

Run: python -m benchmarks.plants LEVELS.csv [--keep DIR]   (Kaub, 2000 to 2025)

All is trained and tuned on 2000 to 2014. The levels are real; usage and delays are drawn, and
every policy meets the same five draws. `--keep` stores the policies, and reuses stored ones.
"""

import argparse
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from statistics import mean, median

from advisor.approval.policy_files import read_policy, write_policy
from advisor.commands.context import text_table
from advisor.demo.example_site import LEVELS_2026
from benchmarks.reference import plant_cases, reference_inputs
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.baselines.reorder import ReorderRule, run_reorder
from training.baselines.reorder_tuning import tune_dual, tune_reorder
from training.river.features import river_feature_table
from training.simulation.accounting import Costs
from training.simulation.simulator import Simulator
from training.simulation.window import Window
from training.train import train_policy

TRAINED = Period(date(2000, 1, 1), date(2014, 12, 31))
TESTED = Period(date(2015, 1, 1), date(2025, 12, 31))
DROUGHT = Period(date(2026, 1, 1), date(2026, 11, 8))
DRAWS = range(1001, 1006)  # no training uses these seeds

# The `dual` rules that the targets were set against. They were tuned on the same years.
GIVEN_DUAL = {
    name: ReorderRule(
        position_days=days,
        no_barge_below_cm=stop_cm,
        barges_count_from_cm=count_cm,
        cover_days=cover,
    )
    for name, (days, stop_cm, count_cm, cover) in {
        "containers": (32, 140, 30, {"rail": 24}),
        "waiting": (32, 125, 10, {"rail": 24}),
        "bulk": (19, 45, 95, {"rail": 12, "truck": 2}),
    }.items()
}


@dataclass(frozen=True)
class Target:
    plant: str
    tested_on: Period
    must_reach: float  # as a share of the given `dual`
    most_days_short: int
    aim: float


TARGETS = (
    Target("containers", TESTED, 0.99, 11, 0.97),
    Target("waiting", TESTED, 1.01, 18, 0.98),
    Target("bulk", TESTED, 0.995, 14, 0.96),
    Target("bulk", DROUGHT, 0.92, 20, 0.80),
)


def _policy(case: Case, levels: LevelHistory, seed: int, workers: int, kept: Path | None) -> Policy:
    if kept and kept.exists():
        return read_policy(kept)
    policy = train_policy(case, levels, TRAINED.first, TRAINED.last, seed=seed, workers=workers)
    if kept:
        write_policy(kept, policy)
    return policy


def _report(target: Target, case: Case, levels: LevelHistory, policies: list[Policy]) -> str:
    first, last = target.tested_on.first, target.tested_on.last
    windows = [Window.of(case, levels, first, last, seed=seed) for seed in DRAWS]
    past = Window.of(case, levels, TRAINED.first, TRAINED.last)

    def by_rule(rule: ReorderRule) -> list[Costs]:
        return [run_reorder(w, rule, levels.between(first, last).levels_cm).costs for w in windows]

    def by_trees(policy: Policy) -> list[Costs]:
        table = river_feature_table(policy.river, levels, case, first, last)
        return [Simulator(w, table).run(policy.trees, safety_net=True).costs for w in windows]

    given = by_rule(GIVEN_DUAL[target.plant])

    def figures(draws: list[Costs]) -> tuple[float, float, float]:
        shares = (own.total_eur / dual.total_eur for own, dual in zip(draws, given, strict=True))
        return mean(c.total_eur for c in draws), mean(shares), mean(c.shortage_days for c in draws)

    def row(name: str, values: Iterable[float]) -> list[str]:
        eur, share, days_short = values
        return [name, f"{eur:,.0f}", f"{share:.3f}", f"{days_short:.1f}"]

    seeds = [figures(by_trees(policy)) for policy in policies]
    _, share, days_short = middle = [median(column) for column in zip(*seeds, strict=True)]
    tuned = tune_dual(past, levels.between(TRAINED.first, TRAINED.last).levels_cm)
    rows = [
        *(row(f"trees, seed {seed}", values) for seed, values in enumerate(seeds)),
        row("trees, median", middle),
        row("dual, as given", figures(given)),
        row("dual, tuned here", figures(by_rule(tuned))),
        row("reorder", figures(by_rule(tune_reorder(past)))),
    ]
    verdicts = (
        f"{name} {bar:g}: {'met' if value <= bar else 'MISSED'}."
        for name, value, bar in (
            ("Must reach", share, target.must_reach),
            ("Days short at most", days_short, target.most_days_short),
            ("Aim", share, target.aim),
        )
    )
    table = text_table(["Policy", "EUR", "Of dual", "Days short"], rows)
    return f"{target.plant}, {first} to {last}\n{table}\n{' '.join(verdicts)}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--keep", type=Path)
    given = parser.parse_args()
    by_day = (reference_inputs(path)[1].by_day() for path in (given.levels, LEVELS_2026))
    levels = LevelHistory.from_days({day: cm for days in by_day for day, cm in days.items()})
    for name, case in plant_cases().items():
        policies = [
            _policy(
                case, levels, seed, given.workers, given.keep and given.keep / f"{name}-{seed}.json"
            )
            for seed in range(given.seeds)
        ]
        for target in TARGETS:
            if target.plant == name:
                print(_report(target, case, levels, policies), flush=True)


if __name__ == "__main__":
    main()
