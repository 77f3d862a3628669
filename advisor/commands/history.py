"""`advisor history`."""

from pathlib import Path
from typing import Annotated

import typer

from advisor.atomic import write_atomically
from advisor.commands.context import Json, emit, open_site, warn
from advisor.site.history import import_levels, simulated_years
from feeds.river.level_table import SIMULATED_LABEL
from policies.river.levels import LevelHistory

app = typer.Typer(help="Fill the level history.", no_args_is_help=True)


@app.command("import")
def import_history(
    context: typer.Context,
    path: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, XLSX or PEGELONLINE's ZIP.")],
    as_json: Json = False,
) -> None:
    """Add a file of daily or 15-minute levels. They replace those of earlier files."""
    site = open_site(context)
    with site.ledger() as ledger:
        history = import_levels(site, ledger, path)
    for warning in history.warnings:
        warn(warning)
    value = _summary(history.levels) | {"warnings": history.warnings}
    emit(as_json, value, f"Imported {_span(history.levels)}.")


@app.command()
def simulate(
    context: typer.Context,
    years: Annotated[int, typer.Option(min=1, max=1000, help="How many years.")] = 26,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same years.")] = 0,
    out: Annotated[Path | None, typer.Option(help="Write a CSV file, not the ledger.")] = None,
    as_json: Json = False,
) -> None:
    """Add simulated years before the measured ones, to try out training.

    They are marked as simulated wherever they are used, and no morning uses them.
    """
    site = open_site(context)
    with site.ledger() as ledger:
        levels = simulated_years(site, ledger, years, seed)
        if out is None:
            ledger.river.add_levels(levels.by_day(), "simulated")
    if out is not None:
        rows = [f"{day},{level_cm:g}\n" for day, level_cm in levels.by_day().items()]
        write_atomically(out, "".join([f"date,{SIMULATED_LABEL}\n", *rows]).encode())
    text = f"Simulated {_span(levels)}, and put them into {out or 'the history'}."
    emit(as_json, _summary(levels) | {"simulated": True}, text)


def _summary(levels: LevelHistory) -> dict[str, object]:
    return {"from": levels.first_day, "to": levels.last_day, "days": len(levels.by_day())}


def _span(levels: LevelHistory) -> str:
    return f"{len(levels.by_day()):,} days from {levels.first_day} to {levels.last_day}"
