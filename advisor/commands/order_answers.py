"""`advisor order accept`, `decline` and `add`."""

from dataclasses import replace
from datetime import date
from typing import Annotated

import typer

from advisor.commands.bookkeeping import By, change_books, entry_json, entry_text
from advisor.commands.context import Json, MaterialNumber, day_option, warn
from advisor.commands.order_values import (
    Quantity,
    Reason,
    Reference,
    TypeName,
    material_of,
    orders_json,
)
from advisor.orders import answers, choosing
from advisor.orders.answers import Shown
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.order_types import own_price
from advisor.orders.ordering import NewOrder, add_order
from advisor.orders.placing import describe
from advisor.orders.typed import parse_teu
from feeds.typed import typed_number
from policies.books.orders import Order
from policies.errors import InputError

AdviceDay = Annotated[date | None, day_option("--date", "The advice's day. Default: the latest.")]
AdviceKey = Annotated[
    str | None,
    typer.Option("--advice", metavar="KEY", help="From the mail: only if that advice stands."),
]


def _amount(name: str, help: str) -> object:
    return typer.Option(name, metavar="AMOUNT", help=help)


def accept(
    context: typer.Context,
    order_types: Annotated[
        list[str] | None, typer.Argument(metavar="[TYPE]...", help="Only these. Default: all.")
    ] = None,
    day: AdviceDay = None,
    key: AdviceKey = None,
    most: Annotated[
        int | None,
        typer.Option("--loads", min=1, help="Only so many loads of each type, and not the rest."),
    ] = None,
    quantity: Annotated[
        str | None, _amount("--quantity", "Another one, for a single load.")
    ] = None,
    each: Annotated[str | None, _amount("--each", "The quantity of each load.")] = None,
    in_all: Annotated[str | None, _amount("--in-all", "That of all the loads together.")] = None,
    due: Annotated[date | None, day_option("--due", "Another day of arrival.")] = None,
    reference: Reference = "",
    reason: Reason = "",
    number: MaterialNumber = None,
    every_material: Annotated[
        bool, typer.Option("--all", help="For every material, other planners' too.")
    ] = False,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record the advised orders as placed. Doing it twice adds nothing."""
    amounts = {"one": quantity, "each": each, "in_all": in_all}
    stated = {per: text for per, text in amounts.items() if text is not None}
    if every_material and (key or stated or due or reference):
        raise InputError("Those options are about the advice of one material, so leave out --all.")
    if len(stated) > 1:
        raise InputError("Give only one of --quantity, --each and --in-all.")
    with change_books(context, by) as session:
        keeper, site = session.keeper, session.keeper.site
        numbers = site.materials if every_material else [site.material(number).number]
        choice = choosing.Choice(
            order_types=order_types or (), most=most, due=due, reference=reference, reason=reason
        )
        for per, text in stated.items():
            teu = parse_teu(text, site.material(number).material)
            choice = replace(choice, quantity_teu=teu, per=per)
        day = answers.advice_day(keeper, day)
        bookings = choosing.accept_choice(keeper, [Shown(n, day, key) for n in numbers], choice)
    added = [order for booking in bookings for order in booking.orders]
    known = [order for booking in bookings for order in booking.known]
    for booking in bookings:
        entry_json(keeper, booking)
    lines = [entry_text(booking) for booking in bookings if booking.entry]
    lines += [f"Recorded already: {_with_maker(keeper, order)}." for order in known]
    session.show(
        as_json,
        {"date": day, "added": orders_json(keeper, added), "known": orders_json(keeper, known)},
        "\n".join(lines) or f"No order was advised on {day}, so nothing was recorded.",
    )


def decline(
    context: typer.Context,
    reason: Reason,
    order_types: Annotated[
        list[str] | None, typer.Argument(metavar="[TYPE]...", help="Only these. Default: all.")
    ] = None,
    day: AdviceDay = None,
    key: AdviceKey = None,
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record that you decided against the advice, so that the next mail does not ask."""
    with change_books(context, by) as session:
        keeper = session.keeper
        shown = Shown(keeper.site.material(number).number, answers.advice_day(keeper, day), key)
        booking = choosing.decline_types(keeper, shown, order_types or (), reason)
    lines = [f"Recorded that the advice of {shown.day} for {shown.material} is not followed."]
    if booking.known or order_types:
        lines = [entry_text(booking, "That is recorded already.")]
        lines += [
            f"Accepted before, and still open: {_with_maker(keeper, o)}." for o in booking.known
        ]
    value = {"material": shown.material, "date": shown.day, "reason": reason}
    session.show(as_json, value | entry_json(keeper, booking), "\n".join(lines))


def add(
    context: typer.Context,
    order_type: TypeName,
    due: Annotated[date, day_option("--due", "The day on which it arrives.")],
    quantity: Quantity = None,
    reference: Reference = "",
    placed: Annotated[date | None, day_option("--placed", "The day of ordering.")] = None,
    reason: Annotated[
        str | None, typer.Option(help="Why you order this in place of the advice.")
    ] = None,
    instead_of: Annotated[
        str | None,
        typer.Option(metavar="TYPE", help="With --reason: which, if several were advised."),
    ] = None,
    rate: Annotated[
        str | None, typer.Option(metavar="EUR", help="Its own price for each tonne or TEU.")
    ] = None,
    extra: Annotated[
        bool, typer.Option("--extra", help="A spot load: it takes no slot and answers no advice.")
    ] = False,
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record an order, of the type's usual size unless --quantity says otherwise."""
    if instead_of and (reason is None or extra):
        raise InputError("--instead-of needs a --reason, and does not go with --extra.")
    with change_books(context, by) as session, session.keeper.ledger.transaction():
        keeper = session.keeper
        material = keeper.site.material(number).material
        teu = None if quantity is None else parse_teu(quantity, material)
        new = NewOrder(
            order_type=order_type, due=due, quantity_teu=teu, reference=reference, is_extra=extra
        )
        if rate is not None:
            day = placed or keeper.today
            price = own_price(keeper, material.number, order_type, typed_number(rate), day)
            new = replace(new, price=price)
        if reason is None or extra:
            booking = add_order(keeper, material.number, new, placed, reason or "")
        else:
            shown = Shown(material.number, answers.advice_day(keeper, placed))
            given = choosing.replacing(keeper, shown, new, instead_of)
            booking = answers.answer(keeper, shown, replace(given, reason=reason))
            loads = answers.ShownAdvice(keeper, shown).loads
            if not given.declined and any(load.answer == "open" for load in loads):
                warn("Several types were advised, and all stay open. Name one with --instead-of.")
    if placed and placed > keeper.today:
        warn(f"--placed is {placed}, after today, so the order does not count until then.")
    session.report(as_json, orders_json(keeper, booking.orders)[0], booking)


def _with_maker(keeper: Bookkeeper, order: Order) -> str:
    by = order.follows.by if order.follows else ""
    return describe(order, material_of(keeper, order)) + f", by {by}" * (
        by not in ("", keeper.name)
    )
