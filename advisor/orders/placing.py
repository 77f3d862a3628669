"""What the entries about orders share: a new order, its checks, and the audit's words for it."""

import math
from collections import Counter
from collections.abc import Iterable
from datetime import date
from itertools import groupby

from advisor.ledger.advice import AdvisedLoad
from advisor.ledger.orders import Order
from advisor.orders.refusals import Field, RefusalError
from policies.terms.case import Case, OrderType
from policies.terms.material import Material

LOAD_LEEWAY = 1.25  # a line of more than this many times the largest load is several loads


def new_order(
    material: Material, name: str, due: date, quantity_teu: float | None, placed: date | None
) -> Order:
    """Without a quantity, of the type's usual size."""
    kind = order_type_named(material, name)
    quantity_teu = kind.quantity_teu if quantity_teu is None else quantity_teu
    require_quantity(quantity_teu)
    order = Order(
        material=material.number,
        order_type=name,
        mode=kind.mode,
        source="planner",
        ordered_teu=quantity_teu,
        open_teu=quantity_teu,
        placed=placed,
        promised=due,
        due=due,
        known_since=placed,
    )
    require_placed_by(order, due, "due")
    return order


def order_type_named(material: Material, name: str) -> OrderType:
    kinds = {kind.name: kind for kind in material.case.order_types}
    if name not in kinds:
        raise RefusalError("unknown_type", "order_type", order_type=name, known=", ".join(kinds))
    return kinds[name]


def may_sail_part_loaded(order: Order, case: Case) -> bool:
    """If so, its receipt ends it. A line of several barge loads is not ended by the first."""
    sizes = [k.quantity_teu for k in case.order_types if k.on_river and k.mode == order.mode]
    return case.tariff.has_part_loads and order.ordered_teu <= LOAD_LEEWAY * max(sizes, default=0)


def require_quantity(quantity_teu: float) -> None:
    if not 0 < quantity_teu < math.inf:
        raise RefusalError("no_quantity", "quantity", quantity=quantity_teu)


def require_placed_by(order: Order, day: date, field: Field) -> None:
    if order.placed is not None and day < order.placed:
        raise RefusalError("before_placed", field, placed=order.placed, day=day)


def quantity_text(quantity_teu: float, material: Material | None) -> str:
    """With no thousands separator, so that it can be typed back. None: it has left the settings."""
    per_teu, unit = (material.units_per_teu, material.unit) if material else (1, "TEU")
    return f"{round(quantity_teu * per_teu, 2):.10g} {unit}"


def describe(order: Order, material: Material | None) -> str:
    kind, quantity = order.order_type or order.mode, quantity_text(order.open_teu, material)
    return f"order {order.id} ({kind}), {quantity} of {order.material}, due {order.due}"


def describe_all(orders: Iterable[Order], material: Material) -> str:
    """Equal loads, such as a day's trucks, are named together."""
    parts = []
    for (kind, teu, due), group in groupby(orders, lambda o: (o.order_type, o.open_teu, o.due)):
        first, *others = group
        ids = ", ".join(str(order.id) for order in (first, *others))
        each = f"{quantity_text(teu, material)} each of {material.number}, due {due}"
        parts.append(f"orders {ids} ({kind}), {each}" if others else describe(first, material))
    return "; ".join(parts)


def describe_advice(loads: Iterable[AdvisedLoad], material: Material) -> str:
    parts = [
        f"{f'{count} x ' * (count > 1)}{load.order_type}, "
        f"{quantity_text(load.quantity_teu, material)}, due {load.due}"
        for load, count in Counter(load.order for load in loads).items()
    ]
    return "; ".join(parts) or "no order"
