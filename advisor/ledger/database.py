"""Opening the ledger, bringing its format up to date, and its transactions."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from advisor.ledger.schema import APPLICATION_ID, MIGRATIONS, Migration
from policies.errors import InputError, NotDoneError

OLDEST_SQLITE = (3, 34, 0)  # RHEL 9 has 3.34.1

_BUSY_TIMEOUT_S = 60
_LONGEST_LOG_BYTES = 4 * 2**20
_EMPTY = "the ledger is damaged: it is empty. Restore a backup."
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


class LedgerConnection(sqlite3.Connection):
    """To the ledger's file or, while that must stay as it is, to a temporary, migrated copy.

    A file of an older format stays so until the first write: it may be the backup that is the way
    back from an upgrade, and the older release would refuse it afterwards. A file that may not be
    written stays so for good. A copy can play a rehearsal, but takes no change that is to stay.
    """

    def __init__(self, path: Path, migrations: Sequence[Migration]) -> None:
        self.path = path
        self._migrations = migrations
        self._awaits_migration = False  # or the copy's own migration would count as a write
        is_older = is_writable(path) and _is_older(path, len(migrations))
        self._open(as_copy=is_older or not is_writable(path))
        self._awaits_migration = is_older

    def migrate_file(self) -> None:
        """From here on the connection is to the file, if that may be written."""
        if self._awaits_migration:
            (patience_ms,) = self.execute("PRAGMA busy_timeout").fetchone()
            self._awaits_migration = False
            self.close()
            self._open(as_copy=False, patience_s=patience_ms / 1000)

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        return self._run(super().execute, sql, parameters)

    def executemany(self, sql: str, parameters: Iterable[Any], /) -> sqlite3.Cursor:
        return self._run(super().executemany, sql, list(parameters))

    def _run(self, run: Callable[..., sqlite3.Cursor], *statement: object) -> sqlite3.Cursor:
        """A write outside any transaction is a first write too."""
        try:
            return run(*statement)
        except sqlite3.OperationalError as error:
            is_write = error.sqlite_errorcode == sqlite3.SQLITE_READONLY
            if not (is_write and self._awaits_migration) or self.in_transaction:
                raise
        self.migrate_file()
        return run(*statement)

    def _open(self, *, as_copy: bool, patience_s: float = _BUSY_TIMEOUT_S) -> None:
        """Opens this same object anew, since every book of the ledger holds it."""
        attributes = dict(vars(self))  # which sqlite3 clears
        super().__init__("" if as_copy else self.path, timeout=patience_s, isolation_level=None)
        vars(self).update(attributes)
        self.is_copy = as_copy
        try:
            if as_copy:
                _copy_untouched(self.path.resolve(), self)
            self.row_factory = sqlite3.Row
            self.execute("PRAGMA synchronous = FULL")
            self.execute("PRAGMA wal_autocheckpoint = 0")  # see _checkpoint
            self.execute(f"PRAGMA journal_size_limit = {_LONGEST_LOG_BYTES}")
            found = _format_of(self, self.path, len(self._migrations))
            if found == 0:
                raise NotDoneError(f"{self.path}: {_EMPTY}")
            if found < len(self._migrations):
                _migrate(self, self.path, self._migrations)
            # Only now, since a migration may rebuild a table that others refer to.
            self.execute("PRAGMA foreign_keys = ON")
            self.execute(f"PRAGMA query_only = {as_copy}")
        except BaseException:
            self.close()
            raise


def connect(path: Path, migrations: Sequence[Migration] = MIGRATIONS) -> LedgerConnection:
    """A ledger that is missing is created."""
    _require_recent_sqlite()
    try:
        if not path.exists():
            _create(path, migrations)
        if path.stat().st_size == 0:  # SQLite would take it for a new one, and drop its log
            raise NotDoneError(f"{path}: {_EMPTY}")
        return LedgerConnection(path, migrations)
    except sqlite3.DatabaseError as error:
        raise NotDoneError(f"{path}: {explain(error)}") from error


def scratch_ledger() -> sqlite3.Connection:
    """An empty one, which is gone when it is closed."""
    connection = sqlite3.connect("", isolation_level=None)
    connection.row_factory = sqlite3.Row
    _migrate(connection, Path(), MIGRATIONS)
    return connection


def copy_as_stored(path: Path, target: Path) -> None:
    """One snapshot in the file's own format, whatever is being written meanwhile."""
    with closing(sqlite3.connect(target)) as copy:
        if is_writable(path):
            with closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S)) as source:
                source.backup(copy)
        else:
            _copy_untouched(path.resolve(), copy)
        copy.execute("PRAGMA journal_mode = WAL")  # that of a read-only source is lost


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
    own = connection if isinstance(connection, LedgerConnection) else None
    is_outermost = not connection.in_transaction
    if own and keep and is_outermost:
        own.migrate_file()
    is_copy = own is not None and own.is_copy
    if is_outermost:
        begin, commit, undo = "BEGIN" if is_copy else "BEGIN IMMEDIATE", ["COMMIT"], ["ROLLBACK"]
    else:
        begin, commit, undo = "SAVEPOINT s", ["RELEASE s"], ["ROLLBACK TO s", "RELEASE s"]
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
    if own and keep and is_outermost and not is_copy:
        _checkpoint(own.path.resolve())


def _checkpoint(path: Path) -> None:
    """Moves a long log into the file, while a second connection keeps every writer out.

    SQLite up to 3.51.2 can corrupt a database if one connection commits just as another begins a
    checkpoint (the WAL-reset bug), so its automatic ones are off. That of the last connection to
    close is safe, as it locks the whole file. If this fails, the next write tries again.
    """
    with suppress(OSError, sqlite3.OperationalError):
        if Path(f"{path}-wal").stat().st_size > _LONGEST_LOG_BYTES:
            with (
                closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as guard,
                closing(sqlite3.connect(path, timeout=0)) as mover,
            ):
                guard.execute("BEGIN IMMEDIATE")
                mover.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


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


def _create(path: Path, migrations: Sequence[Migration]) -> None:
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


def _migrate(connection: sqlite3.Connection, path: Path, migrations: Sequence[Migration]) -> None:
    with transaction(connection):
        # Asked again under the write lock: another process may have migrated meanwhile.
        for migration in migrations[_format_of(connection, path, len(migrations)) :]:
            for step in [migration] if isinstance(migration, str) else migration:
                if callable(step):
                    step(connection)
                for statement in _statements(step) if isinstance(step, str) else ():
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
