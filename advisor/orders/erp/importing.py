"""Storing exports as one entry of the books: on command, from the desk, or each morning."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

from advisor.ledger.contents import EntryContent
from advisor.ledger.entries import Entry
from advisor.orders import standing
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.erp.changes import BookChanges
from advisor.orders.erp.dating import ExportDays
from advisor.orders.erp.export_facts import export_facts, files_read
from advisor.orders.erp.reading import ExportFiles, read_exports
from advisor.orders.figures import is_ahead
from feeds.erp.export import collector_paused
from policies.books.facts import Figure, Filed, Listing, Unread
from policies.books.state import Books
from policies.briefing.notices import Notice
from policies.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Imported:
    files: ExportFiles
    day: date  # the morning that they show, or the later one
    changes: BookChanges
    entry: Entry | None  # None if the books say so already
    books: dict[str, Books]  # of the materials that it changed, as they are now
    # What may be wrong, each with its material, or with None for a whole file.
    notices: list[tuple[str | None, Notice]] = field(default_factory=list)


def read_named(
    keeper: Bookkeeper,
    stock_path: Path | None,
    orders_path: Path | None,
    as_of: date | None,
    materials: Collection[str] | None = None,
) -> ExportDays:
    """All or nothing: any fault in either file stops it."""
    files = read_exports(keeper.site, stock_path, orders_path, as_of or keeper.today, materials)
    if files.faults:
        raise InputError.listing(list(files.fault_lines()))
    return ExportDays(ledger=keeper.ledger, files=files, today=keeper.today, as_of=as_of)


@collector_paused()
def import_exports(keeper: Bookkeeper, dating: ExportDays) -> Imported:
    """An older export takes its place in the past, and the newer ones still hold."""
    with keeper.ledger.transaction():
        imported = _store(keeper, dating, keeper.day)
        imported.notices.extend(_notices(keeper, dating, imported))
    return imported


@collector_paused()
def store_newest(keeper: Bookkeeper, files: ExportFiles, day: date) -> None:
    """Each morning's. What was read before is no new entry, even if that was undone."""
    if files.files:
        dating = ExportDays(ledger=keeper.ledger, files=files, today=day, is_scheduled=True)
        _store(keeper, dating, day)


def _store(keeper: Bookkeeper, dating: ExportDays, morning: date) -> Imported:
    files, changes = dating.files, BookChanges()
    with keeper.entry("import", files.materials) as draft:
        read = tuple(files_read(dating))
        day = max((file.day for file in read), default=keeper.today)
        facts = [item for item in export_facts(keeper, dating) if _is_news(keeper, item, dating)]
        faults = files.faults
        for number, books in draft.before.items():
            if number in faults or (books.unread and books.unread.day == morning):
                unread = Filed(number, morning, Unread(cause=" ".join(faults.get(number, ()))))
                facts += [unread] * (number not in faults or _is_news(keeper, unread, dating))
        if not facts:
            return Imported(files=files, day=day, changes=changes, entry=None, books={})
        draft.file(facts)
        after = {item.material: keeper.books(item.material) for item in facts}
        for number, books in after.items():
            changes.add(draft.before[number], books)
        summary = f"Imported {' and '.join(file.path.name for file in files.files)} as of {day}."
        summary += f" {changes}." if files.orders else ""
        entry = draft.record(day, EntryContent(material="", summary=summary, day=day, files=read))
    return Imported(files=files, day=day, changes=changes, entry=entry, books=after)


def _is_news(keeper: Bookkeeper, item: Filed, dating: ExportDays) -> bool:
    """By hand, a file is news unless it is that day's last word already."""
    fact, is_scheduled = item.fact, dating.is_scheduled
    assert isinstance(fact, Figure | Listing | Unread)
    earlier = keeper.ledger.facts.of_day(item.material, item.day, fact.kind, struck=is_scheduled)
    return not any(
        isinstance(other.fact, Figure | Listing | Unread) and other.fact.says() == fact.says()
        for other in (earlier if is_scheduled else earlier[-1:])
    )


def _notices(
    keeper: Bookkeeper, dating: ExportDays, imported: Imported
) -> Iterator[tuple[str | None, Notice]]:
    """Those that the next mail will have, said at once."""
    site, day = keeper.site, imported.day
    yield from ((None, notice) for notice in dating.contradictions())
    if imported.entry and is_ahead(day, keeper.today):
        yield None, Notice("entry_ahead", day=day, detail=str(imported.entry.number))
        return
    present = max(keeper.day, day) if dating.as_of else keeper.today
    for file_day in sorted({*filter(None, (dating.stock_day, dating.orders_day))}):
        if file_day < present - timedelta(site.settings.morning.max_stock_age_days):
            yield None, Notice("export_too_old", file_day, amount=(present - file_day).days)
    for doubt in (doubt for file in imported.files.files for doubt in file.export.doubts):
        if not doubt.in_question:
            own = doubt.materials[0] if len(doubt.materials) == 1 else None
            yield own, Notice("file_doubt", detail=doubt.text)
    gaps = set()
    for number in imported.files.materials:
        books = imported.books.get(number) or keeper.books(number)
        found = (
            *standing.stock_notices(books, site.materials[number].material, day),
            *standing.order_notices(books, day),
            *standing.ending_notices(books, day),
        )
        yield from ((number, notice) for notice in found)
        figure = books.stock.figure if books.stock and not books.held_stock else None
        if figure and books.exported not in (None, figure.day) and not books.held_export:
            gaps.add((figure.day, books.exported))
    for stock_day, orders_day in sorted(gaps):
        yield None, Notice("export_days_differ", day=stock_day, other_day=orders_day)
