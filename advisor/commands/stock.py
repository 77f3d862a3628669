"""`advisor stock`."""

from datetime import date
from typing import Annotated

import typer

from advisor.commands.bookkeeping import By, change_books
from advisor.commands.context import Json, MaterialNumber, day_option
from advisor.orders.figures import count_stock
from advisor.orders.typed import QUANTITY_HELP, parse_teu

app = typer.Typer(help="Record stock.", no_args_is_help=True)


# Unknown options pass as the argument, so that -5 is refused as a quantity and not as a flag.
@app.command("set", context_settings={"ignore_unknown_options": True})
def set_stock(
    context: typer.Context,
    quantity: Annotated[str, typer.Argument(metavar="AMOUNT", help=QUANTITY_HELP)],
    day: Annotated[date | None, day_option("--date", "Default: today.")] = None,
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Record the stock on the morning of a day, before its deliveries and demand."""
    with change_books(context, by) as session:
        keeper = session.keeper
        material, day = keeper.site.material(number).material, day or keeper.today
        teu = parse_teu(quantity, material)
        booking = count_stock(keeper, material.number, teu, day)
    value: dict[str, object] = {
        "material": material.number,
        "date": day,
        "on_hand_teu": teu,
        "unit": material.unit,
    }
    session.report(as_json, value, booking)
