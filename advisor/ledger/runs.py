"""How each attempt at a morning ended."""

import sqlite3
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from advisor.ledger.database import instant_text

RunOutcome = Literal["advised", "no_advice", "failed"]


@dataclass(frozen=True, kw_only=True)
class Run:
    day: date
    at: datetime
    outcome: RunOutcome
    detail: str = ""


@dataclass(frozen=True)
class Runs:
    connection: sqlite3.Connection

    def add(self, run: Run) -> None:
        self.connection.execute(
            "INSERT INTO runs (day, at, outcome, detail) VALUES (?, ?, ?, ?)",
            (run.day.isoformat(), instant_text(run.at), run.outcome, run.detail),
        )

    def last(self, until: date = date.max) -> Run | None:
        """The last attempt at the latest morning up to `until`."""
        row = self.connection.execute(
            "SELECT * FROM runs WHERE day <= ? ORDER BY day DESC, id DESC", (until.isoformat(),)
        ).fetchone()
        return None if row is None else _run(row)

    def until(self, last: date) -> list[Run]:
        """Every attempt at a morning up to `last`, oldest first."""
        query = "SELECT * FROM runs WHERE day <= ? ORDER BY day, id"
        return list(map(_run, self.connection.execute(query, (last.isoformat(),))))


def _run(row: sqlite3.Row) -> Run:
    return Run(
        day=date.fromisoformat(row["day"]),
        at=datetime.fromisoformat(row["at"]),
        outcome=row["outcome"],
        detail=row["detail"],
    )
