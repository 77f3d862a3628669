"""What a pair of exports says of each material, as facts."""

from collections import defaultdict
from collections.abc import Iterator

from advisor.ledger.contents import ExportRead
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.erp.dating import ExportDays
from advisor.orders.figures import is_ahead
from advisor.orders.terms import BargeShares, planned_before
from feeds.erp.export import Export
from policies.books.facts import EndedLine, Figure, Filed, FileDoubt, Line, Listing
from policies.books.settling import BOOKING_DAYS
from policies.terms.batch import Batch

_WEEKEND_DAYS = 3  # the usual longest time between two exports
_EXPIRY_DAYS = 400  # a batch that keeps for longer is used up by then


def export_facts(keeper: Bookkeeper, dating: ExportDays) -> Iterator[Filed]:
    """A material with a fault in either file gets none: a part would pass for the whole."""
    faults = dating.files.faults
    numbers = [number for number in dating.files.materials if number not in faults]
    shares = BargeShares(keeper.ledger)
    yield from _listings(keeper, dating, numbers, shares)
    yield from _figures(keeper, dating, numbers, shares)


def files_read(dating: ExportDays) -> Iterator[ExportRead]:
    files = dating.files
    if files.stock and dating.stock_day:
        export = files.stock.export
        yield ExportRead(kind="stock", day=dating.stock_day, **_identity(export))
    if files.orders and dating.orders_day:
        yield ExportRead(kind="orders", day=dating.orders_day, **_identity(files.orders.export))


def _identity(export: Export) -> dict[str, str]:
    whole = (d.text for d in export.doubts if len(d.materials) != 1 and not d.in_question)
    return {"digest": export.digest, "remarks": "\n".join(" ".join(t.split()) for t in whole)}


def _figures(
    keeper: Bookkeeper, dating: ExportDays, numbers: list[str], shares: BargeShares
) -> Iterator[Filed]:
    if (file := dating.files.stock) is None:
        return
    doubts = _doubts("stock", file.export, numbers)
    for number in numbers:
        if (stock := file.export.stocks.get(number)) is None:
            continue
        case = keeper.site.materials[number].case
        day = dating.figure_day(number, case)
        expiring = (Batch(*b) for b in stock.expiring if (b.expires - day).days <= _EXPIRY_DAYS)
        figure = Figure(
            source="erp",
            quantity_teu=stock.on_hand_teu,
            expiring=tuple(expiring),
            inspection_teu=stock.inspection_teu,
            planned_teu=planned_before(case, day),
            barge_share=shares.lately(case, day, BOOKING_DAYS),
            doubts=tuple(doubts[number]),
            is_ahead=is_ahead(day, keeper.today),
            is_scheduled=dating.is_scheduled,
        )
        yield Filed(number, day, figure)


def _listings(
    keeper: Bookkeeper, dating: ExportDays, numbers: list[str], shares: BargeShares
) -> Iterator[Filed]:
    file, day = dating.files.orders, dating.orders_day
    if file is None or day is None:
        return
    lines, ended = defaultdict(list), defaultdict(list)
    for line in file.export.lines:
        lines[line.material].append(line)
    for done in file.export.finished:
        ended[done.material].append(
            EndedLine(
                order=done.order,
                cancelled=done.cancelled,
                received_teu=done.received_teu,
                due=done.due,
            )
        )
    doubts = _doubts("orders", file.export, numbers)
    for number in numbers:
        case = keeper.site.materials[number].case
        # A supplier stands for a mode or, if no mode has that name, for an order type.
        modes = {kind.mode for kind in case.order_types}
        types = {kind.name: kind.mode for kind in case.order_types if kind.name not in modes}
        own = (
            Line(
                order=line.order,
                mode=types.get(line.mode, line.mode),
                order_type=line.mode if line.mode in types else None,
                supplier=line.supplier,
                quantity_teu=line.quantity_teu,
                ordered_teu=line.ordered_teu,
                received_teu=line.received_teu,
                due=line.due,
                ordered_on=line.ordered_on,
            )
            for line in lines[number]
        )
        listing = Listing(
            lines=tuple(own),
            ended=tuple(ended[number]),
            unclear=tuple(sorted(file.export.unclear_orders)),
            barge_share=shares.lately(case, day, _WEEKEND_DAYS),
            doubts=tuple(doubts[number]),
            is_ahead=is_ahead(day, keeper.today),
        )
        yield Filed(number, day, listing)


def _doubts(kind: str, export: Export, numbers: list[str]) -> dict[str, list[FileDoubt]]:
    """A mere remark on the whole file is said once, and not for each material."""
    found = defaultdict(list)
    for doubt in export.doubts:
        if doubt.in_question or len(doubt.materials) == 1:
            topic = f"{kind} {doubt.topic}" if doubt.in_question else ""
            for number in doubt.materials or numbers:
                found[number].append(FileDoubt(text=doubt.text, topic=topic))
    return found
