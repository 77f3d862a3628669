"""How far each mail has got with each recipient."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from pydantic import TypeAdapter

from advisor.ledger.database import instant_text

MailKind = Literal["advice", "failure", "outlook", "reminder", "quarter", "cut"]
DeliveryState = Literal[
    "pending",
    "sending",  # found later, it means that a crash or a broken line left the outcome unknown
    "sent",
    "deferred",  # worth another try
    "refused",  # for good
    "superseded",  # a newer mail of the same day took its place
    "expired",  # its day passed; old advice would mislead
]
_UNDELIVERED = "state IN ('pending', 'sending', 'deferred')"


@dataclass(frozen=True, kw_only=True)
class MailDelivery:
    id: int
    mail: int  # the number of the mail's record
    day: date
    kind: MailKind
    recipient: str
    message_id: str
    gist: str  # a digest of what the mail advises; a rerun with the same gist sends nothing
    state: DeliveryState
    attempts: int
    detail: str
    updated_at: datetime


_DELIVERIES = TypeAdapter(list[MailDelivery])


@dataclass(frozen=True)
class Deliveries:
    connection: sqlite3.Connection

    def queue(
        self,
        *,
        mail: int,
        day: date,
        kind: MailKind,
        recipients: Iterable[str],
        message_id: str,
        gist: str,
        at: datetime,
    ) -> None:
        self.connection.executemany(
            "INSERT INTO deliveries (mail, day, kind, recipient, message_id, gist, state, "
            "updated_at) VALUES (?, ?, ?, ?, ?, ?, 'pending', ?)",
            [
                (mail, day.isoformat(), kind, recipient, message_id, gist, instant_text(at))
                for recipient in recipients
            ],
        )

    def mark(
        self, delivery: MailDelivery, state: DeliveryState, at: datetime, detail: str = ""
    ) -> None:
        self.connection.execute(
            "UPDATE deliveries SET state = ?1, detail = ?2, updated_at = ?3, "
            "attempts = attempts + (?1 = 'sending') WHERE id = ?4",
            (state, detail, instant_text(at), delivery.id),
        )

    def note_known(self, delivery: MailDelivery, gist: str) -> None:
        """Its recipient has changed the advice since, and saw the new one at once."""
        self.connection.execute("UPDATE deliveries SET gist = ? WHERE id = ?", (gist, delivery.id))

    def between(self, first: date, last: date) -> list[MailDelivery]:
        """Oldest first."""
        return self._select("day BETWEEN ? AND ?", first.isoformat(), last.isoformat())

    def of_kind(self, kind: MailKind, since: date) -> list[MailDelivery]:
        """Oldest first."""
        return self._select("kind = ? AND day >= ?", kind, since.isoformat())

    def undelivered(self) -> list[MailDelivery]:
        """Those that still wait for an attempt."""
        return self._select(_UNDELIVERED)

    def undelivered_to(self, recipient: str, day: date) -> list[MailDelivery]:
        where = f"{_UNDELIVERED} AND day = ? AND recipient = ? COLLATE NOCASE"
        return self._select(where, day.isoformat(), recipient)

    def _select(self, where: str, *values: str) -> list[MailDelivery]:
        rows = self.connection.execute(f"SELECT * FROM deliveries WHERE {where}", values)
        return sorted(_DELIVERIES.validate_python(map(dict, rows)), key=lambda item: item.id)
