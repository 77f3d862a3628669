"""The joint plan against planning each product alone (section 3.5.3.2)."""

from dataclasses import dataclass, replace

from policies.errors import InputError
from resilience.portfolio.case import Portfolio
from resilience.portfolio.design import PortfolioResult, design_portfolio
from resilience.scenarios import Scenarios
from resilience.solving.outcome import SolveOptions, stopwatch

# Memory grows with the square of this product and time with its cube: about 4 GB at the limit.
MOST_PRODUCTS_TIMES_SCENARIOS = 432
MOST_SCENARIOS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class PortfolioStudy:
    """`alone` has a result for each product, or is empty if there is only one or time ran out."""

    portfolio: Portfolio
    scenarios: Scenarios
    joint: PortfolioResult
    alone: tuple[PortfolioResult, ...]

    @property
    def alone_cost(self) -> float | None:
        """The sum of the single plans, in which each product bears every stop that it causes.

        Like the saving, it is of the objective: the expected cost, or the worst year's.
        """
        return sum(result.proof.upper for result in self.alone) if self.alone else None

    @property
    def saving(self) -> float | None:
        return None if self.alone_cost is None else self.alone_cost - self.joint.proof.upper

    @property
    def saving_share(self) -> float | None:
        """Of the resilience cost: what the single plans cost above an undisturbed river."""
        if self.alone_cost is None or self.saving is None:
            return None
        resilience_cost = self.alone_cost - self.joint.disruption_free
        return self.saving / resilience_cost if resilience_cost > 1e-6 * self.alone_cost else None


def require_solvable(portfolio: Portfolio, scenarios: Scenarios) -> None:
    products = len(portfolio.products)
    most = min(MOST_PRODUCTS_TIMES_SCENARIOS // products, MOST_SCENARIOS)
    if len(scenarios) > most:
        raise InputError(
            f"There are {len(scenarios)} scenarios; with {products} of the products the "
            f"limit is {most}. Choose fewer with --products, --scenarios, or --from and --to."
        )


def study_portfolio(
    portfolio: Portfolio, scenarios: Scenarios, search: SolveOptions
) -> PortfolioStudy:
    """The single plans come first, as they are a good start, but get at most half of the time."""
    require_solvable(portfolio, scenarios)
    products = portfolio.products
    alone: list[PortfolioResult] = []
    first_half = search.within(search.seconds_left / 2)
    elapsed = stopwatch()
    for index, product in enumerate(products if len(products) > 1 else ()):
        needed_s = elapsed() / max(index, 1) * (len(products) - index)
        if not first_half.seconds_left and needed_s >= search.seconds_left / 2:
            alone = []  # even their first plans would take the joint plan's time
            break
        share = first_half.within(first_half.seconds_left / (len(products) - index))
        single = replace(portfolio, products=(product,), default_products=())
        alone.append(design_portfolio(single, scenarios, share.named(f"{product.name} alone")))
    plans = [result.optimised.plan for result in alone]
    joint = design_portfolio(portfolio, scenarios, search.named("Joint plan"), plans)
    return PortfolioStudy(portfolio=portfolio, scenarios=scenarios, joint=joint, alone=tuple(alone))
