"""Decision trees, the path that a day takes through one, and their leaves as rules."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Discriminator, Tag

from policies.rules.features import FEATURES
from policies.values import Stored


@dataclass(frozen=True)
class Leaf(Stored):
    order: bool
    fired: int | None = None  # on how many training days this leaf decided

    def __post_init__(self) -> None:
        if self.fired is not None and self.fired < 0:
            raise ValueError(f"fired is {self.fired}; expected 0 or more.")


@dataclass(frozen=True)
class Split(Stored):
    feature: str
    threshold: float
    at_most: "Node"
    above: "Node"

    def __post_init__(self) -> None:
        if self.feature not in FEATURES:
            raise ValueError(f"feature is {self.feature!r}; expected one of {', '.join(FEATURES)}.")
        if not math.isfinite(self.threshold):
            raise ValueError(f"threshold is {self.threshold}; expected a finite number.")


def _node_tag(node: object) -> str:
    is_leaf = "order" in node if isinstance(node, dict) else isinstance(node, Leaf)
    return "<leaf>" if is_leaf else "<split>"


Node = Annotated[
    Annotated[Leaf, Tag("<leaf>")] | Annotated[Split, Tag("<split>")], Discriminator(_node_tag)
]


@dataclass(frozen=True)
class Step(Stored):
    """One test, with the value that it saw."""

    feature: str
    value: float
    threshold: float


@dataclass(frozen=True)
class Condition:
    """``above < feature <= at_most``. An open end is None."""

    feature: str
    above: float | None = None
    at_most: float | None = None

    @property
    def is_impossible(self) -> bool:
        return self.above is not None and self.at_most is not None and self.at_most <= self.above


def merged(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """One range per feature, in the order in which the features were first tested."""
    by_feature: dict[str, list[Condition]] = {}
    for condition in conditions:
        by_feature.setdefault(condition.feature, []).append(condition)
    return tuple(
        Condition(
            feature,
            above=max((test.above for test in tests if test.above is not None), default=None),
            at_most=min((test.at_most for test in tests if test.at_most is not None), default=None),
        )
        for feature, tests in by_feature.items()
    )


def conditions_met(steps: Iterable[Step]) -> tuple[Condition, ...]:
    return merged(
        Condition(step.feature, at_most=step.threshold)
        if step.value <= step.threshold
        else Condition(step.feature, above=step.threshold)
        for step in steps
    )


def leaf_count(node: Node) -> int:
    return 1 if isinstance(node, Leaf) else leaf_count(node.at_most) + leaf_count(node.above)


def leaves(
    node: Node, path: tuple[Condition, ...] = ()
) -> Iterator[tuple[tuple[Condition, ...], Leaf]]:
    """Each leaf with the ranges that lead to it, `at_most` branches first."""
    if isinstance(node, Leaf):
        yield merged(path), node
    else:
        yield from leaves(node.at_most, (*path, Condition(node.feature, at_most=node.threshold)))
        yield from leaves(node.above, (*path, Condition(node.feature, above=node.threshold)))


def walk(node: Node, features: Mapping[str, float]) -> tuple[tuple[Step, ...], Leaf, int]:
    """The tests made, the leaf reached, and that leaf's place in `leaves`, from 0."""
    steps, place = [], 0
    while isinstance(node, Split):
        value = features[node.feature]
        if math.isnan(value):
            raise ValueError(f"{node.feature} is not known, so the tree cannot decide.")
        steps.append(Step(node.feature, value, node.threshold))
        if value <= node.threshold:
            node = node.at_most
        else:
            place += leaf_count(node.at_most)
            node = node.above
    return tuple(steps), node, place
