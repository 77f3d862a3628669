"""How much the plant uses each day."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from policies.terms.calendar import Period
from policies.values import Stored, require_not_negative, require_positive


@dataclass(frozen=True)
class DemandPeriod(Period):
    """Days with a demand of their own: a peak, or zero for a shutdown."""

    teu_per_day: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_not_negative("teu_per_day", self.teu_per_day)


@dataclass(frozen=True, kw_only=True)
class DemandPlan(Stored):
    """The usual daily demand, and the dated periods that differ from it."""

    teu_per_day: float
    periods: tuple[DemandPeriod, ...] = ()

    def __post_init__(self) -> None:
        require_positive("teu_per_day", self.teu_per_day)
        for earlier, later in pairwise(sorted(self.periods, key=lambda period: period.first)):
            if later.first <= earlier.last:
                raise ValueError(f"the demand plan has two figures for {later.first}; keep one.")

    def daily_teu(self, first: date, days: int) -> list[float]:
        """The demand of `days` days, starting with `first`."""
        demand = [float(self.teu_per_day)] * days
        for period in self.periods:
            start = max((period.first - first).days, 0)
            stop = min((period.last - first).days + 1, days)
            if start < stop:
                demand[start:stop] = [float(period.teu_per_day)] * (stop - start)
        return demand
