"""A period's decisions, each with what came of it and what had changed since the one before."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, tzinfo

from pydantic_core import to_jsonable_python

from advisor.audit.differences import differences
from advisor.audit.past_terms import PastTerms
from advisor.ledger.contents import DecisionContent, EntryContent
from advisor.ledger.entries import Entry
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record
from advisor.site.site import Site
from policies.books.answers import AdvisedLoad
from policies.books.orders import Order
from policies.briefing.inputs import MaterialInputs
from policies.terms.calendar import DAY, Period
from reports.audit.trail import AuditedOrder, Changed, Decided

_Morning = tuple[date, str]  # a day and a material
_UNANSWERED = "No order recorded"


class Decisions:
    def __init__(self, site: Site, ledger: Ledger, period: Period) -> None:
        zone = site.settings.schedule.timezone
        self.terms = PastTerms(site, ledger)
        self.period = period
        self.changes: list[Changed] = []
        self.weekdays: dict[date, list[str]] = {}  # scheduled, by the day of each decision read
        self.decided: list[Decided] = []
        self._places: dict[_Morning, list[int]] = defaultdict(list)  # in `decided`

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

    def placed_order(self, order: Order) -> AuditedOrder:
        material = self.terms.today.get(order.material) or self.terms.on(order.material, order.due)
        return AuditedOrder(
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
            decision=order.follows.decision if order.follows else None,
        )

    def _add(self, record: Record, decision: DecisionContent, zone: tzinfo) -> None:
        terms = self.terms.note(record.number, decision)
        for item in decision.inputs.materials:
            number = item.material.number
            advice, corrects = decision.advice.get(number), None
            if places := self._places[record.day, number]:
                old = self.decided[places[-1]]
                self.decided[places[-1]] = replace(old, replaced_by=record.number)
                if (old.advice and old.advice.orders) != (advice and advice.orders):
                    corrects = old.record
            places.append(len(self.decided))
            at = record.recorded_at.astimezone(zone)
            decided = decided_on(record.number, record.day, at, decision, item)
            self.decided.append(replace(decided, material=terms[number], corrects=corrects))

    def _add_outcomes(self, ledger: Ledger) -> None:
        first, last = self.period.first, self.period.last
        reasons: dict[int, list[EntryContent]] = defaultdict(list)  # by place in `decided`
        for entry in ledger.entries.overrides(first, last):
            morning = entry.day, entry.content.material
            reasons[self._place(morning, entry.content.decision or entry.number)].append(
                entry.content
            )
        loads: dict[int, list[AdvisedLoad]] = defaultdict(list)
        for number, own in ledger.advice.between(first, last).items():
            for load in own:
                record = None if load.answer == "open" else load.decision
                loads[self._place((load.day, number), record)].append(load)
        orders: dict[int, list[Order]] = defaultdict(list)
        placed_by = placing_entries(ledger.entries.between(first, last))
        for order in ledger.orders.open_or_ended_since(first):
            if follows := order.follows:  # it may have been placed a day later
                orders[self._place((follows.day, order.material), follows.decision)].append(order)
            elif order.placed:
                record = placed_by.get(order.recorded_as or order.id)
                orders[self._place((order.placed, order.material), record)].append(order)
        for places in self._places.values():
            answered = None
            for place in places:
                item, said = self.decided[place], reasons[place]
                standing = sum(order.status != "cancelled" for order in orders[place])
                outcome = _outcome(item, loads[place], standing, bool(said))
                if loads[place] or orders[place] or said:
                    answered = item.record
                elif place != places[-1]:
                    continue
                elif answered and item.advice and item.advice.orders:
                    outcome = f"Answered under record {answered}"
                names = (*(it.by for it in said), *(load.answered_by for load in loads[place]))
                self.decided[place] = replace(
                    item,
                    ordered=tuple(map(self.placed_order, orders[place])),
                    outcome=outcome,
                    answered_by=tuple(filter(None, dict.fromkeys(names))),
                    reasons=tuple(it.reason for it in said),
                )

    def _place(self, morning: _Morning, record: int | None) -> int:
        """Of the decision that stood at that record, by default the day's last. -1: none."""
        places = self._places.get(morning, [-1])
        if record is None or len(places) == 1:
            return places[-1]
        return max((at for at in places if self.decided[at].record <= record), default=places[0])


def decided_on(
    record: int, day: date, at: datetime, decision: DecisionContent, item: MaterialInputs
) -> Decided:
    number = item.material.number
    return Decided(
        day=day,
        record=record,
        at=at,
        material=item.material,
        level=decision.inputs.level,
        stock=item.stock,
        policy=item.policy,
        advice=decision.advice.get(number),
        no_advice=decision.no_advice.get(number),
        band_chances=decision.band_chances.get(number, ()),
    )


def placing_entries(entries: list[Entry]) -> dict[int, int]:
    """By order id, the record of the first of these entries that names it."""
    return {
        order: entry.number
        for entry in reversed(entries)
        for order in (entry.content.order_id, *entry.content.loads)
        if order is not None
    }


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
        return "Followed" if loads else "Nothing due" if not item.advice.orders else _UNANSWERED
    return "Partly followed" if followed else _UNANSWERED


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
