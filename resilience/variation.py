"""`KEY=A,B,C`: a key of a network or portfolio file, and the values that it takes in turn."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from policies.errors import InputError

REMOVE, KEEP = "none", "keep"
_PIECE = re.compile(r'"[^"]*"|.', re.DOTALL)
_DEEPEST_LIST = 2

_Place = tuple[Any, str | int]  # a table and a key, or a list and an index


@dataclass(frozen=True)
class KeyVariation:
    """Several `keys` move together. Each of `choices` is as typed, and has a value for each key."""

    keys: tuple[str, ...]
    choices: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "KeyVariation":
        keys, _, choices = text.partition("=")
        variation = cls(tuple(_split(keys, "+")), tuple(_split(choices, ",")))
        if not all(variation.keys + variation.choices):
            raise InputError(
                f"--vary {text}: a key or a value is missing. Write it as information_days=0,3,7."
            )
        values = [variation.values(choice) for choice in variation.choices]
        for index, choice in enumerate(variation.choices):
            if values[index] in values[:index]:
                raise InputError(
                    f"--vary {text} has {choice} twice. Commas part the values, so write numbers "
                    "with a decimal point."
                )
        return variation

    @property
    def name(self) -> str:
        return "+".join(self.keys)

    def values(self, choice: str) -> dict[str, object]:
        parts = _split(choice, "+") if self.keys[1:] else [choice]
        if len(parts) != len(self.keys):
            raise InputError(
                f"--vary {self.name} has {len(self.keys)} keys, but {choice} does not have a value "
                "for each. Join them with +, as the keys are."
            )
        return dict(zip(self.keys, map(_value, parts), strict=True))

    def apply(self, choice: str, document: dict[str, Any]) -> None:
        for key, value in self.values(choice).items():
            try:
                places = list(_places(document, key))
            except LookupError as error:
                raise InputError(f"--vary {key}: {error}") from None
            for holder, place in reversed(places):  # so that a removal shifts no later index
                _put(holder, place, value)


def _put(holder: Any, place: str | int, value: object) -> None:
    is_there = isinstance(holder, list) or place in holder
    if value == REMOVE:
        if is_there:
            del holder[place]
    elif value != KEEP:
        takes_names = place == "default_products" and not isinstance(value, list)
        holder[place] = [value] if takes_names else value


def _places(node: object, path: str) -> Iterator[_Place]:
    """Where `path` leads from `node`. An entry of a list goes by its name, by `[1]` or by `*`."""
    if isinstance(node, list):
        yield from _places_in_list(node, path)
        return
    key, rest = re.split(r"\.|(?=\[)|$", path, maxsplit=1)
    if not isinstance(node, dict):
        raise LookupError(f"what comes before {key} is a single value, with no keys under it.")
    if not rest:
        yield node, key
    elif key in node:
        yield from _places(node[key], rest)
    else:
        raise LookupError(f"there is no {key} at that place, only {', '.join(node)}.")


def _places_in_list(entries: list[Any], path: str) -> Iterator[_Place]:
    names = [entry.get("name") if isinstance(entry, dict) else None for entry in entries]
    matches = [
        (index, label)
        for index, name in enumerate(names)
        for label in ("*", f"[{index + 1}]", name)
        if isinstance(label, str) and f"{path}.".startswith(f"{label}.")
    ]
    if not matches:
        known = [str(name or f"[{index + 1}]") for index, name in enumerate(names)]
        raise LookupError(
            f"{path.partition('.')[0]} is not in that list. Name one of {', '.join(known)}, "
            "or * for all."
        )
    longest = max(len(label) for _, label in matches)  # a name may have a dot in it
    rest, faults = path[longest + 1 :], []
    chosen = [index for index, label in matches if len(label) == longest]
    for index in chosen:
        try:
            yield from _places(entries[index], rest) if rest else [(entries, index)]
        except LookupError as error:
            faults.append(error)
    if len(faults) == len(chosen):  # * passes over the entries that lack what follows it
        raise faults[0]


def _split(text: str, separator: str) -> list[str]:
    """Not within quotes or square brackets."""
    parts, depth = [""], 0
    for piece in _PIECE.findall(text):
        depth += (piece == "[") - (piece == "]")
        if depth > _DEEPEST_LIST:
            raise InputError(f"--vary: {text[:40]} has lists within lists, which no key takes.")
        if piece == separator and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts]


def _value(text: str) -> object:
    """As in TOML, but text needs no quotes, which a shell would take away."""
    if text.startswith("[") and text.endswith("]"):
        return [_value(part) for part in _split(text[1:-1], ",") if part]
    for kind in (int, float):
        try:
            number = kind(text)
        except ValueError:
            continue
        return number if -math.inf < number < math.inf else text
    return {"true": True, "false": False}.get(text, text.strip('"'))
