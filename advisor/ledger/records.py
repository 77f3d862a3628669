"""The append-only record. Each entry's hash covers its content and the entry before it."""

import hashlib
import sqlite3
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from advisor.ledger.database import instant_text, transaction

RecordKind = Literal["decision", "mail", "override", "approval"]

FIRST_HASH = "0" * 64
# Below this, a record stays plain JSON that any SQLite client shows.
_COMPRESS_FROM_BYTES = 50_000


@dataclass(frozen=True, kw_only=True)
class Record:
    number: int
    kind: RecordKind
    day: date
    recorded_at: datetime
    hash: str
    content: bytes  # JSON, in the form that advisor.ledger.contents gives its kind


def record_hash(
    previous_hash: str, number: int, kind: str, day: str, recorded_at: str, content: bytes
) -> str:
    heading = f"{previous_hash}\n{number}\n{kind}\n{day}\n{recorded_at}\n"
    return hashlib.sha256(heading.encode() + content).hexdigest()


def unpacked(stored: str | bytes) -> bytes:
    return stored.encode() if isinstance(stored, str) else zlib.decompress(stored)


@dataclass(frozen=True)
class Records:
    connection: sqlite3.Connection

    def append(self, kind: RecordKind, day: date, at: datetime, content: bytes) -> Record:
        stored = zlib.compress(content) if len(content) > _COMPRESS_FROM_BYTES else content.decode()
        with transaction(self.connection):
            # Numbers are never reused, so a record removed from the end leaves a gap for good.
            (number,) = self.connection.execute(
                "SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = 'records'"
            ).fetchone()
            previous = self.head()
            heading = (number, kind, day.isoformat(), instant_text(at))
            digest = record_hash(previous, *heading, content)
            self.connection.execute(
                "INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?)",
                (*heading, previous, digest, stored),
            )
        return Record(
            number=number, kind=kind, day=day, recorded_at=at, hash=digest, content=content
        )

    def head(self) -> str:
        row = self.connection.execute("SELECT hash FROM records ORDER BY number DESC").fetchone()
        return FIRST_HASH if row is None else str(row["hash"])

    def get(self, number: int) -> Record:
        query = "SELECT * FROM records WHERE number = ?"
        return _record(self.connection.execute(query, (number,)).fetchone())

    def between(
        self, kind: RecordKind, first: date = date.min, last: date = date.max
    ) -> Iterator[Record]:
        """In the order in which they were written."""
        numbers = self.connection.execute(
            "SELECT number FROM records WHERE kind = ? AND day BETWEEN ? AND ?",
            (kind, first.isoformat(), last.isoformat()),
        )
        return map(self.get, sorted(number for (number,) in numbers))

    def last_day(self, kind: RecordKind) -> date | None:
        query = "SELECT max(day) FROM records WHERE kind = ?"
        (day,) = self.connection.execute(query, (kind,)).fetchone()
        return None if day is None else date.fromisoformat(day)


def _record(row: sqlite3.Row) -> Record:
    return Record(
        number=row["number"],
        kind=row["kind"],
        day=date.fromisoformat(row["day"]),
        recorded_at=datetime.fromisoformat(row["recorded_at"]),
        hash=row["hash"],
        content=unpacked(row["content"]),
    )
