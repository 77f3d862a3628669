"""Cost and days short of the default training on three made-up plants, beside `dual`.

Run: python -m benchmarks.plants LEVELS.csv [--keep DIR]   (Kaub, 2000 to 2025)

All is trained and tuned on 2000 to 2014. The levels are real; usage and delays are drawn, and
every policy meets the same five draws. `--keep` stores the policies, and reuses stored ones.
"""

from benchmarks.reference import DRAWS, DROUGHT, TESTED, TRAINED, Bench, plant_cases
from benchmarks.standings import Target, standings
from training.baselines.reorder import ReorderRule, run_reorder
from training.baselines.reorder_tuning import tune_dual, tune_reorder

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

# Half a point over what the trees of version 0.1.0 cost, and their days short. The aims are their
# cost with fewer days.
TARGETS = {
    "containers": [Target(TESTED, 0.977, 6.6, 0.972, 3)],
    "waiting": [Target(TESTED, 0.989, 13.4, 0.984, 9)],
    "bulk": [Target(TESTED, 0.974, 3.6, 0.969, 3), Target(DROUGHT, 0.864, 7.2, 0.859, 7.2)],
}


def main() -> None:
    bench = Bench.of(Bench.parser(__doc__).parse_args())
    for name, case in plant_cases().items():
        seeds = [bench.trained(name, {"1": case}, seed) for seed in range(bench.seeds)]
        (past,) = bench.windows([case], TRAINED, 0)
        rules = {
            "dual, as given": GIVEN_DUAL[name],
            "dual, tuned here": tune_dual(past, bench.levels_cm(TRAINED)),
            "reorder": tune_reorder(past),
        }
        for target in TARGETS[name]:
            windows = [bench.windows([case], target.days, draw)[0] for draw in DRAWS]
            rivals = {
                rival: [run_reorder(it, rule, bench.levels_cm(target.days)).costs for it in windows]
                for rival, rule in rules.items()
            }
            trees = [bench.played(policies, [case], target.days) for policies in seeds]
            print(standings(name, target, trees, rivals), flush=True)


if __name__ == "__main__":
    main()
