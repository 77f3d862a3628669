"""What a planner records by hand. Advice is not an order until it is recorded here or exported."""

from dataclasses import replace
from datetime import date, datetime

from advisor.ledger.advice import AdviceEntry
from advisor.ledger.contents import OverrideContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order, OrderReceipt
from advisor.orders.following import link_to_advice, recent_advice
from policies.errors import InputError
from policies.terms.material import Material
from policies.values import TEU_TOLERANCE

_LONGEST_ID_DIGITS = 9  # a longer number can only be the ERP's


def add_order(
    ledger: Ledger,
    material: Material,
    order_type: str,
    due: date,
    *,
    quantity_teu: float | None = None,
    reference: str = "",
    placed: date | None = None,
) -> Order:
    kinds = {kind.name: kind for kind in material.case.order_types}
    if order_type not in kinds:
        raise InputError(f"No order type {order_type!r}. Use one of: {', '.join(kinds)}.")
    if placed is not None and due < placed:
        raise InputError(f"The order is due on {due}, before it was placed on {placed}.")
    quantity_teu = kinds[order_type].quantity_teu if quantity_teu is None else quantity_teu
    _require_quantity(quantity_teu)
    with ledger.transaction():
        for twin in ledger.orders.by_reference(reference, material.number) if reference else ():
            if twin.status == "open" and twin.due == due:
                raise InputError(f"Order {reference}, due {due}, is recorded already as {twin.id}.")
        order = Order(
            material=material.number,
            reference=reference,
            order_type=order_type,
            mode=kinds[order_type].mode,
            source="planner",
            ordered_teu=quantity_teu,
            open_teu=quantity_teu,
            placed=placed,
            promised=due,
            due=due,
        )
        day = placed or ledger.records.last_day("decision")
        advice = recent_advice(ledger, day).get(material.number, []) if day else []
        return link_to_advice(ledger, advice, [ledger.orders.add(order)])[0]


def advice_day(ledger: Ledger, day: date | None) -> date:
    """The given morning or, by default, the latest; it must have been run."""
    day = day or ledger.records.last_day("decision")
    if day is None or next(ledger.records.between("decision", day, day), None) is None:
        which = f"of {day}" if day else "yet"
        raise InputError(f"There is no recorded advice {which}. `advisor run` makes it.")
    return day


def accept_advice(
    ledger: Ledger, day: date, materials: list[str], order_types: list[str]
) -> tuple[list[Order], list[Order]]:
    """The orders now recorded, and those that were already. Accepting twice adds nothing."""
    added, known = [], []
    with ledger.transaction():
        advice = ledger.advice.between(day, day)
        entries = [entry for material in materials for entry in advice.get(material, [])]
        if unadvised := set(order_types) - {entry.order.order_type for entry in entries}:
            raise InputError(
                f"{', '.join(sorted(unadvised))} was not advised on {day}. "
                "Record your own decision with `advisor order add --reason`."
            )
        for entry in entries:
            if order_types and entry.order.order_type not in order_types:
                continue
            if entry.order_id is not None and (order := ledger.orders.get(entry.order_id)):
                known.append(order)
            else:
                added.append(ledger.orders.add(_as_placed(entry)))
                ledger.advice.follow(entry, added[-1].id)
    return added, known


def record_override(
    ledger: Ledger, material: str, day: date, reason: str, order: Order | None, now: datetime
) -> None:
    """Note that the planner decided otherwise than that morning's advice, and why."""
    if not reason.strip():
        raise InputError("The reason is empty. Say why, for the audit.")
    content = OverrideContent(
        material=material, reason=reason, order_id=order.id if order else None
    )
    with ledger.transaction():
        ledger.records.append("override", day, now, content.to_json())
        ledger.advice.override(material, day)


def find_open_order(ledger: Ledger, name: str) -> Order:
    """By the id that the mail and `order list` show, or by the ERP's order number."""
    is_id = name.isdecimal() and len(name) <= _LONGEST_ID_DIGITS
    by_id = ledger.orders.get(int(name)) if is_id else None
    named = [by_id] if by_id else ledger.orders.by_reference(name) if name else []
    still_open = [order for order in named if order.status == "open"]
    if len(still_open) > 1:
        ids = ", ".join(str(order.id) for order in still_open)
        raise InputError(f"Order {name} has several open lines. Name one by its id: {ids}.")
    if not still_open:
        cause = f"Order {name} is {named[0].status} already" if named else f"No order {name}"
        raise InputError(f"{cause}. `advisor order list` shows the open ones.")
    return still_open[0]


def receive_order(ledger: Ledger, order: Order, day: date, quantity_teu: float | None) -> Order:
    """All that is open, or a part. The rest stays on order."""
    quantity_teu = order.open_teu if quantity_teu is None else quantity_teu
    _require_quantity(quantity_teu)
    if quantity_teu > order.open_teu + TEU_TOLERANCE:
        raise InputError(
            f"Only {order.open_teu:g} TEU of order {order.id} are open, not {quantity_teu:g}. "
            "Receive those, and put any surplus in with `advisor stock set`."
        )
    _require_placed_by(order, day)
    left = order.open_teu - quantity_teu
    with ledger.transaction():
        ledger.orders.add_receipt(
            OrderReceipt(order_id=order.id, day=day, quantity_teu=quantity_teu)
        )
        if left > TEU_TOLERANCE:
            return ledger.orders.update(replace(order, open_teu=left))
        return ledger.orders.update(replace(order, open_teu=0.0, status="received", ended=day))


def move_order(ledger: Ledger, order: Order, due: date) -> Order:
    _require_placed_by(order, due)
    return ledger.orders.update(replace(order, due=due))


def cancel_order(ledger: Ledger, order: Order, day: date) -> Order:
    _require_placed_by(order, day)
    return ledger.orders.update(replace(order, status="cancelled", ended=day))


def _require_placed_by(order: Order, day: date) -> None:
    if order.placed is not None and day < order.placed:
        raise InputError(f"Order {order.id} was placed on {order.placed}, after {day}.")


def _require_quantity(quantity_teu: float) -> None:
    if quantity_teu <= 0:
        raise InputError(f"The quantity is {quantity_teu:g}; expected more than 0.")


def _as_placed(entry: AdviceEntry) -> Order:
    return Order(
        material=entry.material,
        order_type=entry.order.order_type,
        mode=entry.mode,
        source="advice",
        ordered_teu=entry.order.quantity_teu,
        open_teu=entry.order.quantity_teu,
        placed=entry.day,
        promised=entry.order.due,
        due=entry.order.due,
    )
