"""Orders as the commands name and print them."""

from collections.abc import Iterable
from typing import Annotated

import typer

from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.typed import QUANTITY_HELP
from policies.books.orders import Order
from policies.terms.material import Material

TypeName = Annotated[str, typer.Argument(metavar="TYPE", help="Such as regular or rail.")]
Quantity = Annotated[str | None, typer.Option(metavar="AMOUNT", help=QUANTITY_HELP)]
Reference = Annotated[str, typer.Option(help="The ERP's order number.")]
Reason = Annotated[str, typer.Option(help="Why, for the audit.")]


def material_of(keeper: Bookkeeper, order: Order) -> Material | None:
    item = keeper.site.materials.get(order.material)  # it may have left the settings since
    return item.material if item else None


def orders_json(keeper: Bookkeeper, orders: Iterable[Order]) -> list[dict[str, object]]:
    return [
        {
            "id": order.id,
            "material": order.material,
            "order": order.reference or None,
            "order_type": order.order_type,
            "mode": order.mode,
            "quantity_teu": order.open_teu,
            "unit": material.unit if (material := material_of(keeper, order)) else None,
            "due": order.due,
            "placed": order.placed,
            "source": order.source,
            "status": order.status,
            "loaded_teu": order.loaded_teu,
            "written_off_teu": order.written_off_teu,
            "seen_in_stock": order.seen_in_stock and order.seen_in_stock.day,
            "last_day": order.cut and order.cut.last,
        }
        for order in orders
    ]
