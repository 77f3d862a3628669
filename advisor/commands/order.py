"""`advisor order`."""

from datetime import date
from typing import Annotated

import typer

from advisor.commands.context import (
    Json,
    MaterialNumber,
    day_option,
    emit,
    now,
    open_site,
    text_table,
)
from advisor.commands.quantities import QUANTITY_HELP, parse_teu, quantity_text
from advisor.ledger.orders import Order
from advisor.orders import entries
from advisor.site.site import Site

app = typer.Typer(help="Record orders and what becomes of them.", no_args_is_help=True)

OrderName = Annotated[
    str, typer.Argument(metavar="ID", help="The id in the mail, or the ERP's order number.")
]
AdviceDay = Annotated[date | None, day_option("--date", "The advice's day. Default: the latest.")]
Quantity = Annotated[str | None, typer.Option(metavar="TEU", help=QUANTITY_HELP)]


@app.command()
def accept(
    context: typer.Context,
    order_types: Annotated[
        list[str] | None, typer.Argument(metavar="[TYPE]...", help="Only these. Default: all.")
    ] = None,
    day: AdviceDay = None,
    number: MaterialNumber = None,
    every_material: Annotated[bool, typer.Option("--all", help="For every material.")] = False,
    as_json: Json = False,
) -> None:
    """Record the advised orders as placed. Doing it twice adds nothing."""
    site = open_site(context)
    materials = list(site.materials) if every_material else [site.material(number).number]
    with site.ledger() as ledger:
        day = entries.advice_day(ledger, day)
        added, known = entries.accept_advice(ledger, day, materials, order_types or [])
    lines = [f"Recorded as placed on {day}: {_describe(site, order)}." for order in added]
    lines += [f"Recorded already: {_describe(site, order)}." for order in known]
    emit(
        as_json,
        {"date": day, "added": list(map(_json, added)), "known": list(map(_json, known))},
        "\n".join(lines) or f"No order was advised on {day}, so nothing was recorded.",
    )


@app.command()
def decline(
    context: typer.Context,
    reason: Annotated[str, typer.Option(help="Why, for the audit.")],
    day: AdviceDay = None,
    number: MaterialNumber = None,
    as_json: Json = False,
) -> None:
    """Record that you decided against the advice, so that the next mail does not ask."""
    site = open_site(context)
    material = site.material(number).number
    with site.ledger() as ledger:
        day = entries.advice_day(ledger, day)
        entries.record_override(ledger, material, day, reason, None, now())
    value = {"material": material, "date": day, "reason": reason}
    emit(as_json, value, f"Recorded that the advice of {day} for {material} is not followed.")


@app.command()
def add(
    context: typer.Context,
    order_type: Annotated[str, typer.Argument(metavar="TYPE", help="Such as regular or rail.")],
    due: Annotated[date, day_option("--due", "The day on which it arrives.")],
    quantity: Quantity = None,
    reference: Annotated[str, typer.Option(help="The ERP's order number.")] = "",
    placed: Annotated[date | None, day_option("--placed", "The day of ordering.")] = None,
    reason: Annotated[
        str | None, typer.Option(help="Why you order this in place of the advice.")
    ] = None,
    number: MaterialNumber = None,
    as_json: Json = False,
) -> None:
    """Record an order, of the type's usual size unless --quantity says otherwise."""
    site = open_site(context)
    material = site.material(number).material
    with site.ledger() as ledger, ledger.transaction():
        if reason is not None:
            placed = entries.advice_day(ledger, placed)
        order = entries.add_order(
            ledger,
            material,
            order_type,
            due,
            quantity_teu=None if quantity is None else parse_teu(quantity, material),
            reference=reference,
            placed=placed,
        )
        if reason is not None and placed is not None:
            entries.record_override(ledger, material.number, placed, reason, order, now())
    emit(as_json, _json(order), f"Recorded {_describe(site, order)}.")


@app.command("list")
def list_orders(
    context: typer.Context,
    number: Annotated[str | None, typer.Option("--material", help="Default: all.")] = None,
    as_json: Json = False,
) -> None:
    """List the open orders, by due day."""
    site = open_site(context)
    wanted = number and site.material(number).number
    with site.ledger() as ledger:
        orders = [order for order in ledger.orders.open() if wanted in (None, order.material)]
    rows = [
        (o.id, o.material, o.order_type or o.mode, _open(site, o), o.due, o.reference, o.source)
        for o in orders
    ]
    table = text_table(("ID", "Material", "Type", "Open", "Due", "Order no.", "From"), rows)
    emit(as_json, list(map(_json, orders)), table if orders else "No open orders.")


@app.command()
def receive(
    context: typer.Context,
    name: OrderName,
    day: Annotated[date | None, day_option("--date", "When it came. Default: today.")] = None,
    quantity: Quantity = None,
    as_json: Json = False,
) -> None:
    """Record that an order arrived, or with --quantity a part of it."""
    site = open_site(context)
    day = day or site.today()
    with site.ledger() as ledger, ledger.transaction():
        order = entries.find_open_order(ledger, name)
        teu = None
        if quantity is not None:
            teu = parse_teu(quantity, site.material(order.material).material)
        order = entries.receive_order(ledger, order, day, teu)
    rest = f"{_open(site, order)} stay on order" if order.open_teu else "It is complete"
    emit(as_json, _json(order), f"Order {order.id} received on {day}. {rest}.")


@app.command()
def move(
    context: typer.Context,
    name: OrderName,
    due: Annotated[date, day_option("--due", "The new day of arrival.")],
    as_json: Json = False,
) -> None:
    """Give an order a new due day."""
    site = open_site(context)
    with site.ledger() as ledger, ledger.transaction():
        order = entries.move_order(ledger, entries.find_open_order(ledger, name), due)
    emit(as_json, _json(order), f"Moved {_describe(site, order)}.")


@app.command()
def cancel(
    context: typer.Context,
    name: OrderName,
    day: Annotated[date | None, day_option("--date", "When you did. Default: today.")] = None,
    as_json: Json = False,
) -> None:
    """Cancel what is still open of an order."""
    site = open_site(context)
    with site.ledger() as ledger, ledger.transaction():
        order = entries.find_open_order(ledger, name)
        order = entries.cancel_order(
            ledger, order, day or max(site.today(), order.placed or date.min)
        )
    emit(as_json, _json(order), f"Cancelled {_describe(site, order)}.")


def _open(site: Site, order: Order) -> str:
    item = site.materials.get(order.material)  # it may have left the settings since
    return quantity_text(order.open_teu, item.material) if item else f"{order.open_teu:g} TEU"


def _describe(site: Site, order: Order) -> str:
    kind = order.order_type or order.mode
    return f"order {order.id} ({kind}), {_open(site, order)} of {order.material}, due {order.due}"


def _json(order: Order) -> dict[str, object]:
    return {
        "id": order.id,
        "material": order.material,
        "order": order.reference or None,
        "order_type": order.order_type,
        "mode": order.mode,
        "quantity_teu": order.open_teu,
        "due": order.due,
        "placed": order.placed,
        "source": order.source,
        "status": order.status,
    }
