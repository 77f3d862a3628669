"""One view's stock day by day, from the sums that the engine decided on."""

from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul

from policies.day.state import HORIZON_DAYS, Plan, State
from policies.day.step import served


@dataclass(frozen=True, kw_only=True)
class Projection:
    """If nothing more is ordered. Today is day 0, and demand that goes unmet is lost."""

    opening_teu: float  # this morning, before deliveries and demand
    arriving_teu: list[float]  # less what expired the night before
    demand_teu: list[float]

    @classmethod
    def of(cls, plan: Plan, state: State, material: int, view: int) -> "Projection":
        tank, factors = state.tanks[material], plan.stores[material].usage_factors[view]
        return cls(
            opening_teu=tank.stock_teu,
            arriving_teu=list(tank.arriving_teu[view]),
            demand_teu=list(map(mul, state.use_teu[material], factors)),
        )

    def without(self, inflows: list[tuple[int, float]]) -> "Projection":
        arriving_teu = list(self.arriving_teu)
        for day, teu in inflows:
            if day <= HORIZON_DAYS:
                arriving_teu[day] -= teu
        return replace(self, arriving_teu=arriving_teu)

    @property
    def stock_teu(self) -> list[float]:
        """At the end of each day."""
        return self._course[0]

    @property
    def lost_teu(self) -> list[float]:
        return self._course[1]

    def first_shortage(self, start: int = 0) -> int | None:
        lost_teu = self.lost_teu
        return next((day for day in range(start, HORIZON_DAYS + 1) if lost_teu[day]), None)

    @property
    def cover_days(self) -> int:
        """The days after today whose demand is fully met, up to the first shortage."""
        shortage = self.first_shortage(start=1)
        return HORIZON_DAYS if shortage is None else shortage - 1

    @cached_property
    def _course(self) -> tuple[list[float], list[float]]:
        stock, stocks, losses = self.opening_teu, [], []
        for arriving, demand in zip(self.arriving_teu, self.demand_teu, strict=True):
            stock, lost = served(stock + arriving, demand)
            stocks.append(stock)
            losses.append(lost)
        return stocks, losses
