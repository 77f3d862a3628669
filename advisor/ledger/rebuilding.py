"""Working the books' tables out again from the chain alone, to find any row that differs."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import date
from itertools import count, zip_longest

from advisor.ledger.books import HistoryRows
from advisor.ledger.database import scratch_ledger
from advisor.ledger.facts import FactIndex
from advisor.ledger.indexing import index_record
from advisor.ledger.records import Records
from advisor.ledger.rows import adapter, insert
from policies.books.facts import Fact
from policies.books.folding import books
from policies.books.numbering import Numbering
from policies.books.orders import Order
from policies.books.state import Books

_KINDS = ("decision", "entry", "override", "opening")
_COMPARED = {  # each table's columns, and what orders its rows
    "entries": ("id, day, material, action, made_by, undoes, undone_by", "id"),
    "facts": ("*", "entry, material, day, rowid"),
    "exports": ("*", "entry, kind"),
    "summaries": ("*", "day, material"),
    "stock": ("*", "material, day"),
    "orders": ("*", "id"),
    "advised_loads": ("*", "material, day, place"),
    "books": ("material, day, content", "material, day"),
}
_CONTENTS = {"facts": Fact, "books": Books, "orders": Order}
_NAMING = ("id", "entry", "material", "day")


def table_faults(connection: sqlite3.Connection) -> Iterator[str]:
    """The first difference in each table. The chain must be intact, and the view consistent."""
    with closing(scratch_ledger()) as rebuilt:
        rebuilt.execute("BEGIN")
        records = Records(connection)
        query = f"SELECT number FROM records WHERE kind IN {_KINDS} ORDER BY number"
        for (number,) in connection.execute(query).fetchall():
            index_record(rebuilt, records.get(number))
        facts = FactIndex(rebuilt)
        for material in facts.materials():
            query = "SELECT day FROM books WHERE material = ?"
            _work_out(facts, material, {day for (day,) in connection.execute(query, (material,))})
        for table, (columns, order) in _COMPARED.items():
            query = f"SELECT {columns} FROM {table} ORDER BY {order}"
            for found, right in zip_longest(connection.execute(query), rebuilt.execute(query)):
                if found is None or right is None or not _is_same(table, found, right):
                    yield _difference(table, found, right)
                    break


def _work_out(index: FactIndex, material: str, kept_days: set[str]) -> None:
    facts, opening = index.standing(material, None), Books(material=material)
    history = HistoryRows(opening, recent=date.max)
    for state in books(facts, opening, Numbering(facts, opening, count(-1, -1).__next__, {})):
        history.add(state)
        if state.day.isoformat() in kept_days:
            insert(index.connection, "books", [history.books_row(state)])
    for table, rows in history.rows().items():
        insert(index.connection, table, rows)


def _is_same(table: str, found: sqlite3.Row, right: sqlite3.Row) -> bool:
    """A later release may write the same value otherwise, as with a new field's default."""
    if tuple(found) == tuple(right):
        return True
    has, wants = dict(found), dict(right)
    with suppress(KeyError, ValueError, TypeError):
        read = adapter(_CONTENTS[table]).validate_json
        return read(has.pop("content")) == read(wants.pop("content")) and has == wants
    return False


def _difference(table: str, found: sqlite3.Row | None, right: sqlite3.Row | None) -> str:
    has, wants = (dict(row or {}) for row in (found, right))
    names = [
        ", ".join(f"{key} {row[key]}" for key in _NAMING if key in row) for row in (has, wants)
    ]
    if names[0] == names[1]:
        columns = ", ".join(column for column in has if has[column] != wants[column])
        cause = f"the row with {names[0]} differs in {columns}"
    else:
        cause = f"it has {names[0] or 'no more rows'} where the chain gives {names[1] or 'no more'}"
    return f"The table {table} is not what the chain's records give: {cause}. Restore a backup."
