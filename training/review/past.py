"""What a site recorded about one material, and the deliveries that follow from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Literal

from policies.briefing.inputs import MaterialInputs, MorningInputs
from policies.decision.advice import Advice
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, Period
from policies.values import TEU_TOLERANCE

# An order that leaves the ERP export so long before it is due was cancelled, not delivered.
_MOST_DAYS_EARLY = 7


@dataclass(frozen=True, kw_only=True)
class InsufficientData:
    """Stands in for a part of the review that the data cannot support."""

    reason: str


@dataclass(frozen=True, kw_only=True)
class PastMorning:
    inputs: MorningInputs  # as recorded, but with this material alone
    advice: Advice | None

    @property
    def day(self) -> date:
        return self.inputs.day

    @property
    def own(self) -> MaterialInputs:
        return self.inputs.materials[0]


@dataclass(frozen=True, kw_only=True)
class Arrival:
    day: date
    quantity_teu: float
    exact: bool = True  # False: no receipt; the quantity only went from the ERP's open orders
    booked: date | None = None  # the day of the first ERP export whose stock holds it


@dataclass(frozen=True, kw_only=True)
class PastOrder:
    """As it stood on the morning after the quarter."""

    id: int
    reference: str = ""
    mode: str
    quantity_teu: float  # received and still open
    placed: date | None
    promised: date  # the first due day
    receipts: tuple[Arrival, ...] = ()
    cancelled: date | None = None
    gone: date | None = None  # the day of the first ERP export that no longer listed it


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What came of one advised order."""

    day: date
    mode: str
    quantity_teu: float
    outcome: Literal["followed", "overridden", "ignored"]
    order_id: int | None = None


@dataclass(frozen=True, kw_only=True)
class Override:
    day: date
    reason: str


@dataclass(frozen=True, kw_only=True)
class _Sighting:
    day: date  # of the export that listed the order
    open_teu: float
    due: date


@dataclass(frozen=True, kw_only=True)
class Past:
    period: Period
    mornings: Mapping[date, PastMorning]  # oldest first; those of the period and of the day after
    policies: Mapping[str, Policy]  # those that the mornings used, by checksum
    orders: tuple[PastOrder, ...] = ()
    answers: tuple[Answer, ...] = ()
    overrides: tuple[Override, ...] = ()
    scheduled: frozenset[date] = frozenset()  # the days on which a morning should have run

    @cached_property
    def advised_mornings(self) -> list[PastMorning]:
        return [item for day, item in self.mornings.items() if item.advice and day in self.period]

    def arrivals(self, order: PastOrder) -> list[Arrival]:
        """Its receipts, and what went from the ERP's open orders without one."""
        found = list(order.receipts)
        sightings = self._sightings.get(order.id, [])
        first_teu = sightings[0].open_teu if sightings else order.quantity_teu
        # Receipts from before the first sighting explain none of the drops after it.
        explained_teu = sum(item.quantity_teu for item in found) - (order.quantity_teu - first_teu)
        for drop in self._drops(order):
            unexplained_teu = drop.quantity_teu - max(explained_teu, 0.0)
            explained_teu -= drop.quantity_teu
            if unexplained_teu > TEU_TOLERANCE:
                found.append(Arrival(day=drop.day, quantity_teu=unexplained_teu, exact=False))
        return sorted((item for item in found if item.day <= self.period.last), key=lambda a: a.day)

    def _drops(self, order: PastOrder) -> Iterator[Arrival]:
        """Each is dated on its due day, or as near to it as the two exports around it allow."""
        unseen = _Sighting(day=date.min, open_teu=order.quantity_teu, due=order.promised)
        sightings = self._sightings.get(order.id) or [unseen]
        if order.gone and sightings[-1].due - order.gone <= timedelta(_MOST_DAYS_EARLY):
            sightings = [*sightings, _Sighting(day=order.gone, open_teu=0.0, due=order.promised)]
        for before, after in pairwise(sightings):
            early = before.due - after.day > timedelta(_MOST_DAYS_EARLY)
            if after.open_teu < before.open_teu and not early:
                day = min(max(before.due, before.day), after.day - DAY)
                yield Arrival(day=day, quantity_teu=before.open_teu - after.open_teu, exact=False)

    @cached_property
    def _sightings(self) -> dict[int, list[_Sighting]]:
        found: dict[int, list[_Sighting]] = {}
        for morning in self.mornings.values():
            exported = min(morning.own.orders_exported or morning.day, morning.day)
            for order in morning.own.orders:
                sighting = _Sighting(day=exported, open_teu=order.quantity_teu, due=order.due)
                found.setdefault(order.id, []).append(sighting)
        return found

    def placed_day(self, order: PastOrder) -> date | None:
        """Where nobody recorded it, the day before the first morning that listed the order."""
        if order.placed:
            return order.placed
        listed = (
            morning.day
            for morning in self.mornings.values()
            if any(item.id == order.id for item in morning.own.orders)
        )
        first = next(listed, None)
        return first and first - DAY
