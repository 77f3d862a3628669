"""What the books need of a material's terms. It is a fact too, so the past stays as it was."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Literal

from policies.terms.case import Case
from policies.terms.prices import PriceBasis
from policies.values import Stored

LOAD_LEEWAY = 1.25  # a line of more than this many times the largest load is several loads
_MOST_LOADS_IN_ONE = 2.5  # more on one line is a frame contract or a slip, and no delivery


@dataclass(frozen=True, kw_only=True)
class LoadTerms(Stored):
    name: str
    mode: str
    quantity_teu: float
    on_river: bool
    most_per_day: int
    price: PriceBasis


@dataclass(frozen=True, kw_only=True)
class BookTerms(Stored):
    kind: Literal["terms"] = "terms"
    capacity_teu: float
    daily_teu: float  # the usual demand
    usage_spread: float
    loads: tuple[LoadTerms, ...]
    lightest_share: float  # of its order, the least that a barge which sails can bring
    tolerance: float  # a rest of up to this share of an order is not waited for

    @classmethod
    def of(cls, case: Case, day: date, tolerance: float) -> "BookTerms":
        """With the prices of that day's orders."""
        return cls(
            capacity_teu=case.capacity_teu,
            daily_teu=case.demand.teu_per_day,
            usage_spread=case.usage.spread,
            loads=tuple(
                LoadTerms(
                    name=kind.name,
                    mode=kind.mode,
                    quantity_teu=kind.quantity_teu,
                    on_river=kind.on_river,
                    most_per_day=kind.most_per_day,
                    price=case.price_basis(kind, day),
                )
                for kind in case.order_types
            ),
            lightest_share=_lightest_share(case),
            tolerance=tolerance,
        )

    def largest(self, mode: str) -> LoadTerms | None:
        loads = (load for load in self.loads if load.mode == mode)
        return max(loads, key=lambda load: load.quantity_teu, default=None)

    def usual_type(self, mode: str, quantity_teu: float) -> str | None:
        for load in self.loads:
            if load.mode == mode and math.isclose(load.quantity_teu, quantity_teu, rel_tol=0.01):
                return load.name
        return None

    def price_of(self, name: str | None, mode: str, quantity_teu: float) -> PriceBasis | None:
        """Its own type's, or that of its mode's nearest in size."""
        loads = (load for load in self.loads if load.mode == mode)
        nearest = min(
            loads, key=lambda x: (x.name != name, abs(x.quantity_teu - quantity_teu)), default=None
        )
        return nearest.price if nearest else None

    def may_sail_part_loaded(self, mode: str, ordered_teu: float) -> bool:
        """If so, its receipt ends it. A line of several barge loads is not ended by the first."""
        largest = self.largest(mode) if self.lightest_share < 1 else None
        return bool(
            largest and largest.on_river and ordered_teu <= LOAD_LEEWAY * largest.quantity_teu
        )

    def most_in_one_order_teu(self, mode: str, order_type: str | None = None) -> float:
        """Beyond this, an order does not count until someone confirms it."""
        if (largest := self.largest(mode)) is None:
            return self.capacity_teu
        own = next((load for load in self.loads if load.name == order_type), largest)
        loads = max(_MOST_LOADS_IN_ONE, LOAD_LEEWAY * own.most_per_day)
        most_teu = max(loads * own.quantity_teu, LOAD_LEEWAY * largest.quantity_teu)
        return min(most_teu, max(self.capacity_teu, largest.quantity_teu))


def _lightest_share(case: Case) -> float:
    shares = (
        min(band.load, (band.payload_teu or math.inf) / kind.quantity_teu)
        for kind in case.order_types
        for tariff in case.tariffs_of(kind)
        for band in tariff.bands
    )
    return min(shares, default=1.0)
