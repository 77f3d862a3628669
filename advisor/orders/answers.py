"""The one state machine that answers advice, for the commands, the desk and the ERP's orders.

    open ── decline ──> declined
      │                    │
      └── accept, or an order that is like it ──> ordered ── its order is cancelled ──> as before

Declining an ordered load changes nothing, since its order exists. A correction withdraws the
loads that it no longer advises, and those take no answer.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from advisor.ledger.advice import AdvisedLoad
from advisor.ledger.contents import EntryContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.checks import due_notices
from advisor.orders.placing import describe, describe_advice, describe_all, new_order
from advisor.orders.refusals import RefusalError
from policies.briefing.briefing import MaterialBriefing
from policies.briefing.inputs import advice_key
from policies.briefing.matching import MatchKey, pair_up

_ADVICE_LASTS_DAYS = 10  # over Easter or Christmas, the next export can be that far off


@dataclass(frozen=True)
class Shown:
    """The advice that is answered."""

    material: str
    day: date
    key: str | None = None  # its `advice_key` as it was shown. None: whatever it is now


def advice_day(keeper: Bookkeeper, day: date | None) -> date:
    """The given morning or, by default, the latest up to today; it must have been run."""
    found = keeper.ledger.records.last_day("decision", day or keeper.today)
    if found is None or (day or found) != found:
        when = f"of {day}" if day else "yet"
        raise RefusalError("no_advice", "advice", hint="`advisor run` makes it.", when=when)
    return found


def accept(
    keeper: Bookkeeper,
    shown: Shown,
    loads: Collection[int] | None = None,
    *,
    quantity_teu: float | None = None,
    due: date | None = None,
    reference: str = "",
    reason: str = "",
) -> Booking:
    """Record the loads with these ids, or all, as placed: as advised, or with another quantity
    or due day for each. Accepting twice adds nothing."""
    ledger, booking = keeper.ledger, Booking()
    with keeper.entry("accept") as draft:
        material, answered = keeper.material(shown.material), []
        for load in _loads(keeper, shown, loads):
            if load.order_id and (order := ledger.orders.get(load.order_id)):
                booking.known.append(order)
                continue
            quantity = load.quantity_teu if quantity_teu is None else quantity_teu
            order = new_order(material, load.order_type, due or load.due, quantity, load.day)
            order = ledger.orders.add(replace(order, source="advice", reference=reference))
            _mark_ordered(ledger, load, order, keeper.name, reason)
            booking.orders.append(order)
            answered.append(load)
        if answered:
            placed = describe_all(booking.orders, material)
            summary = f"Recorded as placed on {shown.day}: {placed}."
            if any(load.declined for load in answered):
                summary += " This takes the place of the earlier refusal."
            content = _answer(ledger, shown, answered, summary, reason, booking.order)
            booking.entry = draft.record(shown.day, content)
            booking.notices += due_notices(booking.orders, shown.day)
    return booking


def accept_types(
    keeper: Bookkeeper, advice: Sequence[Shown], order_types: Collection[str], most: int | None
) -> list[Booking]:
    """Of several materials, the loads of those types or all, and of each type `most` or all."""
    with keeper.ledger.transaction():
        loads = {shown: _loads(keeper, shown, None) for shown in advice}
        advised = {load.order_type for own in loads.values() for load in own}
        if unadvised := ", ".join(sorted(set(order_types) - advised)):
            hint = "Record your own decision with `advisor order add --reason`."
            day = advice[0].day
            raise RefusalError(
                "not_advised", "order_type", hint=hint, order_type=unadvised, day=day
            )
        bookings = []
        for shown, own in loads.items():
            own.sort(key=lambda load: load.answer != "ordered")
            ids = [
                load.id
                for name in order_types or advised
                for load in [load for load in own if load.order_type == name][:most]
            ]
            bookings += [accept(keeper, shown, ids)] if ids else []
    return bookings


def decline(
    keeper: Bookkeeper, shown: Shown, reason: str, loads: Collection[int] | None = None
) -> Booking:
    """Refuse the loads with these ids, or all that are not ordered."""
    ledger = keeper.ledger
    with keeper.entry("decline") as draft:
        chosen = _loads(keeper, shown, loads)
        known = [order for load in chosen if (order := ledger.orders.get(load.order_id or 0))]
        if known and len(known) == len(chosen):
            ids = ", ".join(str(order.id) for order in known)
            hint = "`advisor books list` shows the entries."
            raise RefusalError("ordered_already", "advice", hint=hint, day=shown.day, orders=ids)
        refused = _mark_declined(keeper, chosen, reason)
        if chosen and not draft.changes:
            return Booking(known=known)
        summary = f"Declined: {describe_advice(refused, keeper.material(shown.material))}."
        entry = draft.record(shown.day, _answer(ledger, shown, refused, summary, reason))
    return Booking(entry, known=known)


def add_order(
    keeper: Bookkeeper,
    number: str,
    order_type: str,
    due: date,
    *,
    quantity_teu: float | None = None,
    reference: str = "",
    placed: date | None = None,
    instead_of: Shown | None = None,
    reason: str = "",
) -> Booking:
    """Record an order of the planner's own. One that is like a load of recent advice answers it.

    With `instead_of` and a reason, the rest of that advice is declined.
    """
    ledger, material = keeper.ledger, keeper.material(number)
    with keeper.entry("add") as draft:
        replaced = _loads(keeper, instead_of, None) if instead_of else []
        placed = placed or (instead_of.day if instead_of else None)
        order = new_order(material, order_type, due, quantity_teu, placed)
        for twin in ledger.orders.by_reference(reference, number) if reference else ():
            if twin.status == "open" and twin.due == due:
                raise RefusalError("twin", "order", reference=reference, due=due, order=twin.id)
        day = placed or keeper.present_day
        order = ledger.orders.add(replace(order, reference=reference, known_since=day))
        advice = recent_advice(ledger, day)[number] if day else []
        (order,) = follow_advice(ledger, advice, [order], keeper.name)
        summary = f"Recorded {describe(order, material)}."
        if instead_of:
            refused = _mark_declined(keeper, ledger.advice.of(number, instead_of.day), reason)
            summary += f" In place of: {describe_advice(refused, material)}." * bool(refused)
            content = _answer(ledger, instead_of, replaced, summary, reason, order)
        else:
            content = _about(order, EntryContent(material=number, summary=summary))
        entry = draft.record(instead_of.day if instead_of else day or keeper.today, content)
    return Booking(entry, [order], notices=list(due_notices([order], day or keeper.today)))


def recent_advice(ledger: Ledger, day: date) -> dict[str, list[AdvisedLoad]]:
    """By material, newest first, up to and including `day`."""
    return ledger.advice.between(day - timedelta(_ADVICE_LASTS_DAYS), day)


def follow_advice(
    ledger: Ledger, advice: list[AdvisedLoad], new: list[Order], by: str
) -> list[Order]:
    """The new orders of one material. One that follows advice counts as placed on that day."""
    waiting = [load for load in advice if load.answer != "ordered"]
    pairs = pair_up(
        [MatchKey(load.mode, load.quantity_teu, load.due) for load in waiting],
        [MatchKey(order.mode, order.ordered_teu, order.due) for order in new],
    )
    linked = list(new)
    for place, wanted in pairs.items():
        load, order = waiting[wanted], new[place]
        if order.placed is None or order.placed >= load.day:
            _mark_ordered(ledger, load, order, by, load.reason)
            kind = order.order_type or load.order_type
            order = replace(order, placed=order.placed or load.day, order_type=kind)
            linked[place] = ledger.orders.update(order)
    return linked


def put_advice(ledger: Ledger, day: date, briefings: Iterable[MaterialBriefing]) -> None:
    """A load that the day's earlier advice had too keeps its answer. The others are withdrawn."""
    earlier = ledger.advice.between(day, day, withdrawn=True)
    for item in briefings:
        number, case = item.material.number, item.material.case
        # This advice comes on top of those orders, so none of them answers it.
        counted = {standing.order.id for standing in item.stock.orders} if item.stock else set()
        spare = sorted(
            (load for load in earlier[number] if load.order_id not in counted),
            key=lambda load: (not load.order_id, load.withdrawn, not load.declined),
        )
        linked = {load.order_id for load in spare}
        unlinked = [order for order in item.recorded_today if order.id not in linked]
        wanted, kept = Counter(item.orders), []
        for load in spare:
            if wanted[load.order] > 0:
                wanted[load.order] -= 1
                kept.append(load)
        for load in earlier[number]:
            ledger.advice.withdraw(load, load not in kept)
        new = [
            AdvisedLoad(
                day=day, material=number, mode=case.order_type(o.order_type).mode, **vars(o)
            )
            for o in wanted.elements()
        ]
        for load in (load for load in (*kept, *new) if not load.order_id):
            placed = next((o for o in unlinked if o.order_type == load.order_type), None)
            if placed:
                unlinked.remove(placed)
            ledger.advice.put(
                replace(load, withdrawn=False, order_id=placed.id if placed else None)
            )


def _loads(keeper: Bookkeeper, shown: Shown, ids: Collection[int] | None) -> list[AdvisedLoad]:
    advice_day(keeper, shown.day)
    loads = keeper.ledger.advice.of(shown.material, shown.day)
    key = advice_key(shown.day, shown.material, (load.order for load in loads))
    if shown.key not in (None, key) or set(ids or ()) - {load.id for load in loads}:
        raise RefusalError(
            "advice_changed",
            "advice",
            hint="Use the command in that day's newest mail.",
            day=shown.day,
            advice=describe_advice(loads, keeper.material(shown.material)),
        )
    return [load for load in loads if ids is None or load.id in ids]


def _mark_ordered(ledger: Ledger, load: AdvisedLoad, order: Order, by: str, reason: str) -> None:
    answered = replace(load, order_id=order.id, declined=False, answered_by=by, reason=reason)
    ledger.advice.put(answered)


def _mark_declined(keeper: Bookkeeper, loads: list[AdvisedLoad], reason: str) -> list[AdvisedLoad]:
    if not reason.strip():
        raise RefusalError("no_reason", "reason")
    refused = [load for load in loads if load.answer != "ordered"]
    for load in refused:
        answered = replace(load, declined=True, answered_by=keeper.name, reason=reason)
        keeper.ledger.advice.put(answered)
    return refused


def _answer(
    ledger: Ledger,
    shown: Shown,
    loads: list[AdvisedLoad],
    summary: str,
    reason: str,
    order: Order | None = None,
) -> EntryContent:
    content = EntryContent(
        material=shown.material,
        summary=summary,
        reason=reason,
        decision=ledger.records.index("decision", shown.day, shown.day)[-1][0],
        loads=tuple(load.id for load in loads),
    )
    return _about(order, content) if order else content


def _about(order: Order, content: EntryContent) -> EntryContent:
    return replace(content, order_id=order.id, quantity_teu=order.ordered_teu, day=order.due)
