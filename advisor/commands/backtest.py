"""`advisor backtest`: what a policy would have cost on past days."""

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
from advisor.site.site import Site
from policies.decision.projection import HORIZON_DAYS
from policies.errors import InputError
from policies.river.levels import LevelRange
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from training.backtest.names import LEARNERS, NAMES

if TYPE_CHECKING:
    from training.baselines.simple_rules import ThresholdRule

Solver = Annotated[
    Literal["auto", "dp", "highs", "gurobi"],
    typer.Option(help="auto: the dynamic programme, or HiGHS if quantities share no step."),
]
Seed = Annotated[int, typer.Option(min=0, max=2**31, help="The same seed gives the same result.")]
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
    orders: Annotated[
        Path | None, typer.Option(help="Write the orders here, as date,order_type rows.")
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
        float | None, typer.Option(help="With --level-cm: the reorder point.")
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

    from reports.backtest import backtest_json, backtest_text, orders_csv
    from training.backtest.learning import Teaching, years_before
    from training.backtest.planners import RiverRecord
    from training.backtest.run import run_backtest
    from training.perfect.milp import MilpLimits
    from training.simulation.window import Window

    refuse_to_overwrite(orders, history_file, Path(policy))
    site = site_or_reference(context)
    levels = site.settings.feeds.gauge.level_range
    chosen = _given_rule(policy, level_cm, reorder_days, levels) or _policy(site, policy, material)
    history = load_history(site, history_file)
    window = Window.of(site.material(material).case, history.levels, first, last)

    years = None
    if (train_from or train_to) and chosen not in LEARNERS:
        warn("This policy learns nothing here, so --train-from and --train-to are ignored.")
    elif train_from or train_to:
        until = train_to or years_before(history.levels, first).last
        years = _period(train_from or years_before(history.levels, until).first, until)
    with progress_bars() as progress:
        result = run_backtest(
            chosen,
            window,
            RiverRecord(history.levels, history.issues),
            teaching=Teaching(seed=seed, workers=workers or cpu_count(), solver=solver),
            years=years,
            limits=MilpLimits(seconds=time_limit),
            progress=progress,
        )
    for warning in result.warnings:
        warn(warning)
    if orders is not None:
        write_atomically(orders, orders_csv(result))
    simulated = history.is_simulated_from(first)
    emit(
        as_json,
        backtest_json(policy, result, simulated=simulated),
        backtest_text(policy, result, simulated=simulated),
    )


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
) -> "ThresholdRule | None":
    from training.baselines.simple_rules import ThresholdRule

    if level_cm is None and reorder_days is None:
        return None
    if name != "threshold" or level_cm is None or reorder_days is None:
        raise InputError("--level-cm and --reorder-days go together, with --policy threshold.")
    if level_cm not in levels or not 0 <= reorder_days <= HORIZON_DAYS:
        raise InputError(
            f"--level-cm is {level_cm:g} and --reorder-days is {reorder_days:g}; expected "
            f"{levels} cm and 0 to {HORIZON_DAYS} days."
        )
    return ThresholdRule(level_cm=level_cm, reorder_days=reorder_days)


def _period(first: date, last: date) -> Period:
    if last < first:
        raise InputError(f"Training would end on {last}, before it starts on {first}. Swap them.")
    return Period(first, last)
