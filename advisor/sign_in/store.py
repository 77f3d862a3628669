"""The file that holds sessions, codes and the cookie's key. It is in no record and no backup."""

import hashlib
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from advisor.site.site import Site
from policies.errors import NotDoneError

_PATIENCE_S = 20
_TABLES = """
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS cookie_key (id INTEGER PRIMARY KEY CHECK (id = 1), key TEXT);
    CREATE TABLE IF NOT EXISTS sessions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        token_digest TEXT NOT NULL UNIQUE,
        address TEXT NOT NULL,
        browser TEXT NOT NULL,
        began_at TEXT NOT NULL,
        confirmed_at TEXT NOT NULL,
        used_at TEXT NOT NULL
    );
    CREATE TABLE IF NOT EXISTS codes (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        asker_digest TEXT NOT NULL,
        address TEXT NOT NULL,
        allowance TEXT NOT NULL,
        code TEXT NOT NULL,  -- of no use without the cookie of the browser that asked
        asked_at TEXT NOT NULL,
        expires_at TEXT NOT NULL,
        tries INTEGER NOT NULL DEFAULT 0,
        mail TEXT NOT NULL,  -- waiting, sent, failed or withheld
        attempts INTEGER NOT NULL DEFAULT 0,
        due_at TEXT NOT NULL
    );
    CREATE INDEX IF NOT EXISTS codes_by_asker ON codes (asker_digest);
    CREATE INDEX IF NOT EXISTS codes_by_address ON codes (address);
    INSERT OR IGNORE INTO cookie_key VALUES (1, '{key}');
    PRAGMA user_version = 1;
    COMMIT;
"""


def store_path(site: Site) -> Path:
    return site.data_dir / "sessions.sqlite"


@contextmanager
def open_store(site: Site) -> Iterator[sqlite3.Connection]:
    """One transaction, from the first write on. The file is made at first use."""
    path = store_path(site)
    try:
        if not path.exists():
            path.touch(0o600)
        with closing(sqlite3.connect(path, _PATIENCE_S, isolation_level="IMMEDIATE")) as store:
            store.row_factory = sqlite3.Row
            if not store.execute("PRAGMA user_version").fetchone()[0]:
                store.executescript(_TABLES.format(key=secrets.token_hex(32)))
            with store:
                yield store
    except (OSError, sqlite3.Error) as error:
        raise NotDoneError(
            f"The desk's sessions, {path}, cannot be used ({error}). Check that the service's "
            "user may write there. If the file is damaged, delete it, which signs everyone out."
        ) from error


def cookie_key(site: Site) -> str:
    with open_store(site) as store:
        return str(store.execute("SELECT key FROM cookie_key").fetchone()["key"])


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """What is stored of a browser's secret, so that a copy of the file lets nobody in."""
    return hashlib.sha256(secret.encode()).hexdigest()
