"""Made-up years for a site that has too few measured ones."""

from datetime import timedelta

from advisor.approval.in_force import PoliciesInForce
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.river.simulation import simulate_history

_DAYS_PER_YEAR = 365.25


def simulated_years(site: Site, ledger: Ledger, years: int, seed: int) -> LevelHistory:
    """Years drawn from the river model in force, ending where the measured history starts."""
    measured = (day for day, level in ledger.river.levels().items() if level.source != "simulated")
    last = min(measured, default=site.today()) - timedelta(1)
    if years >= last.year:
        raise InputError(f"--years is {years}; expected fewer than {last.year}.")
    first = last - timedelta(round(years * _DAYS_PER_YEAR) - 1)
    model = PoliciesInForce(site, ledger).policy(next(iter(site.configured))).river
    return simulate_history(model, first, last, seed)
