"""Where each node of a tree goes. A large tree is cut into parts that each fit a page."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from policies.rules.trees import Node, Split, leaf_count

MOST_ENDS = 12  # side by side across a printed page


@dataclass(frozen=True)
class Branch:
    """A node, and the numbers of the rules under it."""

    node: Node
    first_rule: int
    last_rule: int

    @property
    def rule_count(self) -> int:
        return self.last_rule - self.first_rule + 1

    def sides(self) -> tuple["Branch", ...]:
        """`at_most`, then `above`. A leaf has none."""
        if not isinstance(self.node, Split):
            return ()
        middle = self.first_rule + leaf_count(self.node.at_most)
        return (
            Branch(self.node.at_most, self.first_rule, middle - 1),
            Branch(self.node.above, middle, self.last_rule),
        )

    @property
    def span(self) -> tuple[int, int]:
        """No two branches of a tree have the same."""
        return self.first_rule, self.last_rule


@dataclass(frozen=True)
class PlacedNode:
    """Every node has a column to itself, between those of its two sides."""

    branch: Branch
    column: int
    row: int
    sides: tuple["PlacedNode", ...]  # none for a leaf, and where another part takes over

    def nodes(self) -> Iterator["PlacedNode"]:
        yield self
        for side in self.sides:
            yield from side.nodes()


def parts_of(tree: Node, first_rule: int, most_parts: int) -> list[PlacedNode]:
    """The top of the tree first, then what it leaves out, level by level."""
    parts: list[PlacedNode] = []
    waiting = deque([Branch(tree, first_rule, first_rule + leaf_count(tree) - 1)])
    while waiting and len(parts) < most_parts:
        top = waiting.popleft()
        ends = _ends(top)
        parts.append(_place(top, {end.span for end in ends}, column=0, row=0))
        waiting += [end for end in ends if end.rule_count > 1]
    return parts


def _ends(top: Branch) -> list[Branch]:
    """Opens branches too large for any one part first, and then small ones that fit whole."""
    ends = [top]
    while len(ends) < MOST_ENDS:
        closed = sorted((end for end in ends if end.rule_count > 1), key=lambda e: e.rule_count)
        if closed and closed[-1].rule_count > MOST_ENDS:
            chosen = closed[-1]
        elif closed and len(ends) + closed[0].rule_count - 1 <= MOST_ENDS:
            chosen = closed[0]
        else:
            break
        ends = [side for end in ends for side in (end.sides() if end is chosen else (end,))]
    return ends


def _place(branch: Branch, ends: set[tuple[int, int]], column: int, row: int) -> PlacedNode:
    """`column` is the leftmost that this branch may use."""
    if branch.span in ends:
        return PlacedNode(branch, column, row, ())
    at_most, above = branch.sides()
    left = _place(at_most, ends, column, row + 1)
    own = max(node.column for node in left.nodes()) + 1
    return PlacedNode(branch, own, row, (left, _place(above, ends, own + 1, row + 1)))
