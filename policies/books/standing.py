"""Which facts stand for a material, once it has had another number or another weight of a TEU."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

from policies.books.facts import TIMELESS, CarriedOver, Filed, Measure, Rescaled
from policies.books.terms import BookTerms


def standing(
    material: str, facts: Sequence[Filed], facts_of: Callable[[str], Sequence[Filed]]
) -> list[Filed]:
    """`facts` are its own that no undo has struck, by day and then as entered, each with its entry.

    `facts_of` gives those of a former number, for the same days.
    """
    found = [item for item in facts if item.day != TIMELESS]
    for change in (item for item in facts if item.day == TIMELESS):
        entry, fact = change.entry or 0, change.fact
        earlier = [item for item in found if (item.entry or 0) < entry]
        later = [item for item in found if (item.entry or 0) >= entry]
        if isinstance(fact, Rescaled):
            earlier = [scaled(item, fact.factor) for item in earlier]
        elif isinstance(fact, CarriedOver) and fact.former == material:
            earlier = []
        elif isinstance(fact, CarriedOver):
            earlier += _carried(fact, entry, facts_of)
        found = sorted([*earlier, *later], key=lambda item: (item.day, item.entry or 0))
    return found


def _carried(
    fact: CarriedOver, entry: int, facts_of: Callable[[str], Sequence[Filed]]
) -> Iterator[Filed]:
    def until_then(number: str) -> list[Filed]:
        return [item for item in facts_of(number) if (item.entry or 0) < entry]

    for item in standing(fact.former, until_then(fact.former), until_then):
        if not isinstance(item.fact, BookTerms | Measure):
            yield replace(scaled(item, fact.factor), material=fact.number)


def scaled(value: Any, factor: float, name: str = "") -> Any:
    """With every quantity in TEU multiplied, and every price per TEU divided."""
    if isinstance(value, tuple):
        return tuple(scaled(item, factor, name) for item in value)
    if is_dataclass(value) and not isinstance(value, type | Measure):
        parts = {f.name: scaled(getattr(value, f.name), factor, f.name) for f in fields(value)}
        return replace(value, **parts)
    if isinstance(value, float | int) and name.endswith("_teu"):
        return value / factor if name.endswith("_per_teu") else value * factor
    return value
