"""Solve again for each value of a key or each decade, or for each pair of two such."""

import copy
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic

from policies.errors import InputError
from resilience.description import Description, describe, parse_document
from resilience.scenarios import Scenarios
from resilience.variation import KeyVariation

MOST_RUNS = 100
DECADE = "decade"


@dataclass(frozen=True)
class DescriptionFile(Generic[Description]):
    """A file, and how to `select` the part of it that is solved."""

    kind: type[Description]
    name: str
    text: str
    select: Callable[[Description], Description] = field(default=lambda whole: whole)


@dataclass(frozen=True, kw_only=True, eq=False)
class Variant(Generic[Description]):
    """`labels` has its choice for each thing varied, as people read it; `values` has it by key."""

    labels: dict[str, str]
    values: dict[str, object]
    described: Description
    scenarios: Scenarios

    @property
    def name(self) -> str:
        return _name(self.labels)


def variants(
    source: DescriptionFile[Description],
    vary: Sequence[str],
    years: Scenarios | Mapping[int, Scenarios],
) -> list[Variant[Description]]:
    """Every one is checked here, so that a mistake in the last does not show after an hour.

    Each of `vary` reads ``KEY=A,B,C``, and `years` may be by decade.
    With nothing to vary, the one variant has no labels.
    """
    document = parse_document(source.kind, source.name, source.text)
    variations = [KeyVariation.parse(text) for text in vary]
    periods = [(None, years)] if isinstance(years, Scenarios) else list(years.items())
    _require_few(variations, len(periods), by_decade=not isinstance(years, Scenarios))
    found = []
    for choices in itertools.product(*(variation.choices for variation in variations)):
        changed, labels = copy.deepcopy(document), {}
        values: dict[str, object] = {}
        for variation, choice in zip(variations, choices, strict=True):
            variation.apply(choice, changed)
            labels[variation.name] = choice
            values |= variation.values(choice)
        name = f"{source.name} with {_name(labels)}" if labels else source.name
        described = source.select(describe(source.kind, name, changed))
        found += [
            Variant(
                labels=labels | ({DECADE: _span(scenarios)} if decade else {}),
                values=values | ({DECADE: decade} if decade else {}),
                described=described,
                scenarios=scenarios,
            )
            for decade, scenarios in periods
        ]
    for variation in variations:
        _require_effect(variation, found)
    return found


def _name(labels: Mapping[str, str]) -> str:
    return ", ".join(f"{key}={label}" for key, label in labels.items())


def _span(scenarios: Scenarios) -> str:
    first, last = scenarios.real_years[0], scenarios.real_years[-1]
    return str(first) if first == last else f"{first}–{last}"


def _require_few(variations: Sequence[KeyVariation], periods: int, *, by_decade: bool) -> None:
    if len(variations) + by_decade > 2:
        raise InputError("Vary two things at most: two keys, or one key and the decade.")
    keys = [key for variation in variations for key in variation.keys]
    if len(set(keys)) < len(keys):
        raise InputError("--vary names a key twice. Give all its values at once, with commas.")
    runs = periods * math.prod(len(variation.choices) for variation in variations)
    if runs > MOST_RUNS:
        raise InputError(f"That makes {runs} runs; the limit is {MOST_RUNS}. Give fewer values.")


def _require_effect(variation: KeyVariation, found: Sequence[Variant[Description]]) -> None:
    """A flat line must mean that the key does not matter, never that it was not reached."""
    by_choice = {
        tuple(variant.described for variant in found if variant.labels[variation.name] == choice)
        for choice in variation.choices
    }
    if len(by_choice) == 1 < len(variation.choices):
        raise InputError(
            f"--vary {variation.name} changes nothing in what is solved. Check its spelling, and "
            "that --products or the other --vary does not overrule it."
        )
