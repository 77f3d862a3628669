"""`advisor review`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, day_option, emit, now, open_site, warn
from advisor.commands.progress import progress_bars
from policies.errors import InputError


def review(
    context: typer.Context,
    first: Annotated[
        date | None, day_option("--from", "The first day. Default: three months before the last.")
    ] = None,
    last: Annotated[date | None, day_option("--to", "The last day. Default: yesterday.")] = None,
    material: Annotated[str | None, typer.Option(help="Only this one. Default: all.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PAGE.html", help="The spreadsheet goes beside it. Default: in data/reports."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Look back: what happened, what the advice saved, and whether the settings fit."""
    if out is not None and (out.suffix.lower() not in (".html", ".htm") or out.is_dir()):
        raise InputError(f"--out is {out}; expected a file whose name ends in .html.")
    site = open_site(context)

    from advisor.review.reviewing import review_period, review_site
    from reports.review.json_values import review_json
    from reports.review.summary import review_text

    period = review_period(first, last, site.day_of(now()))
    with progress_bars() as progress:
        report = review_site(site, period, material=material, page=out, progress=progress)
    for warning in report.warnings:
        warn(warning)
    emit(as_json, review_json(report), review_text(report))
