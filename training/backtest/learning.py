"""From a policy's name and its training years to a planner."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.backtest.names import RIVALS
from training.backtest.planners import (
    ClassifierPlanner,
    Planner,
    RiverRecord,
    RulePlanner,
    StochasticPlanner,
    TreePlanner,
)
from training.baselines.f1_tuned import best_network, best_tree, regression
from training.baselines.reorder import ReorderRule
from training.baselines.reorder_tuning import tune_dual, tune_reorder
from training.baselines.simple_rules import ThresholdRule, rail_trees, sq_trees, tune_threshold
from training.cddt.tuning import prepare_training_set
from training.perfect.solve import Solver
from training.progress import Progress, silent
from training.river.fitting import fit_river_model
from training.simulation.window import Window
from training.suitability import FEWEST_YEARS, training_levels
from training.train import TrainingEffort, train_policy


@dataclass(frozen=True, kw_only=True)
class LearningOptions:
    """How to train, whichever the years."""

    seed: int = 0
    workers: int = 1
    solver: Solver = "auto"
    effort: TrainingEffort = field(default_factory=TrainingEffort)


def years_before(history: LevelHistory, day: date) -> Period:
    """All days on file before `day`, back to the last gap that is too long to bridge."""
    last = min(day - timedelta(1), history.last_day)
    gaps = [gap for gap in history.interpolated().gaps() if gap.last < last]
    first = gaps[-1].last + timedelta(1) if gaps else history.first_day
    if last < first:
        raise InputError(
            f"There are no levels before {day} to learn from. Import earlier years, or start later."
        )
    return Period(first, last)


def years_for_rivals(history: LevelHistory, tested: Period) -> Period:
    """The years before. If they are too few to hold a drought, the tested days as well."""
    known = years_before(history, tested.last + timedelta(1))
    if (tested.first - known.first).days < 365 * FEWEST_YEARS:
        return known
    return Period(known.first, tested.first - timedelta(1))


def rule_planner(rule: ReorderRule, case: Case, trained: Period | None) -> RulePlanner:
    return RulePlanner(rule=rule, trained=trained, remark=rule.describe(case))


def fixed_planner(name: str, case: Case) -> TreePlanner:
    if name == "sq":
        return TreePlanner(trees=sq_trees(case), safety_net=False)
    return TreePlanner(trees=rail_trees(case), safety_net=True)


def threshold_planner(rule: ThresholdRule, case: Case, trained: Period | None) -> TreePlanner:
    remark = f"No barge below {rule.level_cm:g} cm; reorder point {rule.reorder_days:g} days."
    return TreePlanner(trees=rule.trees(case), safety_net=True, trained=trained, remark=remark)


def learn(
    name: str,
    case: Case,
    river: RiverRecord,
    years: Period,
    options: LearningOptions,
    progress: Progress = silent,
) -> Planner:
    """One of `names.LEARNERS`. No level outside `years` is read."""
    if name in ("search", "cddt"):
        policy = train_policy(
            case,
            river.levels,
            years.first,
            years.last,
            method="search" if name == "search" else "cddt",
            issues=river.issues,
            progress=progress,
            **vars(options),
        )
        return TreePlanner.of(policy)

    if name in RIVALS:
        return _tune_rival(name, case, river, years)

    known = RiverRecord(training_levels(case, river.levels, years.first, years.last), river.issues)
    window = Window.of(case, known.levels, known.levels.first_day, known.levels.last_day)
    if name == "threshold":
        rule = tune_threshold(window, known.table(None, case, window.period))
        return threshold_planner(rule, case, years)
    if name == "stochastic":
        return StochasticPlanner(
            model=fit_river_model(known.levels),
            trained=years,
            seed=options.seed,
            solver="gurobi" if options.solver == "gurobi" else "highs",
        )
    return _learn_from_labels(name, window, known, options, progress)


def _tune_rival(name: str, case: Case, river: RiverRecord, years: Period) -> RulePlanner:
    """On any years, however calm, and always on the same draws: a yardstick should not move."""
    window = Window.of(case, river.levels, years.first, years.last)
    if name == "reorder":
        return rule_planner(tune_reorder(window), case, years)
    levels_cm = river.table(None, case, years).column("level_cm")
    return rule_planner(tune_dual(window, levels_cm), case, years)


def _learn_from_labels(
    name: str, window: Window, known: RiverRecord, options: LearningOptions, progress: Progress
) -> Planner:
    model = fit_river_model(known.levels)
    training_set = prepare_training_set(
        window,
        known.table(model, window.case, window.period),
        seed=options.seed,
        label_windows=options.effort.cddt.label_windows,
        solver=options.solver,
        progress=progress,
    )
    fitted: dict[str, Any] = {}
    for order_type, rows in training_set.folded.items():
        progress("Tuning for F1", len(fitted), len(training_set.folded))
        if name == "ml-lr":
            fitted[order_type] = regression(rows)
        else:
            best = {"ml-dt": best_tree, "ml-nn": best_network}[name]
            fitted[order_type] = best(rows, options.seed, options.workers)
    progress("Tuning for F1", len(fitted), len(fitted))
    if name == "ml-dt":
        return TreePlanner(trees=fitted, safety_net=False, model=model, trained=window.period)
    return ClassifierPlanner(classifiers=fitted, model=model, trained=window.period)
