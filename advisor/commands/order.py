"""`advisor order`."""

from datetime import date
from typing import Annotated

import typer

from advisor.commands import order_answers
from advisor.commands.bookkeeping import BooksChange, By, change_books, open_books
from advisor.commands.context import Json, MaterialNumber, day_option, emit, text_table, warn
from advisor.commands.order_values import Quantity, Reason, TypeName, material_of, orders_json
from advisor.orders import loads, order_types
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.placing import quantity_text
from advisor.orders.typed import QUANTITY_HELP, parse_teu
from feeds.typed import typed_number
from policies.books.orders import Order
from policies.errors import InputError

app = typer.Typer(help="Record orders and what becomes of them.", no_args_is_help=True)

OrderNames = Annotated[
    list[str],
    typer.Argument(metavar="ID...", help="The ids in the mail, or the ERP's order numbers."),
]

app.command()(order_answers.accept)
app.command()(order_answers.decline)
app.command()(order_answers.add)


@app.command("list")
def list_orders(
    context: typer.Context,
    number: Annotated[str | None, typer.Option("--material", help="Default: all.")] = None,
    as_json: Json = False,
) -> None:
    """List the open orders, by due day."""
    with open_books(context) as keeper:
        orders = keeper.open_orders(number and keeper.site.material(number).number)
    rows = [
        (o.id, o.material, o.order_type or o.mode, quantity, o.due, o.reference, o.source, _note(o))
        for o in orders
        for quantity in [quantity_text(o.coming_teu, material_of(keeper, o))]
    ]
    table = text_table(("ID", "Material", "Type", "Open", "Due", "Order no.", "From", ""), rows)
    emit(as_json, orders_json(keeper, orders), table if orders else "No open orders.")


@app.command()
def receive(
    context: typer.Context,
    names: OrderNames,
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
    """Record that orders arrived or, with --quantity, how much of one did."""
    if quantity is not None and names[1:]:
        raise InputError("--quantity is that of one order. Record each of these by itself.")
    with change_books(context, by) as session:
        keeper = session.keeper
        day = day or keeper.today
        orders = [loads.find_order(keeper.ledger, name, came=day) for name in names]
        teu = None if quantity is None else parse_teu(quantity, keeper.material(orders[0].material))
        ids = [order.id for order in orders]
        booking = loads.receive(keeper, ids, day, teu, rest_follows=rest_follows)
    _report(session, booking, as_json)


@app.command()
def loaded(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="ID", help="Its id, or the ERP's order number.")],
    quantity: Annotated[str, typer.Option(metavar="AMOUNT", help=QUANTITY_HELP)],
    day: Annotated[date | None, day_option("--date", "When it sailed. Default: today.")] = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record that a barge has sailed with so much, which then counts in full."""
    with change_books(context, by) as session:
        keeper = session.keeper
        order = loads.find_order(keeper.ledger, name)
        teu = parse_teu(quantity, keeper.material(order.material))
        booking = loads.sail(keeper, order.id, teu, day)
    _report(session, booking, as_json)


@app.command()
def move(
    context: typer.Context,
    names: OrderNames,
    due: Annotated[date, day_option("--due", "The new day of arrival.")],
    by: By = None,
    as_json: Json = False,
) -> None:
    """Give orders a new due day."""
    with change_books(context, by) as session:
        booking = loads.move(session.keeper, _ids(session.keeper, names), due)
    _report(session, booking, as_json, f"Order {booking.order.id} is due {due} already.")


@app.command()
def cancel(
    context: typer.Context,
    names: OrderNames,
    day: Annotated[
        date | None,
        day_option("--date", "When you did, or the first day without a cut. Default: today."),
    ] = None,
    reason: Reason = "",
    by: By = None,
    as_json: Json = False,
) -> None:
    """Cancel what is still open of orders, or end a cut early."""
    with change_books(context, by) as session:
        keeper = session.keeper
        booking = loads.cancel(keeper, _ids(keeper, names), day, reason)
    if day and day > keeper.today and not booking.order.cut:
        warn(f"{day} is after today, so the order is cancelled as of today.")
    _report(session, booking, as_json)


@app.command()
def unavailable(
    context: typer.Context,
    order_type: TypeName,
    last: Annotated[date, day_option("--to", "The last day on which it cannot be ordered.")],
    first: Annotated[date | None, day_option("--from", "The first. Default: today.")] = None,
    booked_too: Annotated[
        bool, typer.Option("--booked-too", help="Force majeure: booked loads do not come either.")
    ] = False,
    reason: Reason = "",
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record that an order type cannot be had for a while, so that it is not advised."""
    with change_books(context, by) as session:
        keeper = session.keeper
        number, first = keeper.site.material(number).number, first or keeper.today
        booking = order_types.mark_unavailable(
            keeper, number, order_type, (first, last), reason, booked_too=booked_too
        )
    value = {"material": number, "order_type": order_type, "from": first, "to": last}
    session.report(as_json, {**value, "booked_too": booked_too}, booking)


def _euros(help: str, metavar: str = "EUR") -> object:
    return typer.Option(metavar=metavar, help=help)


@app.command()
def price(
    context: typer.Context,
    order_type: TypeName,
    rate: Annotated[str | None, _euros("The new rate, in the material's unit.")] = None,
    surcharge: Annotated[str | None, _euros("On top of the rate, in that unit.")] = None,
    percent: Annotated[str | None, _euros("A surcharge such as a diesel clause.", "%")] = None,
    per_voyage: Annotated[str | None, _euros("A lump sum for each load.")] = None,
    first: Annotated[
        date | None, day_option("--from", "For orders from then on. Default: today.")
    ] = None,
    last: Annotated[date | None, day_option("--to", "And until then. Default: no end.")] = None,
    reason: Reason = "",
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record a new rate or surcharge. The advice follows it, and booked loads keep their prices."""
    typed = (rate, surcharge, percent and percent.rstrip("% "), per_voyage)
    figures = order_types.PriceFigures(*(None if t is None else typed_number(t) for t in typed))
    with change_books(context, by) as session:
        keeper = session.keeper
        number, first = keeper.site.material(number).number, first or keeper.today
        booking = order_types.reprice(keeper, number, order_type, figures, (first, last), reason)
    value = {"material": number, "order_type": order_type, "from": first, "to": last}
    session.report(as_json, {**value, **figures._asdict()}, booking)


def _ids(keeper: Bookkeeper, names: list[str]) -> list[int]:
    return [loads.find_order(keeper.ledger, name).id for name in names]


def _note(order: Order) -> str:
    if order.cut:
        return f"{order.cut.rate:.0%} of the plan until {order.cut.last}"
    if order.seen_in_stock:
        return f"seems to be in the stock of {order.seen_in_stock.day}"
    return "has sailed" if order.loaded_teu else ""


def _report(session: BooksChange, booking: Booking, as_json: bool, otherwise: str = "") -> None:
    """The JSON is the first order's, with all of them under `orders`."""
    orders = orders_json(session.keeper, booking.orders)
    session.report(as_json, {**orders[0], "orders": orders}, booking, otherwise)
