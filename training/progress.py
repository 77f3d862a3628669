"""How long jobs say how far they are."""

from collections.abc import Callable

# The name of the stage, how much of it is done, and how much there is in all.
Progress = Callable[[str, int, int], None]


def silent(stage: str, done: int, total: int) -> None:
    """For callers who do not watch."""
