"""Whether an order that turns up is one that was expected, so that it counts exactly once."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import TypeVar

# A supplier may confirm a later day or a rounder load. But nothing arrives much sooner than
# its lead time allows, so an order that is due earlier is another, older one.
MOST_DAYS_EARLY = 2
_MOST_DAYS_LATE = 7
_QUANTITY_SHARE = 0.25

Distance = tuple[float, float]  # in days, then as a share of the quantity
_Expected = TypeVar("_Expected")
_Seen = TypeVar("_Seen")


def likeness(
    dues: Iterable[date], quantities_teu: Iterable[float], due: date, quantity_teu: float
) -> Distance | None:
    """From the nearest of the expected days and quantities. None if either is too far off."""
    late = ((due - expected).days for expected in dues)
    days = [abs(days) for days in late if -MOST_DAYS_EARLY <= days <= _MOST_DAYS_LATE]
    share = min((abs(quantity_teu - teu) / teu for teu in quantities_teu if teu > 0), default=1)
    return (min(days), share) if days and share <= _QUANTITY_SHARE else None


def pair_up(
    expected: Sequence[_Expected],
    seen: Sequence[_Seen],
    distance: Callable[[_Expected, _Seen], Distance | None],
) -> list[tuple[_Expected, _Seen]]:
    """One to one, closest pairs first."""
    candidates = sorted(
        (apart, wanted, found)
        for wanted, one in enumerate(expected)
        for found, other in enumerate(seen)
        if (apart := distance(one, other)) is not None
    )
    pairs: dict[int, int] = {}
    taken = set()
    for _, wanted, found in candidates:
        if wanted not in pairs and found not in taken:
            pairs[wanted] = found
            taken.add(found)
    return [(expected[wanted], seen[found]) for wanted, found in pairs.items()]
