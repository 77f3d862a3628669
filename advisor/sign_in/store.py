"""The file that holds sessions, codes and the cookie's key. It is in no record and no backup."""

import hashlib
import secrets
import sqlite3
from contextlib import AbstractContextManager
from pathlib import Path

from advisor.ledger.side_store import side_store
from advisor.site.site import Site

_TABLES = """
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
"""


def store_path(site: Site) -> Path:
    return site.data_dir / "sessions.sqlite"


def open_store(site: Site) -> AbstractContextManager[sqlite3.Connection]:
    return side_store(store_path(site), _TABLES, "signs everyone out")


def cookie_key(site: Site) -> str:
    """Made at first use."""
    with open_store(site) as store:
        if not store.execute("SELECT 1 FROM cookie_key").fetchone():
            store.execute("INSERT OR IGNORE INTO cookie_key VALUES (1, ?)", [new_secret()])
        return str(store.execute("SELECT key FROM cookie_key").fetchone()["key"])


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """What is stored of a browser's secret, so that a copy of the file lets nobody in."""
    return hashlib.sha256(secret.encode()).hexdigest()
