"""What came of each order. The review and the audit both ask here, and so agree."""

from policies.river.levels import LevelHistory
from policies.terms.case import Case
from training.review.estimates.barge_loads import estimate_barge_loads, other_loads
from training.review.happened.account import Account, reconstruct
from training.review.happened.arrivals import PastArrival, find_arrivals
from training.review.happened.conditions import Conditions
from training.review.happened.stretches import stretches_between
from training.review.past import InsufficientData, Past


def account_of(past: Past, case: Case, levels: LevelHistory) -> Account | InsufficientData:
    """If barges brought other loads than the tariff's, the tonnes taken from it are corrected."""
    account = reconstruct(past, case, levels)
    if isinstance(account, Account) and (real := other_loads(estimate_barge_loads(account, case))):
        return reconstruct(past, case, levels, tuple(real.items()))
    return account


def loads_that_came(
    past: Past, case: Case, levels: LevelHistory
) -> tuple[list[PastArrival], Conditions]:
    """Also on days that no stock figure covers. Oldest first, with what prices them."""
    account = account_of(past, case, levels)
    conditions = (
        account.conditions
        if isinstance(account, Account)
        else Conditions(case, levels, past.stock_teu)
    )
    arrivals, _ = find_arrivals(past.orders, stretches_between(past, case), conditions)
    return arrivals, conditions
