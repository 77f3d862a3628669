"""What a planner who knew the future would have ordered, beside what was known that morning."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from policies.day.opening import Opening
from policies.day.state import HORIZON_DAYS, Floats, Ints
from policies.errors import InputError
from policies.terms.case import Case
from training.perfect.dynamic import exact_orders, good_orders
from training.perfect.milp import MilpLimits
from training.perfect.solve import Solver, solve_perfect
from training.progress import Progress, silent
from training.river.features import RiverTable
from training.simulation.plant import Plant
from training.simulation.window import Window

_FEWEST_DAYS_KEPT, _MOST_DAYS_KEPT = 30, 180

# A MILP takes minutes to close the last percent, and a time limit would not be repeatable.
MILP_GAP = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Labels:
    """One order type's rows. A day appears once for each window that holds it."""

    days: Ints  # as ordinals
    features: Floats  # [row, layout.COLUMNS], after the day's orders of earlier types
    ordered: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.days)

    def take(self, rows: Ints | NDArray[np.bool_]) -> "Labels":
        return Labels(
            days=self.days[rows], features=self.features[rows], ordered=self.ordered[rows]
        )


@dataclass(frozen=True, kw_only=True)
class Labelling:
    by_type: dict[str, Labels]
    windows: int
    inexact_windows: int  # solved with rounded stock, or by the MILP to within a gap


def planning_days(case: Case) -> int:
    """How long today's order matters: until it has arrived and a full store is used up."""
    longest_lead = max(kind.lead_days for kind in case.order_types)
    return longest_lead + min(round(case.capacity_teu / case.demand.teu_per_day), HORIZON_DAYS)


def fewest_labelled_days(case: Case) -> int:
    return planning_days(case) + _FEWEST_DAYS_KEPT


def label(
    window: Window,
    river: RiverTable,
    *,
    windows: int,
    rng: np.random.Generator,
    solver: Solver = "auto",
    milp_gap: float = MILP_GAP,
    progress: Progress = silent,
) -> Labelling:
    """Solve parts of the window with perfect information, varying length and opening stock.

    The last `planning_days` of each part are dropped, since there the end distorts the orders.
    """
    case, tail = window.case, planning_days(window.case)
    if window.days < fewest_labelled_days(case):
        raise InputError(
            f"{window.first_day} to {window.last_day} is too short to learn from: labels need "
            f"at least {fewest_labelled_days(case)} days. Train on more years."
        )
    full_days = math.floor(case.capacity_teu / case.demand.teu_per_day)
    days, features, ordered, inexact = [], [], [], 0
    for number in range(windows):
        kept = min(int(rng.integers(_FEWEST_DAYS_KEPT, _MOST_DAYS_KEPT + 1)), window.days - tail)
        # One start in each equal stretch, so that no drought is left out by chance.
        start = int((number + rng.random()) / windows * (window.days - tail - kept + 1))
        opening = Opening(int(rng.integers(full_days + 1)) * case.demand.teu_per_day)
        part = window.part(window.day(start), window.day(start + kept + tail - 1), opening)
        loads, exact = _best_loads(part, solver, milp_gap)
        inexact += not exact

        mornings = river[start : start + kept]
        stock = Plant(part).replay(loads[:kept], mornings)
        seen = np.repeat(mornings.features[:, None], len(case.order_types), axis=1)
        days.append(part.first_day.toordinal() + np.arange(kept))
        features.append(np.concatenate([stock, seen], axis=2))
        ordered.append(loads[:kept] > 0)
        progress("Labelling", number + 1, windows)

    all_days, all_ordered = np.concatenate(days), np.concatenate(ordered)
    all_features = np.concatenate(features)
    by_type = {}
    for index, kind in enumerate(case.order_types):
        rows = Labels(days=all_days, features=all_features[:, index], ordered=all_ordered[:, index])
        by_type[kind.name] = rows.take(~np.isnan(rows.features[:, 0]))  # its order days
    return Labelling(by_type=by_type, windows=windows, inexact_windows=inexact)


def _best_loads(window: Window, solver: Solver, milp_gap: float) -> tuple[Ints, bool]:
    """By [day, order type], and whether they are exactly the best. A MILP only if asked for."""
    if solver != "auto" and window.keeps_to_plan:
        plan = solve_perfect(window, solver, MilpLimits(gap=milp_gap))
        return plan.ordered, plan.optimal
    exact = exact_orders(window)
    return (good_orders(window), False) if exact is None else (exact, True)
