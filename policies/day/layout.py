"""From the terms of a site's materials to what the engine reads."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from policies.day.allowances import period
from policies.day.opening import Load, Opening
from policies.day.state import (
    BEYOND_HORIZON,
    CUT_RUNNING,
    DAY_FULL,
    DAY_OFF,
    DUE_DAY,
    FREE,
    HORIZON_DAYS,
    LIMIT_FULL,
    NONE,
    ORDER_DAY,
    ORDER_WEEK,
    SUSPENDED,
    WEEK_FULL,
    Claim,
    Kind,
    Lot,
    OpenLoad,
    Plan,
    State,
    Store,
    Tank,
    Trial,
)
from policies.terms.calendar import Calendar, Period
from policies.terms.case import Case, OrderType
from policies.terms.cut import CUT
from policies.terms.sharing import SharedLimit

_AS_PLANNED = (1.0,) * (HORIZON_DAYS + 1)


@dataclass(frozen=True, eq=False)
class Layout:
    """A plan, and what its numbers stand for."""

    cases: tuple[Case, ...]
    first_day: date
    days: int  # that can be played
    plan: Plan
    limits: tuple[SharedLimit | None, ...]  # by resource; None for an order type's own

    @classmethod
    def of(
        cls, cases: Sequence[Case], first_day: date, days: int, last_due: date | None = None
    ) -> "Layout":
        last = ((last_due or date.max) - first_day).days
        builder = _Builder(cases, first_day, days, last)
        for case in cases:
            builder.add(case)
        return cls(tuple(cases), first_day, days, builder.plan, tuple(builder.limits))

    def day(self, index: int) -> date:
        return self.first_day + timedelta(int(index))

    def index(self, day: date) -> int:
        return (day - self.first_day).days

    def kinds(self, material: int) -> dict[str, int]:
        """The numbers of its order types and of its cut, by name."""
        names = self.cases[material].decisions
        return {name: at for at, name in enumerate(names, self.plan.stores[material].first_kind)}

    def name(self, kind: int) -> str:
        return self._names[kind]

    @cached_property
    def _names(self) -> list[str]:
        return [name for case in self.cases for name in case.decisions]

    def state(self, openings: Sequence[Opening]) -> State:
        """Each material's loads keep the order of its `deliveries`, less those withheld."""
        plan = self.plan
        most = {claim.resource: claim.most for claim in plan.claims}
        periods = len(plan.demand_teu[0])
        state = State(
            tanks=[Tank(stock_teu=float(opening.stock_teu)) for opening in openings],
            loads=[],
            lots=[],
            use_teu=list(map(list, plan.demand_teu)),
            allowance=[[most[resource]] * periods for resource in range(len(most))],
            trials=[Trial() for _ in most],
            ordered=[[0] * self.days for _ in plan.kinds],
        )
        for material, opening in enumerate(openings):
            kinds, tank = self.kinds(material), state.tanks[material]
            loads = [self._open_load(material, kinds, load) for load in self.awaited(opening)]
            lots = [Lot(self.index(b.last_day), b.quantity_teu) for b in sorted(opening.batches)]
            state.loads.append(loads)
            state.lots.append(lots)
            tank.open_loads, tank.lots = len(loads), len(lots)
            self._take_slots(state, kinds, opening, loads)
            self._apply_cuts(state, material, opening)
        return state

    def awaited(self, opening: Opening) -> list[Load]:
        return [load for load in opening.deliveries if not load.is_withheld(self.first_day)]

    def _open_load(self, material: int, kinds: dict[str, int], load: Load) -> OpenLoad:
        """Lateness counts from the unloading day. One of a mode that has left the terms is sure."""
        kind = kinds.get(load.order_type.name, NONE) if load.order_type else NONE
        due = load.due
        if load.order_type:
            due = self.cases[material].calendar_of(load.order_type).unloading_day(due)
        return OpenLoad(
            kind=kind,
            due=self.index(due),
            ordered_teu=float(load.quantity_teu),
            has_sailed=load.has_sailed,
        )

    def _take_slots(
        self, state: State, kinds: dict[str, int], opening: Opening, loads: list[OpenLoad]
    ) -> None:
        def take(kind: int | None, scope: int, due: int = 0, guard: int | None = None) -> None:
            if kind is not None and kind != NONE and 0 <= due < len(state.allowance[0]):
                terms = self.plan.kinds[kind]
                for claim in self.plan.claims[terms.first_claim : terms.end_claim]:
                    if claim.scope == scope and guard in (None, claim.guard):
                        state.allowance[claim.resource][period(self.plan, claim, 0, due)] -= 1

        for name, most in opening.most_today:
            own = self.plan.claims[self.plan.kinds[kinds[name]].first_claim]
            state.allowance[own.resource][0] = min(most, own.most)
        for name in opening.ordered_this_week:
            take(kinds.get(name), ORDER_WEEK)
        for name in opening.odd_sizes_today:
            take(kinds.get(name), ORDER_DAY, guard=LIMIT_FULL)
        for name in filter(kinds.__contains__, opening.ordered_today):
            take(kinds[name], ORDER_DAY)
            terms = self.plan.kinds[kinds[name]]
            state.tanks[terms.material].ordered_today_teu += terms.quantity_teu
        for load in loads:
            take(load.kind, DUE_DAY, load.due)
        for cut in opening.cuts:
            for day in self._days_of(cut):
                take(kinds.get(CUT), DUE_DAY, day)

    def _apply_cuts(self, state: State, material: int, opening: Opening) -> None:
        for cut in opening.cuts:
            for day in self._days_of(cut):
                state.use_teu[material][day] = self.plan.demand_teu[material][day] * cut.rate
                state.tanks[material].cut_until = max(state.tanks[material].cut_until, day)

    def _days_of(self, days: Period) -> range:
        end = min(self.index(days.last) + 1, len(self.plan.demand_teu[0]))
        return range(max(self.index(days.first), 0), end)


class _Builder:
    def __init__(self, cases: Sequence[Case], first_day: date, days: int, last_due: int) -> None:
        self._cases, self._first_day = cases, first_day
        self._length = days + HORIZON_DAYS + 1
        self._shared: dict[tuple[str, int], int] = {}
        self._ample = set(filter(self._serves_all, {it for case in cases for it in case.limits}))
        self.limits: list[SharedLimit | None] = []
        self.plan = Plan(first_day.weekday(), last_due, *([] for _ in Plan._fields[2:]))

    def add(self, case: Case) -> None:
        plan, first, caution = self.plan, len(self.plan.kinds), case.caution
        modes = [kind.mode for kind in case.order_types]
        for kind in case.order_types:
            fits = kind.quantity_teu <= case.capacity_teu + case.demand.teu_per_day
            terms = Kind(
                material=len(plan.stores),
                mode=modes.index(kind.mode),
                quantity_teu=float(kind.quantity_teu),
                on_river=kind.on_river,
                late_days=kind.late_days(caution),
                grace_days=kind.longest_late_days + case.counting.grace_days,
                fits=fits,
                keeps_up=fits and case.keeps_up(kind) and self._ample.issuperset(kind.shares),
            )
            dated = kind.lead_days, kind.suspended, kind.withheld
            self._add_kind(terms, self._claims(kind), case.calendar_of(kind), *dated)
        if case.cut:
            terms = Kind(material=len(plan.stores), cut_days=case.cut.days, cut_rate=case.cut.rate)
            claim = self._claim(DUE_DAY, 1, CUT_RUNNING)
            self._add_kind(terms, iter([claim]), case.calendar, case.cut.lead_days, is_load=False)
        grace_teu = max(case.counting.grace_days, 1) * case.demand.teu_per_day
        plan.stores.append(
            Store(
                first_kind=first,
                end_kind=first + len(modes),
                has_cut=case.cut is not None,
                barge=first + case.order_types.index(case.barge),
                capacity_teu=float(case.capacity_teu),
                minimum_days=float(case.minimum_stock_days),
                room_margin_teu=-math.inf if case.keeps_to_plan else float(grace_teu),
                longest_lead_days=max(kind.lead_days for kind in case.order_types),
                dry_eur_per_day=case.dry_eur_per_day,
                usage_factors=(_AS_PLANNED, case.usage.factors(HORIZON_DAYS + 1, caution)),
            )
        )
        demand = case.demand.daily_teu(self._first_day, self._length + HORIZON_DAYS)
        plan.demand_teu.append(demand[: self._length])
        plan.minimum_teu.append(_minimum_teu(demand, case.minimum_stock_days)[: self._length])
        plan.steady_days.append(_steady_days(demand[: self._length]))

    def _add_kind(
        self,
        terms: Kind,
        claims: Iterator[Claim],
        calendar: Calendar,
        lead_days: int,
        suspended: tuple[Period, ...] = (),
        withheld: tuple[Period, ...] = (),
        is_load: bool = True,
    ) -> None:
        plan = self.plan
        terms.first_claim = len(plan.claims)
        plan.claims.extend(claims)
        terms.end_claim = len(plan.claims)
        plan.kinds.append(terms)
        dates = order_dates(
            calendar, lead_days, suspended, withheld, self._first_day, self._length, is_load
        )
        for table, row in zip(
            (plan.closed, plan.due, plan.bridge_days, plan.unloading), dates, strict=True
        ):
            table.append(row)

    def _claims(self, kind: OrderType) -> Iterator[Claim]:
        yield self._claim(ORDER_DAY, kind.most_per_day, DAY_FULL)
        if kind.most_per_week is not None:
            yield self._claim(ORDER_WEEK, kind.most_per_week, WEEK_FULL)
        for limit in kind.shares:
            for scope, most in (
                (ORDER_DAY, limit.most_per_day),
                (ORDER_WEEK, limit.most_per_week),
                (DUE_DAY, limit.most_due_per_day),
            ):
                if most is not None:
                    yield self._claim(scope, most, LIMIT_FULL, limit)

    def _claim(self, scope: int, most: int, guard: int, limit: SharedLimit | None = None) -> Claim:
        resource = len(self.limits)
        if limit is not None:
            resource = self._shared.setdefault((limit.name, scope), resource)
        if resource == len(self.limits):
            self.limits.append(limit)
        return Claim(resource=resource, scope=scope, most=most, guard=guard)

    def _serves_all(self, limit: SharedLimit) -> bool:
        """Whether its slots would do if every material that shares it relied on them alone."""
        needed = sum(
            7 * case.demand.teu_per_day / max(sizes)
            for case in self._cases
            if (sizes := [kind.quantity_teu for kind in case.order_types if limit in kind.shares])
        )
        return needed <= limit.loads_per_week(len(set(self._cases[0].calendar.order_days)))


class OrderDates(NamedTuple):
    """One order type's rows of the plan's tables."""

    closed: tuple[int, ...]
    due: tuple[int, ...]
    bridge_days: tuple[int, ...]
    unloading: tuple[int, ...]


@lru_cache(maxsize=512)  # a site's materials mostly share their calendar and lead times
def order_dates(
    calendar: Calendar,
    lead_days: int,
    suspended: tuple[Period, ...],
    withheld: tuple[Period, ...],
    first_day: date,
    days: int,
    is_load: bool = True,
) -> OrderDates:
    """The days to bridge grow before a weekend or a holiday, so a reorder point covers the gap."""

    def arrival(ordered: date) -> date:
        ready = ordered + timedelta(lead_days)
        return calendar.unloading_day(ready) if is_load else ready

    def closed(day: date, due: date) -> int:
        if not calendar.is_order_day(day):
            return DAY_OFF
        if any(day in days for days in suspended) or any(due in days for days in withheld):
            return SUSPENDED
        return BEYOND_HORIZON if (due - day).days > HORIZON_DAYS else FREE

    dates = [first_day + timedelta(day) for day in range(days)]
    dues = list(map(arrival, dates))
    return OrderDates(
        closed=tuple(map(closed, dates, dues)),
        due=tuple((due - first_day).days for due in dues),
        bridge_days=tuple((arrival(calendar.next_order_day(d)) - d).days - 1 for d in dates),
        unloading=tuple((calendar.unloading_day(day) - first_day).days for day in dates),
    )


def _minimum_teu(demand_teu: list[float], minimum_days: float) -> list[float]:
    """The planned demand of so many days after each day."""
    if not minimum_days:
        return [0.0] * len(demand_teu)
    whole = math.floor(minimum_days)
    minimum: list[float] = np.correlate(
        demand_teu[1:], [1.0] * whole + [minimum_days - whole]
    ).tolist()
    return minimum


def _steady_days(demand_teu: list[float]) -> list[int]:
    steady: list[int] = []
    for _, run in groupby(demand_teu):
        days = len(list(run))
        steady += [HORIZON_DAYS] * (days - HORIZON_DAYS)
        steady += range(min(days, HORIZON_DAYS), 0, -1)
    return steady
