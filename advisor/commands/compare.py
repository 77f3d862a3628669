"""`advisor compare`: the evidence that a way of training is worth using."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.backtest import (
    ActualsPath,
    Seed,
    Solver,
    Workers,
    refuse_to_overwrite,
)
from advisor.commands.context import (
    HistoryFile,
    Json,
    MaterialNumber,
    day_option,
    emit,
    load_history,
    site_or_reference,
    text_table,
    warn,
)
from advisor.commands.progress import progress_bars
from advisor.jobs.queue import USUAL_POLICIES
from policies.errors import InputError
from training.backtest.names import NAMES


def compare(
    context: typer.Context,
    history_file: HistoryFile = None,
    actuals_file: ActualsPath = None,
    first: Annotated[
        date | None, day_option("--from", "The first test day. Default: ten calendar years.")
    ] = None,
    last: Annotated[date | None, day_option("--to", "Default: the last level.")] = None,
    train_from: Annotated[
        date | None, day_option("--train-from", "Default: the first level.")
    ] = None,
    policies: Annotated[
        str, typer.Option(help=f"With commas, of {', '.join(NAMES)}; or all.")
    ] = ",".join(USUAL_POLICIES),
    seeds: Annotated[int, typer.Option(min=1, max=100, help="How many seeds to try.")] = 3,
    seed: Seed = 0,
    out: Annotated[Path, typer.Option(help="The report. The CSV is written beside it.")] = Path(
        "comparison.html"
    ),
    solver: Solver = "auto",
    workers: Workers = None,
    material: MaterialNumber = None,
    as_json: Json = False,
) -> None:
    """Walk through past years, retraining on the years before each, and write a report."""
    names = _policy_names(policies)
    if out.is_dir() or out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out is {out}; expected the name of an HTML file, such as report.html.")
    table_path = out.with_suffix(".csv")
    refuse_to_overwrite(table_path, history_file, actuals_file)

    from joblib import cpu_count

    from advisor.jobs.method_comparison import MethodComparison, compare_methods
    from reports.comparison import summary
    from training.backtest.learning import LearningOptions

    site = site_or_reference(context)
    chosen, history = site.material(material).material, load_history(site, history_file)
    request = MethodComparison(
        page=out,
        policies=names,
        first=first,
        last=last,
        train_from=train_from,
        actuals_file=actuals_file,
        seeds=seeds,
        options=LearningOptions(seed=seed, workers=workers or cpu_count(), solver=solver),
    )
    with progress_bars() as progress:
        compared = compare_methods(chosen, history, request, progress)
    for warning in compared.warnings:
        warn(warning)
    comparison, actuals = compared.comparison, compared.actuals
    paragraphs = (
        f"{compared.first} to {compared.last}: " + "\n".join(summary.finding(comparison, chosen)),
        text_table(*summary.ranking(comparison, chosen)),
        comparison.bound_remark,
        actuals,
        summary.stop_assumption(comparison, chosen),
        f"Wrote {out} and {table_path}.",
    )
    more = {
        "simulated_history": compared.is_simulated,
        "actuals": actuals or None,
        "html": out,
        "csv": table_path,
    }
    text = "\n\n".join(filter(None, paragraphs))
    emit(as_json, summary.comparison_json(comparison, chosen) | more, text)


def _policy_names(text: str) -> tuple[str, ...]:
    names = tuple(text.lower().replace(",", " ").split())
    if names == ("all",):
        return NAMES
    if not names or set(names) - set(NAMES):
        raise InputError(f"--policies is {text!r}; expected all, or some of {','.join(NAMES)}.")
    return names
