"""How late each mode's loads come, apart from any wait for water or for room."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from policies.river.fan import Floats
from policies.terms.case import Case
from policies.terms.variation import MOST_LATE_DAYS
from training.review.estimates.interval import Estimate
from training.review.happened.account import Account
from training.review.past import InsufficientData

FEWEST_LOADS = 8
_ROUNDS = 200


@dataclass(frozen=True, kw_only=True)
class DelayEstimate:
    loads: int  # those promised for one day count once, since they are held up together
    late_days_percent: tuple[int, ...]
    on_time: Estimate
    mean_days: Estimate

    @property
    def differs(self) -> bool:
        return self.on_time.differs or self.mean_days.differs


def estimate_delays(account: Account, stated: Case) -> dict[str, DelayEstimate | InsufficientData]:
    """By mode, of those that the settings have."""
    seen: dict[str, dict[date, tuple[int, int]]] = {kind.mode: {} for kind in stated.order_types}
    for first, *_ in account.by_order.values():
        if first.day_is_exact and first.day in account.period and first.kind.mode in seen:
            due = account.case.calendar.unloading_day(first.order.promised)
            gates = account.conditions.gate_days(
                first.kind, due, first.day, first.order.quantity_teu
            )
            earliest = account.conditions.earliest_ready(first.kind, due, min(gates))
            least, most = (
                min(max((day - due).days, 0), MOST_LATE_DAYS) for day in (earliest, first.day)
            )
            seen[first.kind.mode].setdefault(due, (least, most))
    return {
        mode: _estimate(list(ranges.values()), stated.type_of(None, mode, 0).late_days_percent)
        for mode, ranges in seen.items()
    }


def _estimate(
    ranges: list[tuple[int, int]], stated_percent: tuple[float, ...]
) -> DelayEstimate | InsufficientData:
    """Each range is the least and the most that one load can have been late."""
    loads = sum(least == most for least, most in ranges)
    if loads < FEWEST_LOADS:
        return InsufficientData(
            reason=f"The delay is known for {loads} promised days, and an estimate needs "
            f"{FEWEST_LOADS}."
        )
    shares, stated = _likeliest_shares(ranges), np.array(stated_percent) / sum(stated_percent)
    (mean, deviation), (stated_mean, stated_deviation) = _moments(shares), _moments(stated)
    return DelayEstimate(
        loads=len(ranges),
        late_days_percent=_whole_percent(shares),
        on_time=Estimate.of_share(float(shares[0]), loads, stated=float(stated[0]), matters=0.05),
        # A few loads can all be punctual by luck, which must not pass for certainty.
        mean_days=Estimate.of_mean(
            mean, max(deviation, stated_deviation), loads, stated=stated_mean, matters=0.25
        ),
    )


def _likeliest_shares(ranges: list[tuple[int, int]]) -> Floats:
    """Turnbull's estimate: each load is spread over its range as the others suggest."""
    days = np.arange(max(least for least, _ in ranges) + 1)
    possible = np.array([(least <= days) & (days <= most) for least, most in ranges])
    shares = np.full(len(days), 1 / len(days))
    for _ in range(_ROUNDS):
        weights = possible * shares
        before, shares = shares, (weights / weights.sum(axis=1, keepdims=True)).mean(axis=0)
        if np.abs(shares - before).max() < 1e-5:
            break
    return shares


def _moments(shares: Floats) -> tuple[float, float]:
    days = np.arange(len(shares))
    mean = float(shares @ days)
    return mean, math.sqrt(shares @ (days - mean) ** 2)


def _whole_percent(shares: Floats) -> tuple[int, ...]:
    """Rounded so that they still add up to 100."""
    percent = np.diff(np.round(100 * shares.cumsum()), prepend=0).astype(int)
    return tuple(np.trim_zeros(percent, "b").tolist())
