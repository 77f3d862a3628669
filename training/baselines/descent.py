"""Coordinate descent on a grid."""

import random
from collections.abc import Callable, Sequence

Point = tuple[int, ...]  # for each figure of a rule, the place of its value among those tried
Cost = Callable[[Point], float]

_DOUBT = 0.002  # of a rough cost


def descend(point: Point, sizes: Sequence[int], cost: Cost, steps: Sequence[int]) -> Point:
    """Change one figure at a time, for as long as that saves."""
    before = None
    while point != before:
        before = point
        for figure, size in enumerate(sizes):
            places = [point[figure] + sign * step for step in (0, *steps) for sign in (-1, 1)]
            tried = (
                (*point[:figure], min(max(place, 0), size - 1), *point[figure + 1 :])
                for place in places
            )
            point = min(tried, key=cost)
    return point


def wander(point: Point, sizes: Sequence[int], rough: Cost, fine: Cost, steps: int) -> Point:
    """Change a few figures at once, by a fixed seed. That leaves the dips where a descent ends."""
    rng = random.Random(0)
    for _ in range(steps):
        moved = list(point)
        for figure in rng.sample(range(len(sizes)), min(rng.randint(1, 3), len(sizes))):
            stride = round(rng.gauss(0, sizes[figure] * rng.choice((0.05, 0.3))))
            moved[figure] = min(max(moved[figure] + stride, 0), sizes[figure] - 1)
        if rough(other := tuple(moved)) <= rough(point) + _DOUBT * abs(rough(point)):
            point = min(other, point, key=fine)
    return point
