"""`advisor demo`."""

from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, emit, note
from advisor.commands.progress import progress_bars
from advisor.commands.run import print_morning
from advisor.demo.example_site import play_drought_morning


def demo(
    out: Annotated[Path, typer.Option(help="The scratch site's folder.")] = Path("demo-output"),
    full: Annotated[
        bool, typer.Option("--full", help="Play all of 2026 and retrain, in a minute or two.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Run one real morning of the 2026 drought on an example site, offline."""
    if full:
        _full_demo(out, as_json)
        return
    site, result = play_drought_morning(out)
    print_morning(site, result, as_json)
    for page in site.outbox.glob("*.html"):
        note(f"To see it as a planner would, open {page}")
    if not result.is_good:
        raise typer.Exit(1)


def _full_demo(out: Path, as_json: bool) -> None:
    from joblib import cpu_count

    from advisor.demo.year import Script, play_year

    note("Playing 2026 morning by morning. This takes a minute or two.")
    with progress_bars() as progress:
        year, index = play_year(out, Script(workers=cpu_count()), progress)
    value = {
        "index": index,
        "from": year.period.first,
        "to": year.period.last,
        "mornings": len(year.mornings),
        "rules": year.rules,
        "audit": year.audit,
        "review": year.review,
        "simulated_training_years": year.simulated_years,
    }
    text = (
        f"Played {len(year.mornings)} mornings on the real levels, with an example planner.\n"
        f"Retrained on {year.review_day}, on {year.simulated_years} simulated years and the real "
        f"2026.\nOpen {index}"
    )
    emit(as_json, value, text)
