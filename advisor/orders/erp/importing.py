"""Storing exports as one entry of the books: on command, from the desk, or each morning."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

from advisor.ledger.contents import EntryContent
from advisor.ledger.entries import Entry
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import by_material
from advisor.orders.answers import follow_advice, recent_advice
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.erp.reading import ExportFile, Exports, read_exports
from advisor.orders.erp.reconciling import BooksBefore, Exported, OrderChanges, reconcile
from advisor.orders.standing import Books
from advisor.orders.undoing import take_back
from feeds.erp.orders import FinishedLine, OrderExport, OrderLine
from feeds.erp.stock import StockExport
from policies.briefing.inputs import StockFigure
from policies.briefing.notices import Notice
from policies.errors import InputError

_REMEMBERED_DAYS = 14  # an order that ended longer ago is not looked for among the lines
_UNBOOKED_DAYS = 60  # nor an older receipt among the ERP's bookings


@dataclass(frozen=True, kw_only=True)
class Imported:
    stock: StockExport | None
    orders: OrderExport | None
    changes: OrderChanges
    entry: Entry | None  # None if it changed nothing
    undone: list[Entry]  # earlier imports that were dated after today
    # What may be wrong, each with its material, or with None for a whole file.
    notices: list[tuple[str | None, Notice]] = field(default_factory=list)


def import_exports(
    keeper: Bookkeeper,
    stock_path: Path | None,
    orders_path: Path | None,
    as_of: date,
    *,
    materials: Collection[str] | None = None,
    preview: bool = False,
) -> Imported:
    """All or nothing: any fault in either file stops it. A preview changes nothing."""
    stock, orders = (
        ExportFile(path, as_of) if path else None for path in (stock_path, orders_path)
    )
    exports = read_exports(keeper.site, stock, orders, materials)
    if exports.faults:
        raise InputError.listing(list(exports.fault_lines()))
    with keeper.ledger.transaction(keep=not preview):
        if orders and (newer := _newer_orders(keeper, as_of)):
            raise InputError(
                f"{orders.path}: open orders as of {newer} are imported already, and an older "
                "export would bring back finished ones. Check the day that it is imported as of."
            )
        imported = _store(keeper, exports)
        return replace(imported, notices=list(_notices(keeper, exports, imported, as_of)))


def store_newest(keeper: Bookkeeper, exports: Exports) -> None:
    """Each morning's. A fault of one material leaves its figures as they were."""
    with keeper.ledger.transaction():
        if exports.orders_file and _newer_orders(keeper, exports.orders_file.as_of):
            exports = replace(exports, orders_file=None, orders=None)
        if exports.stock or exports.orders:
            _store(keeper, exports)


def _newer_orders(keeper: Bookkeeper, as_of: date) -> date | None:
    """An export that is dated after today does not stand in the way of one that is not."""
    until = keeper.today if as_of <= keeper.today else date.max
    newest = keeper.ledger.exports.last_day(until=until)
    return newest if newest and newest > as_of else None


def _store(keeper: Bookkeeper, exports: Exports) -> Imported:
    ledger, files = keeper.ledger, list(filter(None, (exports.stock_file, exports.orders_file)))
    as_of = max((file.as_of for file in files), default=keeper.today)
    undone = ledger.entries.misdated("import", keeper.today) if as_of <= keeper.today else []
    for entry in undone:
        with replace(keeper, once=None).entry("undo") as draft:
            draft.record(keeper.today, take_back(ledger, entry, "It was dated after today."))
    with keeper.entry("import") as draft:
        changes = _store_orders(keeper, exports)
        if exports.stock and exports.stock_file:
            day = exports.stock_file.as_of
            for number in exports.stock.on_hand_teu:
                if figure := _figure(exports, number):
                    ledger.stock.add(number, figure)
            ledger.exports.put_doubts("stock", day, exports.stock.doubts)
        summary = f"Imported {' and '.join(file.path.name for file in files)} as of {as_of}."
        summary += f" {changes_text(changes)}." if exports.orders else ""
        content = EntryContent(material="", summary=summary, day=as_of)
        made = draft.record(as_of, content) if draft.changes else None
    return Imported(
        stock=exports.stock, orders=exports.orders, changes=changes, entry=made, undone=undone
    )


def changes_text(changes: OrderChanges) -> str:
    return (
        f"Orders: {len(changes.added)} new, {len(changes.matched)} matched to recorded ones, "
        f"{len(changes.updated)} changed, {len(changes.closed)} closed"
    )


def _figure(exports: Exports, number: str) -> StockFigure | None:
    teu = exports.stock.on_hand_teu.get(number) if exports.stock else None
    if teu is None or exports.stock_file is None:
        return None
    return StockFigure(day=exports.stock_file.as_of, quantity_teu=teu, source="erp")


def _store_orders(keeper: Bookkeeper, exports: Exports) -> OrderChanges:
    """Before the stock, whose last figure shows whether a line that fell has come."""
    ledger, export, every = keeper.ledger, exports.orders, OrderChanges()
    if export is None or exports.orders_file is None:
        return every
    as_of = exports.orders_file.as_of
    lines: dict[str, list[OrderLine]] = defaultdict(list)
    finished: dict[str, list[FinishedLine]] = defaultdict(list)
    for line in export.lines:
        lines[line.material].append(line)
    for done in export.finished:
        finished[done.material].append(done)
    orders = by_material(ledger.orders.live_or_ended_since(as_of - timedelta(_REMEMBERED_DAYS)))
    receipts = ledger.orders.receipts_since(as_of - timedelta(_UNBOOKED_DAYS))
    advice = recent_advice(ledger, as_of)
    for number in (number for number in exports.materials if number not in export.faults):
        figure = _figure(exports, number) or ledger.stock.latest(number, as_of)
        last_export = ledger.exports.last_day(number, as_of)
        books = BooksBefore(
            case=keeper.site.materials[number].case,
            orders=orders[number],
            receipts=receipts[number],
            last_export=last_export,
            stock=ledger.stock.latest(number, last_export or as_of),
        )
        exported = Exported(
            as_of=as_of,
            lines=lines[number],
            finished=finished[number],
            unclear_orders=export.unclear_orders,
            stock=figure if figure and figure.day == as_of else None,
        )
        changes = reconcile(books, exported)
        _apply(ledger, changes)
        changes.added = follow_advice(ledger, advice[number], changes.added, "the ERP")
        ledger.exports.note(number, as_of)
        every.extend(changes)
    ledger.exports.put_doubts("orders", as_of, export.doubts)
    return every


def _apply(ledger: Ledger, changes: OrderChanges) -> None:
    for order in (*changes.matched, *changes.updated, *changes.closed, *changes.unlisted):
        ledger.orders.update(order)
    for receipt in changes.receipts:
        ledger.orders.put_receipt(receipt)
    for amendment in changes.amendments:
        ledger.orders.amend(amendment)
    changes.added = list(map(ledger.orders.add, changes.added))


def _notices(
    keeper: Bookkeeper, exports: Exports, imported: Imported, as_of: date
) -> Iterator[tuple[str | None, Notice]]:
    """Those that the next mail will have, said at once."""
    ledger, books = keeper.ledger, Books(keeper.site, keeper.ledger, as_of)
    if imported.entry and as_of > keeper.today:
        yield None, Notice("entry_ahead", day=as_of, detail=str(imported.entry.number))
    for export in filter(None, (exports.stock, exports.orders)):
        yield from ((d.material, Notice("file_doubt", detail=d.text)) for d in export.doubts)
    gaps = set()
    for number in exports.materials:
        stock = ledger.stock.latest(number, as_of)
        material = keeper.site.materials[number].material
        yield from ((number, notice) for notice in books.notices(material, stock, since=as_of))
        if stock and (exported := ledger.exports.last_day(number, as_of)) not in (None, stock.day):
            gaps.add((stock.day, exported))
    for stock_day, orders_day in sorted(gaps):
        yield None, Notice("export_days_differ", day=stock_day, other_day=orders_day)
