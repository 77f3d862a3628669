"""Whether an order that turns up is one that was expected, so that it counts exactly once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

# A supplier may confirm a later day or a rounder load. But nothing arrives much sooner than
# its lead time allows, so an order that is due earlier is another, older one.
_MOST_DAYS_EARLY = 2
_MOST_DAYS_LATE = 7
_QUANTITY_SHARE = 0.25


@dataclass(frozen=True)
class MatchKey:
    mode: str
    quantity_teu: float
    due: date


def pair_up(expected: Sequence[MatchKey], seen: Sequence[MatchKey]) -> dict[int, int]:
    """Maps places in `seen` to places in `expected`, one to one, closest pairs first."""
    candidates = []
    for wanted, load in enumerate(expected):
        for found, other in enumerate(seen):
            days = (other.due - load.due).days
            share = abs(other.quantity_teu - load.quantity_teu) / load.quantity_teu
            if (
                other.mode == load.mode
                and -_MOST_DAYS_EARLY <= days <= _MOST_DAYS_LATE
                and share <= _QUANTITY_SHARE
            ):
                candidates.append((abs(days), share, wanted, found))
    pairs: dict[int, int] = {}
    taken = set()
    for *_, wanted, found in sorted(candidates):
        if found not in pairs and wanted not in taken:
            pairs[found] = wanted
            taken.add(wanted)
    return pairs
