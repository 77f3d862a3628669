"""Made-up books of past days: a daily pair of exports, and a barge every four days."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta

import numpy as np

from advisor.ledger.contents import EntryContent
from advisor.ledger.ledger import Ledger
from advisor.orders.bookkeeper import MORNING, Bookkeeper
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.books.facts import Figure, Filed, Line, Listing

_CYCLE_DAYS, _LEAD_DAYS = 4, 12


def add_past_books(
    site: Site, ledger: Ledger, numbers: Iterable[str], first: date, days: int
) -> None:
    """One entry for each material, which is quicker to make than one for each day."""
    rng = np.random.default_rng(0)
    last = first + timedelta(days - 1)
    keeper = Bookkeeper(site, ledger, MORNING, datetime.combine(last, time(4), UTC))
    for number in numbers:
        with keeper.entry("import", [number]) as draft:
            draft.file(list(_exports(site.materials[number], first, days, rng)))
            draft.record(first, EntryContent(material="", summary="Made-up exports."))


def _exports(
    item: SiteMaterial, first: date, days: int, rng: np.random.Generator
) -> Iterator[Filed]:
    daily_teu = item.case.demand.teu_per_day
    load_teu, stock_teu = _CYCLE_DAYS * daily_teu, 15 * daily_teu
    came = {due: due + int(rng.integers(3)) for due in range(0, days - 5, _CYCLE_DAYS)}
    for offset, factor in enumerate(rng.lognormal(-0.02, 0.2, days).tolist()):
        near = [
            due for due in range(offset - 3, offset + _LEAD_DAYS) if came.get(due, -1) >= offset
        ]
        lines = tuple(
            Line(order=f"P{due}", mode="barge", quantity_teu=load_teu, due=first + timedelta(due))
            for due in near
        )
        day = first + timedelta(offset)
        yield Filed(item.number, day, Listing(lines=lines))
        yield Filed(item.number, day, Figure(source="erp", quantity_teu=round(stock_teu, 2)))
        arriving_teu = load_teu * sum(came[due] == offset for due in near)
        drift = 1 + (stock_teu / daily_teu - 15) / 100  # so that it neither runs dry nor over
        stock_teu = max(stock_teu + arriving_teu - factor * drift * daily_teu, 0)
