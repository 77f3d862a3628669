"""The figures of `reorder` and `dual` that cost least on the training years, over several draws."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

import numpy as np

from policies.decision.projection import HORIZON_DAYS
from policies.terms.case import Case
from training.baselines.reorder import ReorderRule, follow_rule
from training.baselines.reorder_kernel import NEVER
from training.baselines.simple_rules import low_water_grid_cm, regular_barge
from training.simulation.kernel.arrays import OUTSIDE_TEU, STOCK_TEU, Floats
from training.simulation.kernel.yard import totals
from training.simulation.layout import opening_yard
from training.simulation.plant import Plant
from training.simulation.window import Window

# Draws are added until about this many years are played, so the work does not grow with them.
_PLAYED_YEARS, _FEWEST_DRAWS, _MOST_DRAWS = 100, 3, 12
_TUNING_STREAM = 0x52  # keeps these draws apart from those that a backtest is judged on

_Point = tuple[int, ...]  # for each figure of a rule, the place of its value among those tried


def tune_reorder(window: Window, seed: int = 0) -> ReorderRule:
    """The cheapest whole number of days. The window gives the river; usage and delays are drawn."""
    trial = _Trial(window, np.zeros(window.days), seed)
    name = regular_barge(window.case).name
    rules = (ReorderRule(position_days=days, order_type=name) for days in _positions(window.case))
    return min(rules, key=trial.mean_eur)


def tune_dual(window: Window, levels_cm: Floats, seed: int = 0) -> ReorderRule:
    """Descends from the best few rules of a coarse grid. `levels_cm` has each morning's level."""
    case, trial, barge = window.case, _Trial(window, levels_cm, seed), regular_barge(window.case)
    others = [kind for kind in case.order_types if kind.eur_per_teu is not None and kind != barge]
    positions, low_cm = _positions(case), [-math.inf, *low_water_grid_cm(case, levels_cm)]
    covers = range(NEVER, positions[-1])

    def rule(point: _Point) -> ReorderRule:
        cover_days = {k.name: covers[place] for k, place in zip(others, point[3:], strict=True)}
        return ReorderRule(
            position_days=positions[point[0]],
            order_type=barge.name,
            no_barge_below_cm=low_cm[point[1]],
            barges_count_from_cm=low_cm[point[2]],
            cover_days={name: days for name, days in cover_days.items() if days != NEVER},
        )

    @cache
    def cost(point: _Point) -> float:
        return trial.mean_eur(rule(point))

    sizes = (len(positions), len(low_cm), len(low_cm), *[len(covers)] * len(others))
    shares = product((0.4, 0.55, 0.7), (0, 0.25, 0.5, 0.7), (0, 0.5))
    coarse = [
        (
            *(int(share * size) for share, size in zip(first_three, sizes, strict=False)),
            *(min(kind.lead_days + safety_days - NEVER, len(covers) - 1) for kind in others),
        )
        for first_three, safety_days in product(shares, (0, 4, 9))
    ]
    plain = min(((place, *[0] * (len(sizes) - 1)) for place in range(sizes[0])), key=cost)
    found = [_descend(start, sizes, cost) for start in sorted(coarse, key=cost)[:3]]
    return rule(min(plain, *found, key=cost))


def _descend(point: _Point, sizes: Sequence[int], cost: Callable[[_Point], float]) -> _Point:
    """Change one figure at a time, by small and large steps, for as long as that saves."""
    before = None
    while point != before:
        before = point
        for figure, size in enumerate(sizes):
            places = [point[figure] + step for step in (0, -1, 1, -2, 2, -4, 4, -8, 8, -16, 16)]
            tried = (
                (*point[:figure], min(max(place, 0), size - 1), *point[figure + 1 :])
                for place in places
            )
            point = min(tried, key=cost)
    return point


def _positions(case: Case) -> range:
    """Up to the point at which every load that fits is ordered."""
    full_days = math.ceil(case.capacity_teu / case.demand.teu_per_day)
    return range(min(full_days + regular_barge(case).lead_days, HORIZON_DAYS - 2) + 1)


class _Trial:
    """Prices any rule on the same draws."""

    def __init__(self, window: Window, levels_cm: Floats, seed: int) -> None:
        draws = min(max(round(_PLAYED_YEARS * 365 / window.days), _FEWEST_DRAWS), _MOST_DRAWS)
        # Without delays to blur the day of arrival, a rule could be tuned to lucky days.
        windows = (
            [window.redrawn([seed, _TUNING_STREAM, draw]) for draw in range(draws)]
            if window.case.states_variation
            else [window.averaged()]
        )
        self._plants, self._levels_cm = list(map(Plant, windows)), levels_cm

    def mean_eur(self, rule: ReorderRule) -> float:
        return sum(self._total_eur(plant, rule) for plant in self._plants) / len(self._plants)

    def _total_eur(self, plant: Plant, rule: ReorderRule) -> float:
        case = plant.window.case
        plant.today, plant.yard = 0, opening_yard(plant.window, plant.plan, plant.events)
        follow_rule(plant, rule, self._levels_cm)
        freight_eur, held, waited, lost_teu, _ = totals(plant.plan, plant.yard)
        closing_teu = float(plant.yard.days[-1, STOCK_TEU] + plant.yard.days[-2, OUTSIDE_TEU])
        return (
            freight_eur
            + case.holding_eur_per_teu_day * held
            + case.waiting_eur_per_teu_day * waited
            + case.shortage_eur_per_teu * lost_teu
            - case.closing_credit_eur_per_teu * closing_teu
        )
