"""The words that exports use, from vocabulary.toml."""

import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from feeds.tables.cells import Cell, word_key


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def column_names(kind: str) -> dict[str, list[str]]:
    columns = _vocabulary()["columns"]
    return {**columns["shared"], **columns[kind]}


def kilograms_per_unit() -> dict[str, float]:
    return dict(_vocabulary()["kilograms_per_unit"])


@cache
def litres_per_unit() -> dict[str, float]:
    """By `word_key`."""
    return {word_key(unit): litres for unit, litres in _vocabulary()["litres_per_unit"].items()}


@cache
def words(group: str) -> frozenset[str]:
    """As `word_key` gives them."""
    return frozenset(map(word_key, _vocabulary()["words"][group]))


def is_tick(cell: Cell) -> bool:
    return cell in ("✓", "✔", "☑", "☒", "√") or word_key(cell) in words("ticks")


@lru_cache(maxsize=4096)
def is_unset(cell: Cell) -> bool:
    """As in "no", "FALSE", "0,000" or a dash."""
    return not is_tick(cell) and (not word_key(cell).strip("0") or word_key(cell) in words("unset"))


@lru_cache(maxsize=4096)
def is_total(cell: Cell) -> bool:
    """As in "*", "Summe", "Total Quay" or "100234 Ergebnis"."""
    parts = cell.split() if isinstance(cell, str) and not cell.isdigit() else []
    totals = words("totals")
    return bool(parts) and (
        parts[0].startswith("*") or word_key(parts[0]) in totals or word_key(parts[-1]) in totals
    )
