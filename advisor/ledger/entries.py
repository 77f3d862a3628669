"""The entries that made the books what they are. Each is a record of the audit chain."""

from dataclasses import dataclass
from datetime import date, datetime

from advisor.ledger.contents import EntryAction, EntryContent
from advisor.ledger.database import day_from
from advisor.ledger.journal import Journal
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
    journal: Journal

    def add(
        self, content: EntryContent, day: date, at: datetime, submission: str | None = None
    ) -> Entry:
        """`at` is in the site's time zone."""
        overrides = content.reason and content.decision is not None
        kind: RecordKind = "override" if overrides else "entry"
        number = self._records.append(kind, day, at, content.to_json()).number
        self.journal.connection.execute(
            "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, NULL)",
            (
                number,
                day.isoformat(),
                day > at.date(),
                content.material,
                content.action,
                submission,
            ),
        )
        return Entry(number=number, day=day, at=at, content=content)

    def next_number(self) -> int:
        return self._records.last_number() + 1

    def mark_undone(self, number: int, by: int) -> None:
        self.journal.update("entries", number, {"undone_by": by})

    def get(self, number: int) -> Entry | None:
        return next(iter(self._select("id = ?", number)), None)

    def submitted_as(self, submission: str) -> Entry | None:
        return next(iter(self._select("submission = ?", submission)), None)

    def latest(self, material: str | None, most: int, *, imports: bool = True) -> list[Entry]:
        """Newest first. Those of several materials count as each one's."""
        where = "(?1 IS NULL OR material IN (?1, '')) AND (?2 OR action != 'import')"
        return self._select(f"{where} ORDER BY id DESC LIMIT ?3", material, imports, most)

    def standing_after(self, entry: Entry) -> list[Entry]:
        """Later ones that may concern its material, newest first, without imports and undos."""
        return self._select(
            "id > ?1 AND undone_by IS NULL AND action NOT IN ('import', 'undo') "
            "AND (?2 = '' OR material IN (?2, '')) ORDER BY id DESC",
            entry.number,
            entry.content.material,
        )

    def last_standing(self, action: EntryAction) -> int | None:
        query = "SELECT max(id) FROM entries WHERE action = ? AND undone_by IS NULL"
        number: int | None = self.journal.connection.execute(query, (action,)).fetchone()[0]
        return number

    def last_day(self, action: EntryAction, until: date) -> date | None:
        query = "SELECT max(day) FROM entries WHERE action = ? AND day <= ? AND undone_by IS NULL"
        (day,) = self.journal.connection.execute(query, (action, until.isoformat())).fetchone()
        return day_from(day)

    def misdated(self, action: EntryAction, after: date) -> list[Entry]:
        """Standing ones for a day after `after` that were made before it. Newest first."""
        where = "action = ? AND day > ? AND ahead AND undone_by IS NULL ORDER BY id DESC"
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
        return Records(self.journal.connection)

    def _select(self, where: str, *values: object) -> list[Entry]:
        rows = self.journal.connection.execute(f"SELECT id FROM entries WHERE {where}", values)
        return [self._entry(number) for (number,) in rows.fetchall()]

    def _entry(self, number: int) -> Entry:
        record = self._records.get(number)
        undone_by = (self.journal.cells("entries", number) or {}).get("undone_by")
        return Entry(
            number=number,
            day=record.day,
            at=record.recorded_at,
            content=EntryContent.from_json(record.content),
            undone_by=int(undone_by) if undone_by else None,
        )
