"""Which slots the orders in the books have taken."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.books.orders import Order
from policies.books.state import Books
from policies.briefing.notices import Notice
from policies.terms.calendar import DAY, monday_of
from policies.terms.case import Case, OrderType
from policies.terms.sharing import SharedLimit


def placed_on(order: Order, kind: OrderType, case: Case, day: date) -> date:
    """If nobody said: the last order day that gives its promised day, and before it was seen."""
    if order.placed:
        return order.placed
    seen = order.known_since or day
    placed = order.promised - timedelta(kind.lead_days)
    if placed > seen:
        placed = seen if order.is_typed else seen - DAY
    earlier = (placed - timedelta(back) for back in range(7))
    return next(filter(case.calendar_of(kind).is_order_day, earlier), placed)


def taken_slots(books: Books, case: Case, day: date) -> Iterator[tuple[Order, OrderType, date]]:
    """Each load that is not cancelled, with its type and its day of ordering."""
    for order in books.orders:
        if order.status != "cancelled" and order.cut is None:
            kind = case.type_of(order.order_type, order.mode, order.ordered_teu)
            yield order, kind, placed_on(order, kind, case, day)


def ordered_earlier_this_week(books: Books, case: Case, day: date) -> Iterator[str]:
    """The type of each load that takes a slot, but for those known to be placed today."""
    monday = monday_of(day)
    for order, kind, placed in taken_slots(books, case, day):
        is_limited = (kind.most_per_week or kind.shares) and not order.is_extra
        if is_limited and order.placed != day and monday <= placed:
            yield kind.name


def slot_notices(
    site: Site, ledger: Ledger, number: str, orders: Sequence[Order], day: date
) -> Iterator[Notice]:
    """The slots that these new orders go beyond. A planner may well have got another."""
    taken = [
        (n, *slot)
        for n in site.with_sharers([number])
        for slot in taken_slots(ledger.books.on(n), site.materials[n].case, day)
    ]
    ids, found = {order.id for order in orders}, set()
    for _, order, kind, placed in (slot for slot in taken if slot[1].id in ids):
        monday = monday_of(placed)
        own = SharedLimit(
            name=kind.name, most_per_day=kind.most_per_day, most_per_week=kind.most_per_week
        )
        for limit in (own, *kind.shares):
            is_own = limit is own
            rivals = [
                (other, when)
                for n, other, its_kind, when in taken
                if ((n, its_kind) == (number, kind) if is_own else limit in its_kind.shares)
            ]
            # An extra load needs the jetty like any other.
            days = [when for other, when in rivals if not (other.is_extra or order.is_extra)]
            for key, most, used in (
                ("week", limit.most_per_week, (monday_of(when) == monday for when in days)),
                ("day", limit.most_per_day, (when == placed for when in days)),
                ("due", limit.most_due_per_day, (other.due == order.due for other, _ in rivals)),
            ):
                if most is not None and sum(used) > most and limit.name not in found:
                    found.add(limit.name)
                    when = order.due if key == "due" else placed
                    yield Notice("slot_exceeded", when, amount=most, detail=limit.name, key=key)
