"""`advisor compare`: walking through past years with several ways of ordering, and the report."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from advisor.atomic import write_atomically
from advisor.jobs.queue import USUAL_POLICIES
from advisor.site.history import History
from advisor.site.testing_window import window_to_test
from policies.terms.material import Material
from reports.assumptions import actuals_text
from reports.comparison.page import comparison_html
from reports.comparison.summary import SIMULATED
from reports.comparison.table import comparison_table
from reports.spreadsheet import csv_bytes
from training.backtest.learning import LearningOptions
from training.backtest.planners import RiverRecord
from training.comparison.compare import Comparison, compare, default_first_day
from training.progress import Progress


@dataclass(frozen=True, kw_only=True)
class MethodComparison:
    page: Path
    policies: tuple[str, ...] = USUAL_POLICIES
    first: date | None = None
    last: date | None = None
    train_from: date | None = None
    actuals_file: Path | None = None
    seeds: int = 3
    options: LearningOptions = field(default_factory=LearningOptions)

    @property
    def table(self) -> Path:
        return self.page.with_suffix(".csv")


@dataclass(frozen=True, kw_only=True)
class ComparedMethods:
    comparison: Comparison
    first: date
    last: date
    is_simulated: bool
    actuals: str  # where usage and delays came from

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.comparison.warnings, *[SIMULATED] * self.is_simulated)


def compare_methods(
    material: Material, history: History, request: MethodComparison, progress: Progress
) -> ComparedMethods:
    """Writes the page and, beside it, the table."""
    file, seed = request.actuals_file, request.options.seed
    last = request.last or history.levels.last_day
    first = request.first or default_first_day(history.levels, last)
    window, doubts = window_to_test(material, history, first, last, file, seed)
    request.page.parent.mkdir(parents=True, exist_ok=True)  # fail now, not after minutes
    comparison = compare(
        request.policies,
        window,
        RiverRecord(history.levels, history.issues),
        seeds=request.seeds,
        options=request.options,
        train_from=request.train_from,
        progress=progress,
    )
    comparison = replace(comparison, warnings=(*doubts, *comparison.warnings))
    simulated = history.is_simulated_from(first)
    actuals = actuals_text(material, file.name if file else None, seed)
    html = comparison_html(comparison, material, simulated=simulated, actuals=actuals)
    write_atomically(request.page, html.encode())
    table = comparison_table(comparison, material, simulated=simulated)
    write_atomically(request.table, csv_bytes(table))
    return ComparedMethods(
        comparison=comparison, first=first, last=last, is_simulated=simulated, actuals=actuals
    )
