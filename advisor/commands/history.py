"""`advisor history`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from advisor.atomic import write_atomically
from advisor.commands.context import Json, emit, note, now, open_site, warn
from advisor.service.downloading import archive_forecasts, download_history
from advisor.setup.simulated_history import simulated_years
from advisor.site.history import import_levels
from feeds.river.download import FIRST_YEAR, PAUSE_S
from feeds.river.level_table import simulated_level_table
from policies.errors import InputError, NotDoneError
from policies.river.levels import LevelHistory

app = typer.Typer(help="Fill the level history.", no_args_is_help=True)


@app.command("import")
def import_history(
    context: typer.Context,
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table, or a download from PEGELONLINE.")
    ],
    any_gauge: Annotated[
        bool, typer.Option("--any-gauge", help="Take them though they seem another gauge's.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Add a file of daily or 15-minute levels. They replace those of earlier files."""
    site = open_site(context)
    with site.ledger() as ledger:
        history = import_levels(site, ledger, path, any_gauge=any_gauge)
    for warning in history.warnings:
        warn(warning)
    value = _summary(history.levels) | {"warnings": history.warnings}
    emit(as_json, value, f"Imported {_span(history.levels)}.")


def _parse_year(text: str) -> int:
    """Other commands take a date here, so one is accepted too."""
    if not (found := re.fullmatch(r"(\d{4})(-\d\d-\d\d)?", text)):
        raise typer.BadParameter(f"{text!r} is not a year. Write it as 2018.")
    return int(found[1])


def _year_option(name: str, help: str) -> Any:
    return typer.Option(name, parser=_parse_year, metavar="YEAR", help=help, show_default=False)


@app.command()
def download(
    context: typer.Context,
    first: Annotated[int | None, _year_option("--from", f"Default: {FIRST_YEAR}.")] = None,
    last: Annotated[int | None, _year_option("--to", "Default: this year.")] = None,
    again: Annotated[bool, typer.Option("--again", help="Fetch finished years too.")] = False,
    pause: Annotated[
        float, typer.Option(min=0, max=600, metavar="SECONDS", help="Between two years.")
    ] = PAUSE_S,
    as_json: Json = False,
) -> None:
    """Fetch the gauge's levels from PEGELONLINE, year by year. Run it again to resume."""
    site = open_site(context)
    this_year = site.day_of(now()).year
    first, last = first or FIRST_YEAR, last or this_year
    if not FIRST_YEAR <= first <= last <= this_year:
        raise InputError(
            f"--from and --to must be years from {FIRST_YEAR} to {this_year}, in order."
        )
    with site.ledger() as ledger:
        years = download_history(
            site, ledger, first, last, now(), again=again, pause_s=pause, progress=note
        )
    days = sum(year.days for year in years)
    text = f"Downloaded {days:,} days." if years else "Those years are downloaded already."
    emit(as_json, {"days": days, "years": years}, text)


@app.command()
def forecasts(context: typer.Context, as_json: Json = False) -> None:
    """Store BfG's current forecasts. `serve` does this by itself; with cron, run it after noon."""
    site = open_site(context)
    with site.ledger() as ledger:
        archived = archive_forecasts(site, ledger)
    stored = "\n".join(str(feed) for feed in archived if not feed.fault)
    emit(as_json, {"feeds": archived}, stored or "Nothing was stored.")
    if faults := [str(feed) for feed in archived if feed.fault]:
        raise NotDoneError(f"{' '.join(faults)} `advisor doctor` checks the feeds.")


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
        write_atomically(out, simulated_level_table(levels))
    text = f"Simulated {_span(levels)}, and put them into {out or 'the history'}."
    emit(as_json, _summary(levels) | {"simulated": True}, text)


def _summary(levels: LevelHistory) -> dict[str, object]:
    return {"from": levels.first_day, "to": levels.last_day, "days": len(levels.by_day())}


def _span(levels: LevelHistory) -> str:
    return f"{len(levels.by_day()):,} days from {levels.first_day} to {levels.last_day}"
