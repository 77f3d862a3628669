"""`advisor backtest`: what a policy would have cost on past days."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import read_policy
from advisor.atomic import write_atomically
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
from advisor.commands.policy_folder import policies_for
from advisor.commands.progress import progress_bars
from advisor.site.history import History
from advisor.site.site import Site
from policies.day.state import HORIZON_DAYS
from policies.errors import InputError
from policies.river.levels import LevelRange
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.material import Material
from training.backtest.names import LEARNERS, NAMES, SITE_RIVALS

if TYPE_CHECKING:
    from training.backtest.run import Playable
    from training.backtest.site import SiteBacktest
    from training.simulation.window import Window

Solver = Annotated[
    Literal["auto", "dp", "highs", "gurobi"],
    typer.Option(help="For perfect information. auto: a dynamic programme wherever it serves."),
]
Seed = Annotated[int, typer.Option(min=0, max=2**31, help="The same seed gives the same result.")]
ActualsPath = Annotated[
    Path | None,
    typer.Option(
        "--actuals",
        help="Each day's usage_factor and MODE_late_days. Default: drawn by --seed.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, max=256, help="Default: all cores. Results do not depend on it."),
]


def backtest(
    context: typer.Context,
    policy: Annotated[
        str,
        typer.Option(
            help=f"A policy file, active, or one of {', '.join(NAMES)}. With --all: a "
            f"folder of policies, active, {' or '.join(SITE_RIVALS)}."
        ),
    ],
    first: Annotated[date, day_option("--from", "The first day.")],
    last: Annotated[date, day_option("--to", "The last day.")],
    history_file: HistoryFile = None,
    actuals_file: ActualsPath = None,
    orders: Annotated[
        Path | None, typer.Option(help="Write a date,order_type row for each load here.")
    ] = None,
    train_from: Annotated[
        date | None, day_option("--train-from", "For those that learn. Default: the first level.")
    ] = None,
    train_to: Annotated[
        date | None, day_option("--train-to", "Default: the day before --from.")
    ] = None,
    level_cm: Annotated[
        float | None, typer.Option(help="For threshold, instead of tuning: no barge below this.")
    ] = None,
    reorder_days: Annotated[
        float | None, typer.Option(help="For reorder, or with --level-cm: the reorder point.")
    ] = None,
    seed: Seed = 0,
    solver: Solver = "auto",
    time_limit: Annotated[
        int, typer.Option(min=1, max=10**7, help="Seconds that a MILP may spend on perfect.")
    ] = 60,
    workers: Workers = None,
    material: MaterialNumber = None,
    every_material: Annotated[
        bool, typer.Option("--all", help="The whole site, beside alone and together.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Play a policy or a benchmark over past levels, and price its orders."""
    from joblib import cpu_count

    from advisor.site.testing_window import window_to_test, windows_to_test
    from reports.assumptions import actuals_text
    from reports.backtest import backtest_json, backtest_text, orders_csv
    from training.backtest.learning import LearningOptions
    from training.backtest.planners import RiverRecord
    from training.backtest.run import run_backtest, with_rivals
    from training.perfect.milp import MilpLimits

    refuse_to_overwrite(orders, history_file, actuals_file, Path(policy))
    site = site_or_reference(context)
    if every_material:
        if (material, level_cm, reorder_days) != (None, None, None):
            raise InputError("--all does not go with --material, --level-cm or --reorder-days.")
        materials = [site.material(number).material for number in site.materials]
        history = load_history(site, history_file)
        windows, doubts = windows_to_test(materials, history, first, last, actuals_file, seed)
        years = _years(history, first, train_from, train_to)
        played = _backtest_all(site, policy, history, windows, years)
        played = replace(played, warnings=(*doubts, *played.warnings))
        _show_all(policy, played, materials, history, actuals_file, seed, orders, as_json)
        return
    levels = site.settings.feeds.gauge.level_range
    chosen = _given_rule(policy, level_cm, reorder_days, levels) or _policy(site, policy, material)
    history, own = load_history(site, history_file), site.material(material).material
    window, doubts = window_to_test(own, history, first, last, actuals_file, seed)
    river = RiverRecord(history.levels, history.issues)

    if (train_from or train_to) and chosen not in LEARNERS and not own.case.states_variation:
        warn("This policy learns nothing here, so --train-from and --train-to are ignored.")
        train_from = train_to = None
    if own.case.limits and len(site.materials) > 1:
        doubts.append("It has the shared slots to itself here. --all plays the whole site.")
    years = _years(history, first, train_from, train_to)
    with progress_bars() as progress:
        result = run_backtest(
            chosen,
            window,
            river,
            options=LearningOptions(seed=seed, workers=workers or cpu_count(), solver=solver),
            years=years,
            limits=MilpLimits(seconds=time_limit),
            progress=progress,
        )
    result = with_rivals(result, chosen, river, years)
    result = replace(result, warnings=(*doubts, *result.warnings))
    for warning in result.warnings:
        warn(warning)
    if orders is not None:
        write_atomically(orders, orders_csv(result))
    simulated = history.is_simulated_from(first)
    actuals = actuals_text(own, actuals_file.name if actuals_file else None, seed)
    emit(
        as_json,
        backtest_json(policy, result, own, simulated=simulated, actuals=actuals),
        backtest_text(policy, result, own, simulated=simulated, actuals=actuals),
    )


def _backtest_all(
    site: Site,
    policy: str,
    history: History,
    windows: dict[str, "Window"],
    years: Period | None,
) -> "SiteBacktest":
    from training.backtest.planners import RiverRecord
    from training.backtest.site import backtest_site

    chosen: dict[str, Policy] | str = policy
    if policy == "active":
        chosen = _active(site, list(windows))
    elif policy not in SITE_RIVALS:
        if not Path(policy).exists():
            raise InputError(
                f"--policy is {policy!r}, and there is no such folder. With --all, name the one "
                f"that `advisor train --all` wrote, active, {' or '.join(SITE_RIVALS)}."
            )
        chosen = policies_for({number: it.case for number, it in windows.items()}, Path(policy))
    with progress_bars() as progress:
        river = RiverRecord(history.levels, history.issues)
        return backtest_site(chosen, windows, river, years, progress)


def _show_all(
    policy: str,
    played: "SiteBacktest",
    materials: list[Material],
    history: History,
    actuals_file: Path | None,
    seed: int,
    orders: Path | None,
    as_json: bool,
) -> None:
    from reports.assumptions import actuals_text
    from reports.site_backtest import site_json, site_orders_csv, site_text

    for warning in played.warnings:
        warn(warning)
    if orders is not None:
        write_atomically(orders, site_orders_csv(played))
    varying = max(materials, key=lambda it: it.case.states_variation)
    actuals = actuals_text(varying, actuals_file.name if actuals_file else None, seed)
    shown = policy, played, materials, history.is_simulated_from(played.period.first), actuals
    emit(as_json, site_json(*shown), site_text(*shown))


def _years(history: History, first: date, since: date | None, until: date | None) -> Period | None:
    from training.backtest.learning import years_before

    if not (since or until):
        return None
    until = until or years_before(history.levels, first).last
    since = since or years_before(history.levels, until).first
    if until < since:
        raise InputError(f"Training would end on {until}, before it starts on {since}. Swap them.")
    return Period(since, until)


def _active(site: Site, numbers: list[str]) -> dict[str, Policy]:
    if not site.ledger_path.exists():
        raise InputError("No policy is active outside a site. Name one with --config.")
    with site.ledger() as ledger:
        in_force = PoliciesInForce(site, ledger)
        return {number: in_force.policy(number) for number in numbers}


def refuse_to_overwrite(output: Path | None, *inputs: Path | None) -> None:
    for source in filter(None, inputs):
        if output is not None and output.exists() and source.exists() and output.samefile(source):
            raise InputError(
                f"{output} is an input, and would be overwritten. Choose another name."
            )


def _policy(site: Site, name: str, material: str | None) -> Policy | str:
    if name in NAMES:
        return name
    if name == "active":
        number = site.material(material).number
        return _active(site, [number])[number]
    if name in SITE_RIVALS or Path(name).is_dir():
        raise InputError(f"--policy is {name!r}, which is for a whole site. Add --all.")
    if not Path(name).exists():
        raise InputError(
            f"--policy is {name!r}, and there is no such file. Name a policy file, active, or "
            f"one of {', '.join(NAMES)}."
        )
    return read_policy(Path(name))


def _given_rule(
    name: str, level_cm: float | None, reorder_days: float | None, levels: LevelRange
) -> "Playable | None":
    from training.baselines.reorder import ReorderRule
    from training.baselines.simple_rules import ThresholdRule

    if level_cm is None and reorder_days is None:
        return None
    if reorder_days is None or name != ("reorder" if level_cm is None else "threshold"):
        raise InputError(
            "--level-cm and --reorder-days go together, with --policy threshold. --reorder-days "
            "alone goes with --policy reorder."
        )
    if not 0 <= reorder_days <= HORIZON_DAYS:
        raise InputError(f"--reorder-days is {reorder_days:g}; expected 0 to {HORIZON_DAYS} days.")
    if level_cm is None:
        return ReorderRule(position_days=reorder_days)
    if level_cm not in levels:
        raise InputError(f"--level-cm is {level_cm:g}; expected {levels} cm.")
    return ThresholdRule(level_cm=level_cm, reorder_days=reorder_days)
