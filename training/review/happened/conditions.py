"""What the river, the calendar and the room in the store allowed on each past day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from policies.day.costs import receipt_eur, voyage
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY
from policies.terms.case import Case, OrderType
from policies.terms.prices import PriceBasis
from policies.terms.tariff import Tariff
from training.review.past import PastOrder

RealLoads = tuple[tuple[float, float], ...]  # a band's lowest level, and what its barges brought


class Price(NamedTuple):
    level_cm: float | None  # that priced a barge
    freight_eur: float | None  # None without that level, or without a rate for the mode


@dataclass(frozen=True, eq=False)
class Conditions:
    """Without a level, a barge is taken to sail full at an unknown rate."""

    case: Case
    levels: LevelHistory  # with short gaps bridged
    figures_teu: Mapping[date, float] = field(default_factory=dict)
    real_loads: RealLoads = ()  # where the tariff is off

    def kind_of(self, order: PastOrder) -> OrderType:
        return self.case.type_of(order.order_type, order.mode, order.quantity_teu)

    def level_cm(self, basis: PriceBasis | None, day: date) -> float | None:
        """The level that prices a barge of that day."""
        if basis is None or basis.tariff is None:
            return None
        index = self.levels.index(basis.tariff.pricing_day(day))
        if not 0 <= index < len(self.levels) or np.isnan(self.levels.levels_cm[index]):
            return None
        return float(self.levels.levels_cm[index])

    def price(self, order: PastOrder, at_gate: date, brought_teu: float) -> Price:
        basis = self._basis(order)
        level_cm = self.level_cm(basis, at_gate)
        freight_eur = receipt_eur(basis, brought_teu, level_cm) if basis else None
        return Price(level_cm, None if freight_eur is None else round(freight_eur, 2))

    def share(self, kind: OrderType, day: date, order: PastOrder | None = None) -> float:
        """Of that order or of a usual one, what a load brings on that day. 0 if it cannot come."""
        if not self.case.calendar_of(kind).is_unloading_day(day):
            return 0.0
        basis = self._basis(order) if order else self.case.price_basis(kind, day)
        if (level_cm := self.level_cm(basis, day)) is None:
            return 1.0
        return _share(basis, self.real_loads, (order or kind).quantity_teu, level_cm)

    def least_share(self, order: PastOrder) -> float:
        """What its barge brings where it is lightest and still sails."""
        return _least_share(self._basis(order), self.real_loads, order.quantity_teu)

    def gate_days(
        self, kind: OrderType, due: date, entered: date, ordered_teu: float
    ) -> Iterator[date]:
        """The days on which a load can have reached the gate, if it waited for room from then."""
        yield entered
        day, most_room_teu = entered - DAY, 0.0
        while day >= due and not self.case.keeps_to_plan:
            if self.case.calendar.is_unloading_day(day):
                most_room_teu = max(most_room_teu, self._room_teu(day))
            if most_room_teu >= ordered_teu:
                return
            if ordered_teu * self.share(kind, day) > most_room_teu:
                yield day
            day -= DAY

    def earliest_ready(self, kind: OrderType, due: date, at_gate: date) -> date:
        """Had it been ready any sooner, it would have come sooner."""
        while at_gate > due and not self.share(kind, at_gate - DAY):
            at_gate -= DAY
        return at_gate

    def likeliest_ready(self, kind: OrderType, due: date) -> date:
        percent = kind.late_days_percent
        return due + timedelta(round(np.average(range(len(percent)), weights=percent)))

    def _basis(self, order: PastOrder) -> PriceBasis | None:
        if order.basis or (kind := self.kind_of(order)) not in self.case.order_types:
            return order.basis
        return self.case.price_basis(kind, order.placed)

    def _room_teu(self, day: date) -> float:
        """The evening's figure holds the loads that went in first."""
        (planned_teu,) = self.case.demand.daily_teu(day, 1)
        morning_teu = self.figures_teu.get(day, -np.inf) - planned_teu
        return self.case.capacity_teu - max(morning_teu, self.figures_teu.get(day + DAY, -np.inf))


def with_real_loads(tariff: Tariff, real_loads: RealLoads) -> Tariff:
    loads = dict(real_loads)
    bands = (replace(band, load=loads.get(band.from_cm, band.load)) for band in tariff.bands)
    return replace(tariff, bands=tuple(bands))


@lru_cache(maxsize=1024)
def _least_share(basis: PriceBasis | None, real_loads: RealLoads, ordered_teu: float) -> float:
    floors_cm = basis.tariff.floors_cm if basis and basis.tariff else ()
    return min(
        filter(None, (_share(basis, real_loads, ordered_teu, cm) for cm in floors_cm)), default=1.0
    )


@lru_cache(maxsize=65536)
def _share(basis: PriceBasis, real_loads: RealLoads, ordered_teu: float, level_cm: float) -> float:
    if basis.tariff and real_loads:
        basis = replace(basis, tariff=with_real_loads(basis.tariff, real_loads))
    return round(voyage(basis, ordered_teu, level_cm).brought_teu / ordered_teu, 12)
