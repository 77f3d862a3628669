"""The words that exports use, from vocabulary.toml."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from feeds.tables.cells import word_key

FileKind = Literal["stock", "orders"]


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def column_names(kind: FileKind) -> dict[str, list[str]]:
    columns = _vocabulary()["columns"]
    return {**columns["shared"], **columns[kind]}


def kilograms_per_unit() -> dict[str, float]:
    return dict(_vocabulary()["kilograms_per_unit"])


@cache
def words(group: str) -> frozenset[str]:
    """As `word_key` gives them."""
    return frozenset(map(word_key, _vocabulary()["words"][group]))
