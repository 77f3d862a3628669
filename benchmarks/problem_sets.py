"""Solve problem set P5 of the dissertation's section 1.6.1, on 100 scenarios, to a gap of 1%.

Run: python -m benchmarks.problem_sets [--suppliers 8 16 32] [--milp-limit SECONDS]
"""

import argparse
from functools import partial

import numpy as np

from benchmarks.design_runs import GAP, print_headings, race
from resilience.network.case import Network, Route, Supplier
from resilience.network.design import design_network
from resilience.network.disruptions import STOP_PERCENT, Disruptions
from resilience.parts import Demand, Increments
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.outcome import SolveOptions
from resilience.solving.solve import Proof

SCENARIOS = 100
TARGET_S = 600
_LONGEST_LEAD_DAYS = 34
_RARE_AND_SEVERE = Disruptions(
    chance_percent=(16, 4), days=(20, 40), surcharge_percent=(200, STOP_PERCENT)
)


def p5(
    suppliers: int, seed: int = 0, *, years: int = SCENARIOS, qualification_cost: float = 3
) -> tuple[Network, Scenarios]:
    """Each further supplier is a day nearer and, by equation 1.37, dearer.

    The text gives no demand, stock, storage, or cost of qualifying, cancelling or going short.
    They are the example network's, with stock to last until the slowest supplier delivers.
    """
    route = partial(Route, disruptions=_RARE_AND_SEVERE)
    network = Network(
        name="P5",
        demand=Demand(per_day=5),
        opening_stock=5 * _LONGEST_LEAD_DAYS,
        capacity=5 * _LONGEST_LEAD_DAYS,
        increments=Increments(size=25, cost=0.5),
        holding_cost_per_unit_year=0.2,
        shortage_cost_per_unit=1.0,
        suppliers=tuple(
            Supplier(
                name=f"{days} days away",
                qualification_cost=qualification_cost,
                cancellation_cost_per_unit=0.01,
                routes=(
                    route(name="main", cost_per_unit=0.215 - 0.0025 * days, lead_days=days),
                    route(name="backup", cost_per_unit=0.3, lead_days=14),
                ),
            )
            for days in range(_LONGEST_LEAD_DAYS, _LONGEST_LEAD_DAYS - suppliers, -1)
        ),
    )
    never = np.zeros((years, YEAR_DAYS), dtype=bool)
    no_river = Scenarios(
        names=tuple(map(str, range(years))),
        rate_factor=np.ones(never.shape),
        stopped=never,
        disrupted=never,
        seed=seed,
    )
    return network, no_river


def _solve(suppliers: int, seed: int, search: SolveOptions) -> Proof:
    return design_network(*p5(suppliers, seed), search).proof


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suppliers", type=int, nargs="+", default=[8, 16, 32])
    parser.add_argument("--seed", type=int, default=0, help="which instance")
    parser.add_argument("--milp-limit", type=float, default=TARGET_S, help="seconds; 0 skips it")
    parser.add_argument("--gap", type=float, default=GAP)
    arguments = parser.parse_args()
    print_headings()
    for suppliers in arguments.suppliers:
        solve = partial(_solve, suppliers, arguments.seed)
        race(f"P5, {suppliers} suppliers", solve, TARGET_S, arguments.milp_limit, arguments.gap)


if __name__ == "__main__":
    main()
