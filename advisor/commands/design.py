"""`advisor design`: the yearly question of suppliers and storage."""

import math
import tempfile
import time
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.atomic import write_atomically
from advisor.commands.context import (
    HistoryFile,
    Json,
    MaterialNumber,
    day_option,
    emit,
    load_history,
    note,
    site_or_reference,
    warn,
)
from feeds.tables.text import decode_typed
from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.terms.material import Material

if TYPE_CHECKING:
    from resilience.examples import ExampleName
    from resilience.scenarios import Scenarios
    from resilience.solving.outcome import Bounds, SolveOptions

app = typer.Typer(help="Choose suppliers and storage for the year.", no_args_is_help=True)

_LARGEST_FILE_BYTES = 1_000_000
_PROGRESS_EVERY_S = 3.0


class _Method(StrEnum):
    BENDERS = "benders"
    MILP = "milp"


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
        help="Add recombined years up to this many scenarios. Default: the real years only.",
    ),
]
_Seed = Annotated[int, typer.Option("--seed", min=0, help="For the recombined years.")]
_How = Annotated[_Method, typer.Option("--method", help="Decompose, or solve as one MILP.")]
_Gap = Annotated[float, typer.Option("--gap", help="Stop at this proven gap; 0.01 is 1%.")]
_Seconds = Annotated[
    float, typer.Option("--time-limit", min=0, help="Seconds, then the best plan so far.")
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

    _require_writable([out], [history])
    past = _past(context, history, first, last, material)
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
    method: _How = _Method.BENDERS,
    gap: _Gap = 0.01,
    seconds: _Seconds = 600,
    compare: Annotated[bool, typer.Option(help="Also solve the report's comparisons.")] = True,
    out: _Out = Path("design-network.html"),
    plan: _Plan = None,
    as_json: Json = False,
) -> None:
    """Choose suppliers, storage and a delivery plan for one product."""
    from reports.design.network import network_json, network_page, network_plan_csv, network_text
    from resilience.description import parse_description
    from resilience.network.case import Network
    from resilience.network.study import study_network

    _require_writable([out, plan], [file, history])
    described = parse_description(Network, *_read(file, "network"))
    past = _past(context, history, first, last, material)
    scenarios = past.scenarios(count, seed)
    study = study_network(described, scenarios, _search(method, gap, seconds), compare=compare)
    if study.unfinished:
        warn(f"No time was left for {len(study.unfinished)} comparisons. Raise --time-limit.")
    if plan:
        write_atomically(plan, network_plan_csv(study))
    page = network_page(study, simulated=past.simulated)
    _deliver(as_json, network_json(study), network_text(study), past, out, page)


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
    method: _How = _Method.BENDERS,
    gap: _Gap = 0.01,
    seconds: _Seconds = 1800,
    out: _Out = Path("design-portfolio.html"),
    plan: _Plan = None,
    as_json: Json = False,
) -> None:
    """Plan several products together, against planning each alone."""
    from reports.design import portfolio as report
    from resilience.description import parse_description
    from resilience.portfolio.case import Portfolio
    from resilience.portfolio.study import study_portfolio

    _require_writable([out, plan], [file, history])
    described = parse_description(Portfolio, *_read(file, "portfolio"))
    names = [name.strip() for name in products.split(",") if name.strip()]
    described = described if names == ["all"] else described.only(names)
    past = _past(context, history, first, last, material)
    scenarios = past.scenarios(count, seed)
    study = study_portfolio(described, scenarios, _search(method, gap, seconds))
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


@dataclass(frozen=True)
class _Past:
    levels: LevelHistory
    material: Material
    simulated: bool

    def scenarios(self, count: int | None, seed: int) -> "Scenarios":
        from resilience.scenarios import build_scenarios

        scenarios = build_scenarios(self.levels, self.material.case.tariff, count, seed)
        if skipped := scenarios.skipped_years:
            warn(f"Left out, as levels are missing: {', '.join(map(str, skipped))}.")
        return scenarios


def _past(
    context: typer.Context,
    path: Path | None,
    first: date | None,
    last: date | None,
    material: str | None,
) -> _Past:
    site = site_or_reference(context)
    chosen = site.material(material).material
    history = load_history(site, path)
    levels = history.levels
    if first and last and last < first:
        raise InputError(f"--to is {last}, which is before --from, {first}.")
    first, last = max(first or date.min, levels.first_day), min(last or date.max, levels.last_day)
    if last < first:
        raise InputError(
            f"The history runs from {levels.first_day} to {levels.last_day}, "
            "and has no day within --from and --to."
        )
    if simulated := history.is_simulated_from(first):
        warn("The history holds simulated levels, so the figures are no basis for a decision.")
    return _Past(levels.between(first, last), chosen, simulated)


def _read(path: Path | None, example: "ExampleName") -> tuple[str, str]:
    """The file's name and text."""
    from resilience.examples import example_text

    if path is None:
        note(f"This is the example case. `advisor design example {example}` writes a copy to edit.")
        return f"the {example} example", example_text(example)
    with path.open("rb") as file:
        content = file.read(_LARGEST_FILE_BYTES + 1)
    if len(content) > _LARGEST_FILE_BYTES:
        raise InputError(f"{path} has over {_LARGEST_FILE_BYTES:,} bytes, so it is no {example}.")
    try:
        return str(path), decode_typed(str(path), content)
    except InputError:  # its remedies are for spreadsheets
        raise InputError(
            f"{path} is empty or not plain text. `advisor design example {example}` writes a "
            "file to start from."
        ) from None


def _require_writable(outputs: list[Path | None], inputs: list[Path | None]) -> None:
    """Checked first, so that a long solve is not lost to a wrong path."""
    taken = [path.resolve() for path in inputs if path]
    for path in filter(None, outputs):
        if path.is_dir() or path.resolve() in taken:
            raise InputError(f"{path} is a folder, or is used twice. Name another file.")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
        taken.append(path.resolve())


def _search(method: _Method, gap: float, seconds: float) -> "SolveOptions":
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

    return SolveOptions(method=method.value, gap=gap, progress=show).within(seconds)


def _deliver(
    as_json: bool, value: dict[str, object], text: str, past: _Past, out: Path, page: str
) -> None:
    write_atomically(out, page.encode())
    emit(as_json, {**value, "simulated": past.simulated, "report": out}, f"{text}\n\nReport: {out}")
