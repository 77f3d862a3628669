"""A period's decisions, each with what came of it and what had changed since the one before."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, tzinfo

from pydantic_core import to_jsonable_python

from advisor.audit.differences import differences
from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from advisor.ledger.records import Record
from policies.terms.calendar import Period
from policies.terms.material import Material
from reports.audit.trail import Changed, Decided, PlacedOrder

_Morning = tuple[date, str]  # a day and a material


class Decisions:
    def __init__(self, ledger: Ledger, period: Period, zone: tzinfo) -> None:
        self.period = period
        self.changes: list[Changed] = []
        self.weekdays: dict[date, list[str]] = {}  # scheduled, by the day of each decision read
        self.decided: list[Decided] = []
        self._last: dict[_Morning, int] = {}  # places in `decided`
        self._terms: dict[str, Material] = {}

        by_day = sorted(ledger.records.index("decision"), key=lambda entry: entry[1])
        earlier = [number for number, day in by_day if day < period.first][-1:]
        later = [number for number, day in by_day if day > period.last][:1]
        before = None
        for number in [*earlier, *(number for number, day in by_day if day in period), *later]:
            record = ledger.records.get(number)
            decision = DecisionContent.from_json(record.content)
            self.weekdays[record.day] = decision.settings["schedule"]["weekdays"]
            if record.day in period:
                self.changes += _changes(record, before, decision) if before else []
                self._add(record, decision, zone)
            before = decision
        self._add_outcomes(ledger)

    def weekdays_around(self, day: date, now: Iterable[str]) -> set[str]:
        """Those scheduled both at the decision before `day` and at the next, or else `now`."""
        before = max((known for known in self.weekdays if known < day), default=None)
        after = min((known for known in self.weekdays if known > day), default=None)
        then = set(self.weekdays[after] if after else now)
        return then & set(self.weekdays[before]) if before else then

    def _add(self, record: Record, decision: DecisionContent, zone: tzinfo) -> None:
        for item in decision.inputs.materials:
            number = item.material.number
            if self._terms.get(number) != item.material:  # else keep one copy for all mornings
                self._terms[number] = item.material
            advice, corrects = decision.advice.get(number), None
            if (place := self._last.get((record.day, number))) is not None:
                old = self.decided[place]
                self.decided[place] = replace(old, replaced_by=record.number)
                if (old.advice and old.advice.orders) != (advice and advice.orders):
                    corrects = old.record
            self._last[record.day, number] = len(self.decided)
            self.decided.append(
                Decided(
                    day=record.day,
                    record=record.number,
                    at=record.recorded_at.astimezone(zone),
                    material=self._terms[number],
                    level=decision.inputs.level,
                    stock=item.stock,
                    policy=item.policy,
                    advice=advice,
                    no_advice=decision.no_advice.get(number),
                    corrects=corrects,
                )
            )

    def _add_outcomes(self, ledger: Ledger) -> None:
        first, last = self.period.first, self.period.last
        reasons: dict[_Morning, list[str]] = defaultdict(list)
        for override in ledger.entries.overrides(first, last):
            reasons[override.day, override.content.material].append(override.content.reason)
        followed: dict[_Morning, set[str]] = defaultdict(set)
        advised_on: dict[int, date] = {}  # by order id; it may have been placed a day later
        for material, entries in ledger.advice.between(first, last).items():
            for entry in entries:
                if entry.order_id is not None:
                    followed[entry.day, material].add(entry.order.order_type)
                    advised_on[entry.order_id] = entry.day
        orders: dict[_Morning, list[Order]] = defaultdict(list)
        for order in ledger.orders.open_or_ended_since(date.min):
            if day := advised_on.get(order.id, order.placed):
                orders[day, order.material].append(order)
        for morning, place in self._last.items():
            item = self.decided[place]
            standing = sum(order.status != "cancelled" for order in orders[morning])
            self.decided[place] = replace(
                item,
                ordered=tuple(map(placed_order, orders[morning])),
                outcome=_outcome(item, followed[morning], standing, bool(reasons[morning])),
                reasons=tuple(reasons[morning]),
            )


def placed_order(order: Order) -> PlacedOrder:
    return PlacedOrder(
        id=order.id,
        material=order.material,
        reference=order.reference,
        kind=order.order_type or order.mode,
        quantity_teu=order.ordered_teu,
        placed=order.placed,
        promised=order.promised,
        due=order.due,
        status=order.status,
        source=order.source,
    )


def _outcome(item: Decided, followed: set[str], orders: int, overridden: bool) -> str:
    if item.advice is None:
        return ""
    advised = {order.order_type for order in item.advice.orders}
    if overridden:
        return "Overridden"
    if orders > len(advised & followed):
        return "Ordered otherwise, no reason given"
    if advised <= followed:
        return "Followed" if advised else "Nothing due"
    return "Partly followed" if advised & followed else "No order recorded"


def _changes(record: Record, before: DecisionContent, after: DecisionContent) -> Iterator[Changed]:
    def changed(material: str | None, old: object, new: object) -> Iterator[Changed]:
        for difference in differences(to_jsonable_python(old), to_jsonable_python(new)):
            yield Changed(
                day=record.day, record=record.number, material=material, **vars(difference)
            )

    yield from changed(None, *({"software_version": d.software_version} for d in (before, after)))
    yield from changed(None, before.settings, after.settings)
    old, new = (
        {i.material.number: i.material for i in d.inputs.materials} for d in (before, after)
    )
    for number in old | new:
        if number not in old or number not in new:
            yield from changed(
                None, *({f"material {number} listed": number in m} for m in (old, new))
            )
        elif old[number] != new[number]:
            yield from changed(number, old[number], new[number])
