"""Time the example network to a proven gap of 1%, beside the plain MILP on HiGHS.

Run: python -m benchmarks.network LEVELS.csv
"""

from datetime import date
from functools import partial

from benchmarks.design_runs import parse_arguments, print_headings, race
from benchmarks.reference import reference_inputs
from resilience.description import parse_description
from resilience.examples import example_text
from resilience.network.case import Network
from resilience.network.design import design_network
from resilience.scenarios import Scenarios, build_scenarios
from resilience.solving.outcome import SolveOptions
from resilience.solving.solve import Proof

TARGET_S_BY_SCENARIOS = {8: 10, 100: 120}


def _solve(scenarios: Scenarios, search: SolveOptions) -> Proof:
    network = parse_description(Network, "example", example_text("network"))
    return design_network(network, scenarios, search).proof


def main() -> None:
    arguments = parse_arguments(__doc__, milp_limit_s=360)
    case, history = reference_inputs(arguments.levels)
    history = history.between(date(2015, 1, 1), date(2022, 12, 31))
    print_headings()
    for count, target_s in TARGET_S_BY_SCENARIOS.items():
        solve = partial(_solve, build_scenarios(history, case.tariff, count))
        race(f"Network, {count} scenarios", solve, target_s, arguments.milp_limit)


if __name__ == "__main__":
    main()
