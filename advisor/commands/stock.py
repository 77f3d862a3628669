"""`advisor stock`."""

from datetime import date
from typing import Annotated

import typer

from advisor.commands.context import Json, MaterialNumber, day_option, emit, open_site, warn
from advisor.commands.quantities import QUANTITY_HELP, parse_teu, quantity_text
from policies.briefing.inputs import StockFigure

app = typer.Typer(help="Record stock.", no_args_is_help=True)


# Unknown options pass as the argument, so that -5 is refused as a quantity and not as a flag.
@app.command("set", context_settings={"ignore_unknown_options": True})
def set_stock(
    context: typer.Context,
    quantity: Annotated[str, typer.Argument(metavar="TEU", help=QUANTITY_HELP)],
    day: Annotated[date | None, day_option("--date", "Default: today.")] = None,
    number: MaterialNumber = None,
    as_json: Json = False,
) -> None:
    """Record the stock on the morning of a day, before its deliveries and demand."""
    site = open_site(context)
    material = site.material(number).material
    teu = parse_teu(quantity, material)
    figure = StockFigure(day=day or site.today(), quantity_teu=teu, source="planner")
    with site.ledger() as ledger:
        ledger.stock.add(material.number, figure)
    if teu > material.case.capacity_teu:
        capacity = quantity_text(material.case.capacity_teu, material)
        warn(f"That is more than the store holds ({capacity}). Check the figure and its unit.")
    emit(
        as_json,
        {"material": material.number, "date": figure.day, "on_hand_teu": teu},
        f"Stock of {material.number} on the morning of {figure.day}: "
        f"{quantity_text(teu, material)}.",
    )
