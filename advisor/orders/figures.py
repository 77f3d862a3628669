"""A planner's stock count, and their word for a figure that the gate holds back."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

from advisor.ledger.contents import EntryContent
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.placing import impossible, quantity_text
from advisor.orders.refusals import RefusalError
from advisor.orders.standing import held_key, stock_notices
from advisor.orders.terms import BargeShares, planned_before
from policies.books import facts as fact
from policies.books.facts import LONG_AGO, Filed
from policies.books.gate import doubtful_orders, is_impossible_stock
from policies.books.settling import BOOKING_DAYS
from policies.books.state import Books
from policies.briefing.notices import Notice
from policies.terms.calendar import DAY


def is_ahead(day: date, today: date) -> bool:
    """An evening's figure is the next morning's. One for a later day cannot be known yet."""
    return (day - today).days > 1


def count_stock(keeper: Bookkeeper, number: str, quantity_teu: float, day: date) -> Booking:
    """The stock on the morning of `day`, before its deliveries and demand."""
    material = keeper.material(number)
    if not 0 <= quantity_teu < math.inf:
        raise RefusalError("bad_stock", "quantity", quantity=quantity_teu)
    if is_impossible_stock(quantity_teu, capacity_teu := material.case.capacity_teu):
        capacity = quantity_text(capacity_teu, material)
        raise impossible(
            "stock_impossible", quantity_teu, capacity_teu, material, capacity=capacity
        )
    figure = fact.Figure(
        source="planner",
        quantity_teu=quantity_teu,
        planned_teu=planned_before(material.case, day),
        barge_share=BargeShares(keeper.ledger).lately(material.case, day, BOOKING_DAYS),
        is_ahead=is_ahead(day, keeper.today),
    )
    summary = f"Stock of {number} on the morning of {day}: {quantity_text(quantity_teu, material)}."
    with keeper.entry("count", [number]) as draft:
        draft.file([Filed(number, day, figure)])
        content = EntryContent(material=number, summary=summary, quantity_teu=quantity_teu, day=day)
        entry = draft.record(day, content)
        if figure.is_ahead:
            return Booking(entry, notices=[Notice("entry_ahead", day, detail=str(entry.number))])
        books = keeper.ledger.books.on(number, day)
        return Booking(entry, notices=list(stock_notices(books, material, day)))


def confirm(keeper: Bookkeeper, numbers: Sequence[str], shown: str | None = None) -> Booking:
    """Vouch for all that the gate holds back. With `shown`, only if that is its `held_key`."""
    with keeper.entry("confirm", numbers) as draft:
        facts, lines = [], []
        for number in numbers:
            books = keeper.ledger.books.on(number, keeper.today + DAY)
            own = list(_confirmations(keeper, books))
            if own and shown not in (None, held_key(books)):
                raise RefusalError("question_changed", "entry")
            facts += [item for item, _ in own]
            lines += [f"For {number}: {'; '.join(text for _, text in own)}."] * bool(own)
        if not facts:
            return Booking()
        draft.file(facts)
        material = "" if numbers[1:] else numbers[0]
        content = EntryContent(material=material, summary=" ".join(["Confirmed.", *lines]))
        return Booking(draft.record(keeper.day, content))


def _confirmations(keeper: Bookkeeper, books: Books) -> Iterator[tuple[Filed, str]]:
    number, material = books.material, keeper.site.materials[books.material].material
    if (held := books.held_stock) and held.figure and not held.is_impossible:
        teu = held.figure.quantity_teu
        vouched = Filed(number, held.day, fact.Confirmed(stock_teu=teu, topics=held.topics))
        yield vouched, f"the stock of {quantity_text(teu, material)} on {held.day}"
    if held := books.held_export:
        vouched = Filed(number, held.day, fact.Confirmed(is_of_export=True, topics=held.topics))
        yield vouched, f"the open orders of {held.day}"
    doubted = doubtful_orders(books)
    for order in (order for order in books.orders if order.id in doubted):
        day = max(keeper.day, order.first_day or LONG_AGO)
        vouched = Filed(number, day, fact.Confirmed(orders=(fact.OrderShown.of(order),)))
        yield vouched, f"order {order.id} with {quantity_text(order.open_teu, material)}"
