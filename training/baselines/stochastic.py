"""`stochastic`: the multi-stage model on a tree drawn from the river model, solved again and again.

Only the orders of the first stage are placed. Later stages may order part loads: they serve
to price what today's orders leave open, and whole loads there would take minutes per solve.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from policies.decision.counting import Load
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.outlook import LOOKBACK_DAYS
from policies.river.simulation import simulate_paths
from policies.terms.case import Case
from training.cddt.labels import planning_days
from training.perfect.milp import MilpLimits, MilpSolver, solve_milp
from training.perfect.scenarios import Scenario, ScenarioTree, TreeNode
from training.progress import Progress, silent
from training.simulation.actuals import Actuals
from training.simulation.kernel.arrays import Floats, Ints
from training.simulation.plant import Plant
from training.simulation.window import Opening, Window


@dataclass(frozen=True, kw_only=True)
class TreeShape:
    """The model is solved again on the first branching day."""

    branching_days: tuple[int, ...] = (3, 12)
    branches: tuple[int, ...] = (3, 3)
    paths: int = 900


DEFAULT_SHAPE = TreeShape()


def scenario_tree(levels_cm: Floats, barge_eur: Floats, shape: TreeShape) -> ScenarioTree:
    """Split simulated paths, [path, day], into equal groups by the level on each branching day.

    A scenario's rates are the means of its paths: cost is linear in them, so nothing is lost.
    """

    def grow(paths: Ints, node: TreeNode) -> Iterator[Scenario]:
        if len(node) == len(shape.branches):
            yield Scenario(
                probability=len(paths) / len(levels_cm),
                branches=node,
                barge_eur=barge_eur[paths].mean(axis=0),
            )
            return
        by_level = np.argsort(levels_cm[paths, shape.branching_days[len(node)]], kind="stable")
        for branch, group in enumerate(np.array_split(paths[by_level], shape.branches[len(node)])):
            yield from grow(group, (*node, branch))

    scenarios = tuple(grow(np.arange(len(levels_cm)), ()))
    return ScenarioTree(branching_days=shape.branching_days, scenarios=scenarios)


def follow_stochastic(
    plant: Plant,
    last: date,
    model: RiverModel,
    history: LevelHistory,
    *,
    seed: int,
    solver: MilpSolver = "highs",
    shape: TreeShape = DEFAULT_SHAPE,
    progress: Progress = silent,
) -> None:
    """Play up to `last`, without the safety net: the model weighs shortages itself."""
    window, start, stop = plant.window, plant.today, plant.window.index(last) + 1
    while plant.today < stop:
        today = window.day(plant.today)
        days = min(planning_days(window.case), window.days - plant.today)
        rng = np.random.default_rng([seed, today.toordinal()])
        tree = _tree_on(today, days, window.case, model, history, shape, rng)
        # The real rates are blanked, so that the model cannot see them even by mistake.
        unknown = Actuals.as_planned(window.case, np.zeros(days))
        ahead = Window(case=window.case, first_day=today, actuals=unknown, opening=_on_time(plant))
        plan = solve_milp(
            ahead.at_rates(np.full(days, np.nan)), tree, solver, MilpLimits(), fractional_later=True
        )
        plant.replay(
            plan.ordered[: min(shape.branching_days[0], stop - plant.today)].astype(np.int64)
        )
        progress("Solving scenario trees", plant.today - start, stop - start)


def _on_time(plant: Plant) -> Opening:
    """The model knows no delays, so it takes a late load to come today."""
    opening, today = plant.opening(), plant.window.day(plant.today)
    loads = (Load(max(load.due, today), load.quantity_teu) for load in opening.deliveries)
    return replace(opening, deliveries=tuple(loads))


def _tree_on(
    today: date,
    days: int,
    case: Case,
    model: RiverModel,
    history: LevelHistory,
    shape: TreeShape,
    rng: np.random.Generator,
) -> ScenarioTree:
    known = history.between(today - timedelta(LOOKBACK_DAYS), today)
    future_cm = simulate_paths(model, known, max(days, *shape.branching_days), shape.paths, rng)
    # Column 0 is today. Its level prices a barge only if the tariff prices on the order day.
    read_cm = known.levels_cm[~np.isnan(known.levels_cm)]
    levels_cm = np.column_stack([np.full(shape.paths, read_cm[-1]), future_cm])
    priced_on = np.maximum(np.arange(days) - case.tariff.priced_days_before, 0)
    return scenario_tree(levels_cm, case.tariff.eur_per_teu(levels_cm[:, priced_on]), shape)
