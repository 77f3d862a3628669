"""The figures of `reorder` and `dual` that cost least on the training years, over several draws."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product
from statistics import fmean

import numpy as np

from policies.day.state import HORIZON_DAYS, Floats
from policies.terms.case import Case
from training.baselines.descent import Cost, Point, descend
from training.baselines.reorder import ReorderRule, follow_rule
from training.baselines.reorder_kernel import NEVER
from training.baselines.simple_rules import low_water_grid_cm, regular_barge
from training.simulation.accounting import played_costs
from training.simulation.plant import Plant
from training.simulation.window import Window

# Draws are added until about this many years are played, so the work does not grow with them.
# A few find the region. Shortages are rare, so it takes many to settle the safety stock.
_ROUGH_YEARS, _FINE_YEARS, _MOST_DRAWS = 45, 400, 40
_WIDE_STEPS, _NEAR_STEPS = (1, 2, 4, 8, 16), (1, 3)
TUNING_STREAM = 0x52  # keeps these draws apart from those that a backtest is judged on


def tune_reorder(window: Window, seed: int = 0) -> ReorderRule:
    """The cheapest whole number of days. The window gives the river; usage and delays are drawn."""
    name, positions = regular_barge(window.case).name, position_grid(window.case)

    def rule(point: Point) -> ReorderRule:
        return ReorderRule(position_days=positions[point[0]], order_type=name)

    rough, fine = _costs(window, np.zeros(window.days), seed, rule)
    start = min(((place,) for place in range(len(positions))), key=rough)
    return rule(descend(start, [len(positions)], fine, _NEAR_STEPS))


def tune_dual(window: Window, levels_cm: Floats, seed: int = 0) -> ReorderRule:
    """Descends from the best few rules of a coarse grid. `levels_cm` has each morning's level."""
    case, barge = window.case, regular_barge(window.case)
    others = [kind for kind in case.order_types if kind.eur_per_teu is not None and kind != barge]
    positions, low_cm = position_grid(case), [-math.inf, *low_water_grid_cm(case, levels_cm)]
    covers = range(NEVER, positions[-1])

    def rule(point: Point) -> ReorderRule:
        cover_days = {k.name: covers[place] for k, place in zip(others, point[3:], strict=True)}
        return ReorderRule(
            position_days=positions[point[0]],
            order_type=barge.name,
            no_barge_below_cm=low_cm[point[1]],
            barges_count_from_cm=low_cm[point[2]],
            cover_days={name: days for name, days in cover_days.items() if days != NEVER},
        )

    rough, fine = _costs(window, levels_cm, seed, rule)
    sizes = (len(positions), len(low_cm), len(low_cm), *[len(covers)] * len(others))
    shares = product((0.4, 0.55, 0.7), (0, 0.25, 0.5, 0.7), (0, 0.5))
    coarse = [
        (
            *(int(share * size) for share, size in zip(first_three, sizes, strict=False)),
            *(min(kind.lead_days + safety_days - NEVER, len(covers) - 1) for kind in others),
        )
        for first_three, safety_days in product(shares, (0, 4, 9))
    ]
    plain = min(((place, *[0] * (len(sizes) - 1)) for place in range(sizes[0])), key=rough)
    found = [descend(start, sizes, rough, _WIDE_STEPS) for start in sorted(coarse, key=rough)[:3]]
    return rule(descend(min(plain, *found, key=fine), sizes, fine, _NEAR_STEPS))


def _costs(
    window: Window, levels_cm: Floats, seed: int, rule: Callable[[Point], ReorderRule]
) -> tuple[Cost, Cost]:
    """A point's mean cost on a few draws, and on many. All points meet the same ones."""

    def draws(years: int) -> int:
        return min(math.ceil(years * 365 / window.days), _MOST_DRAWS)

    if window.case.states_variation:
        streams = ([seed, TUNING_STREAM, draw] for draw in range(draws(_FINE_YEARS)))
        plants = [Plant(window.redrawn(stream)) for stream in streams]
    else:  # without delays to blur the day of arrival, a rule could be tuned to lucky days
        plants = [Plant(window.averaged())]

    def mean_over(some: list[Plant]) -> Cost:
        return cache(lambda point: fmean(_total_eur(one, rule(point), levels_cm) for one in some))

    return mean_over(plants[: draws(_ROUGH_YEARS)]), mean_over(plants)


def position_grid(case: Case) -> range:
    """Up to the point at which every load that fits is ordered."""
    full_days = math.ceil(case.capacity_teu / case.demand.teu_per_day)
    return range(min(full_days + regular_barge(case).lead_days, HORIZON_DAYS - 2) + 1)


def _total_eur(plant: Plant, rule: ReorderRule, levels_cm: Floats) -> float:
    """From the first day again."""
    plant.restart()
    follow_rule(plant, rule, levels_cm)
    return played_costs(plant.window, plant.days[0]).total_eur
