"""`advisor demo`."""

import sys
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, day_option, emit, note
from advisor.commands.progress import progress_bars
from advisor.commands.run import print_morning
from advisor.demo.example_site import DemoPlant, play_drought_morning
from advisor.morning.run import MorningResult
from advisor.service.stopping import stop_signals
from advisor.site.site import Site
from policies.errors import InputError


def demo(
    out: Annotated[Path, typer.Option(help="The scratch site's folder.")] = Path("demo-output"),
    full: Annotated[
        bool, typer.Option("--full", help="Play all of 2026 and retrain, in some minutes.")
    ] = False,
    web: Annotated[
        bool, typer.Option("--web", help="Serve the site's desk on this machine, until Ctrl-C.")
    ] = False,
    plant: Annotated[
        DemoPlant, typer.Option(help="The made-up plant. The works' materials share limits.")
    ] = "containers",
    day: Annotated[
        date | None, day_option("--date", "A morning of 2026, after playing the weeks before it.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run one real morning of the 2026 drought on an example site, offline."""
    if full and web:
        raise InputError("Use either --full or --web.")
    if full and day:
        raise InputError("--full plays the whole year. Leave out --date.")
    if web:
        _web_demo(partial(_morning, out, plant, day), as_json)
        return
    if full:
        _full_demo(out, plant, as_json)
        return
    site, result = _morning(out, plant, day)
    print_morning(site, result, as_json)
    for page in site.outbox.glob("*-advice-*.html"):
        note(f"To see it as a planner would, open {page}")
    if not result.is_good:
        raise typer.Exit(1)


def _morning(
    out: Path, plant: DemoPlant, day: date | None, desk_url: str = ""
) -> tuple[Site, MorningResult]:
    if plant == "containers" and day is None:
        return play_drought_morning(out, desk_url)
    from advisor.demo.playing import WORKS_MORNING, play_up_to  # the simulator is slow to import

    with progress_bars() as progress:
        return play_up_to(out, plant, day or WORKS_MORNING, desk_url, progress)


def _web_demo(play: Callable[[str], tuple[Site, MorningResult]], as_json: bool) -> None:
    from advisor.demo.desk import demo_desk

    with stop_signals() as signals, demo_desk(play) as links:
        lines = [f"As the {role}:\n  {link}" for role, link in links.items()]
        emit(as_json, {"links": links}, "\n".join(["Open the desk in a browser.", *lines]))
        sys.stdout.flush()
        note("Press Ctrl-C to stop it.")
        signals.wait()


def _full_demo(out: Path, plant: DemoPlant, as_json: bool) -> None:
    from joblib import cpu_count

    from advisor.demo.year import Script, play_year

    note("Playing 2026 morning by morning. This takes some minutes.")
    with progress_bars() as progress:
        year, index = play_year(out, Script(plant=plant, workers=cpu_count()), progress)
    value = {
        "index": index,
        "from": year.period.first,
        "to": year.period.last,
        "mornings": len(year.mornings),
        "rules": next(iter(year.rules.values())),
        "rules_by_material": year.rules,
        "audit": year.audit,
        "review": year.review,
        "retraining": year.retraining.page,
        "outlook": year.outlook,
        "simulated_training_years": year.simulated_years,
    }
    text = (
        f"Played {len(year.mornings)} mornings on the real levels, at a made-up plant.\n"
        f"Retrained on {year.review_day}, on {year.simulated_years} simulated years and the real "
        f"2026.\nOpen {index}"
    )
    emit(as_json, value, text)
