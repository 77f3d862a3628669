"""`advisor train`. It only ever writes candidates: putting one in force is an approval."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from advisor.approval.policy_files import write_policy
from advisor.commands.backtest import Seed, Solver, Workers, refuse_to_overwrite
from advisor.commands.context import (
    HistoryFile,
    Json,
    MaterialNumber,
    day_option,
    emit,
    load_history,
    site_or_reference,
    warn,
)
from advisor.commands.progress import progress_bars
from advisor.site.history import History
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.river.forecast import ForecastIssue
from policies.terms.material import Material

if TYPE_CHECKING:
    from training.train import Training


def train(
    context: typer.Context,
    out: Annotated[Path, typer.Option(help="The candidate's file. With --all, a folder.")],
    history_file: HistoryFile = None,
    first: Annotated[date | None, day_option("--from", "Default: the first level.")] = None,
    last: Annotated[
        date | None, day_option("--to", "No later level is read. Default: the last.")
    ] = None,
    method: Annotated[
        Literal["search", "cddt"],
        typer.Option(help="search: small trees, searched on cost. cddt: as published."),
    ] = "search",
    seed: Seed = 0,
    workers: Workers = None,
    solver: Solver = "auto",
    material: MaterialNumber = None,
    every_material: Annotated[
        bool, typer.Option("--all", help="Every material; together where they share limits.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="With --all: train on this Dask cluster.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Train a candidate policy on past levels. It changes no advice until it is approved."""
    if every_material and material is not None:
        raise InputError("--all trains for every material. Leave out --all or --material.")
    if scheduler is not None and not every_material:
        raise InputError("--scheduler spreads groups of materials over a cluster. Add --all.")
    site = site_or_reference(context)
    refuse_to_overwrite(out, history_file, site.config_path, site.ledger_path)
    _require_place(site, out, folder=every_material)
    chosen = None if every_material else _alone(site, material)
    history = load_history(site, history_file)

    from joblib import cpu_count

    from policies.rules.checking import check_policy
    from reports.training import candidate_json, candidate_text
    from training.train import FULL_EFFORT, Training

    first = first or history.levels.first_day
    training = Training(
        history=history.levels,
        first=first,
        last=last or history.levels.last_day,
        method=method,
        seed=seed,
        solver=solver,
        issues=_archived_issues(site, history),
        simulated_history=history.is_simulated_from(first),
        workers=workers or cpu_count(),
        effort=FULL_EFFORT,
    )
    if chosen is None:
        _train_all(site, training, out, scheduler, as_json)
        return
    with progress_bars() as progress:
        (policy,) = replace(training, progress=progress).policies({chosen.number: chosen.case})
    write_policy(out, policy)
    for caution in policy.training.cautions:
        warn(caution)
    shown = policy, out, chosen, check_policy(policy)
    emit(as_json, candidate_json(*shown), candidate_text(*shown))


def _alone(site: Site, number: str | None) -> Material:
    """A policy trained by itself would count on slots that the others need too."""
    chosen = site.material(number).material
    group = (it for it in site.with_sharers([chosen.number]) if not site.materials[it].fault)
    if others := [other for other in group if other != chosen.number]:
        raise InputError(
            f"{chosen.number} shares limits with {first_few(others)}, so they are trained "
            "together. Run `advisor train --all --out FOLDER`."
        )
    return chosen


def _train_all(
    site: Site, training: "Training", folder: Path, scheduler: str | None, as_json: bool
) -> None:
    from reports.training import groups_json, groups_text
    from training.groups import TrainedGroup, train_groups

    materials = site.materials.values()
    with progress_bars() as progress:
        groups = train_groups(
            {each.number: each.case for each in materials if not each.fault},
            replace(training, progress=progress),
            scheduler,
        )
    groups += [
        TrainedGroup(materials=(each.number,), fault=each.fault) for each in materials if each.fault
    ]
    for group in groups:
        if group.policy:
            write_policy(folder / group.file_name, group.policy)
        for text in group.policy.training.cautions if group.policy else [str(group.fault)]:
            warn(f"{first_few(group.materials)}: {text}")
    by_number = {each.number: each.material for each in materials}
    emit(as_json, groups_json(groups, folder, by_number), groups_text(groups, folder))
    if failed := [group for group in groups if group.policy is None]:
        kind = InputError if len(failed) == len(groups) else NotDoneError
        raise kind(f"{len(failed)} of {len(groups)} groups got no candidate, as said above.")


def _require_place(site: Site, out: Path, *, folder: bool) -> None:
    """Checked first, so that a slip does not cost a whole training."""
    if out.exists() and out.is_dir() != folder:
        wanted = "a folder, since --all writes several files" if folder else "a file"
        raise InputError(f"--out is {out}; expected {wanted}.")
    if blocked := next((above for above in out.parents if above.is_file()), None):
        raise InputError(f"--out is {out}, but {blocked} is a file. Choose another place.")
    if out.resolve().is_relative_to(site.policy_dir.resolve()):
        raise InputError(
            f"--out is {out}, among the approved policies. Write candidates somewhere else."
        )


def _archived_issues(site: Site, history: History) -> tuple[ForecastIssue, ...]:
    """The site's archive also serves a file of measured levels."""
    if history.issues or history.simulated_until or not site.ledger_path.exists():
        return history.issues
    with site.ledger() as ledger:
        return tuple(ledger.river.issues())
