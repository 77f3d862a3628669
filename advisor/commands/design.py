"""`advisor design`: the yearly question of suppliers and storage."""

import math
import time
from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from advisor.atomic import write_atomically
from advisor.commands.context import (
    HistoryFile,
    Json,
    MaterialNumber,
    day_option,
    emit,
    note,
    text_table,
    warn,
)
from advisor.commands.design_inputs import (
    DesignHistory,
    load_past,
    read_description,
    require_writable,
)
from policies.errors import InputError

if TYPE_CHECKING:
    from reports.design.sweep import Outline
    from resilience.description import Description
    from resilience.solving.outcome import Bounds, SolveOptions
    from resilience.sweep import Variant

app = typer.Typer(help="Choose suppliers and storage for the year.", no_args_is_help=True)

_PROGRESS_EVERY_S = 3.0


class _Method(StrEnum):
    BENDERS = "benders"
    MILP = "milp"


class _Objective(StrEnum):
    EXPECTED = "expected"
    WORST = "worst"


class _Period(StrEnum):
    DECADE = "decade"


class _Example(StrEnum):
    NETWORK = "network"
    PORTFOLIO = "portfolio"


_First = Annotated[date | None, day_option("--from", "The first day of the history to use.")]
_Last = Annotated[date | None, day_option("--to", "The last day of the history to use.")]
_Out = Annotated[Path, typer.Option("--out", help="Where to write the HTML report.")]
_File = Annotated[
    Path | None, typer.Option("--file", help="Your TOML file. Default: the example case.")
]
_Count = Annotated[
    int | None,
    typer.Option(
        "--scenarios",
        min=1,
        max=300,
        help="Add recombined years up to this many scenarios. Default: the real years, "
        "or as many as a route's rarest disruption needs.",
    ),
]
_Seed = Annotated[int, typer.Option("--seed", min=0, help="For whatever is drawn at random.")]
_Aim = Annotated[
    _Objective,
    typer.Option("--objective", help="Minimise the mean year's cost, or the worst year's."),
]
_Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        metavar="KEY=A,B,C",
        help="Solve again for each value of a key in the file. Give it twice for each pair.",
    ),
]
_By = Annotated[_Period | None, typer.Option("--by", help="Solve again for each decade.")]
_How = Annotated[_Method, typer.Option("--method", help="Decompose, or solve as one MILP.")]
_Gap = Annotated[float, typer.Option("--gap", help="Stop at this proven gap; 0.01 is 1%.")]
_Seconds = Annotated[
    float,
    typer.Option("--time-limit", min=0, help="Seconds for each run, then the best plan so far."),
]
_Plan = Annotated[Path | None, typer.Option("--plan", help="Also write the planned orders as CSV.")]


@app.command()
def river(
    context: typer.Context,
    history: HistoryFile = None,
    first: _First = None,
    last: _Last = None,
    material: MaterialNumber = None,
    out: _Out = Path("design-river.html"),
    as_json: Json = False,
) -> None:
    """Report the history's disruptions, and where this year stands."""
    from reports.design.river import river_json, river_page, river_text
    from resilience.disruptions.study import study_river

    require_writable([out], [history])
    past = load_past(context, history, first, last, material)
    study = study_river(past.levels, past.material)
    page = river_page(study, simulated=past.simulated)
    _deliver(as_json, river_json(study), river_text(study), past, out, page)


@app.command()
def network(
    context: typer.Context,
    file: _File = None,
    history: HistoryFile = None,
    first: _First = None,
    last: _Last = None,
    material: MaterialNumber = None,
    count: _Count = None,
    seed: _Seed = 0,
    objective: _Aim = _Objective.EXPECTED,
    vary: _Vary = None,
    by: _By = None,
    method: _How = _Method.BENDERS,
    gap: _Gap = 0.01,
    seconds: _Seconds = 600,
    compare: Annotated[
        bool | None,
        typer.Option(
            "--compare/--no-compare",
            help="Also solve the report's comparisons. Default: unless varying.",
        ),
    ] = None,
    out: _Out = Path("design-network.html"),
    plan: _Plan = None,
    as_json: Json = False,
) -> None:
    """Choose suppliers, storage and a delivery plan for one product."""
    from reports.design import network as report
    from resilience.network.case import Network
    from resilience.network.study import MOST_SCENARIOS, require_solvable, study_network
    from resilience.sweep import DescriptionFile, variants

    is_sweep = bool(vary or by)
    _require_outputs(out, plan, [file, history], is_sweep=is_sweep)
    source = DescriptionFile(Network, *read_description(file, "network"))
    past = load_past(context, history, first, last, material)
    runs = variants(source, vary or [], past.scenarios(count, seed, by_decade=bool(by)))
    needed = min(max(run.described.scenarios_needed for run in runs), MOST_SCENARIOS)
    if count is None and any(len(run.scenarios) < needed for run in runs):
        count = max(needed, *(len(run.scenarios) for run in runs))
        note(f"Using {count} scenarios, so that the rarest disruption is drawn too.")
        runs = variants(source, vary or [], past.scenarios(count, seed, by_decade=bool(by)))
    for run in runs:
        require_solvable(run.described, run.scenarios)
    comparing = not is_sweep if compare is None else compare
    studies = [
        study_network(run.described, run.scenarios, search, compare=comparing)
        for run, search in _searches(runs, method, objective, gap, seconds)
    ]
    for warning in dict.fromkeys(w for study in studies for w in report.network_warnings(study)):
        warn(warning)
    if is_sweep:
        results = [(report.network_json(s), report.network_outline(s)) for s in studies]
        _deliver_sweep(as_json, runs, results, past, out)
        return
    (study,) = studies
    if plan:
        write_atomically(plan, report.network_plan_csv(study))
    page = report.network_page(study, simulated=past.simulated)
    _deliver(as_json, report.network_json(study), report.network_text(study), past, out, page)


@app.command()
def portfolio(
    context: typer.Context,
    file: _File = None,
    products: Annotated[
        str, typer.Option(help="Names with commas, or 'all'. Default: the file's choice.")
    ] = "",
    history: HistoryFile = None,
    first: _First = None,
    last: _Last = None,
    material: MaterialNumber = None,
    count: _Count = None,
    seed: _Seed = 0,
    objective: _Aim = _Objective.EXPECTED,
    vary: _Vary = None,
    by: _By = None,
    method: _How = _Method.BENDERS,
    gap: _Gap = 0.01,
    seconds: _Seconds = 1800,
    out: _Out = Path("design-portfolio.html"),
    plan: _Plan = None,
    as_json: Json = False,
) -> None:
    """Plan several products together, against planning each alone."""
    from reports.design import portfolio as report
    from resilience.portfolio.case import Portfolio
    from resilience.portfolio.study import require_solvable, study_portfolio
    from resilience.sweep import DescriptionFile, variants

    is_sweep = bool(vary or by)
    _require_outputs(out, plan, [file, history], is_sweep=is_sweep)
    names = [name.strip() for name in products.split(",") if name.strip()]
    source = DescriptionFile(
        Portfolio, *read_description(file, "portfolio"), lambda whole: whole.only(names)
    )
    past = load_past(context, history, first, last, material)
    runs = variants(source, vary or [], past.scenarios(count, seed, by_decade=bool(by)))
    for run in runs:
        require_solvable(run.described, run.scenarios)
    studies = [
        study_portfolio(run.described, run.scenarios, search)
        for run, search in _searches(runs, method, objective, gap, seconds)
    ]
    if any(len(study.portfolio.products) > 1 and not study.alone for study in studies):
        warn("No time was left to plan each product alone. Raise --time-limit.")
    if is_sweep:
        results = [(report.portfolio_json(s), report.portfolio_outline(s)) for s in studies]
        _deliver_sweep(as_json, runs, results, past, out)
        return
    (study,) = studies
    if plan:
        write_atomically(plan, report.portfolio_plan_csv(study))
    page = report.portfolio_page(study, simulated=past.simulated)
    _deliver(as_json, report.portfolio_json(study), report.portfolio_text(study), past, out, page)


@app.command()
def example(
    kind: Annotated[_Example, typer.Argument(help="Which example.")],
    out: Annotated[Path | None, typer.Option(help="Default: KIND.toml.")] = None,
) -> None:
    """Write a commented example file, to edit and pass with --file."""
    from resilience.examples import example_text

    out = out or Path(f"{kind}.toml")
    if out.exists():
        raise InputError(f"{out} exists already. Name another file with --out.")
    write_atomically(out, example_text(kind.value).encode())
    note(f"Wrote {out}. Edit it, then run `advisor design {kind} --file {out}`.")


def _require_outputs(
    out: Path, plan: Path | None, inputs: list[Path | None], *, is_sweep: bool
) -> None:
    if plan and is_sweep:
        raise InputError("--plan writes the orders of one design, so leave out --vary and --by.")
    require_writable([out, plan], inputs)


def _searches(
    runs: "Sequence[Variant[Description]]",
    method: _Method,
    objective: _Objective,
    gap: float,
    seconds: float,
) -> "Iterator[tuple[Variant[Description], SolveOptions]]":
    """Each run's time starts when its turn comes."""
    from resilience.solving.outcome import SolveOptions

    started = shown = time.monotonic()

    def show(stage: str, bounds: "Bounds") -> None:
        nonlocal shown
        if time.monotonic() - shown < _PROGRESS_EVERY_S:
            return
        shown = time.monotonic()
        state = f"no plan yet, none below {bounds.lower:,.2f}"
        if bounds.lower == bounds.upper:
            state = f"{bounds.upper:,.2f}"
        elif bounds.upper < math.inf:
            state = f"best plan {bounds.upper:,.2f}, none below {bounds.lower:,.2f}"
            state += f", gap {bounds.gap:.2%}"
        note(f"{shown - started:5.0f} s  {stage}: {state}")

    search = SolveOptions(method=method.value, objective=objective.value, gap=gap, progress=show)
    for number, run in enumerate(runs, 1):
        if run.labels:
            note(f"Run {number} of {len(runs)}: {run.name}")
        yield run, search.within(seconds)


def _deliver_sweep(
    as_json: bool,
    runs: "Sequence[Variant[Any]]",
    results: "Sequence[tuple[dict[str, object], Outline]]",
    past: DesignHistory,
    out: Path,
) -> None:
    from reports.design.sweep import SweepReport

    paired = list(zip(runs, results, strict=True))
    report = SweepReport([(run.labels, outline) for run, (_, outline) in paired])
    value: dict[str, object] = {
        "varied": list(runs[0].values),
        "runs": [
            {"values": run.values, **single, "simulated": past.simulated, "report": out}
            for run, (single, _) in paired
        ],
    }
    text = "\n".join([report.subtitle, "", text_table(*report.table), "", *report.findings])
    _deliver(as_json, value, text, past, out, report.page(simulated=past.simulated))


def _deliver(
    as_json: bool, value: dict[str, object], text: str, past: DesignHistory, out: Path, page: str
) -> None:
    write_atomically(out, page.encode())
    emit(as_json, {**value, "simulated": past.simulated, "report": out}, f"{text}\n\nReport: {out}")
