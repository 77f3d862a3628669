"""Finding what a disk fault or a hand edit has done to the ledger."""

import sqlite3
from collections.abc import Iterator
from datetime import date

from advisor.ledger.deliveries import Deliveries
from advisor.ledger.orders import OrderBook
from advisor.ledger.rows import adapter
from advisor.ledger.runs import Runs
from policies.books.facts import Fact
from policies.books.state import Books

_DAY_COLUMNS = {"day", "issued", "due", "ended", "last_live", "short_from", "alarm_since"}
_STORED_AS = {"TEXT": "'text'", "INTEGER": "'integer'", "REAL": "'real', 'integer'"}
_UNREADABLE = (ValueError, TypeError, sqlite3.OperationalError)  # the last: text that is not UTF-8


def first_damage(connection: sqlite3.Connection) -> str | None:
    """In the file's structure or in a row. Records are left to their hashes."""
    (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        return " ".join(verdict.split())
    return next(_misfits(connection), None) or next(_unreadable_rows(connection), None)


def _misfits(connection: sqlite3.Connection) -> Iterator[str]:
    """SQLite stores anything in any column, and its own check does not mind."""
    columns = connection.execute(
        "SELECT tables.name, columns.name, columns.type "
        "FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns "
        "WHERE tables.type = 'table' AND tables.name != 'records'"
    ).fetchall()
    for table, column, declared in columns:
        if declared not in _STORED_AS or not f"{table}{column}".isidentifier():
            continue
        wrong = f"typeof([{column}]) NOT IN ('null', {_STORED_AS[declared]})"
        if declared == "REAL":
            wrong += f" OR abs([{column}]) > 1e308"
        if column in _DAY_COLUMNS:
            wrong += f" OR [{column}] IS NOT date([{column}], '+0 days')"
        query = f"SELECT CAST([{column}] AS BLOB) FROM [{table}] WHERE {wrong} LIMIT 1"
        for (value,) in connection.execute(query).fetchall():
            yield f"a row of {table} has {value[:40].decode(errors='replace')!r} as its {column}"


def _unreadable_rows(connection: sqlite3.Connection) -> Iterator[str]:
    orders = OrderBook(connection)
    for (order_id,) in connection.execute("SELECT id FROM orders").fetchall():
        try:
            orders.get(order_id)
        except _UNREADABLE:
            yield f"order {order_id} cannot be read"
    for table, kind in (("facts", Fact), ("books", Books)):
        try:
            for (content,) in connection.execute(f"SELECT content FROM {table}"):
                adapter(kind).validate_json(content)
        except _UNREADABLE:
            yield f"a row of {table} cannot be read"
    try:
        Deliveries(connection).between(date.min, date.max)
        Runs(connection).until(date.max)
    except _UNREADABLE:
        yield "a row of deliveries or runs cannot be read"
