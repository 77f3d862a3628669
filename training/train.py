"""From levels to a policy."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from importlib.metadata import version
from typing import Literal

from threadpoolctl import threadpool_limits

from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy, Provenance, Validation
from policies.rules.policy_format import sealed
from policies.rules.trees import Leaf, Node
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.baselines.reorder import ReorderRule, run_reorder
from training.baselines.reorder_tuning import tune_reorder
from training.baselines.simple_rules import run_sq
from training.cddt.folds import validation_period
from training.cddt.tuning import PUBLISHED, QUICK, Effort, train_cddt
from training.perfect.solve import Solver
from training.progress import Progress, silent
from training.river.features import RiverTable, river_feature_table
from training.river.fitting import fit_river_model
from training.search.selection import SearchEffort, TreeSearch
from training.simulation.simulator import Simulator, Trees
from training.simulation.window import Window
from training.suitability import cautions, training_levels

Method = Literal["search", "cddt"]

# In calm years a good policy is insurance, and costs a few percent more than `sq`.
_DEAREST_INSURANCE = 1.08
# Where usage varies or loads run late, a sound policy is short on no more of the days than this.
_UNLUCKY_DAYS_SHARE = 0.005


@dataclass(frozen=True, kw_only=True)
class TrainingEffort:
    """How much work is done. Users get the defaults."""

    cddt: Effort = PUBLISHED
    cddt_as_start: Effort = QUICK
    search: SearchEffort = SearchEffort()  # noqa: RUF009 - frozen


FULL_EFFORT = TrainingEffort()


def train_policy(
    case: Case,
    history: LevelHistory,
    first: date,
    last: date,
    *,
    method: Method = "search",
    seed: int = 0,
    issues: Sequence[ForecastIssue] = (),
    simulated_history: bool = False,
    workers: int = 1,
    solver: Solver = "auto",
    effort: TrainingEffort = FULL_EFFORT,
    progress: Progress = silent,
) -> Policy:
    """No level outside `first` to `last` is read. `workers` changes only the time taken."""
    levels = training_levels(case, history, first, last)
    window = Window.of(case, levels, levels.first_day, levels.last_day)
    validation = validation_period(window)
    # These matrices are too small for threads to help, and threads would sum in another order.
    with threadpool_limits(1, user_api="blas"):
        model = fit_river_model(levels)
        table = river_feature_table(model, levels, case, window.first_day, window.last_day, issues)
        cddt = train_cddt(
            window,
            table,
            seed=seed,
            effort=effort.cddt if method == "cddt" else effort.cddt_as_start,
            validation=validation,
            workers=workers,
            solver=solver,
            progress=progress,
        )
        trees, notes = cddt.trees, cddt.notes
        if method == "search":
            found = TreeSearch(
                case=case,
                history=levels,
                issues=issues,
                seed=seed,
                effort=effort.search,
                workers=workers,
                progress=progress,
            ).run(model, cddt.trees, validation)
            trees, notes = found.trees, found.notes

    safety_net = method == "search"
    survey = Simulator(window, table).survey(trees, safety_net=safety_net)
    reorder = tune_reorder(window, seed=seed)
    checked = _backtest(window, table, trees, validation, reorder, safety_net=safety_net)
    if archived := sum(window.first_day <= issue.issued < window.last_day for issue in issues):
        notes += (f"Archived forecast issues used: {archived:,}.",)
    policy = Policy(
        trees={name: _counted(tree, iter(survey.leaf_hits[name])) for name, tree in trees.items()},
        safety_net=safety_net,
        training=Provenance(
            method=method,
            seed=seed,
            first_day=levels.first_day,
            last_day=levels.last_day,
            levels_sha256=levels_checksum(levels),
            software_version=version("kaub-advisor"),
            simulated_history=simulated_history,
            validation=checked,
            feature_ranges=survey.feature_ranges(),
            notes=notes,
            reorder_days=reorder.position_days,
            tree_settings={
                name: {key: "none" if value is None else value for key, value in vars(own).items()}
                for name, own in cddt.settings.items()
                if method == "cddt"
            },
            cautions=(*cautions(case, levels), *_doubts(case, checked)),
        ),
        case=case,
        river=model,
    )
    return sealed(policy)


def levels_checksum(levels: LevelHistory) -> str:
    """SHA-256 of one line `2026-07-01,78.50` for each day that has a level."""
    lines = (f"{day},{level_cm:.2f}\n" for day, level_cm in levels.by_day().items())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def _backtest(
    window: Window,
    table: RiverTable,
    trees: Trees,
    period: Period,
    reorder: ReorderRule,
    *,
    safety_net: bool,
) -> Validation:
    part = window.part(period.first, period.last, window.opening)
    rows = table[window.index(period.first) : window.index(period.last) + 1]
    costs = Simulator(part, rows).run(trees, safety_net=safety_net).costs
    return Validation(
        period=period,
        total_eur=costs.total_eur,
        sq_total_eur=run_sq(part).costs.total_eur,
        shortage_teu=round(costs.shortage_teu, 2),
        shortage_days=costs.shortage_days,
        reorder_total_eur=run_reorder(part, reorder).costs.total_eur
        if window.case.states_variation
        else None,
    )


def _doubts(case: Case, validation: Validation) -> Iterator[str]:
    short_days = validation.shortage_days or 0
    if short_days > (0 if case.keeps_to_plan else _UNLUCKY_DAYS_SHARE * validation.period.days):
        yield (
            f"It ran short on {short_days} of the {validation.period.days} validation days. Check "
            "that the opening stock lasts until a first order arrives and that orders can meet "
            "demand, or set minimum_stock_days."
        )
    name, rival_eur = "sq", validation.sq_total_eur
    if validation.reorder_total_eur is not None:
        name, rival_eur = "reorder", validation.reorder_total_eur
    if validation.total_eur > _DEAREST_INSURANCE * rival_eur > 0:
        yield (
            f"It cost {validation.total_eur / rival_eur - 1:.0%} more than {name} in the "
            "validation years. Run `advisor compare` before approving it."
        )


def _counted(node: Node, hits: Iterator[int]) -> Node:
    if isinstance(node, Leaf):
        return replace(node, fired=next(hits))
    return replace(node, at_most=_counted(node.at_most, hits), above=_counted(node.above, hits))
