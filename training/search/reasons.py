"""The form in which trees are searched: for each order type, a few reasons to order.

A reason is a set of limits that must all hold, such as "at most 5 days to spare, and no
dearer than the alternative". Any tree can be read as reasons, and reasons as a tree.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from policies.rules.features import STOCK_FEATURES
from policies.rules.trees import Leaf, Node, Split


class Limit(NamedTuple):
    feature: str
    threshold: float
    at_most: bool  # otherwise the feature must be above the threshold

    @property
    def opposite(self) -> "Limit":
        return Limit(self.feature, self.threshold, not self.at_most)

    def implies(self, other: "Limit") -> bool:
        if (self.feature, self.at_most) != (other.feature, other.at_most):
            return False
        return (
            self.threshold <= other.threshold if self.at_most else self.threshold >= other.threshold
        )


Reason = tuple[Limit, ...]
Reasons = tuple[Reason, ...]
Draft = tuple[Reasons, ...]  # by order type, in the case's order, and last the cut


class SiteDraft(NamedTuple):
    materials: tuple[Draft, ...]
    weights: tuple[float, ...]  # of each one's urgency

    @classmethod
    def of(cls, drafts: Iterable[Draft]) -> "SiteDraft":
        """With equal weights."""
        materials = tuple(drafts)
        return cls(materials, (1.0,) * len(materials))

    def with_material(self, place: int, draft: Draft) -> "SiteDraft":
        return self._replace(
            materials=(*self.materials[:place], draft, *self.materials[place + 1 :])
        )


def essential(reasons: Iterable[Reason]) -> Reasons:
    """Sorted, and without any reason that holds only when another does."""
    distinct = sorted({tuple(sorted(reason)) for reason in reasons})
    return tuple(
        reason
        for reason in distinct
        if not any(other != reason and _implies(reason, other) for other in distinct)
    )


@lru_cache(maxsize=20_000)
def as_tree(reasons: Reasons) -> Node:
    """A small tree that orders exactly when one of the reasons holds. Every leaf is reachable."""
    if not reasons or () in reasons:
        return Leaf(order=bool(reasons))

    def untidiness(limit: Limit) -> tuple[int, int, Limit]:
        left = sum(len(_limits(_given(reasons, known))) for known in (limit, limit.opposite))
        # Other things equal, ask as a planner would: whether a gap in supply comes first, then
        # what the river does, and last how much stock there is.
        turn = 1 if limit.feature not in STOCK_FEATURES else 2 if limit.at_most else 0
        return left, turn, limit

    test = min(_limits(reasons), key=untidiness)
    holds, fails = as_tree(_given(reasons, test)), as_tree(_given(reasons, test.opposite))
    if holds == fails:
        return holds
    at_most, above = (holds, fails) if test.at_most else (fails, holds)
    return Split(test.feature, test.threshold, at_most, above)


def _limits(reasons: Reasons) -> set[Limit]:
    return {limit for reason in reasons for limit in reason}


def _given(reasons: Reasons, known: Limit) -> Reasons:
    """What is left to ask once `known` is known to hold."""
    return essential(
        tuple(limit for limit in reason if not known.implies(limit))
        for reason in reasons
        if not any(known.implies(limit.opposite) for limit in reason)
    )


def _implies(reason: Reason, other: Reason) -> bool:
    return all(any(limit.implies(wanted) for limit in reason) for wanted in other)
