"""What a planner's receipt does to its order, whether or not the ERP has shown it already."""

import math
from dataclasses import replace
from datetime import date

from policies.books.facts import OrderShown, Received
from policies.books.orders import Fall, Order, OrderReceipt
from policies.books.settling import EARLY_DAYS
from policies.values import TEU_TOLERANCE

_SAME_DELIVERY = 0.1  # two weighings of one load differ by at most this share


def received(order: Order, fact: Received, day: date, tolerance: float) -> Order:
    receipt = OrderReceipt(day=fact.day, quantity_teu=fact.quantity_teu)
    if fall := _same_delivery(order, fact):
        if not (fall.is_missing and fact.day >= fall.day):
            receipt = replace(receipt, booked=fall.day, held=fall.day)
        order = replace(order, falls=tuple(other for other in order.falls if other is not fall))
        rest_teu = order.open_teu * (order.status == "open")
    elif _is_booked_at_first_sight(order, fact, day):
        receipt = replace(receipt, booked=day, held=day)
        rest_teu = order.open_teu
    else:
        rest_teu = order.open_teu - fact.quantity_teu
    if seen := order.seen_in_stock:
        receipt = replace(receipt, held=seen.day, is_unsure=fact.day >= seen.day)
    order = replace(order, receipts=(*order.receipts, receipt), seen_in_stock=None, loaded_teu=None)
    if order.status != "open":
        return replace(order, status="received", open_teu=0.0)
    waits = fact.rest == "follows" and rest_teu > tolerance * order.ordered_teu
    order = order.with_rest(rest_teu, fact.day, waits=waits)
    return replace(order, rest_may_follow=fact.rest == "unsure")


def from_receipt_alone(
    fact: Received, order_id: int, material: str, day: date, *, is_exported: bool
) -> Order:
    """The goods came, though the entry that made their order is gone. Nothing more is awaited.

    If that day's export lacks an order that the ERP listed, it has booked them.
    """
    shown: OrderShown = fact.order
    booked = day if shown.is_listed and is_exported else None
    return Order(
        id=order_id,
        material=material,
        reference=shown.reference,
        order_type=shown.order_type,
        mode=shown.mode,
        source="planner",
        status="received",
        ordered_teu=max(shown.open_teu, fact.quantity_teu),
        open_teu=0.0,
        promised=shown.due,
        due=shown.due,
        ended=fact.day,
        known_since=day,
        receipts=(
            OrderReceipt(day=fact.day, quantity_teu=fact.quantity_teu, booked=booked, held=booked),
        ),
    )


def _same_delivery(order: Order, fact: Received) -> Fall | None:
    """One that an export showed before the planner recorded it."""
    for fall in reversed(order.falls):
        if order.status != "open" and fall.kind != "cut":
            return fall
        is_alike = math.isclose(fall.quantity_teu, fact.quantity_teu, rel_tol=_SAME_DELIVERY)
        # The planner who saw the fallen line, and received all of it, meant what was left.
        is_the_rest = all(
            math.isclose(order.open_teu, teu) for teu in (fact.quantity_teu, fact.order.open_teu)
        )
        is_recent = (fact.day - fall.day).days <= EARLY_DAYS * fall.is_delivery  # as typed today
        if is_recent and fall.kind != "cut" and is_alike and not is_the_rest:
            return fall
    return None


def _is_booked_at_first_sight(order: Order, fact: Received, day: date) -> bool:
    """Its first line is already that much less than what the planner saw open."""
    if order.exported_teu is None or order.known_since != day or order.receipts:
        return False
    return fact.order.open_teu - order.open_teu >= max(fact.quantity_teu / 2, TEU_TOLERANCE)
