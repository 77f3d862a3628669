"""Recording a decision: the morning's, or one that works some materials out again."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from importlib.metadata import version

from advisor.ledger.contents import AdviceSummary, DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record
from advisor.ledger.rows import adapter
from advisor.morning.gathering import Gathered
from advisor.site.settings_file import recordable
from advisor.site.site import Site
from policies.books.facts import Advised, Filed
from policies.books.orders import LoadAdvised
from policies.books.state import Books
from policies.briefing.advice import RULES_VERSION, Advice
from policies.briefing.briefing import MaterialBriefing, MorningBriefing, has_doubts
from policies.briefing.inputs import MaterialInputs
from policies.day.costs import barge_tariff
from policies.terms.cut import CUT


def record_decision(
    site: Site,
    ledger: Ledger,
    gathered: Gathered,
    briefing: MorningBriefing,
    now: datetime,
    amends: int | None = None,
) -> Record | None:
    """Only if it says something new: a mere rerun records nothing, nor does a mere answer."""
    inputs, day = gathered.inputs, briefing.day
    given = {item.material.number: item for item in inputs.materials}
    items = {item.material.number: item for item in briefing.materials}
    summaries = [_summary(given[number], item, briefing) for number, item in items.items()]
    with ledger.transaction():
        known = ledger.advice.bases(day)
        if all(known.get(summary.material) == summary.basis for summary in summaries):
            return None
        number = ledger.records.last_number() + 1
        advised = [
            fact
            for name, item in items.items()
            for fact in _advised(item, gathered.books[name], day, number)
        ]
        content = DecisionContent(
            software_version=version("kaub-advisor"),
            rules_version=RULES_VERSION,
            settings=recordable(site.settings),
            inputs=inputs,
            advice={name: item.advice for name, item in items.items() if item.advice},
            no_advice={name: item.no_advice for name, item in items.items() if item.no_advice},
            band_chances={name: _band_chances(item) for name, item in items.items() if item.barge},
            amends=amends,
            summaries=tuple(summaries),
            facts=tuple(ledger.books.file(number, advised)),
        )
        ledger.advice.put_summaries(day, number, summaries)
        return ledger.records.append("decision", day, now, content.to_json())


def _advised(item: MaterialBriefing, books: Books, day: date, decision: int) -> Iterator[Filed]:
    """Unless the day's earlier advice has the same loads."""
    case = item.material.case
    loads = tuple(
        LoadAdvised(
            order_type=order.order_type,
            mode=CUT if order.order_type == CUT else case.order_type(order.order_type).mode,
            quantity_teu=order.quantity_teu,
            due=order.due,
        )
        for order in item.orders
    )
    counted = {standing.order.id for standing in item.stock.orders} if item.stock else set()
    new = (order.id for order in books.orders if order.known_since == day)
    advice = Advised(decision=decision, loads=loads, beside=tuple(n for n in new if n in counted))
    earlier = books.advice_of(day)
    if replace(earlier.versions[-1], decision=decision) != advice if earlier else loads:
        yield Filed(books.material, day, advice)


def _band_chances(item: MaterialBriefing) -> tuple[float, ...]:
    if item.river is None or item.barge is None:
        return ()
    tariff = barge_tariff(item.material.case.on(item.river.day))
    chances = item.river.band_chances(tariff, tariff.pricing_day(item.barge.due))
    return tuple(round(chance, 6) for chance in chances)


def _summary(
    inputs: MaterialInputs, item: MaterialBriefing, morning: MorningBriefing
) -> AdviceSummary:
    day = morning.day
    stock, told, short_from = item.stock, inputs.shortage_told, None
    if stock and stock.alarm:
        short_from = stock.unavoidable.first_day if stock.unavoidable else day
    loads = [(order.order_type, order.quantity_teu, str(order.due)) for order in item.orders]
    held = ["held"] * any(notice.is_held for notice in item.notices)
    earlier = tuple(order for order in inputs.orders if order not in item.recorded_today)
    basis = adapter(tuple[MaterialInputs, Advice | None]).dump_json(
        (replace(inputs, orders=earlier), item.advice)
    )
    return AdviceSummary(
        material=item.material.number,
        urgency=item.urgency[0],
        advised=item.advice is not None,
        is_doubted=has_doubts(item.notices),
        stock_teu=stock.position.morning_teu if stock else None,
        cover_days=stock.cover_days if stock else None,
        short_from=short_from,
        alarm_since=short_from and (told.since if told else day),
        gist=repr((item.material.number, item.advice is not None, loads, bool(short_from), *held)),
        basis=hashlib.sha256(
            basis + repr((item.no_advice, morning.level, morning.notices)).encode()
        ).hexdigest()[:16],
    )
