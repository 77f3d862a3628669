"""Between rows and values."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter
from pydantic_core import PydanticSerializationError

from policies.errors import InputError

_T = TypeVar("_T")


def select(connection: sqlite3.Connection, kind: type[_T], query: str, *values: object) -> list[_T]:
    rows = connection.execute(query, list(map(_cell, values)))
    return list(map(adapter(kind).validate_python, map(dict, rows)))


def by_material(
    connection: sqlite3.Connection, kind: type[_T], query: str, *values: object
) -> dict[str, list[_T]]:
    """The query must give a column `material`. A material without rows has an empty list."""
    grouped: dict[str, list[_T]] = defaultdict(list)
    for row in map(dict, connection.execute(query, list(map(_cell, values)))):
        grouped[row.pop("material")].append(adapter(kind).validate_python(row))
    return grouped


def insert(connection: sqlite3.Connection, table: str, rows: Iterable[Mapping[str, Any]]) -> None:
    """Each takes the place of a row with its key. All have the same columns."""
    if rows := list(rows):
        columns, marks = ", ".join(rows[0]), ", ".join("?" * len(rows[0]))
        connection.executemany(
            f"INSERT OR REPLACE INTO {table} ({columns}) VALUES ({marks})",
            [list(map(_cell, row.values())) for row in rows],
        )


def to_json(kind: Any, value: object, *, exclude_none: bool = False) -> bytes:
    try:
        return adapter(kind).dump_json(value, exclude_none=exclude_none)
    except PydanticSerializationError:
        raise InputError(
            "What was typed is not UTF-8, so nothing was recorded. Set the terminal to UTF-8."
        ) from None


def adapter(kind: Any) -> TypeAdapter[Any]:
    return _adapter(kind)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _cell(value: object) -> object:
    return value.isoformat() if isinstance(value, date) else value
