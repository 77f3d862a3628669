"""`advisor order`."""

from datetime import date
from typing import Annotated

import typer

from advisor.commands.bookkeeping import By, entry_json, entry_text, open_books
from advisor.commands.context import Json, MaterialNumber, day_option, emit, text_table, warn
from advisor.ledger.orders import Order
from advisor.orders import answers, loads, materials
from advisor.orders.answers import Shown
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.placing import describe, may_sail_part_loaded, quantity_text
from advisor.orders.refusals import RefusalError
from advisor.orders.typed import QUANTITY_HELP, parse_teu
from advisor.orders.units import changed_units, follow_settings
from policies.errors import InputError
from policies.terms.material import Material

app = typer.Typer(help="Record orders and what becomes of them.", no_args_is_help=True)

OrderName = Annotated[
    str, typer.Argument(metavar="ID", help="The id in the mail, or the ERP's order number.")
]
TypeName = Annotated[str, typer.Argument(metavar="TYPE", help="Such as regular or rail.")]
AdviceDay = Annotated[date | None, day_option("--date", "The advice's day. Default: the latest.")]
AdviceKey = Annotated[
    str | None,
    typer.Option("--advice", metavar="KEY", help="From the mail: only if that advice stands."),
]
Quantity = Annotated[str | None, typer.Option(metavar="AMOUNT", help=QUANTITY_HELP)]


@app.command()
def accept(
    context: typer.Context,
    order_types: Annotated[
        list[str] | None, typer.Argument(metavar="[TYPE]...", help="Only these. Default: all.")
    ] = None,
    day: AdviceDay = None,
    key: AdviceKey = None,
    most: Annotated[
        int | None, typer.Option("--loads", min=1, help="Only so many loads of each type.")
    ] = None,
    number: MaterialNumber = None,
    every_material: Annotated[
        bool, typer.Option("--all", help="For every material, other planners' too.")
    ] = False,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record the advised orders as placed. Doing it twice adds nothing."""
    if key and every_material:
        raise InputError("--advice names the advice of one material, so leave out --all.")
    with open_books(context, by) as keeper, keeper.ledger.transaction():
        numbers = keeper.site.materials if every_material else [keeper.site.material(number).number]
        day = answers.advice_day(keeper, day)
        shown = [Shown(number, day, key) for number in numbers]
        bookings = answers.accept_types(keeper, shown, order_types or (), most)
    added = [order for booking in bookings for order in booking.orders]
    known = [order for booking in bookings for order in booking.known]
    lines = [entry_text(booking) for booking in bookings if booking.entry]
    lines += [f"Recorded already: {describe(order, _material(keeper, order))}." for order in known]
    emit(
        as_json,
        {"date": day, "added": _listed(keeper, added), "known": _listed(keeper, known)},
        "\n".join(lines) or f"No order was advised on {day}, so nothing was recorded.",
    )


@app.command()
def decline(
    context: typer.Context,
    reason: Annotated[str, typer.Option(help="Why, for the audit.")],
    day: AdviceDay = None,
    key: AdviceKey = None,
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record that you decided against the advice, so that the next mail does not ask."""
    with open_books(context, by) as keeper:
        shown = Shown(keeper.site.material(number).number, answers.advice_day(keeper, day), key)
        booking = answers.decline(keeper, shown, reason)
    lines = [f"Recorded that the advice of {shown.day} for {shown.material} is not followed."]
    if booking.known:
        lines = [entry_text(booking)] + [
            f"Accepted before, and still open: {describe(order, _material(keeper, order))}."
            for order in booking.known
        ]
    value = {"material": shown.material, "date": shown.day, "reason": reason}
    emit(as_json, value | entry_json(keeper, booking), "\n".join(lines))


@app.command()
def add(
    context: typer.Context,
    order_type: TypeName,
    due: Annotated[date, day_option("--due", "The day on which it arrives.")],
    quantity: Quantity = None,
    reference: Annotated[str, typer.Option(help="The ERP's order number.")] = "",
    placed: Annotated[date | None, day_option("--placed", "The day of ordering.")] = None,
    reason: Annotated[
        str | None, typer.Option(help="Why you order this in place of the advice.")
    ] = None,
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record an order, of the type's usual size unless --quantity says otherwise."""
    with open_books(context, by) as keeper:
        material, shown = keeper.site.material(number).material, None
        if reason is not None:
            shown = Shown(material.number, answers.advice_day(keeper, placed))
        booking = answers.add_order(
            keeper,
            material.number,
            order_type,
            due,
            quantity_teu=None if quantity is None else parse_teu(quantity, material),
            reference=reference,
            placed=placed,
            instead_of=shown,
            reason=reason or "",
        )
    if placed and placed > keeper.today:
        warn(f"--placed is {placed}, after today, so the order does not count until then.")
    _emit_order(keeper, booking, as_json)


@app.command("list")
def list_orders(
    context: typer.Context,
    number: Annotated[str | None, typer.Option("--material", help="Default: all.")] = None,
    as_json: Json = False,
) -> None:
    """List the open orders, by due day."""
    with open_books(context) as keeper:
        site, ledger = keeper.site, keeper.ledger
        with ledger.transaction(keep=False) if changed_units(site, ledger) else ledger.snapshot():
            if changed_units(site, ledger):
                follow_settings(site, ledger, keeper.now)
            orders = ledger.orders.open(number and site.material(number).number)
    rows = [
        (o.id, o.material, o.order_type or o.mode, quantity, o.due, o.reference, o.source)
        for o in orders
        for quantity in [quantity_text(o.open_teu, _material(keeper, o))]
    ]
    table = text_table(("ID", "Material", "Type", "Open", "Due", "Order no.", "From"), rows)
    emit(as_json, _listed(keeper, orders), table if orders else "No open orders.")


@app.command()
def receive(
    context: typer.Context,
    name: OrderName,
    day: Annotated[date | None, day_option("--date", "When it came. Default: today.")] = None,
    quantity: Quantity = None,
    rest_follows: Annotated[
        bool | None,
        typer.Option(
            "--rest-follows/--no-rest",
            help="Whether the rest stays on order. Default: yes, but not a part-loaded barge's.",
        ),
    ] = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record that an order arrived, or with --quantity a part of it."""
    with open_books(context, by) as keeper:
        order, day = loads.find_open_order(keeper.ledger, name), day or keeper.today
        teu = None if quantity is None else parse_teu(quantity, keeper.material(order.material))
        try:
            booking = loads.receive(keeper, order.id, day, teu, rest_follows=rest_follows)
        except RefusalError as refusal:
            if refusal.code != "not_come_yet":
                raise
            warn(str(refusal))  # scripts have always had exit code 0 for it
            booking = Booking(orders=[order])
        if booking.entry and teu is None:
            _warn_of_low_water(keeper, order, day)
    _emit_order(keeper, booking, as_json, f"Order {order.id} stays open.")


@app.command()
def move(
    context: typer.Context,
    name: OrderName,
    due: Annotated[date, day_option("--due", "The new day of arrival.")],
    by: By = None,
    as_json: Json = False,
) -> None:
    """Give an order a new due day."""
    with open_books(context, by) as keeper:
        booking = loads.move(keeper, loads.find_open_order(keeper.ledger, name).id, due)
    _emit_order(keeper, booking, as_json, f"Order {booking.order.id} is due {due} already.")


@app.command()
def cancel(
    context: typer.Context,
    name: OrderName,
    day: Annotated[date | None, day_option("--date", "When you did. Default: today.")] = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Cancel what is still open of an order."""
    with open_books(context, by) as keeper:
        booking = loads.cancel(keeper, loads.find_open_order(keeper.ledger, name).id, day)
    if day and day > keeper.today:
        warn(f"{day} is after today, so the order is cancelled as of today.")
    _emit_order(keeper, booking, as_json)


@app.command()
def unavailable(
    context: typer.Context,
    order_type: TypeName,
    last: Annotated[date, day_option("--to", "The last day on which it cannot be ordered.")],
    first: Annotated[date | None, day_option("--from", "The first. Default: today.")] = None,
    reason: Annotated[str, typer.Option(help="Why, for the audit.")] = "",
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record that an order type cannot be had for a while, so that it is not advised."""
    with open_books(context, by) as keeper:
        number, first = keeper.site.material(number).number, first or keeper.today
        booking = materials.mark_unavailable(keeper, number, order_type, first, last, reason)
    value = {"material": number, "order_type": order_type, "from": first, "to": last}
    emit(as_json, value | entry_json(keeper, booking), entry_text(booking))


def _warn_of_low_water(keeper: Bookkeeper, order: Order, day: date) -> None:
    material = _material(keeper, order)
    if material and may_sail_part_loaded(order, material.case):
        tariff = material.case.tariff
        level = keeper.ledger.river.last_good_level(tariff.pricing_day(day))
        if level and (share := float(tariff.load(level.level_cm))) < 1:
            warn(
                f"The whole order was recorded, but at {level.level_cm:g} cm the tariff has a "
                f"barge bring {share:.0%}. If less came, undo the entry and give --quantity."
            )


def _emit_order(keeper: Bookkeeper, booking: Booking, as_json: bool, otherwise: str = "") -> None:
    (value,) = _listed(keeper, booking.orders)
    emit(as_json, value | entry_json(keeper, booking), entry_text(booking, otherwise))


def _material(keeper: Bookkeeper, order: Order) -> Material | None:
    item = keeper.site.materials.get(order.material)  # it may have left the settings since
    return item.material if item else None


def _listed(keeper: Bookkeeper, orders: list[Order]) -> list[dict[str, object]]:
    return [
        {
            "id": order.id,
            "material": order.material,
            "order": order.reference or None,
            "order_type": order.order_type,
            "mode": order.mode,
            "quantity_teu": order.open_teu,
            "unit": material.unit if (material := _material(keeper, order)) else None,
            "due": order.due,
            "placed": order.placed,
            "source": order.source,
            "status": order.status,
        }
        for order in orders
    ]
