"""Made-up books of past days: a daily pair of exports, and a barge every four days."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import count

import numpy as np

from advisor.ledger.contents import EntryContent
from advisor.ledger.ledger import Ledger
from advisor.orders.bookkeeper import MORNING, Bookkeeper
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.books.facts import Figure, Filed, Line, Listing

_CYCLE_DAYS, _LEAD_DAYS = 4, 12
TEN_YEARS_DAYS, _OWN_DAYS = 3653, 21
_COPIED = {  # each table's day by which a row is old, and its columns as a copy has them
    "facts": ("day", ":number, day, entry, kind, lasting, NULL, content"),
    "stock": ("day", ":number, day, quantity_teu, source"),
    "books": ("day", ":number, day, monthly, content"),
    "orders": ("last_live", "spare(), NULL, :number, key, '', due, ended, last_live, content"),
}


def add_ten_years(site: Site, ledger: Ledger, last: date) -> None:
    """The tables get the size of ten years for every material, which is 6 GB for 1,000.

    One material has all its years worked out. The others have three weeks of their own, and
    copies of its rows before that. No record holds the copies, so `audit verify` would fail.
    """
    model, *others = site.materials
    first, own = last - timedelta(TEN_YEARS_DAYS - 1), last - timedelta(_OWN_DAYS - 1)
    with ledger.transaction():
        add_past_books(site, ledger, [model], first, TEN_YEARS_DAYS)
        add_past_books(site, ledger, others, own, _OWN_DAYS)
        ledger.connection.create_function("spare", 0, count(-1, -1).__next__)  # ids of no order
        copy = {"model": model, "first": str(first), "own": str(own)}
        for table, (day, columns) in _COPIED.items():
            ledger.connection.executemany(
                f"INSERT INTO {table} SELECT {columns} FROM {table} "
                f"WHERE material = :model AND {day} >= :first AND {day} < :own",
                [copy | {"number": number} for number in others],
            )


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
