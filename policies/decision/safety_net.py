"""The safety net: whether an order today saves demand that later orders could not."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from policies.decision.counting import Timing
from policies.decision.guards import GuardStep
from policies.decision.projection import HORIZON_DAYS, Projection
from policies.decision.supply import Supply
from policies.terms.case import Case
from policies.terms.schedule import NOT_ORDERABLE
from policies.values import TEU_TOLERANCE


def cheapest_first(case: Case, barge_eur: float) -> list[int]:
    """The places of the order types. Those with one rate keep their order."""
    return sorted(range(len(case.order_types)), key=_rates_eur(case, barge_eur).__getitem__)


@dataclass(frozen=True, kw_only=True)
class SafetyNet:
    """It goes by the cautious view, and treats stock below the minimum as a shortage."""

    supply: Supply
    barge_eur: float  # the expected rate
    this_week: Mapping[str, int]  # loads ordered since Monday, by order type
    _waiting: dict[tuple[int, ...], list[float]] = field(default_factory=dict)

    def rescue(self, index: int) -> GuardStep | None:
        """Ordering one load of that type today against waiting, with all later orders in both."""
        supply, kind = self.supply, self.supply.case.order_types[index]
        due = supply.schedule.due[index][0]
        inflow = supply.counter.timing(kind, cautious=True).inflow(due, kind.quantity_teu)
        later = self._worth_waiting_for(index)
        if later not in self._waiting:
            self._waiting[later] = self._shortfalls_teu(supply.cautious, later, self.this_week)
        waiting = self._waiting[later]
        if inflow is None or max(waiting[inflow.day :], default=0) <= TEU_TOLERANCE:
            return None
        slots = Counter(self.this_week) + Counter([kind.name])
        ordering = self._shortfalls_teu(supply.cautious.with_inflows([inflow]), later, slots)
        saved = [without - with_it for without, with_it in zip(waiting, ordering, strict=True)]
        first = next((day for day, teu in enumerate(saved) if teu > TEU_TOLERANCE), None)
        if first is None:
            return None
        # Lost demand adds up over the days. Stock that is missing stays the same stock.
        total = max(saved) if supply.case.minimum_stock_days else sum(max(s, 0) for s in saved)
        return GuardStep(
            guard="safety_net",
            order_type=kind.name,
            day=supply.schedule.day(first),
            quantity_teu=total,
        )

    def _worth_waiting_for(self, index: int) -> tuple[int, ...]:
        """A dearer type that cannot keep up with demand is no reason to put off a cheaper one."""
        case, rates = self.supply.case, self._rates
        return tuple(
            other
            for other, kind in enumerate(case.order_types)
            if rates[other] <= rates[index] or case.keeps_up(kind)
        )

    @cached_property
    def _rates(self) -> list[float]:
        return _rates_eur(self.supply.case, self.barge_eur)

    def _shortfalls_teu(
        self, projection: Projection, types: Iterable[int], this_week: Mapping[str, int]
    ) -> list[float]:
        later = every_slot_teu(self.supply, types, this_week, start=1, cautious=True)
        return shortfalls_teu(self.supply, projection, later, self.supply.schedule.minimum_teu)


def every_slot_teu(
    supply: Supply,
    types: Iterable[int],
    this_week: Mapping[str, int],
    *,
    start: int,
    cautious: bool,
) -> list[float]:
    """What arrives on each day if those types are ordered as often and early as can be."""
    arriving, weekday = [0.0] * (HORIZON_DAYS + 1), supply.schedule.first_day.weekday()
    for index in types:
        kind = supply.case.order_types[index]
        left = kind.slots_per_week - this_week.get(kind.name, 0)
        slots = _slots(
            supply.counter.timing(kind, cautious=cautious),
            supply.schedule.due[index],
            weekday,
            start,
            (kind.most_per_day, kind.slots_per_week, left),
        )
        for day, loads in slots:
            arriving[day] += loads * kind.quantity_teu
    return arriving


@lru_cache(maxsize=1024)  # thousands of materials share a few calendars and lead times
def _slots(
    timing: Timing, due_days: tuple[int, ...], weekday: int, start: int, most: tuple[int, int, int]
) -> list[tuple[int, float]]:
    """Days of arrival, each with the number of full loads that it brings."""
    (per_day, per_week, left), found = most, []
    for day, due in enumerate(due_days[start:], start):
        if day and (weekday + day) % 7 == 0:
            left = per_week
        if left > 0 and due != NOT_ORDERABLE:
            loads = min(per_day, left)
            left -= loads
            inflow = timing.inflow(due, loads)
            if inflow and inflow.day <= HORIZON_DAYS:
                found.append((inflow.day, inflow.quantity_teu))
    return found


def shortfalls_teu(
    supply: Supply, projection: Projection, later_teu: list[float], minimum_teu: Sequence[float]
) -> list[float]:
    """By how much each day ends below its minimum, counting the demand that it lost."""
    stock, capacity_teu, shortfalls = projection.opening_teu, supply.case.capacity_teu, []
    for arriving, later, demand, minimum, own in zip(
        projection.arriving_teu,
        later_teu,
        projection.demand_teu,
        minimum_teu,
        projection.stock_teu,
        strict=True,
    ):
        stock = stock + arriving + later - demand
        shortfalls.append(minimum - stock if stock < minimum - TEU_TOLERANCE else 0.0)
        if stock < 0:
            stock = 0.0
        elif stock > capacity_teu:
            # Later orders can fill the store and no more; stock above it today is still there.
            stock = min(stock, max(capacity_teu, own))
    return shortfalls


def unavoidable_losses_teu(supply: Supply, this_week: Mapping[str, int]) -> list[float]:
    """Each day's lost demand in the expected view, even if every slot from today on is used."""
    types = range(len(supply.case.order_types))
    later = every_slot_teu(supply, types, this_week, start=0, cautious=False)
    return shortfalls_teu(supply, supply.expected, later, [0.0] * len(later))


def _rates_eur(case: Case, barge_eur: float) -> list[float]:
    return [
        barge_eur if kind.eur_per_teu is None else kind.eur_per_teu for kind in case.order_types
    ]
