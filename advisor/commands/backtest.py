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
from advisor.commands.progress import progress_bars
from advisor.site.history import History
from advisor.site.site import Site
from policies.day.state import HORIZON_DAYS
from policies.errors import InputError
from policies.river.levels import LevelRange
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.backtest.names import LEARNERS, NAMES

if TYPE_CHECKING:
    from training.backtest.run import Playable
    from training.simulation.window import Window

_TESTING_STREAM = 0x54  # keeps a test's draws apart from those of a training with the same seed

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
        str, typer.Option(help=f"A policy file, active, or one of {', '.join(NAMES)}.")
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
    as_json: Json = False,
) -> None:
    """Play a policy or a benchmark over past levels, and price its orders."""
    from joblib import cpu_count

    from reports.assumptions import actuals_text
    from reports.backtest import backtest_json, backtest_text, orders_csv
    from training.backtest.learning import Teaching, years_before
    from training.backtest.planners import RiverRecord
    from training.backtest.run import run_backtest, with_rivals
    from training.perfect.milp import MilpLimits

    refuse_to_overwrite(orders, history_file, actuals_file, Path(policy))
    site = site_or_reference(context)
    levels = site.settings.feeds.gauge.level_range
    chosen = _given_rule(policy, level_cm, reorder_days, levels) or _policy(site, policy, material)
    history, own = load_history(site, history_file), site.material(material).material
    window, doubts = window_to_test(own.case, history, first, last, actuals_file, seed)
    river = RiverRecord(history.levels, history.issues)

    years = None
    if (train_from or train_to) and chosen not in LEARNERS and not own.case.states_variation:
        warn("This policy learns nothing here, so --train-from and --train-to are ignored.")
    elif train_from or train_to:
        until = train_to or years_before(history.levels, first).last
        years = _period(train_from or years_before(history.levels, until).first, until)
    with progress_bars() as progress:
        result = run_backtest(
            chosen,
            window,
            river,
            teaching=Teaching(seed=seed, workers=workers or cpu_count(), solver=solver),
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


def window_to_test(
    case: Case, history: History, first: date, last: date, actuals_file: Path | None, seed: int
) -> tuple["Window", list[str]]:
    """With the usage and delays of the file, or else of the seed; and any doubts about the file."""
    from feeds.actuals import read_actuals
    from training.backtest.recorded import recorded
    from training.simulation.window import Window

    window = Window.of(case, history.levels, first, last, seed=[seed, _TESTING_STREAM])
    if actuals_file is None:
        return window, []
    kinds = case.order_types
    read = read_actuals(actuals_file, list(dict.fromkeys(k.mode for k in kinds)), window.period)
    stated_late = dict.fromkeys(kind.mode for kind in kinds if kind.longest_late_days)
    punctual = [
        f"{actuals_file.name} has no column {mode}_late_days, so those loads are punctual."
        for mode in stated_late
        if mode not in read.late_days
    ]
    return recorded(window, read.usage_factor, read.late_days), [*read.warnings, *punctual]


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
        if not site.ledger_path.exists():
            raise InputError("No policy is active outside a site. Name one with --config.")
        with site.ledger() as ledger:
            return PoliciesInForce(site, ledger).policy(site.material(material).number)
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


def _period(first: date, last: date) -> Period:
    if last < first:
        raise InputError(f"Training would end on {last}, before it starts on {first}. Swap them.")
    return Period(first, last)
