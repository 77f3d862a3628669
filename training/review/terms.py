"""The terms of a period in which they changed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

from policies.terms.calendar import Period, days_from
from policies.terms.case import Case, OrderType
from policies.terms.demand import DemandPeriod
from policies.terms.prices import PriceChange


def daily_terms(mornings: Mapping[date, Case], period: Period) -> dict[date, Case]:
    """A day without a morning keeps the terms of the one before, or else has the first one's."""
    case, found = next(iter(mornings.values())), {}
    for day in days_from(period.first, period.last):
        found[day] = case = mornings.get(day, case)
    return found


def dated_case(by_day: Mapping[date, Case]) -> Case:
    """The last day's terms, with the freight and the planned demand that held on each day."""
    last = by_day[max(by_day)]
    if all(case is last for case in by_day.values()):
        return last
    kinds = tuple(_with_dated_prices(kind, last, by_day) for kind in last.order_types)
    demand = replace(last.demand, periods=tuple(_demand_periods(last, by_day)))
    return replace(last, order_types=kinds, demand=demand)


def _with_dated_prices(kind: OrderType, last: Case, by_day: Mapping[date, Case]) -> OrderType:
    """On a day whose terms lacked the type, it has the last day's price."""
    bases = {}
    for day, case in by_day.items():
        alike = (k for k in case.order_types if (k.name, k.on_river) == (kind.name, kind.on_river))
        then = next(alike, None)
        bases[day] = case.price_basis(then, day) if then else last.price_basis(kind, day)
    if all(basis == last.price_basis(kind, day) for day, basis in bases.items()):
        return kind
    runs = [list(days) for _, days in groupby(bases, key=bases.get)]
    changes = tuple(
        PriceChange(
            first=date.min if days is runs[0] else days[0],
            last=None if days is runs[-1] else days[-1],
            **vars(bases[days[0]]),
        )
        for days in runs
    )
    by_tariff = any(basis.eur_per_teu is None for basis in bases.values())
    return replace(kind, eur_per_teu=None if by_tariff else kind.eur_per_teu, price_changes=changes)


def _demand_periods(last: Case, by_day: Mapping[date, Case]) -> Iterator[DemandPeriod]:
    """Outside the period, those of the last day's plan."""
    before, after = min(by_day) - timedelta(1), max(by_day) + timedelta(1)
    for days in last.demand.periods:
        if days.first <= before:
            yield replace(days, last=min(days.last, before))
        if days.last >= after:
            yield replace(days, first=max(days.first, after))
    planned = {day: case.demand.daily_teu(day, 1)[0] for day, case in by_day.items()}
    for teu, run in groupby(planned, key=planned.__getitem__):
        if teu != last.demand.teu_per_day:
            first, *later = run
            yield DemandPeriod(first, max(later, default=first), teu)
