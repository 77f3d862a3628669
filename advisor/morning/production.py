"""Keeping production told of cuts. What each address last heard is the gist of its last mail."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import date, datetime, timedelta

from advisor.ledger.ledger import Ledger
from advisor.ledger.rows import adapter
from advisor.morning.mailing import envelope_for, queue_mail
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.books.answers import advised_loads
from policies.briefing.briefing import AdvisedCut
from policies.terms.cut import CUT, BookedCut
from reports.mail.compose import letter_mail
from reports.mail.production import CutNews, production_letter
from reports.wording.language import words_in

_REMEMBERED = timedelta(366)


def cut_news(site: Site, ledger: Ledger, day: date) -> list[tuple[str, CutNews]]:
    """Each address that is owed a letter, with what it must say."""
    items = [item for item in site.materials.values() if item.production and item.case.cut]
    if not items:
        return []
    heard: dict[tuple[str, str], tuple[list[BookedCut], date | None]] = {}
    for delivery in ledger.deliveries.of_kind("cut", day - _REMEMBERED):
        if delivery.state not in ("superseded", "expired"):
            number, is_proposal, cuts = json.loads(delivery.gist)
            told = adapter(list[BookedCut]).validate_python(cuts)
            heard[number, delivery.recipient.lower()] = told, delivery.day if is_proposal else None
    return [
        (address, news)
        for item in items
        for address in item.production
        for news in _news(ledger, item, day, *heard.get((item.number, address.lower()), ([], None)))
    ]


def queue_cut_news(site: Site, ledger: Ledger, day: date, now: datetime) -> None:
    """The caller holds the site's lock, and dispatches."""
    for address, news in cut_news(site, ledger, day):
        last = ledger.records.last_number()
        identity = f"{day}.{ledger.records.hash_of(last)[:24]}.cut"
        envelope = envelope_for(site, [address], now, identity=identity)
        words = words_in(envelope.language).as_of(day)
        letter = production_letter(words, news, day, banner=envelope.banner)
        cuts = [asdict(cut) for cut in news.decided]
        gist = json.dumps([news.material.number, news.proposed is not None, cuts], default=str)
        queue_mail(ledger, day, "cut", letter_mail(letter, day, envelope), envelope, gist)


def _news(
    ledger: Ledger, item: SiteMaterial, day: date, told: list[BookedCut], proposed_on: date | None
) -> Iterator[CutNews]:
    """A proposal that nobody answers comes again every morning, and is mailed once."""
    books, terms = ledger.books.on(item.number, day), item.case.cut
    news = CutNews(
        material=item.material,
        planners=item.planners,
        told=[cut for cut in told if cut.last >= day],
        decided=[order.cut for order in books.orders if order.cut and order.cut.last >= day],
    )
    if set(news.told) != set(news.decided):
        yield news
    elif terms and (advice := books.advice_of(day)):
        is_known = proposed_on is not None and (day - proposed_on).days < terms.days
        for load in () if is_known else advised_loads(advice, books.orders):
            if load.order_type == CUT and load.answer == "open" and not load.withdrawn:
                yield replace(news, proposed=AdvisedCut.of(item.case, load.due, load.quantity_teu))
