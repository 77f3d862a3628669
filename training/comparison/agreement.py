"""F1: how closely a policy imitates the planner who knows the future, on the test years."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from training.backtest.planners import RiverRecord, StochasticPlanner
from training.cddt.classifiers import f1_score
from training.cddt.folds import undersample
from training.cddt.labels import Labels, fewest_labelled_days, label
from training.comparison.walk import Walk, calendar_years
from training.perfect.solve import Solver
from training.river.features import RiverTable
from training.simulation.kernel.arrays import FIRST_RIVER_COLUMN
from training.simulation.window import Window

_DAYS_PER_WINDOW = 25  # so each day is labelled about four times


def f1_scores(
    walks: Sequence[Walk], window: Window, river: RiverRecord, solver: Solver
) -> dict[str, dict[str, float]]:
    """By policy and order type, on undersampled labels as in training.

    Left out are policies that cannot be asked about a single row, and types never labelled yes.
    """
    asked = [
        walk
        for walk in walks
        if walk.planners and not isinstance(walk.planners[0], StochasticPlanner)
    ]
    if window.days < fewest_labelled_days(window.case):
        return {}
    rng = np.random.default_rng(0)
    # Each planner fills in the river features from its own model.
    blank = RiverTable.unknown(window.days)
    windows = window.days // _DAYS_PER_WINDOW
    labelling = label(window, blank, windows=windows, rng=rng, solver=solver)
    rows = {name: undersample(each, window.case, rng) for name, each in labelling.by_type.items()}
    return {walk.policy: _scores(walk, rows, river) for walk in asked}


def _scores(walk: Walk, rows: dict[str, Labels], river: RiverRecord) -> dict[str, float]:
    window = walk.outcome.window
    agreed: Counter[str] = Counter()
    predicted: Counter[str] = Counter()
    for year, planner in zip(calendar_years(window.period), walk.planners, strict=True):
        assert not isinstance(planner, StochasticPlanner)
        table = river.table(planner.model, window.case, year)
        for name, labels in rows.items():
            offsets = labels.days - year.first.toordinal()
            inside = (offsets >= 0) & (offsets < year.days)
            if inside.any():
                stock = labels.features[inside, :FIRST_RIVER_COLUMN]
                wanted = planner.wants(name, np.hstack([stock, table.features[offsets[inside]]]))
                agreed[name] += int((wanted & labels.ordered[inside]).sum())
                predicted[name] += int(wanted.sum())
    return {
        name: f1_score(agreed[name], predicted[name], int(labels.ordered.sum()))
        for name, labels in rows.items()
        if labels.ordered.any()
    }
