"""Opening the ledger, bringing its format up to date, and its transactions."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path

from advisor.ledger.schema import APPLICATION_ID, MIGRATIONS
from policies.errors import InputError, NotDoneError

_BUSY_TIMEOUT_S = 60


def connect(path: Path, migrations: Sequence[str] = MIGRATIONS) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
    try:
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")
        if _format_of(connection, path, len(migrations)) < len(migrations):
            _migrate(connection, path, migrations)
    except sqlite3.DatabaseError as error:
        connection.close()
        raise NotDoneError(
            f"{path}: the ledger cannot be opened ({error}). Check that its folder is writable; "
            "if the file is damaged, restore a backup."
        ) from error
    except BaseException:
        connection.close()
        raise
    return connection


@contextmanager
def transaction(connection: sqlite3.Connection, *, keep: bool = True) -> Iterator[None]:
    """All or nothing. Transactions nest; with `keep` off, everything inside is undone."""
    if connection.in_transaction:
        begin, commit, undo = "SAVEPOINT s", ["RELEASE s"], ["ROLLBACK TO s", "RELEASE s"]
    else:
        begin, commit, undo = "BEGIN IMMEDIATE", ["COMMIT"], ["ROLLBACK"]
    connection.execute(begin)
    ending = undo
    try:
        yield
        ending = commit if keep else undo
    finally:
        # After some errors, such as a full disk, SQLite has rolled back by itself.
        for statement in ending if connection.in_transaction else ():
            connection.execute(statement)


def instant_text(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="seconds")


def day_from(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


def _format_of(connection: sqlite3.Connection, path: Path, newest: int) -> int:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    if (
        application != APPLICATION_ID
        and connection.execute("SELECT 1 FROM sqlite_master").fetchone()
    ):
        raise InputError(f"{path} is another program's database. Check site.data_dir.")
    if version > newest:
        raise InputError(
            f"{path} has ledger format {version}, and this release reads up to {newest}. "
            "Upgrade Kaub Advisor; the ledger was not touched."
        )
    return int(version)


def _migrate(connection: sqlite3.Connection, path: Path, migrations: Sequence[str]) -> None:
    connection.execute("PRAGMA journal_mode = WAL")  # readers and backups never block a morning
    with transaction(connection):
        # Asked again under the write lock: another process may have migrated meanwhile.
        for script in migrations[_format_of(connection, path, len(migrations)) :]:
            for statement in _statements(script):
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(migrations)}")


def _statements(script: str) -> Iterator[str]:
    """`executescript` would commit first, and so leave half a migration after a crash."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
