"""What a policy costs when prices jump, beside one that was retrained for the new prices.

Run: python -m benchmarks.prices LEVELS.csv [--plants bulk] [--released FILE] [--keep DIR]

Both are trained on 2000 to 2014, and meet the same five draws on 2015 to 2025. `--released` adds
a policy file of one plant that tests prices in EUR, as those before version 0.3.0 do.
"""

from pathlib import Path
from statistics import fmean

from advisor.approval.policy_files import read_policy
from advisor.commands.context import text_table
from benchmarks.reference import TESTED, Bench, plant_cases, verdict
from training.search.years import OTHER_PRICES

FLOOR = 1.02


def main() -> None:
    parser = Bench.parser(__doc__)
    parser.add_argument("--plants", nargs="+", default=["bulk", "containers"])
    parser.add_argument("--released", type=Path)
    given = parser.parse_args()
    bench, rows, shares = Bench.of(given), [], []
    for name in given.plants:
        case = plant_cases()[name]
        kept = [bench.trained(name, {"1": case}, 0)]
        if given.released and not read_policy(given.released).case.differences(case):
            kept.append([read_policy(given.released)])
        for prices in OTHER_PRICES:
            label = f"barge x{prices.barge:g}" if prices.barge != 1 else f"rail x{prices.other:g}"
            today = prices.applied_to(case)
            retrained = bench.trained(f"{name} {label}", {"1": today}, 0)
            fresh_eur, *kept_eur = (
                fmean(costs.total_eur for costs in bench.played(policies, [today], TESTED))
                for policies in (retrained, *kept)
            )
            shares += (own := [eur / fresh_eur for eur in kept_eur])
            rows.append([name, label, f"{fresh_eur:,.0f}", *[*(f"{x:.3f}" for x in own), ""][:2]])
    print(text_table(["Plant", "Prices", "Retrained, EUR", "In force", "Released"], rows))
    print(verdict("Floor", max(shares), FLOOR))


if __name__ == "__main__":
    main()
