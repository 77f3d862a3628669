"""The figures of `alone` and `together` that cost least on the training years."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from statistics import fmean

from policies.day.state import Floats
from policies.terms.case import Case
from policies.terms.cut import CUT
from training.baselines.descent import Point, descend, wander
from training.baselines.reorder_tuning import TUNING_STREAM, position_grid
from training.baselines.simple_rules import low_water_grid_cm, regular_barge
from training.baselines.site_rules import MaterialRule, SiteRule, follow_site_rule
from training.simulation.accounting import played_costs
from training.simulation.plant import Works
from training.simulation.window import Window

_ROUGH_YEARS, _FINE_YEARS, _MOST_DRAWS = 15, 90, 8
_STEPS_PER_FIGURE = 50
# Each trial plays all materials. With more of them, they keep the figures found for all at once.
_MOST_TUNED_APART = 6

Figure = tuple[str, str]  # a field of `MaterialRule`, and the order type if it has one for each


def tune_site_rule(windows: Sequence[Window], levels_cm: Floats, *, together: bool) -> SiteRule:
    """First one set of figures for all materials, then each one's own.

    The windows give the river. Usage and delays are drawn, always alike.
    """
    cases = [window.case for window in windows]
    figures = [_figures(case, together) for case in cases]
    common = list(dict.fromkeys(figure for own in figures for figure in own))
    apart = [(material, figure) for material, own in enumerate(figures) for figure in own]
    low_cm, days = low_water_grid_cm(cases[0], levels_cm), max(map(position_grid, cases), key=len)
    grids = {figure: low_cm if figure[0].endswith("_cm") else days for figure in common}

    def rule(point: Point) -> SiteRule:
        values: list[dict[Figure, float]] = [{} for _ in cases]
        for (material, figure), place in zip(apart, point, strict=True):
            values[material][figure] = grids[figure][place]
        return SiteRule(list(map(_material_rule, values)), together)

    def spread(point: Point) -> Point:
        return tuple(point[common.index(figure)] for _, figure in apart)

    rough, fine = _costs(windows, levels_cm, rule)

    def rough_for_all(point: Point) -> float:
        return rough(spread(point))

    def fine_for_all(point: Point) -> float:
        return fine(spread(point))

    sizes = [len(grids[figure]) for figure in common]
    starts = sorted(
        _coarse(common, sizes, {regular_barge(it).name for it in cases}), key=rough_for_all
    )[:5]
    best = min((descend(it, sizes, rough_for_all, (1, 2, 4, 8)) for it in starts), key=fine_for_all)
    best = spread(wander(best, sizes, rough_for_all, fine_for_all, _STEPS_PER_FIGURE * len(sizes)))
    if len(cases) <= _MOST_TUNED_APART:
        sizes = [len(grids[figure]) for _, figure in apart]
        best = wander(best, sizes, rough, fine, _STEPS_PER_FIGURE * len(sizes))
        best = descend(best, sizes, fine, (1, 3))
    return rule(best)


def _figures(case: Case, together: bool) -> list[Figure]:
    others = [kind.name for kind in case.order_types if not kind.on_river]
    return [
        *((name, "") for name in ("position_days", "no_barge_below_cm", "low_water_cm")),
        *(("low_water_days", name) for name in dict.fromkeys([regular_barge(case).name, *others])),
        *(("cover_days", name) for name in [*others, *[CUT] * (together and bool(case.cut))]),
    ]


def _material_rule(values: dict[Figure, float]) -> MaterialRule:
    def by_type(field: str) -> dict[str, float]:
        return {name: value for (own, name), value in values.items() if own == field}

    return MaterialRule(
        position_days=values["position_days", ""],
        no_barge_below_cm=values["no_barge_below_cm", ""],
        low_water_cm=values["low_water_cm", ""],
        low_water_days=by_type("low_water_days"),
        cover_days=by_type("cover_days"),
    )


def _coarse(figures: list[Figure], sizes: list[int], barges: set[str]) -> list[Point]:
    """Each kind of figure at a few shares of its range."""
    shares = {
        "position_days": (0.55, 0.7),
        "no_barge_below_cm": (0, 0.2),
        "low_water_cm": (0.35, 0.55),
        "low_water_barge": (0.5, 0.85),
        "low_water_days": (0, 0.3, 0.5),
        "cover_days": (0.1, 0.3),
    }
    names = ["low_water_barge" if name in barges else field for field, name in figures]
    return [
        tuple(int(own[name] * size) for name, size in zip(names, sizes, strict=True))
        for own in (dict(zip(shares, each, strict=True)) for each in product(*shares.values()))
    ]


def _costs(
    windows: Sequence[Window], levels_cm: Floats, rule: Callable[[Point], SiteRule]
) -> tuple[Callable[[Point], float], Callable[[Point], float]]:
    """A point's mean cost on a few draws, and on more."""

    def draws(years: int) -> int:
        return min(math.ceil(years * 365 / windows[0].days), _MOST_DRAWS)

    sites = [
        Works([it.redrawn([0, TUNING_STREAM, draw, at]) for at, it in enumerate(windows)])
        for draw in range(draws(_FINE_YEARS))
    ]

    @cache
    def total_eur(point: Point, draw: int) -> float:
        works = sites[draw]
        follow_site_rule(works, rule(point), levels_cm)
        return sum(it.total_eur for it in map(played_costs, works.world.windows, works.days))

    def mean_over(count: int) -> Callable[[Point], float]:
        return lambda point: fmean(total_eur(point, draw) for draw in range(count))

    return mean_over(draws(_ROUGH_YEARS)), mean_over(len(sites))
