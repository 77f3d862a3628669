"""What a morning takes from a material's books, and what it has to ask about them."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.books.gate import doubtful_orders, is_due_plausibly, likely_slip
from policies.books.orders import Order
from policies.books.settling import BOOKING_DAYS, EARLY_DAYS
from policies.books.state import Books, HeldBack
from policies.briefing.inputs import INSPECTION, OpenOrder, Receipt
from policies.briefing.notices import Notice, NoticeCode
from policies.terms.calendar import DAY
from policies.terms.cut import BookedCut
from policies.terms.material import Material
from policies.values import TEU_TOLERANCE

_ASK_AFTER_DAYS = 3  # an ERP has usually booked a receipt by then


def receipts(books: Books) -> Iterator[Receipt]:
    """What has come, and the stock figure does not hold yet."""
    if books.stock is None:
        return
    figure = books.stock.figure
    for order in books.orders:
        for receipt in order.receipts:
            is_given_up = receipt.missed and (receipt.missed - receipt.day).days > BOOKING_DAYS
            if not (receipt.is_in(figure) or is_given_up):
                yield Receipt(day=max(receipt.day, figure.day), quantity_teu=receipt.quantity_teu)
        for fall in order.falls:
            if fall.kind == "received" and fall.since and fall.since >= figure.day:
                yield Receipt(day=fall.day - DAY, quantity_teu=fall.quantity_teu)


def open_orders(books: Books, day: date) -> Iterator[OpenOrder]:
    """Those that can count: no stock figure holds them, and the gate has let them through."""
    doubted = doubtful_orders(books)
    for order in books.open_orders:
        teu = _awaited_teu(books, order)
        if teu > TEU_TOLERANCE and order.id not in doubted and is_due_plausibly(order, day):
            yield OpenOrder(
                id=order.id,
                reference=order.reference,
                order_type=order.order_type,
                mode=order.mode,
                quantity_teu=teu,
                due=order.due,
                source=order.source,
                placed=None if order.is_extra else order.placed,
                supplier=order.supplier,
                loaded=order.loaded_teu is not None,
            )


def in_inspection(site: Site, books: Books, day: date) -> tuple[list[OpenOrder], list[Notice]]:
    """It counts as coming after the set days, never before tomorrow, and not once it is overdue."""
    if (stock := books.stock) is None or (since := stock.inspection_since) is None:
        return [], []
    due, teu = since + timedelta(site.settings.erp.inspection_days), stock.inspection_teu
    if (stock.figure.day - due).days > site.settings.morning.overdue_grace_days:
        return [], [Notice("inspection_overdue", since, amount=teu)]
    due = max(due, day + DAY)
    load = OpenOrder(
        id=0, order_type=None, mode=INSPECTION, quantity_teu=teu, due=due, source="erp", loaded=True
    )
    return [load], [Notice("in_inspection", due, amount=teu)]


def cuts(books: Books) -> Iterator[BookedCut]:
    return (order.cut for order in books.orders if order.cut)


def _awaited_teu(books: Books, order: Order) -> float:
    if order.cut:
        return 0.0
    if (seen := order.seen_in_stock) is None:
        return order.coming_teu
    is_one_barge = books.terms and books.terms.may_sail_part_loaded(order.mode, order.ordered_teu)
    return 0.0 if is_one_barge else order.coming_teu - seen.quantity_teu


def held_key(books: Books) -> str:
    """Names all that is held back, so that a confirmation cannot fall on another figure."""
    held = [(item.day, item.figure, item.topics) for item in _held(books)]
    return hashlib.sha256(repr((held, sorted(doubtful_orders(books)))).encode()).hexdigest()[:6]


def held_notices(books: Books, material: Material) -> Iterator[Notice]:
    """The stock figure and the export that are not used."""
    for held in _held(books):
        why, slip = replace(held.why, is_held=not held.is_impossible), None
        if why.code == "stock_above_capacity" and why.amount:
            slip = likely_slip(why.amount, material.case.capacity_teu, material)
        if held.is_impossible:
            why = replace(why, code="stock_impossible")
        yield replace(why, slip=slip, key=held_key(books))


def _held(books: Books) -> Iterator[HeldBack]:
    return filter(None, (books.held_stock, books.held_export))


def stock_notices(books: Books, material: Material, since: date) -> Iterator[Notice]:
    yield from held_notices(books, material)
    for order in books.open_orders:
        if seen := order.seen_in_stock:
            yield Notice("load_in_stock", seen.day, amount=seen.quantity_teu, detail=str(order.id))
    yield from receipt_notices(books, since)


def receipt_notices(books: Books, since: date) -> Iterator[Notice]:
    """A receipt that the balance had to judge is asked about while that figure is in use."""
    if books.stock is None or books.terms is None:
        return
    figure = books.stock.figure
    for order in books.orders:
        for receipt in order.receipts:
            teu, waited_days = receipt.quantity_teu, (figure.day - receipt.day).days
            is_fresh = receipt.held == figure.day or receipt.day >= since
            if receipt.is_unsure and is_fresh and teu >= books.terms.daily_teu:
                yield Notice("receipt_in_stock", receipt.held, amount=teu, detail=order.name)
            elif not receipt.is_in(figure) and waited_days >= _ASK_AFTER_DAYS:
                yield Notice("receipt_not_in_erp", receipt.day, amount=teu, detail=order.name)


def order_notices(books: Books, day: date) -> Iterator[Notice]:
    doubted = doubtful_orders(books)
    for order in books.open_orders:
        if order.id in doubted:
            yield doubted[order.id]
        elif not is_due_plausibly(order, day):
            yield Notice("due_implausible", order.due, detail=str(order.id), amount=order.open_teu)


def ending_notices(books: Books, since: date) -> Iterator[Notice]:
    """What the exports from `since` on have ended otherwise than one would expect."""
    for order in books.orders:
        for fall in order.falls if order.status == "closed" else ():
            is_early = (fall.due - fall.day).days > EARLY_DAYS
            if fall.kind == "gone" and fall.day >= since and is_early:
                yield _about(order, "order_vanished", fall.quantity_teu)
            elif fall.kind == "gone" and books.stock and books.stock.figure.day < fall.day:
                yield _about(order, "gone_since_stock", fall.quantity_teu)
        # The ERP may keep the rest open for weeks.
        is_fresh = order.status == "received" and (order.ended or since) >= since
        is_barge = books.terms and books.terms.may_sail_part_loaded(order.mode, order.ordered_teu)
        if is_fresh and is_barge and 0 < (order.exported_teu or 0) < order.ordered_teu:
            yield _about(order, "rest_not_counted", order.exported_teu or 0)


def file_remarks(books: Books, oldest: date) -> Iterator[Notice]:
    """The readers' on this material's rows, in the exports that are in use."""
    stock = books.stock.doubts if books.stock and books.stock.figure.day >= oldest else ()
    orders = books.export_doubts if (books.exported or oldest) >= oldest else ()
    return (Notice("file_doubt", detail=d.text) for d in (*stock, *orders) if not d.topic)


def site_notices(site: Site, ledger: Ledger, day: date) -> Iterator[Notice]:
    oldest = day - timedelta(site.settings.morning.max_stock_age_days)
    whole_files = [doubt.text for doubt in site.doubts if len(doubt.materials) != 1]
    for text in (*whole_files, *ledger.exports.remarks(oldest, day)):
        yield Notice("file_doubt", detail=text)
    for number, count in unlisted_materials(site, ledger, day).items():
        yield Notice("material_unlisted", detail=number, amount=count)
    for action in ("count", "import"):
        for entry in ledger.entries.misdated(action, day):
            yield Notice("entry_ahead", day=entry.day, detail=str(entry.number))


def unlisted_materials(site: Site, ledger: Ledger, day: date) -> dict[str, int]:
    """Those with open orders or recent stock that are not in the settings, and how many orders."""
    oldest = day - timedelta(site.settings.morning.max_stock_age_days)
    rows = ledger.connection.execute(
        "SELECT material, sum(open) FROM (SELECT material, 1 AS open FROM orders "
        "WHERE ended IS NULL UNION ALL SELECT material, 0 FROM stock WHERE day >= ?) "
        "GROUP BY material",
        (oldest.isoformat(),),
    )
    return {number: count for number, count in rows if number not in site.materials}


def _about(order: Order, code: NoticeCode, teu: float) -> Notice:
    return Notice(code, day=order.due, detail=order.name, amount=teu)
