"""What the entries about orders share: a new order's checks, and the audit's words for it."""

import math
from collections import Counter
from collections.abc import Iterable
from datetime import date
from itertools import groupby
from typing import Any

from advisor.orders.refusals import Field, RefusalError
from policies.books.gate import likely_slip
from policies.books.orders import LoadAdvised, Order
from policies.terms.case import OrderType
from policies.terms.material import Material


def order_type_named(material: Material, name: str) -> OrderType:
    kinds = {kind.name: kind for kind in material.case.order_types}
    if name not in kinds:
        raise RefusalError("unknown_type", "order_type", order_type=name, known=", ".join(kinds))
    return kinds[name]


def require_quantity(quantity_teu: float) -> None:
    if not 0 < quantity_teu < math.inf:
        raise RefusalError("no_quantity", "quantity", quantity=quantity_teu)


def require_placed_by(placed: date | None, day: date, field: Field) -> None:
    if placed is not None and day < placed:
        raise RefusalError("before_placed", field, placed=placed, day=day)


def impossible(
    code: str, teu: float, most_teu: float, material: Material | None, **values: Any
) -> RefusalError:
    """A quantity far above `most_teu`, with what may have been meant."""
    slip = likely_slip(teu, most_teu, material) if material else None
    return RefusalError(
        code,
        "quantity",
        slip=slip and slip.kind,
        meant=slip and quantity_text(slip.meant_teu, material),
        typed=quantity_text(teu, material).partition(" ")[0],
        quantity=quantity_text(teu, material),
        **values,
    )


def quantity_text(quantity_teu: float, material: Material | None) -> str:
    """With no thousands separator, so that it can be typed back. None: it has left the settings."""
    per_teu, unit = (material.units_per_teu, material.unit) if material else (1, "TEU")
    return f"{round(quantity_teu * per_teu, 2):.10g} {unit}"


def describe(order: Order, material: Material | None) -> str:
    if cut := order.cut:
        days = f"from {cut.first} to {cut.last}"
        return f"order {order.id} (cut), {order.material} at {cut.rate:.0%} of its plan {days}"
    quantity = quantity_text(order.coming_teu or order.ordered_teu, material)
    kind = order.order_type or order.mode
    return f"order {order.id} ({kind}), {quantity} of {order.material}, due {order.due}"


def describe_all(orders: Iterable[Order], material: Material | None) -> str:
    """Equal loads, such as a day's trucks, are named together."""
    parts = []
    for (kind, teu, due), group in groupby(orders, lambda o: (o.order_type, o.open_teu, o.due)):
        first, *others = group
        ids = ", ".join(str(order.id) for order in (first, *others))
        each = f"{quantity_text(teu, material)} each of {first.material}, due {due}"
        parts.append(f"orders {ids} ({kind}), {each}" if others else describe(first, material))
    return "; ".join(parts)


def describe_advice(loads: Iterable[LoadAdvised], material: Material) -> str:
    parts = [
        f"{f'{count} x ' * (count > 1)}{load.order_type}, "
        f"{quantity_text(load.quantity_teu, material)}, due {load.due}"
        for load, count in Counter(loads).items()
    ]
    return "; ".join(parts) or "no order"
