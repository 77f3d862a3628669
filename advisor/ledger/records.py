"""The append-only record. Each entry's hash covers its content and the entry before it."""

import hashlib
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, cast

from advisor.ledger.database import instant_text, transaction
from policies.errors import NotDoneError

# An `override` is the entry of a planner who decided otherwise than the advice. The `opening`
# holds the books that an earlier release left.
RecordKind = Literal[
    "decision", "mail", "entry", "override", "opening", "approval", "proposal", "deputy", "level"
]

FIRST_HASH = "0" * 64
ON_DAMAGE = "`advisor audit verify` names the first bad record; restore a backup from before it."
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


@dataclass(frozen=True, kw_only=True)
class Link:
    """A record exactly as it is stored, whatever was done to it."""

    number: int
    kind: str
    day: str
    recorded_at: str
    previous_hash: str
    hash: str
    content: bytes | None  # None if it cannot be unpacked

    def holds_as(self, number: int) -> bool:
        """Whether its hash is right for a record of that number."""
        heading = (self.previous_hash, number, self.kind, self.day, self.recorded_at)
        return self.content is not None and record_hash(*heading, self.content) == self.hash


@dataclass(frozen=True)
class Records:
    connection: sqlite3.Connection

    def append(self, kind: RecordKind, day: date, at: datetime, content: bytes) -> Record:
        stored = zlib.compress(content) if len(content) > _COMPRESS_FROM_BYTES else content.decode()
        with transaction(self.connection):
            # Numbers are never reused, so a record removed from the end leaves a gap for good.
            number = self.last_number() + 1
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

    def hash_of(self, number: int) -> str:
        query = "SELECT hash FROM records WHERE number = ?"
        return str(self.connection.execute(query, (number,)).fetchone()[0])

    def last_number(self) -> int:
        """The highest ever given, even if that record is gone."""
        query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'records'"
        return int(self.connection.execute(query).fetchone()[0])

    def get(self, number: int) -> Record:
        link = next(self._links("WHERE number = ?", number), None)
        if link is not None and link.content is not None:
            with suppress(ValueError):
                return Record(
                    number=number,
                    kind=cast(RecordKind, link.kind),
                    day=date.fromisoformat(link.day),
                    recorded_at=datetime.fromisoformat(link.recorded_at),
                    hash=link.hash,
                    content=link.content,
                )
        raise NotDoneError(f"Record {number} is missing or damaged. {ON_DAMAGE}")

    def chain(self) -> Iterator[Link]:
        return self._links("ORDER BY number")

    def between(
        self, kind: RecordKind, first: date = date.min, last: date = date.max
    ) -> Iterator[Record]:
        """In the order in which they were written."""
        return map(self.get, [number for number, _ in self.index(kind, first, last)])

    def index(
        self, kind: RecordKind, first: date = date.min, last: date = date.max
    ) -> list[tuple[int, date]]:
        """The number and day of each, without reading them."""
        rows = self.connection.execute(
            "SELECT number, day FROM records WHERE kind = ? AND day BETWEEN ? AND ? "
            "AND day = date(day, '+0 days')",
            (kind, first.isoformat(), last.isoformat()),
        )
        return sorted((number, date.fromisoformat(day)) for number, day in rows)

    def first_written(self, kind: RecordKind, day: date) -> datetime | None:
        query = "SELECT recorded_at FROM records WHERE kind = ? AND day = ? ORDER BY number"
        row = self.connection.execute(query, (kind, day.isoformat())).fetchone()
        return row and datetime.fromisoformat(row[0])

    def last_day(self, kind: RecordKind, until: date = date.max) -> date | None:
        query = "SELECT max(day) FROM records WHERE kind = ? AND day <= ?"
        (day,) = self.connection.execute(query, (kind, until.isoformat())).fetchone()
        return None if day is None else date.fromisoformat(day)

    def _links(self, clause: str, *values: object) -> Iterator[Link]:
        # Read as bytes, so that damaged text is found and does not stop the reading.
        names = ("kind", "day", "recorded_at", "previous_hash", "hash")
        columns = ", ".join(f"CAST({name} AS BLOB) AS {name}" for name in (*names, "content"))
        query = f"SELECT number, typeof(content) = 'blob' AS packed, {columns} FROM records "
        for row in self.connection.execute(query + clause, values):
            try:
                content = zlib.decompress(row["content"]) if row["packed"] else row["content"]
            except zlib.error:
                content = None
            texts = {name: (row[name] or b"").decode(errors="replace") for name in names}
            yield Link(number=row["number"], content=content, **texts)
