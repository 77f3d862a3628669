"""The entries that made the books what they are. Each is a record of the audit chain."""

import sqlite3
from dataclasses import dataclass
from datetime import date, datetime

from advisor.ledger.contents import EntryAction, EntryContent
from advisor.ledger.database import day_from
from advisor.ledger.records import RecordKind, Records


@dataclass(frozen=True, kw_only=True)
class Entry:
    number: int  # of its record
    day: date  # the morning that it answers, or the day from which it holds
    at: datetime
    content: EntryContent
    undone_by: int | None = None

    @property
    def text(self) -> str:
        undone = f" [Undone by entry {self.undone_by}]" if self.undone_by else ""
        return self.content.text + undone


@dataclass(frozen=True)
class Entries:
    connection: sqlite3.Connection

    def add(
        self, content: EntryContent, day: date, at: datetime, submission: str | None = None
    ) -> Entry:
        """`at` is in the site's time zone."""
        overrides = content.reason and content.decision is not None
        kind: RecordKind = "override" if overrides else "entry"
        number = self._records.append(kind, day, at, content.to_json()).number
        self.index(number, day, content, submission)
        return Entry(number=number, day=day, at=at, content=content)

    def index(
        self, number: int, day: date, content: EntryContent, submission: str | None = None
    ) -> list[int]:
        """Returns the entries that it strikes or brings back: undoing an undo does the latter."""
        self.connection.execute(
            "INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, NULL)",
            (
                number,
                day.isoformat(),
                content.material,
                content.action,
                content.by,
                submission,
                content.undoes,
            ),
        )
        changed, undone = [], content.undoes
        while undone:
            changed.append(undone)
            self.connection.execute(
                "UPDATE entries SET undone_by = (SELECT max(id) FROM entries "
                "WHERE undoes = ?1 AND undone_by IS NULL) WHERE id = ?1",
                (undone,),
            )
            query = "SELECT max(undoes) FROM entries WHERE id = ?"
            (undone,) = self.connection.execute(query, (undone,)).fetchone()
        return changed

    def next_number(self) -> int:
        return self._records.last_number() + 1

    def get(self, number: int) -> Entry | None:
        return next(iter(self._select("id = ?", number)), None)

    def submitted_as(self, submission: str) -> Entry | None:
        return next(iter(self._select("submission = ?", submission)), None)

    def latest(self, material: str | None, most: int) -> list[Entry]:
        """Newest first. Those of several materials count as each one's."""
        where = "?1 IS NULL OR material IN (?1, '')"
        return self._select(f"{where} ORDER BY id DESC LIMIT ?2", material, most)

    def of_material(self, material: str, most: int) -> list[Entry]:
        """Newest first, and only those about it alone."""
        return self._select("material = ? ORDER BY id DESC LIMIT ?", material, most)

    def standing(self, action: EntryAction, by: str, most: int) -> list[Entry]:
        """Newest first."""
        where = "action = ? AND made_by = ? AND undone_by IS NULL ORDER BY id DESC LIMIT ?"
        return self._select(where, action, by, most)

    def materials_after(self, record: int) -> set[str]:
        """Those of the entries since. An empty one stands for several."""
        rows = self.connection.execute("SELECT material FROM entries WHERE id > ?", (record,))
        return {material for (material,) in rows}

    def last_day(self, action: EntryAction, until: date) -> date | None:
        query = "SELECT max(day) FROM entries WHERE action = ? AND day <= ? AND undone_by IS NULL"
        (day,) = self.connection.execute(query, (action, until.isoformat())).fetchone()
        return day_from(day)

    def misdated(self, action: EntryAction, after: date) -> list[Entry]:
        """Standing ones for a day after `after` that were made days before it. Newest first."""
        where = (
            "action = ? AND day > ? AND undone_by IS NULL AND day > "
            "(SELECT date(recorded_at, '+1 day') FROM records WHERE number = id) ORDER BY id DESC"
        )
        return self._select(where, action, after.isoformat())

    def between(self, first: date, last: date) -> list[Entry]:
        """Oldest first, undone ones too, and the overrides of ledger format 1."""
        indexed = self._records.index("entry", first, last)
        indexed += self._records.index("override", first, last)
        return [self._entry(number) for number, _ in sorted(indexed)]

    def overrides(self, first: date, last: date) -> list[Entry]:
        """Each reason that was given for leaving the advice of those days, unless it was undone."""
        entries = (self._entry(n) for n, _ in self._records.index("override", first, last))
        return [entry for entry in entries if entry.undone_by is None]

    @property
    def _records(self) -> Records:
        return Records(self.connection)

    def _select(self, where: str, *values: object) -> list[Entry]:
        rows = self.connection.execute(f"SELECT id FROM entries WHERE {where}", values)
        return [self._entry(number) for (number,) in rows.fetchall()]

    def _entry(self, number: int) -> Entry:
        record = self._records.get(number)
        undone_by = self.connection.execute(
            "SELECT max(undone_by) FROM entries WHERE id = ?", (number,)
        ).fetchone()[0]
        return Entry(
            number=number,
            day=record.day,
            at=record.recorded_at,
            content=EntryContent.from_json(record.content),
            undone_by=undone_by,
        )
