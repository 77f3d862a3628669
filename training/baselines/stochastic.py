"""`stochastic`: the multi-stage model on a tree drawn from the river model, solved again and again.

Only the orders of the first stage are placed. Later stages may order part loads: they serve
to price what today's orders leave open, and whole loads there would take minutes per solve.
The tree branches on the river alone. Usage and delays are taken at their cautious values.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from policies.day.costs import barge_tariff
from policies.day.state import Floats, Ints
from policies.river.expectation import LOOKBACK_DAYS
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.simulation import simulate_paths
from policies.terms.case import Case
from training.cddt.labels import planning_days
from training.perfect.loads import next_day_of
from training.perfect.milp import MilpLimits, MilpSolver, solve_milp
from training.perfect.scenarios import Scenario, ScenarioTree, TreeNode
from training.progress import Progress, silent
from training.simulation.actuals import Actuals
from training.simulation.plant import Plant
from training.simulation.window import Window


@dataclass(frozen=True, kw_only=True)
class TreeShape:
    """The model is solved again on the first branching day."""

    branching_days: tuple[int, ...] = (3, 12)
    branches: tuple[int, ...] = (3, 3)
    paths: int = 900


DEFAULT_SHAPE = TreeShape()


def scenario_tree(
    levels_cm: Floats,
    barge_eur: Floats,
    shape: TreeShape,
    sailing: tuple[Ints, Floats] | None = None,
) -> ScenarioTree:
    """Split simulated paths, [path, day], into equal groups by the level on each branching day.

    A scenario's rates are the means of its paths: cost is linear in them, so nothing is lost.
    `sailing` has the day on which a barge comes and the share that it brings, if those vary.
    """

    def grow(paths: Ints, node: TreeNode) -> Iterator[Scenario]:
        if len(node) == len(shape.branches):
            yield Scenario(
                probability=len(paths) / len(levels_cm),
                branches=node,
                barge_eur=barge_eur[paths].mean(axis=0),
                brings=_mean_arrivals(sailing[0][paths], sailing[1][paths]) if sailing else None,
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
        assumed = _cautious_actuals(window.case, days)
        ahead = Window(
            case=window.case.on(today), first_day=today, actuals=assumed, opening=plant.opening()
        )
        plan = solve_milp(ahead, tree, solver, MilpLimits(), fractional_later=True)
        plant.replay(plan.ordered[: min(shape.branching_days[0], stop - plant.today)])
        progress("Solving scenario trees", plant.today - start, stop - start)


def _cautious_actuals(case: Case, days: int) -> Actuals:
    """The levels are blank, so that the model cannot see real ones even by mistake."""
    return replace(
        Actuals.as_planned(case, np.zeros(days)),
        usage_factor=np.array(case.usage.factors(days, case.caution)),
        late_days={
            kind.name: np.full(days, kind.late_days(case.caution)) for kind in case.order_types
        },
    )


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
    tariff = barge_tariff(case.on(today))
    priced_on = np.maximum(np.arange(days) - tariff.priced_days_before, 0)
    rates = tariff.eur_per_teu(levels_cm[:, priced_on])
    if not (tariff.waits or tariff.has_part_loads):
        return scenario_tree(levels_cm, rates, shape)
    loads = tariff.load(levels_cm[:, priced_on])
    arrival = next_day_of(loads > 0)[:, :-1]
    # A barge that still waits at the end brings nothing, but is charged as if it sailed then.
    last = np.minimum(arrival, days - 1)
    shares, rates = np.take_along_axis(loads, last, 1), np.take_along_axis(rates, last, 1)
    waiting_eur = case.waiting_eur_per_teu_day * (arrival - np.arange(days))
    barge_eur = np.where(arrival < days, shares, 1) * rates + waiting_eur
    return scenario_tree(levels_cm, barge_eur, shape, (last, shares))


def _mean_arrivals(arrival: Ints, shares: Floats) -> Floats:
    """From [path, day ready] to [day ready, day of arrival]."""
    paths, days = arrival.shape
    brings = np.zeros((days, days))
    np.add.at(brings, (np.arange(days), arrival), shares / paths)
    return brings
