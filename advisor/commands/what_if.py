"""`advisor what-if`."""

from typing import Annotated

import typer

from advisor.commands.context import Json, MaterialNumber, emit, now, open_site
from advisor.commands.run import MorningDay, morning_json
from advisor.morning.run import MorningRequest, preview_morning
from advisor.morning.what_if import Assumptions, what_if
from advisor.orders.typed import QUANTITY_HELP, parse_teu
from reports.mail.what_if import what_if_text


def what_if_command(
    context: typer.Context,
    level: Annotated[float | None, typer.Option(metavar="CM", help="Another level.")] = None,
    stock: Annotated[
        str | None, typer.Option(metavar="AMOUNT", help=f"Another stock. {QUANTITY_HELP}")
    ] = None,
    demand: Annotated[
        str | None, typer.Option(metavar="AMOUNT", help="Another daily demand, from today on.")
    ] = None,
    late_days: Annotated[
        int, typer.Option(min=0, max=365, help="The next barge is so many days late.")
    ] = 0,
    late_order: Annotated[
        str | None, typer.Option(metavar="ID", help="The late order, if not the next barge.")
    ] = None,
    day: MorningDay = None,
    number: MaterialNumber = None,
    as_json: Json = False,
) -> None:
    """Show the advice under other assumptions beside today's. Nothing is recorded or sent."""
    site = open_site(context)
    material = site.material(number).material
    if level is not None:
        site.settings.feeds.gauge.level_range.require(level)
    assumptions = Assumptions(
        level_cm=level,
        stock_teu=None if stock is None else parse_teu(stock, material),
        demand_teu_per_day=None if demand is None else parse_teu(demand, material),
        late_order=late_order,
        late_days=late_days,
    )
    request = MorningRequest(day=day or site.today(), now=now(), offline=True)
    result = what_if(
        preview_morning(site, request, [material.number]), material.number, assumptions
    )
    value = {
        "changes": result.changes,
        "today": morning_json(result.today),
        "what_if": morning_json(result.changed),
    }
    emit(as_json, value, what_if_text(result.today, result.changed, result.changes))
