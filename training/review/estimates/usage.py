"""The level, spread and persistence of daily usage."""

import math
from dataclasses import dataclass

import numpy as np

from policies.river.fan import Floats
from policies.terms.case import Case
from training.review.estimates.interval import Estimate, errors_spanned
from training.review.happened.account import Account
from training.review.past import InsufficientData

FEWEST_DAYS = 28
_FEWEST_PAIRS = 20
_STEADY_SPREAD = 0.03  # below it, what varies is the rounding of the figures
_LEAST_FACTOR = 0.1  # a day of standstill has no logarithm


@dataclass(frozen=True, kw_only=True)
class UsageEstimate:
    days: int
    share_of_plan: Estimate
    spread: Estimate
    persistence: Estimate | None  # None if usage is steady, or too few days are neighbours


def estimate_usage(account: Account, stated: Case) -> UsageEstimate | InsufficientData:
    factors = _factors(account)
    known = factors[~np.isnan(factors)]
    if len(known) < FEWEST_DAYS or not known.any():
        return InsufficientData(
            reason=f"Usage can be read on {np.count_nonzero(known)} days, and an estimate needs "
            f"{FEWEST_DAYS}. A day counts if its morning and the next have a stock figure, the "
            "store was not empty and what came is known."
        )
    mean = float(known.mean())
    spread = float(known.std(ddof=1)) / mean
    persistence = _persistence(factors, stated) if spread >= _STEADY_SPREAD else None
    # Days that resemble their neighbours tell less than independent ones.
    related = max(persistence.value if persistence else 0.0, stated.usage.persistence)
    for_mean = len(known) * (1 - related) / (1 + related)
    for_spread = len(known) * (1 - related**2) / (1 + related**2)
    # A short series seldom shows its tails, so they count as at least those of a log-normal.
    kurtosis = max(
        float(np.mean((known / mean - 1) ** 4)) / max(spread, 1e-9) ** 4, 3 + 16 * spread**2
    )
    ratio = math.exp(errors_spanned(for_spread) * math.sqrt((kurtosis - 1) / (4 * for_spread)))
    # The plan of the time may have been corrected since.
    planned = stated.demand.teu_per_day / account.case.demand.teu_per_day
    return UsageEstimate(
        days=len(known),
        share_of_plan=Estimate.of_mean(
            mean / planned, spread * mean / planned, for_mean, stated=1.0, matters=0.05
        ),
        spread=Estimate.between(
            spread / ratio,
            spread,
            spread * ratio,
            stated=stated.usage.spread,
            matters=_STEADY_SPREAD,
        ),
        persistence=persistence,
    )


def _factors(account: Account) -> Floats:
    """Usage as a share of the plan. NaN where it is not known."""
    usable = account.is_measured & (account.planned_teu > 0)
    for arrival in account.arrivals:
        # An error in a barge's tonnes would pass for usage, and so would one in its day.
        if arrival.basis in ("tariff", "stock"):
            usable[account.index(arrival.day)] = False
    return np.where(usable, account.usage_teu / np.where(usable, account.planned_teu, 1), np.nan)


def _persistence(factors: Floats, stated: Case) -> Estimate | None:
    logs = np.log(np.maximum(factors, _LEAST_FACTOR))
    paired = ~np.isnan(logs[1:] + logs[:-1])
    today, tomorrow, pairs = logs[:-1][paired], logs[1:][paired], int(paired.sum())
    if pairs < _FEWEST_PAIRS or min(today.std(), tomorrow.std()) < 1e-6:
        return None
    seen = float(np.corrcoef(today, tomorrow)[0, 1])
    # A short series understates its own correlation by about (1 + 3r) / n (Kendall, 1954).
    value = min(max(seen + (1 + 3 * seen) / pairs, 0.0), 0.95)
    margin = errors_spanned(pairs) * math.sqrt((1 - min(seen**2, 0.9)) / pairs)
    low, high = max(value - margin, 0.0), min(value + margin, 0.99)
    return Estimate.between(low, value, high, stated=stated.usage.persistence, matters=0.1)
