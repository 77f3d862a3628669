"""How closely a policy imitates the planner who knows the future, on the test years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from policies.day.features import FIRST_RIVER_COLUMN
from training.backtest.planners import ClassifierPlanner, RiverRecord, TreePlanner
from training.cddt.classifiers import f1_score
from training.cddt.folds import undersample
from training.cddt.labels import Labels, fewest_labelled_days, label
from training.comparison.walk import Walk, calendar_years
from training.perfect.solve import Solver
from training.river.features import RiverTable
from training.simulation.window import Window

_DAYS_PER_WINDOW = 25  # so each day is labelled about four times


@dataclass(frozen=True)
class Confusion:
    """Labelled days, counted by what the policy and the label say (Tables 2.5 and 2.6)."""

    both_wait: int
    only_policy_orders: int
    only_label_orders: int
    both_order: int

    @property
    def accuracy(self) -> float:
        agreed = self.both_wait + self.both_order
        return agreed / (agreed + self.only_policy_orders + self.only_label_orders)

    @property
    def f1(self) -> float:
        agreed = self.both_order
        return f1_score(agreed, agreed + self.only_policy_orders, agreed + self.only_label_orders)


def confusions(
    walks: Sequence[Walk], window: Window, river: RiverRecord, solver: Solver
) -> dict[str, dict[str, Confusion]]:
    """By policy and order type, on undersampled labels as in training.

    Left out are policies that cannot be asked about a single row, and types never labelled yes.
    """
    asked = [
        walk
        for walk in walks
        if walk.planners and isinstance(walk.planners[0], TreePlanner | ClassifierPlanner)
    ]
    if window.days < fewest_labelled_days(window.case):
        return {}
    rng = np.random.default_rng(0)
    # Each planner fills in the river features from its own model.
    blank = RiverTable.unknown(window.days)
    windows = window.days // _DAYS_PER_WINDOW
    labelling = label(window, blank, windows=windows, rng=rng, solver=solver)
    rows = {name: undersample(each, window.case, rng) for name, each in labelling.by_type.items()}
    return {walk.policy: _confusions(walk, rows, river) for walk in asked}


def _confusions(walk: Walk, rows: dict[str, Labels], river: RiverRecord) -> dict[str, Confusion]:
    window = walk.outcome.window
    wanted = {name: np.zeros(len(labels), np.bool_) for name, labels in rows.items()}
    for year, planner in zip(calendar_years(window.period), walk.planners, strict=True):
        assert isinstance(planner, TreePlanner | ClassifierPlanner)
        table = river.table(planner.model, window.case, year)
        for name, labels in rows.items():
            offsets = labels.days - year.first.toordinal()
            inside = (offsets >= 0) & (offsets < year.days)
            if inside.any():
                stock = labels.features[inside, :FIRST_RIVER_COLUMN]
                seen = np.hstack([stock, table.features[offsets[inside]]])
                wanted[name][inside] = planner.wants(name, seen)
    return {
        name: Confusion(*np.bincount(2 * labels.ordered + wanted[name], minlength=4).tolist())
        for name, labels in rows.items()
        if labels.ordered.any()
    }
