"""Time the example portfolio to a proven gap of 1%, beside the plain MILP on HiGHS.

Run: python -m benchmarks.portfolio LEVELS.csv
"""

from functools import partial

from benchmarks.design_runs import parse_arguments, print_headings, race
from benchmarks.reference import reference_inputs
from resilience.description import parse_description
from resilience.examples import example_text
from resilience.portfolio.case import Portfolio
from resilience.portfolio.design import design_portfolio
from resilience.portfolio.study import study_portfolio
from resilience.scenarios import Scenarios, build_scenarios
from resilience.solving.outcome import SolveOptions
from resilience.solving.solve import Proof

# The products, the scenarios (None is the real years) and the target in seconds.
CASES = ((("P1",), 42, 60), (("P1", "P2", "P3", "P4"), 42, 600), (("all",), None, 600))


def _solve(products: tuple[str, ...], scenarios: Scenarios, search: SolveOptions) -> Proof:
    portfolio = parse_description(Portfolio, "example", example_text("portfolio")).only(products)
    if search.method == "milp":
        return design_portfolio(portfolio, scenarios, search).proof
    # The decomposition starts from each product's own plan, so their time counts against it.
    return study_portfolio(portfolio, scenarios, search).joint.proof


def main() -> None:
    arguments = parse_arguments(__doc__, milp_limit_s=600)
    case, history = reference_inputs(arguments.levels)
    print_headings()
    for products, count, target_s in CASES:
        solve = partial(_solve, products, build_scenarios(history, case.tariff, count))
        race(f"Portfolio, {' '.join(products)}", solve, target_s, arguments.milp_limit)


if __name__ == "__main__":
    main()
