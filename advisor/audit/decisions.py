"""A period's decisions, each with what came of it and what had changed since the one before."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, tzinfo

from pydantic_core import to_jsonable_python

from advisor.audit.differences import differences
from advisor.audit.past_terms import PastTerms
from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record
from advisor.site.site import Site
from policies.books.answers import AdvisedLoad
from policies.books.orders import Order
from policies.terms.calendar import DAY, Period
from reports.audit.trail import Changed, Decided, PlacedOrder

_Morning = tuple[date, str]  # a day and a material


class Decisions:
    def __init__(self, site: Site, ledger: Ledger, period: Period) -> None:
        zone = site.settings.schedule.timezone
        self.terms = PastTerms(site, ledger)
        self.period = period
        self.changes: list[Changed] = []
        self.weekdays: dict[date, list[str]] = {}  # scheduled, by the day of each decision read
        self.decided: list[Decided] = []
        self._last: dict[_Morning, int] = {}  # places in `decided`

        by_day = sorted(ledger.records.index("decision"), key=lambda entry: entry[1])
        last_day = ledger.records.last_day("decision", period.first - DAY)
        earlier = [number for number, day in by_day if day == last_day]
        later = [number for number, day in by_day if day > period.last][:1]
        before = None
        for number in [*earlier, *(number for number, day in by_day if day in period), *later]:
            record = ledger.records.get(number)
            decision = DecisionContent.from_json(record.content)
            whole = _whole(before, decision)
            self.weekdays[record.day] = decision.settings["schedule"]["weekdays"]
            if record.day in period:
                self.changes += _changes(record, before, whole) if before else []
                self._add(record, decision, zone)
            before = whole
        self._add_outcomes(ledger)

    def weekdays_around(self, day: date, now: Iterable[str]) -> set[str]:
        """Those scheduled both at the decision before `day` and at the next, or else `now`."""
        before = max((known for known in self.weekdays if known < day), default=None)
        after = min((known for known in self.weekdays if known > day), default=None)
        then = set(self.weekdays[after] if after else now)
        return then & set(self.weekdays[before]) if before else then

    def placed_order(self, order: Order) -> PlacedOrder:
        material = self.terms.today.get(order.material) or self.terms.on(order.material, order.due)
        return PlacedOrder(
            id=order.id,
            material=order.material,
            reference=order.reference,
            kind=order.order_type or order.mode,
            quantity=round(order.ordered_teu * (material.units_per_teu if material else 1), 3),
            unit=material.unit if material else "TEU",
            placed=order.placed,
            promised=order.promised,
            due=order.due,
            status=order.status,
            source=order.source,
        )

    def _add(self, record: Record, decision: DecisionContent, zone: tzinfo) -> None:
        terms = self.terms.note(record.number, decision)
        for item in decision.inputs.materials:
            number = item.material.number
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
                    material=terms[number],
                    level=decision.inputs.level,
                    stock=item.stock,
                    policy=item.policy,
                    advice=advice,
                    no_advice=decision.no_advice.get(number),
                    corrects=corrects,
                    band_chances=decision.band_chances.get(number, ()),
                )
            )

    def _add_outcomes(self, ledger: Ledger) -> None:
        first, last = self.period.first, self.period.last
        reasons: dict[_Morning, list[str]] = defaultdict(list)
        names: dict[_Morning, list[str]] = defaultdict(list)
        for override in ledger.entries.overrides(first, last):
            reasons[override.day, override.content.material].append(override.content.reason)
            names[override.day, override.content.material].append(override.content.by)
        loads: dict[_Morning, list[AdvisedLoad]] = defaultdict(list)
        advised_on: dict[int, date] = {}  # by order id; it may have been placed a day later
        for number, own in ledger.advice.between(first, last).items():
            for load in own:
                if load.order_id is not None:
                    advised_on[load.order_id] = load.day
                loads[load.day, number].append(load)
                names[load.day, number].append(load.answered_by)
        orders: dict[_Morning, list[Order]] = defaultdict(list)
        for order in ledger.orders.open_or_ended_since(date.min):
            if day := advised_on.get(order.id, order.placed):
                orders[day, order.material].append(order)
        for morning, place in self._last.items():
            item = self.decided[place]
            standing = sum(order.status != "cancelled" for order in orders[morning])
            self.decided[place] = replace(
                item,
                ordered=tuple(map(self.placed_order, orders[morning])),
                outcome=_outcome(item, loads[morning], standing, bool(reasons[morning])),
                answered_by=tuple(filter(None, dict.fromkeys(names[morning]))),
                reasons=tuple(reasons[morning]),
            )


def _outcome(item: Decided, loads: list[AdvisedLoad], orders: int, has_reason: bool) -> str:
    """A refusal that an acceptance or a correction has replaced no longer overrides."""
    if item.advice is None:
        return ""
    followed = sum(load.answer == "ordered" for load in loads)
    is_replaced = loads and followed == len(loads) == orders and not any(x.reason for x in loads)
    if has_reason and not is_replaced:
        return "Overridden"
    if orders > followed:
        return "Ordered otherwise, no reason given"
    if followed == len(loads):
        return "Followed" if loads else "Nothing due"
    return "Partly followed" if followed else "No order recorded"


def _whole(before: DecisionContent | None, decision: DecisionContent) -> DecisionContent:
    """One that amends the morning's holds only some materials. The others stay as they were."""
    if before is None or decision.amends is None:
        return decision
    every = (*before.inputs.materials, *decision.inputs.materials)
    materials = tuple({item.material.number: item for item in every}.values())
    return replace(decision, inputs=replace(decision.inputs, materials=materials))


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
