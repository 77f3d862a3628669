"""What came of each order, for those who need no costs."""

from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.review.estimates.variation import Variation
from training.review.happened.account import WAITS_LOOKED_BACK, Account, reconstruct
from training.review.happened.arrivals import Arrival, find_arrivals
from training.review.happened.quay import Quay
from training.review.happened.stretches import stretches_between
from training.review.past import Past


def loads_that_came(past: Past, case: Case, levels: LevelHistory) -> list[Arrival]:
    """As a review finds them, and also on days that no stock figure covers. Oldest first."""
    tariff = case.tariff
    if tariff.has_part_loads and isinstance(account := reconstruct(past, case, levels), Account):
        tariff = Variation.of(account, case).with_real_loads(tariff)
    figures_teu = {day: max(teu, 0.0) for day, teu in past.figures_teu.items()}
    days = (past.period.first, past.period.last, *figures_teu)
    quay = Quay(case, tariff, levels, Period(min(days) - WAITS_LOOKED_BACK, max(days)), figures_teu)
    arrivals, _ = find_arrivals(past.orders, stretches_between(figures_teu, case), quay)
    return arrivals
