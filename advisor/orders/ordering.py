"""Recording new orders, whether or not they were advised."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from advisor.ledger.contents import EntryContent
from advisor.orders.bookkeeper import Booking, Bookkeeper, Draft
from advisor.orders.placing import (
    describe,
    impossible,
    order_type_named,
    quantity_text,
    require_placed_by,
    require_quantity,
)
from advisor.orders.refusals import RefusalError
from advisor.orders.slots import slot_notices
from advisor.orders.standing import order_notices
from advisor.orders.terms import book_terms, with_entries
from policies.books.facts import Filed, Placed
from policies.books.folding import BALANCE_DAYS
from policies.books.gate import is_impossible_order
from policies.books.orders import FollowedAdvice, Order
from policies.briefing.notices import Notice
from policies.terms.cut import CUT
from policies.terms.prices import PriceBasis


@dataclass(frozen=True, kw_only=True)
class NewOrder:
    order_type: str
    due: date  # of a cut, its first day
    quantity_teu: float | None = None  # None: the type's usual size
    reference: str = ""
    follows: FollowedAdvice | None = None
    price: PriceBasis | None = None  # None: the type's on the day of ordering
    is_sure: bool = False  # it comes in full, whatever the river does
    is_extra: bool = False  # see `Order`


def add_order(
    keeper: Bookkeeper, number: str, new: NewOrder, placed: date | None = None, reason: str = ""
) -> Booking:
    """One of the planner's own. If it is like a load of recent advice, it answers that."""
    with keeper.entry("add", [number]) as draft:
        for twin in draft.before[number].open_orders if new.reference else ():
            if (twin.reference, twin.due) == (new.reference, new.due):
                raise RefusalError(
                    "twin", "order", reference=new.reference, due=new.due, order=twin.id
                )
        facts = list(placing(draft, number, [new], placed))
        draft.file(facts)
        (order,) = orders_of(keeper, facts)
        summary = f"Recorded {describe(order, keeper.material(number))}."
        content = EntryContent(material=number, summary=summary, reason=reason)
        entry = draft.record(facts[0].day, about(order, content))
        return Booking(entry, [order], notices=new_order_notices(keeper, number, [order]))


def placing(
    draft: Draft, number: str, orders: Sequence[NewOrder], placed: date | None
) -> Iterator[Filed]:
    keeper, books = draft.keeper, draft.before[number]
    day, material = placed or keeper.day, with_entries(keeper.material(number), books)
    priced, case = keeper.dated(day), material.case
    for order_id, new in enumerate(orders, keeper.ledger.facts.last_order_id() + 1):
        require_placed_by(placed, new.due, "due")
        cut = price = None
        if new.order_type == CUT and case.cut:
            cut, mode = case.cut.starting(new.due), CUT
            teu = (1 - cut.rate) * sum(case.demand.daily_teu(cut.first, cut.days))
            for other in (order for order in books.orders if order.cut):
                if other.cut and other.cut.first <= cut.last and cut.first <= other.cut.last:
                    raise RefusalError("cuts_overlap", "due", order=other.id, last=other.cut.last)
        else:
            kind = order_type_named(material, new.order_type)
            teu = kind.quantity_teu if new.quantity_teu is None else new.quantity_teu
            mode, price = kind.mode, new.price or case.price_basis(kind, priced)
            require_quantity(teu)
            terms = book_terms(keeper.site, books, priced)
            if is_impossible_order(teu, mode, terms):
                usual = quantity_text(kind.quantity_teu, material)
                most_teu = terms.most_in_one_order_teu(mode, kind.name)
                raise impossible("order_impossible", teu, most_teu, material, usual=usual)
        fact = Placed(
            id=order_id,
            order_type=new.order_type,
            mode=mode,
            quantity_teu=teu,
            due=new.due,
            placed=placed,
            reference=new.reference,
            by=keeper.name,
            follows=new.follows,
            price=price,
            cut=cut,
            is_loaded=new.is_sure,
            is_extra=new.is_extra,
        )
        # Typed after it was due, it may be in the stock figures since.
        is_late = placed is None and 0 < (day - new.due).days <= BALANCE_DAYS
        yield Filed(number, new.due if is_late and not cut else day, fact)


def orders_of(keeper: Bookkeeper, facts: Sequence[Filed]) -> list[Order]:
    """As the books have them now, where the ERP's lines may have joined them."""
    ids = (item.fact.id for item in facts if isinstance(item.fact, Placed))
    return list(filter(None, map(keeper.ledger.orders.get, ids)))


def new_order_notices(keeper: Bookkeeper, number: str, orders: Sequence[Order]) -> list[Notice]:
    day = keeper.dated(keeper.day)
    ids = {str(order.id) for order in orders}
    doubts = (n for n in order_notices(keeper.books(number), day) if n.detail in ids)
    return [*doubts, *slot_notices(keeper.site, keeper.ledger, number, orders, day)]


def about(order: Order, content: EntryContent) -> EntryContent:
    return replace(content, order_id=order.id, quantity_teu=order.ordered_teu, day=order.due)
