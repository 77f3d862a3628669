"""Answering advice in one step: all of it, part of it, something else, or nothing.

An answer belongs to the advice that was shown. If someone else has answered meanwhile, or the
advice has changed, nothing is recorded.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from advisor.ledger.contents import EntryAction, EntryContent
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.ordering import NewOrder, about, new_order_notices, orders_of, placing
from advisor.orders.placing import describe, describe_advice, describe_all, quantity_text
from advisor.orders.refusals import RefusalError
from policies.books.answers import ADVICE_LASTS_DAYS, AdvisedLoad, advised_loads
from policies.books.facts import LONG_AGO, Declined, Filed, Referenced
from policies.books.orders import FollowedAdvice, Order
from policies.books.pairing import plain_reference
from policies.briefing.inputs import advice_key

_PART_REASON = "Only part of it was ordered."


@dataclass(frozen=True)
class Shown:
    """The advice that is answered."""

    material: str
    day: date
    key: str | None = None  # its `advice_key` as it was shown. None: whatever it is now


@dataclass(frozen=True, kw_only=True)
class Followed:
    """Some advised loads were ordered: as advised, or each with this quantity or due day."""

    places: Sequence[int]
    quantity_teu: float | None = None
    due: date | None = None
    reference: str = ""


@dataclass(frozen=True, kw_only=True)
class Answer:
    followed: Sequence[Followed] = ()
    declined: Collection[int] = ()  # places
    instead: NewOrder | None = None
    reason: str = ""


def advice_day(keeper: Bookkeeper, day: date | None) -> date:
    """The given morning or, by default, the latest up to today; it must have been run."""
    found = keeper.ledger.records.last_day("decision", day or keeper.today)
    if found is None or (day or found) != found:
        when = f"of {day}" if day else "yet"
        raise RefusalError("no_advice", "advice", hint="`advisor run` makes it.", when=when)
    return found


class ShownAdvice:
    """Its loads, with the answers that they have now."""

    def __init__(self, keeper: Bookkeeper, shown: Shown) -> None:
        advice_day(keeper, shown.day)
        self._keeper, self._shown = keeper, shown
        books = keeper.ledger.books.on(shown.material, shown.day + timedelta(ADVICE_LASTS_DAYS))
        advice = books.advice_of(shown.day)
        self.orders = {order.id: order for order in books.orders}
        self.versions = [
            [load for load in advised_loads(advice, books.orders, version) if not load.withdrawn]
            for version in (advice.versions if advice else ())
            if advice
        ] or [[]]
        keys = [advice_key(shown.day, shown.material, loads) for loads in self.versions]
        self.is_current = shown.key in (None, keys[-1])
        if self.is_current:
            self.loads = self.versions[-1]
        elif shown.key in keys:
            self.loads = dict(zip(keys, self.versions, strict=True))[shown.key]
        else:
            raise self.changed()

    def changed(self) -> RefusalError:
        loads = (load.load for load in self.versions[-1])
        return RefusalError(
            "advice_changed",
            "advice",
            hint="Use the command in that day's newest mail.",
            day=self._shown.day,
            advice=describe_advice(loads, self._keeper.material(self._shown.material)),
        )

    def at(self, places: Collection[int]) -> list[AdvisedLoad]:
        if not set(places) <= set(range(len(self.loads))):
            raise self.changed()
        return [self.loads[place] for place in sorted(set(places))]


def answer(keeper: Bookkeeper, shown: Shown, given: Answer) -> Booking:
    """Answering twice adds nothing."""
    number, material = shown.material, keeper.material(shown.material)
    action: EntryAction = "add" if given.instead else "accept" if given.followed else "decline"
    with keeper.entry(action, [number]) as draft:
        advice, booking = ShownAdvice(keeper, shown), Booking()
        reason = given.reason.strip() or _PART_REASON * bool(given.followed and given.declined)
        if action != "accept" and not reason:
            raise RefusalError("no_reason", "reason")
        summary = keeper.ledger.advice.summary(number, shown.day)
        decisions = keeper.ledger.records.index("decision", shown.day, shown.day)
        decision = summary.decision if summary else decisions[-1][0]
        new = list(_new_orders(keeper, advice, given, decision, booking))
        refused = _refused(advice, given, booking, shown.day)
        named = list(_references(advice, given))
        if not (new or refused or named or given.instead) and (advice.loads or given.followed):
            return booking
        if not advice.is_current and (new or refused or not named):
            raise advice.changed()
        facts = list(placing(draft, number, [*new, *filter(None, [given.instead])], shown.day))
        loads = tuple(load.load for load in refused)
        refusal = Filed(number, shown.day, Declined(loads=loads, by=keeper.name, reason=reason))
        draft.file([*facts, *(item for _, item in named), *[refusal] * bool(loads)])
        booking.orders = orders_of(keeper, facts)

        lines = []
        if given.instead:
            lines += [f"Recorded {describe(booking.orders[-1], material)}."]
            lines += [f"In place of: {describe_advice(loads, material)}."] * bool(loads)
        elif new:
            lines += [
                f"Recorded as placed on {shown.day}: {describe_all(booking.orders, material)}."
            ]
        lines += [f"Order {order.id} has the number {order.reference}." for order, _ in named]
        if not given.instead and (loads or not (new or named)):
            lines += [f"Declined: {describe_advice(loads, material)}."]
        if any(load.declined for part in given.followed for load in advice.at(part.places)):
            lines += ["This takes the place of the earlier refusal."]
        content = EntryContent(
            material=number,
            summary=" ".join(lines),
            reason=reason,
            decision=decision,
            loads=tuple(order.id for order in booking.orders),
        )
        first = next(iter([*booking.orders, *(order for order, _ in named)]), None)
        booking.entry = draft.record(shown.day, about(first, content) if first else content)
        booking.notices = new_order_notices(keeper, number, booking.orders) if facts else []
    return booking


def accept(keeper: Bookkeeper, shown: Shown) -> Booking:
    """As advised: the loads that wait for an answer or, if none does, all."""
    with keeper.ledger.transaction():
        loads = ShownAdvice(keeper, shown).loads
        return answer(keeper, shown, Answer(followed=[Followed(places=awaited_places(loads))]))


def awaited_places(loads: Sequence[AdvisedLoad]) -> list[int]:
    """Those that are declined are left out, unless nothing else is open."""
    is_any_open = any(load.answer == "open" for load in loads)
    return [load.place for load in loads if not (is_any_open and load.answer == "declined")]


def _new_orders(
    keeper: Bookkeeper, advice: ShownAdvice, given: Answer, decision: int, booking: Booking
) -> Iterator[NewOrder]:
    for part in given.followed:
        for load in advice.at(part.places):
            teu = load.quantity_teu if part.quantity_teu is None else part.quantity_teu
            due = part.due or load.due
            if order := advice.orders.get(load.order_id or 0):
                is_stated = part.quantity_teu is not None or part.due is not None
                differs = order.promised != due or not math.isclose(order.ordered_teu, teu)
                if differs and (is_stated or (order.is_typed and load.answered_by != keeper.name)):
                    raise _conflict(keeper, order, load)
                booking.known.append(order)
                continue
            follows = FollowedAdvice(
                day=load.day, decision=decision, load=load.load, by=keeper.name, reason=given.reason
            )
            yield NewOrder(
                order_type=load.order_type,
                due=due,
                quantity_teu=teu,
                reference=part.reference,
                follows=follows,
            )


def _references(advice: ShownAdvice, given: Answer) -> Iterator[tuple[Order, Filed]]:
    """The ERP's number often comes after the order has been recorded."""
    for part in (part for part in given.followed if part.reference):
        for load in advice.at(part.places):
            order = advice.orders.get(load.order_id or 0)
            if order is None or plain_reference(order.reference) == plain_reference(part.reference):
                continue
            if order.reference:
                raise RefusalError(
                    "other_reference", "advice", order=order.id, reference=order.reference
                )
            fact = Referenced(id=order.id, reference=part.reference)
            day = order.first_day or LONG_AGO
            yield replace(order, reference=part.reference), Filed(order.material, day, fact)


def _refused(advice: ShownAdvice, given: Answer, booking: Booking, day: date) -> list[AdvisedLoad]:
    """Declining a load that is ordered changes nothing, since its order exists."""
    chosen = advice.at(given.declined)
    known = [advice.orders[load.order_id] for load in chosen if load.order_id]
    if known and len(known) == len(chosen) and not given.followed:
        raise RefusalError(
            "ordered_already",
            "advice",
            hint="`advisor books list` shows the entries.",
            day=day,
            orders=", ".join(str(order.id) for order in known),
            by=chosen[0].answered_by,
        )
    booking.known += known
    return [load for load in chosen if load.answer == "open"]


def _conflict(keeper: Bookkeeper, order: Order, load: AdvisedLoad) -> RefusalError:
    return RefusalError(
        "conflict",
        "advice",
        by=load.answered_by,
        order=order.id,
        quantity=quantity_text(order.ordered_teu, keeper.material(order.material)),
        due=order.due,
    )
