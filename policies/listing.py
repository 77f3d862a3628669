"""Naming many things in one line of a message."""

from collections.abc import Sequence


def first_few(names: Sequence[str], most: int = 5) -> str:
    """Such as "1, 2, 3, 4, 5 and 1,200 more"."""
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")
