"""Opening the ledger, bringing its format up to date, and its transactions."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, date, datetime
from pathlib import Path

from advisor.ledger.schema import APPLICATION_ID, MIGRATIONS
from policies.errors import InputError, NotDoneError

OLDEST_SQLITE = (3, 34, 0)  # RHEL 9 has 3.34.1

_BUSY_TIMEOUT_S = 60
_REMEDIES = {
    sqlite3.SQLITE_READONLY: "It can only be read here. Run this as the user that owns the site, "
    "or on a copy that can be written.",
    sqlite3.SQLITE_CANTOPEN: "Check that this user may read and write it and its folder.",
    sqlite3.SQLITE_FULL: "Make room on the disk.",
    sqlite3.SQLITE_IOERR: "Check the disk, and that it has room.",
    sqlite3.SQLITE_BUSY: "Another process holds it. Try again.",
}


class LedgerBusyError(NotDoneError):
    """Nothing was changed, and the same call may succeed in a moment."""


class _ReadOnlyCopy(sqlite3.Connection):
    """A temporary copy of a ledger that may not be written, such as a backup's.

    It can be migrated and can play a rehearsal, but refuses any change that is meant to stay.
    """


def connect(
    path: Path, migrations: Sequence[str] = MIGRATIONS, *, only_reading: bool = False
) -> sqlite3.Connection:
    """A ledger that is missing is created.

    With `only_reading`, one of an older format is migrated in a copy. It may be the backup that
    is the way back from an upgrade, and the older release would refuse it afterwards.
    """
    _require_recent_sqlite()
    try:
        if not path.exists():
            _create(path, migrations)
        if path.stat().st_size == 0:  # SQLite would take it for a new one, and drop its log
            raise NotDoneError(f"{path}: the ledger is damaged: it is empty. Restore a backup.")
        as_copy = not is_writable(path) or (only_reading and _is_older(path, len(migrations)))
        return _open(path, migrations, as_copy=as_copy)
    except sqlite3.DatabaseError as error:
        raise NotDoneError(f"{path}: {explain(error)}") from error


def explain(error: sqlite3.Error) -> str:
    """The cause and the remedy."""
    kind = getattr(error, "sqlite_errorcode", 0) & 0xFF
    remedy = _REMEDIES.get(kind, "If `advisor doctor` finds it damaged, restore a backup.")
    if kind in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return f"The ledger is damaged ({error}), so restore a backup."
    return f"The ledger failed ({error}). {remedy}"


def is_writable(path: Path) -> bool:
    """SQLite keeps its log beside the file, so the folder counts too."""
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


@contextmanager
def transaction(connection: sqlite3.Connection, *, keep: bool = True) -> Iterator[None]:
    """All or nothing. Transactions nest; with `keep` off, everything inside is undone."""
    is_copy = isinstance(connection, _ReadOnlyCopy)
    if connection.in_transaction:
        begin, commit, undo = "SAVEPOINT s", ["RELEASE s"], ["ROLLBACK TO s", "RELEASE s"]
    else:
        begin, commit, undo = (
            "BEGIN" if is_copy else "BEGIN IMMEDIATE",
            ["COMMIT"],
            ["ROLLBACK"],
        )
    with ExitStack() as stack:
        if is_copy and not keep:
            (before,) = connection.execute("PRAGMA query_only").fetchone()
            connection.execute("PRAGMA query_only = OFF")
            stack.callback(connection.execute, f"PRAGMA query_only = {before}")
        _begin(connection, begin)
        ending = undo
        try:
            yield
            ending = commit if keep else undo
        finally:
            # After some errors, such as a full disk, SQLite has rolled back by itself.
            for statement in ending if connection.in_transaction else ():
                connection.execute(statement)


@contextmanager
def snapshot(connection: sqlite3.Connection) -> Iterator[None]:
    """For reading: one consistent view, which holds up no writer."""
    connection.execute("SAVEPOINT reading")
    try:
        yield
    finally:
        if connection.in_transaction:
            connection.execute("RELEASE reading")


def _begin(connection: sqlite3.Connection, statement: str) -> None:
    try:
        connection.execute(statement)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
            raise
        raise LedgerBusyError(
            "The ledger is busy: another process holds it, so nothing was recorded. Try again."
        ) from error


def instant_text(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="seconds")


def day_from(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


def _require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise NotDoneError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and the ledger needs "
            f"{OLDEST_SQLITE[0]}.{OLDEST_SQLITE[1]} or later. Use a Python with a newer one."
        )


def _create(path: Path, migrations: Sequence[str]) -> None:
    """Whole or not at all, so that an empty file can only be a damaged ledger."""
    with tempfile.TemporaryDirectory(prefix=".new-ledger-", dir=path.parent) as scratch:
        new = Path(scratch, path.name)
        new.touch(0o600)  # SQLite gives its log the same mode
        with closing(sqlite3.connect(new, isolation_level=None)) as connection:
            _migrate(connection, new, migrations)
            # Readers and backups never block a morning. Set last, so that all is in the one file.
            connection.execute("PRAGMA journal_mode = WAL")
        if not path.exists():
            new.rename(path)


def _is_older(path: Path, newest: int) -> bool:
    with closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S)) as connection:
        return _format_of(connection, path, newest) < newest


def _open(path: Path, migrations: Sequence[str], *, as_copy: bool) -> sqlite3.Connection:
    connection = (
        sqlite3.connect("", isolation_level=None, factory=_ReadOnlyCopy)
        if as_copy
        else sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
    )
    try:
        if as_copy:
            _copy_untouched(path.resolve(), connection)
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA synchronous = FULL")
        found = _format_of(connection, path, len(migrations))
        if found == 0:
            raise NotDoneError(f"{path}: the ledger is damaged: it is empty. Restore a backup.")
        if found < len(migrations):
            _migrate(connection, path, migrations)
        # Only now, since a migration may rebuild a table that others refer to.
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute(f"PRAGMA query_only = {as_copy}")
    except BaseException:
        connection.close()
        raise
    return connection


def _copy_untouched(path: Path, target: sqlite3.Connection) -> None:
    """Even to read, SQLite would make a log and an index beside the file."""
    log, index = Path(f"{path}-wal"), Path(f"{path}-shm")
    with ExitStack() as stack:
        if not log.exists():
            uri = f"{path.as_uri()}?immutable=1"
        elif index.exists():  # another user's process may be at work
            uri = f"{path.as_uri()}?mode=ro"
        else:  # a file-by-file copy of a live site: the log holds its newest entries
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            for part in (path, log):
                shutil.copyfile(part, scratch / part.name)
            uri = (scratch / path.name).as_uri()
        with closing(sqlite3.connect(uri, timeout=_BUSY_TIMEOUT_S, uri=True)) as source:
            source.backup(target)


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
