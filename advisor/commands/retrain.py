"""`advisor retrain`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.backtest import Seed, Workers
from advisor.commands.context import Json, MaterialNumber, day_option, emit, now, open_site, warn
from advisor.commands.progress import progress_bars
from policies.errors import NotDoneError
from policies.listing import first_few


def retrain(
    context: typer.Context,
    material: MaterialNumber = None,
    every_material: Annotated[
        bool, typer.Option("--all", help="Review the site, and train once for each group.")
    ] = False,
    day: Annotated[
        date | None,
        day_option("--date", "Review as on that morning, reading no later level."),
    ] = None,
    first: Annotated[
        date | None, day_option("--from", "The first day to review. Default: three months before.")
    ] = None,
    hold_out: Annotated[
        int,
        typer.Option(
            min=0,
            max=240,
            metavar="MONTHS",
            help="Keep the last months out of training, to compare the two policies on them.",
        ),
    ] = 0,
    offline: Annotated[bool, typer.Option("--offline", help="Fetch nothing.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For candidate and report. Default: data/reviews/DATE."),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Update the history, train a candidate and write the quarter's report. Approves nothing."""
    from joblib import cpu_count

    from advisor.review import retraining
    from reports.review.json_values import review_json
    from reports.review.summary import review_text

    site = open_site(context)
    request = retraining.RetrainRequest(
        day=day or site.day_of(now()),
        now=now(),
        material=material,
        every_material=every_material,
        first=first,
        hold_out_months=hold_out,
        offline=offline,
        folder=out,
        seed=seed,
        workers=workers or cpu_count(),
    )
    with progress_bars() as progress:
        report = retraining.retrain(site, request, progress)
    for warning in report.warnings:
        warn(warning)
    emit(as_json, review_json(report), review_text(report))
    untrained = [n for v in report.verdicts if v.candidate_path is None for n in v.numbers]
    if untrained:
        whose = f" for {first_few(untrained)}" if every_material else ""
        raise NotDoneError(f"No candidate was trained{whose}. The rest of the report was written.")
