"""Cost and days short of `train --all` on the works, beside `alone` and `together`.

Run: python -m benchmarks.works LEVELS.csv [--seeds 5] [--keep DIR]   (Kaub, 2000 to 2025)

All is trained and tuned on 2000 to 2014. The levels are real; usage and delays are drawn, and
every policy meets the same five draws.
"""

from functools import reduce
from operator import add

from advisor.site.examples import example_settings
from benchmarks.reference import DRAWS, DROUGHT, TESTED, TRAINED, Bench, cases_of
from benchmarks.standings import Target, standings
from policies.terms.calendar import Period
from training.baselines.site_rules import MaterialRule, SiteRule, follow_site_rule
from training.baselines.site_tuning import tune_site_rule
from training.simulation.accounting import Costs
from training.simulation.plant import Works

# The `together` that the targets were set against. It was tuned on the same years.
GIVEN_TOGETHER = SiteRule(
    [
        MaterialRule(
            position_days=days,
            no_barge_below_cm=stop_cm,
            low_water_cm=low_cm,
            low_water_days=dict(zip(("barge", "rail"), low_water, strict=True)),
            cover_days=dict(zip(("rail", "truck", "cut"), cover, strict=True)),
        )
        for days, stop_cm, low_cm, low_water, cover in (
            (24, 38, 100, (31, 17), (12, 6, 7)),
            (23, 38, 57, (24, 16), (12, 13, 3)),
            (21, 0, 112, (27, 18), (11, 0, 6)),
        )
    ],
    together=True,
)
TARGETS = (Target(TESTED, 0.99, 12, 0.96, 3), Target(DROUGHT, 1.00, 23, 0.88, 8))


def main() -> None:
    bench = Bench.of(Bench.parser(__doc__).parse_args())
    materials = cases_of(example_settings("works"))
    cases = list(materials.values())

    def by_rule(rule: SiteRule, days: Period) -> list[Costs]:
        sites = [Works(bench.windows(cases, days, draw)) for draw in DRAWS]
        for works in sites:
            follow_site_rule(works, rule, bench.levels_cm(days))
        return [reduce(add, (it.costs for it in works.outcomes())) for works in sites]

    seeds = [bench.trained("works", materials, seed) for seed in range(bench.seeds)]
    past = bench.windows(cases, TRAINED, 0), bench.levels_cm(TRAINED)
    rules = {
        "together, as given": GIVEN_TOGETHER,
        "together, tuned here": tune_site_rule(*past, together=True),
        "alone, tuned here": tune_site_rule(*past, together=False),
    }
    for target in TARGETS:
        trees = [bench.played(policies, cases, target.days) for policies in seeds]
        rivals = {name: by_rule(rule, target.days) for name, rule in rules.items()}
        print(standings("works", target, trees, rivals))


if __name__ == "__main__":
    main()
