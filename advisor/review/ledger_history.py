"""Reading a period from the ledger, for any number of materials in one pass."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import date
from functools import cache

from advisor.audit.past_books import PastBooks
from advisor.audit.past_terms import PastTerms
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.books.answers import AdvisedLoad
from policies.books.orders import Order
from policies.rules.policy import Policy
from policies.terms.calendar import WEEKDAYS, Period, days_from
from training.progress import Progress, silent
from training.review.past import Override, Past, PastMorning


def recall(
    site: Site,
    ledger: Ledger,
    numbers: Collection[str],
    period: Period,
    known: date,
    progress: Progress = silent,
) -> dict[str, Past]:
    """By material. No stock figure or export from after the morning of `known` is read."""
    terms = PastTerms(site, ledger)
    mornings = _mornings(ledger, terms, numbers, period, progress)
    books = PastBooks(ledger, terms, period, known)
    advised = ledger.advice.between(period.first, period.last)
    overrides: dict[str, list[Override]] = defaultdict(list)
    for entry in ledger.entries.overrides(period.first, period.last):
        override = Override(day=entry.day, reason=entry.content.reason, by=entry.content.by)
        overrides[entry.content.material].append(override)
    scheduled = frozenset(_scheduled(site, ledger, period))

    def past(number: str) -> Past:
        case, own = site.materials[number].case, books.orders[number]
        # An export shows loads that have come since, and a count by hand does not.
        is_counted_by_hand = any(f.source == "planner" for f in books.figures(number)[-1:])
        return replace(
            books.past(number, case),
            figure_lasts_days=site.settings.morning.max_stock_age_days if is_counted_by_hand else 1,
            mornings=mornings[number],
            answers=tuple(_as_it_stood(load, own, period.last) for load in advised[number]),
            overrides=tuple(overrides[number]),
            scheduled=scheduled,
        )

    return {number: past(number) for number in numbers}


def _mornings(
    ledger: Ledger, terms: PastTerms, numbers: Collection[str], period: Period, progress: Progress
) -> dict[str, dict[date, PastMorning]]:
    """Of a day's decisions, the last on a material counts: it corrected the others."""
    index = ledger.records.index("decision", period.first, period.last)
    records = sorted((day, number) for number, day in index)
    policy: Callable[[str], Policy] = cache(ledger.policies.get)
    found: dict[str, dict[date, PastMorning]] = {number: {} for number in numbers}
    for done, (day, record) in enumerate(records, 1):
        for number, item in terms.read(record).items():
            if number in found:
                found[number][day] = PastMorning(
                    case=terms.as_booked(item.material).case,
                    policy=policy(item.policy) if item.policy else None,
                    features=item.features,
                )
        progress("Reading the mornings", done, len(records))
    return found


def _as_it_stood(load: AdvisedLoad, orders: list[Order], last: date) -> AdvisedLoad:
    """An order that was cancelled only after the period still followed the advice."""
    cancelled_later = (
        order.id
        for order in orders
        if order.status == "cancelled"
        and (order.ended or last) > last
        and order.follows
        and (order.follows.day, order.follows.load) == (load.day, load.load)
    )
    return replace(load, order_id=load.order_id or next(cancelled_later, None))


def _scheduled(site: Site, ledger: Ledger, period: Period) -> Iterator[date]:
    """No morning is missed before the site's first."""
    started = False
    for day in days_from(period.first, period.last):
        started = started or ledger.runs.last(until=day) is not None
        if started and WEEKDAYS[day.weekday()] in site.settings.schedule.weekdays:
            yield day
