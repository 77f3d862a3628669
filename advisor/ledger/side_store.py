"""A small SQLite file beside the ledger, for what is neither audited nor backed up."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from policies.errors import NotDoneError

_PATIENCE_S = 20


@contextmanager
def side_store(path: Path, tables: str, if_deleted: str) -> Iterator[sqlite3.Connection]:
    """One transaction, from the first write on. The file is private, and made at first use.

    `tables` must bear running twice. `if_deleted` ends the remedy for a damaged file.
    """
    try:
        if not path.exists():
            path.touch(0o600)
        with closing(sqlite3.connect(path, _PATIENCE_S, isolation_level="IMMEDIATE")) as store:
            store.row_factory = sqlite3.Row
            if not store.execute("PRAGMA user_version").fetchone()[0]:
                store.executescript(f"BEGIN IMMEDIATE; {tables} PRAGMA user_version = 1; COMMIT;")
            with store:
                yield store
    except (OSError, sqlite3.Error) as error:
        raise NotDoneError(
            f"{path} cannot be used ({error}). Check that the service's user may write there. "
            f"If the file is damaged, delete it, which {if_deleted}."
        ) from error
