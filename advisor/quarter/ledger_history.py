"""Reading a period from the ledger, for any number of materials in one pass."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import date, timedelta
from functools import cache

from advisor.ledger.advice import AdvisedLoad
from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Amendment, Order, OrderReceipt, by_material
from advisor.orders.standing import likely_placed
from advisor.site.site import Site
from policies.briefing.inputs import Receipt, StockFigure
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, WEEKDAYS, Period, days_from
from policies.terms.case import Case
from training.progress import Progress, silent
from training.review.past import Answer, Drop, Override, Past, PastMorning, PastOrder

# An older stock figure says too little about the period's first morning.
_FIGURE_LOOKED_BACK = timedelta(31)
_RECEIPTS_LOOKED_BACK = timedelta(180)  # for the part of an order that came before


def recall(
    site: Site,
    ledger: Ledger,
    numbers: Collection[str],
    period: Period,
    known: date,
    progress: Progress = silent,
) -> dict[str, Past]:
    """By material. No stock figure or export from after the morning of `known` is read."""
    oldest = period.first - _FIGURE_LOOKED_BACK
    mornings = _mornings(site, ledger, numbers, period, progress)
    figures = ledger.stock.between(oldest, known)
    orders = by_material(ledger.orders.open_or_ended_since(oldest))
    receipts = ledger.orders.receipts_since(oldest - _RECEIPTS_LOOKED_BACK)
    amendments = ledger.orders.amendments_since(oldest - _RECEIPTS_LOOKED_BACK)
    advised = ledger.advice.between(period.first, period.last, withdrawn=True)
    overrides: dict[str, list[Override]] = defaultdict(list)
    for entry in ledger.entries.overrides(period.first, period.last):
        override = Override(day=entry.day, reason=entry.content.reason, by=entry.content.by)
        overrides[entry.content.material].append(override)
    scheduled = frozenset(_scheduled(site, ledger, period))

    def past(number: str) -> Past:
        around = _around(figures[number], period)
        case, own = site.materials[number].case, orders[number]
        # A load that was ordered before a correction withdrew it still followed the advice.
        standing = (load for load in advised[number] if load.order_id or not load.withdrawn)
        # An export shows loads that have come since, and a count by hand does not.
        is_counted_by_hand = bool(around) and around[-1].source == "planner"
        return Past(
            period=period,
            figures_teu={f.day: _before_deliveries(f, receipts[number]) for f in around},
            figure_lasts_days=site.settings.morning.max_stock_age_days if is_counted_by_hand else 1,
            mornings=mornings[number],
            orders=tuple(_orders(own, receipts[number], amendments[number], case, known)),
            answers=tuple(_answer(load, own, period.last) for load in standing),
            overrides=tuple(overrides[number]),
            scheduled=scheduled,
        )

    return {number: past(number) for number in numbers}


def _mornings(
    site: Site, ledger: Ledger, numbers: Collection[str], period: Period, progress: Progress
) -> dict[str, dict[date, PastMorning]]:
    """Of a day's decisions, the last one counts: it corrected the others."""
    index = ledger.records.index("decision", period.first, period.last)
    records = sorted({day: number for number, day in index}.items())
    policy: Callable[[str], Policy] = cache(ledger.policies.get)
    found: dict[str, dict[date, PastMorning]] = {number: {} for number in numbers}
    terms: dict[str, Case] = {}  # one copy serves all the mornings on which they stayed the same
    for done, (day, record) in enumerate(records, 1):
        decision = DecisionContent.from_json(ledger.records.get(record).content)
        for item in decision.inputs.materials:
            if (number := item.material.number) in found:
                # The books are kept in today's TEU, which older terms may not share.
                today = site.materials[number].material
                used = (
                    item.material if item.material.tonnes_per_teu == today.tonnes_per_teu else today
                )
                if terms.get(number) != used.case:
                    terms[number] = used.case
                advice = decision.advice.get(number)
                found[number][day] = PastMorning(
                    case=terms[number],
                    policy=policy(item.policy.checksum) if item.policy else None,
                    features=advice.features if advice else None,
                )
        progress("Reading the mornings", done, len(records))
    return found


def _around(figures: list[StockFigure], period: Period) -> list[StockFigure]:
    """Those of the period, and the nearest on either side."""
    first = max((f.day for f in figures if f.day <= period.first), default=date.min)
    last = min((f.day for f in figures if f.day > period.last), default=date.max)
    return [figure for figure in figures if first <= figure.day <= last]


def _before_deliveries(figure: StockFigure, receipts: list[OrderReceipt]) -> float:
    """An ERP's figure may hold a receipt of its own day already, or still lack an earlier one."""
    return figure.quantity_teu + sum(
        receipt.quantity_teu * ((receipt.day < figure.day) - receipt.is_in(figure))
        for receipt in receipts
    )


def _orders(
    orders: Iterable[Order],
    receipts: Iterable[OrderReceipt],
    amendments: Iterable[Amendment],
    case: Case,
    known: date,
) -> Iterator[PastOrder]:
    received, dropped = defaultdict(list), defaultdict(list)
    for receipt in receipts:
        if receipt.day < known:
            received[receipt.order_id].append(
                Receipt(day=receipt.day, quantity_teu=receipt.quantity_teu)
            )
    for amendment in amendments:
        if amendment.kind != "changed" and amendment.day <= known:
            dropped[amendment.order_id].append(_drop(amendment))
    for order in orders:
        kind = case.type_of(order.order_type, order.mode, order.ordered_teu)
        placed = order.placed or likely_placed(order, kind, case, known)
        ended = order.ended if order.ended and order.ended <= known else None
        if placed < known:
            yield PastOrder(
                id=order.id,
                reference=order.reference,
                order_type=order.order_type,
                mode=order.mode,
                quantity_teu=order.ordered_teu,
                placed=placed,
                placed_is_known=order.placed is not None,
                promised=order.promised,
                receipts=tuple(received[order.id]),
                drops=tuple(dropped[order.id]),
                ended=ended,
                cancelled=ended is not None and order.status == "cancelled",
            )


def _drop(amendment: Amendment) -> Drop:
    # Without the export before it, a load is looked for from its due day on.
    listed = amendment.since or min(amendment.former_due, amendment.day - DAY)
    return Drop(
        listed=listed,
        missed=amendment.day,
        quantity_teu=amendment.quantity_teu,
        due=amendment.former_due,
        came=None if amendment.kind == "gone" else amendment.is_delivery,
    )


def _answer(load: AdvisedLoad, orders: list[Order], last: date) -> Answer:
    """An order that was cancelled only after the period still followed the advice."""
    cancelled_later = (
        order.id
        for order in orders
        if order.status == "cancelled"
        and (order.ended or last) > last
        and (order.placed, order.order_type) == (load.day, load.order_type)
    )
    order_id = load.order_id or next(cancelled_later, None)
    return Answer(
        day=load.day,
        mode=load.mode,
        quantity_teu=load.quantity_teu,
        outcome="followed" if order_id else "overridden" if load.declined else "ignored",
        order_id=order_id,
    )


def _scheduled(site: Site, ledger: Ledger, period: Period) -> Iterator[date]:
    """No morning is missed before the site's first."""
    started = False
    for day in days_from(period.first, period.last):
        started = started or ledger.runs.last(until=day) is not None
        if started and WEEKDAYS[day.weekday()] in site.settings.schedule.weekdays:
            yield day
