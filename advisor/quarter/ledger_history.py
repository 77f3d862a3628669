"""Reading one material's quarter from the ledger, as it stood on the morning after."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from advisor.ledger.advice import AdviceEntry
from advisor.ledger.contents import DecisionContent, OverrideContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order, OrderReceipt
from advisor.site.site import Site
from policies.terms.calendar import DAY, WEEKDAYS, Period, days_from
from training.review.past import Answer, Arrival, Override, Past, PastMorning, PastOrder


def recall_quarter(site: Site, ledger: Ledger, material: str, period: Period) -> Past:
    mornings = dict(sorted(_mornings(ledger, material, period.first, period.last + DAY).items()))
    # A stock figure may be older than the first morning, and is rolled forward by receipts.
    figures = (morning.own.stock for morning in mornings.values())
    oldest = min([period.first, *(figure.day for figure in figures if figure)])
    orders = [o for o in ledger.orders.open_or_ended_since(oldest) if o.material == material]
    receipts = ledger.orders.receipts_since(date.min)[material]
    stamps = (morning.own.policy for morning in mornings.values())
    checksums = {stamp.checksum for stamp in stamps if stamp}
    return Past(
        period=period,
        mornings=mornings,
        policies={checksum: ledger.policies.get(checksum) for checksum in checksums},
        orders=tuple(
            _as_it_stood(order, receipts, period.last)
            for order in orders
            if (order.placed or period.last) <= period.last
        ),
        answers=tuple(
            _answer(entry, orders, period.last)
            for entry in ledger.advice.between(period.first, period.last)[material]
        ),
        overrides=tuple(_overrides(ledger, material, period)),
        scheduled=frozenset(_scheduled(site, ledger, period)),
    )


def _mornings(ledger: Ledger, material: str, first: date, last: date) -> dict[date, PastMorning]:
    """Of a day's decisions, the last one counts: it corrected the others."""
    found = {}
    for record in ledger.records.between("decision", first, last):
        decision = DecisionContent.from_json(record.content)
        own = tuple(item for item in decision.inputs.materials if item.material.number == material)
        if own:
            inputs = replace(decision.inputs, materials=own)
            found[record.day] = PastMorning(inputs=inputs, advice=decision.advice.get(material))
    return found


def _as_it_stood(order: Order, receipts: list[OrderReceipt], last: date) -> PastOrder:
    own = [receipt for receipt in receipts if receipt.order_id == order.id]
    ended = order.ended or date.max
    return PastOrder(
        id=order.id,
        reference=order.reference,
        mode=order.mode,
        quantity_teu=max(order.ordered_teu, order.open_teu + sum(r.quantity_teu for r in own)),
        placed=order.placed,
        promised=order.promised,
        receipts=tuple(
            Arrival(day=receipt.day, quantity_teu=receipt.quantity_teu, booked=receipt.booked)
            for receipt in own
            if receipt.day <= last
        ),
        cancelled=ended if order.status == "cancelled" and ended <= last else None,
        gone=ended if order.status == "closed" and ended <= last + DAY else None,
    )


def _answer(entry: AdviceEntry, orders: list[Order], last: date) -> Answer:
    """An order that was cancelled only after the quarter still followed the advice."""
    cancelled_later = (
        order.id
        for order in orders
        if order.status == "cancelled"
        and (order.ended or last) > last
        and (order.placed, order.order_type) == (entry.day, entry.order.order_type)
    )
    order_id = entry.order_id or next(cancelled_later, None)
    return Answer(
        day=entry.day,
        mode=entry.mode,
        quantity_teu=entry.order.quantity_teu,
        outcome="followed" if order_id else "overridden" if entry.overridden else "ignored",
        order_id=order_id,
    )


def _overrides(ledger: Ledger, material: str, period: Period) -> Iterator[Override]:
    for record in ledger.records.between("override", period.first, period.last):
        content = OverrideContent.from_json(record.content)
        if content.material == material:
            yield Override(day=record.day, reason=content.reason)


def _scheduled(site: Site, ledger: Ledger, period: Period) -> Iterator[date]:
    """No morning is missed before the site's first."""
    started = ledger.runs.last(until=period.first) is not None
    for day in days_from(period.first, period.last):
        started = started or ledger.runs.last(until=day) is not None
        if started and WEEKDAYS[day.weekday()] in site.settings.schedule.weekdays:
            yield day
