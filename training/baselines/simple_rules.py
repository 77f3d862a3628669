"""`sq`, `rail` and `threshold`, written as ordinary trees."""

import math
from dataclasses import dataclass
from datetime import timedelta
from itertools import product

import numpy as np

from policies.day.state import Floats
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.rules.features import to_hundredths
from policies.rules.trees import Leaf, Node, Split
from policies.terms.calendar import Period
from policies.terms.case import Case, OrderType
from training.river.features import RiverTable
from training.simulation.accounting import Outcome
from training.simulation.simulator import Simulator
from training.simulation.window import Window

KAUB_LOW_WATER_CM = range(0, 200, 5)
# Added to the reorder point of `sq`, which gives 20, 22 ... 52 days in the reference case.
THRESHOLD_EXTRA_DAYS = range(0, 33, 2)

_ORDER, _WAIT = Leaf(order=True), Leaf(order=False)


@dataclass(frozen=True, kw_only=True)
class ThresholdRule:
    """No barge while the level is below X; otherwise a regular barge at reorder point s."""

    level_cm: float
    reorder_days: float

    def trees(self, case: Case) -> dict[str, Node]:
        """To be run with the safety net."""
        # Features come in hundredths, so "below X" is "at most the hundredth before X".
        below = (math.ceil(round(self.level_cm * 100, 6)) - 1) / 100
        barge = Split("level_cm", below, _WAIT, _reorder_point(case, self.reorder_days))
        return rail_trees(case) | {regular_barge(case).name: barge}


def regular_barge(case: Case) -> OrderType:
    """The smallest order type that the tariff prices, of those that can keep up with demand."""
    barges = [kind for kind in case.order_types if kind.on_river] or [case.barge]
    enough = [kind for kind in barges if case.keeps_up(kind)]
    if not enough:
        return max(barges, key=lambda kind: kind.quantity_teu)
    return min(enough, key=lambda kind: kind.quantity_teu)


def sq_reorder_days(case: Case) -> int:
    """The days that must be covered until tomorrow's barge: 20 in the reference case."""
    return regular_barge(case).lead_days - 1


def sq_trees(case: Case) -> dict[str, Node]:
    """The (s,Q) policy, to be run without the safety net."""
    barge = _reorder_point(case, sq_reorder_days(case))
    return rail_trees(case) | {regular_barge(case).name: barge}


def rail_trees(case: Case) -> dict[str, Node]:
    """Trees that never order, which leaves everything to the safety net."""
    return {kind.name: _WAIT for kind in case.order_types}


def run_sq(window: Window) -> Outcome:
    return Simulator(window).run(sq_trees(window.case), safety_net=False)


def level_table(history: LevelHistory, days: Period) -> RiverTable:
    """All that `threshold` needs to know of the river."""
    carry = LONGEST_INTERPOLATED_GAP_DAYS
    read = history.between(days.first - timedelta(carry), days.last).levels_cm
    # A short gap repeats the level before it, since an interpolated one knows the next reading.
    latest = np.maximum.accumulate(np.where(np.isnan(read), 0, np.arange(len(read))))
    table = RiverTable.unknown(days.days)
    table.column("level_cm")[:] = list(map(to_hundredths, read[latest[carry:]].tolist()))
    return table


def low_water_grid_cm(case: Case, levels_cm: Floats) -> range:
    """Round levels to try as "low water", from the gauge's lowest to about its median.

    Each gauge has its own zero: Ruhrort is hardly ever as low as Kaub's median.
    """
    lowest, low, median = np.nanquantile(levels_cm, [0, 0.1, 0.5])
    if case.tariff.gauge.casefold() == "kaub" and low < KAUB_LOW_WATER_CM[-1]:
        return KAUB_LOW_WATER_CM
    step = 5 * max(math.ceil((median - lowest) / 5 / len(KAUB_LOW_WATER_CM)), 1)
    return range(math.floor(lowest / step) * step, math.ceil(median) + step, step)


def tune_threshold(window: Window, river: RiverTable) -> ThresholdRule:
    """The cheapest rule of the grid, on the window's rates averaged over five days."""
    simulator = Simulator(window.averaged(), river)
    levels_cm = low_water_grid_cm(window.case, river.column("level_cm"))
    rules = (
        ThresholdRule(level_cm=level_cm, reorder_days=sq_reorder_days(window.case) + extra_days)
        for level_cm, extra_days in product(levels_cm, THRESHOLD_EXTRA_DAYS)
    )
    return min(
        rules, key=lambda rule: simulator.costs(rule.trees(window.case), safety_net=True).total_eur
    )


def _reorder_point(case: Case, days: float) -> Node:
    """Order at a position of `days` or less, and that much earlier before days off.

    A rule blind to weekends, or to a last day that is only partly covered, would run short in
    every cycle and be too easy to beat.
    """
    calendar = case.calendar
    every_day = len(set(calendar.order_days)) == len(set(calendar.unloading_days)) == 7
    whole_days = (regular_barge(case).quantity_teu / case.demand.teu_per_day).is_integer()
    if whole_days and every_day and calendar.holidays is None and not calendar.closures:
        return Split("position_days", float(days), _ORDER, _WAIT)
    return Split("spare_days", float(days - case.barge.lead_days), _ORDER, _WAIT)
