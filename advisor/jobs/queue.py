"""The jobs that were asked for, how far each is, and what came of it."""

import sqlite3
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from advisor.ledger.database import instant_text
from advisor.ledger.side_store import side_store
from advisor.site.site import Site
from policies.errors import NotDoneError

JobKind = Literal[
    "review",
    "outlook",
    "comparison",  # of the ways of ordering, as by `advisor compare`
    "retraining",
    "evidence",  # on one candidate, for its page
    "verification",
    "trail",  # the auditor's spreadsheet
]
AUDITORS_KINDS: tuple[JobKind, ...] = ("verification", "trail")
JobState = Literal["waiting", "running", "done", "failed", "cancelled"]

SCHEDULE = ""  # in place of an address, for what `serve` asks for by itself
MOST_WAITING = 20
USUAL_POLICIES = ("search", "cddt", "threshold", "sq", "rail", "perfect")  # in a comparison
_MOST_CRASHES = 2

_TABLES = """
    CREATE TABLE IF NOT EXISTS jobs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        day TEXT NOT NULL,
        request TEXT NOT NULL,
        asked_by TEXT NOT NULL,
        asked_at TEXT NOT NULL,
        state TEXT NOT NULL DEFAULT 'waiting',
        starts INTEGER NOT NULL DEFAULT 0,
        crashes INTEGER NOT NULL DEFAULT 0,
        stage TEXT NOT NULL DEFAULT '',
        done INTEGER NOT NULL DEFAULT 0,
        total INTEGER NOT NULL DEFAULT 0,
        result TEXT NOT NULL DEFAULT '{}'
    );
"""
_OPEN = "state IN ('waiting', 'running')"


@dataclass(frozen=True, kw_only=True)
class JobRequest:
    kind: JobKind
    day: date  # as on this morning
    material: str | None = None  # None: all
    first: date | None = None  # of the days that are looked back on
    last: date | None = None
    days: int = 90  # that an outlook looks ahead
    demand_change: float = 0
    hold_out_months: int = 0
    candidate: str = ""  # its name
    head: str = ""  # of the chain, as a mail quoted it


@dataclass(frozen=True, kw_only=True)
class JobResult:
    """Its sentences are in English, like the reports."""

    summary: tuple[str, ...] = ()  # or the cause of a failure
    is_alarming: bool = False  # what the summary says is
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()  # by their path within the data folder, the page first
    candidates: tuple[tuple[str, str], ...] = ()  # each one's name, and a material that it is for


@dataclass(frozen=True, kw_only=True)
class Job:
    number: int
    request: JobRequest
    asked_by: str
    asked_at: datetime
    state: JobState
    starts: int
    stage: str
    done: int
    total: int
    result: JobResult

    @property
    def is_open(self) -> bool:
        return self.state in ("waiting", "running")


_REQUEST, _RESULT, _JOB = TypeAdapter(JobRequest), TypeAdapter(JobResult), TypeAdapter(Job)


@dataclass(frozen=True)
class JobQueue:
    site: Site

    @property
    def lock_path(self) -> Path:
        """Whoever holds it is the one worker. The system frees that of a process that dies."""
        return self.site.data_dir / "jobs.lock"

    def add(self, request: JobRequest, by: str, now: datetime) -> int:
        """Returns its number, or that of the same job if that is still to come."""
        text = _REQUEST.dump_json(request).decode()
        with self._store() as store:
            store.execute("BEGIN IMMEDIATE")
            rows = store.execute(f"SELECT * FROM jobs WHERE {_OPEN}").fetchall()
            for row in rows:
                if row["request"] == text and bool(row["asked_by"]) == bool(by):
                    return int(row["number"])
            if by != SCHEDULE and len(rows) >= MOST_WAITING:
                raise NotDoneError(f"{MOST_WAITING} jobs are waiting. Wait, or cancel some.")
            query = (
                "INSERT INTO jobs (kind, day, request, asked_by, asked_at) VALUES (?, ?, ?, ?, ?)"
            )
            values = (request.kind, request.day.isoformat(), text, by, instant_text(now))
            return store.execute(query, values).lastrowid or 0

    def get(self, number: int) -> Job | None:
        return next(iter(self._select("number = ?", number)), None)

    def all(self) -> list[Job]:
        """Oldest first, like every list here."""
        return self._select("1")

    def open(self) -> list[Job]:
        return self._select(_OPEN)

    def scheduled_since(self, day: date) -> list[Job]:
        where = "asked_by = ? AND day >= ?"
        return self._select(where, SCHEDULE, day.isoformat())

    def cancel(self, number: int) -> None:
        """A worker that is at it sees that, and ends."""
        self._change(f"state = 'cancelled' WHERE number = ? AND {_OPEN}", number)

    def start_next(self) -> Job | None:
        """For the holder of the lock, so a job that still counts as running has lost its worker."""
        cause = JobResult(
            summary=("It was cut off twice, as by a crash or a lack of memory. Start it again.",)
        )
        self._change("state = 'waiting', crashes = crashes + 1 WHERE state = 'running'")
        self._change(
            "state = 'failed', result = ? WHERE state = 'waiting' AND crashes >= ?",
            *(_RESULT.dump_json(cause).decode(), _MOST_CRASHES),
        )
        # Someone waits at the desk for a candidate's page, which is quick.
        self._change(
            "state = 'running', starts = starts + 1, stage = '', done = 0, total = 0 WHERE number ="
            " (SELECT number FROM jobs WHERE state = 'waiting'"
            " ORDER BY kind != 'evidence', number)"
        )
        return next(iter(self._select("state = 'running'")), None)

    def put_back(self) -> None:
        """For the holder of the lock, after it has stopped the worker on purpose."""
        self._change("state = 'waiting' WHERE state = 'running'")

    def note_progress(self, number: int, stage: str, done: int, total: int) -> None:
        self._change("stage = ?, done = ?, total = ? WHERE number = ?", stage, done, total, number)

    def finish(self, number: int, state: JobState, result: JobResult) -> None:
        self._change(
            "state = ?, result = ? WHERE number = ? AND state = 'running'",
            *(state, _RESULT.dump_json(result).decode(), number),
        )

    def _change(self, clause: str, *values: object) -> None:
        with self._store() as store:
            store.execute(f"UPDATE jobs SET {clause}", values)

    def _select(self, where: str, *values: object) -> list[Job]:
        with self._store() as store:
            rows = store.execute(f"SELECT * FROM jobs WHERE {where} ORDER BY number", values)
            return list(map(_job, rows))

    def _store(self) -> AbstractContextManager[sqlite3.Connection]:
        path = self.site.data_dir / "jobs.sqlite"
        return side_store(path, _TABLES, "forgets the jobs and keeps their reports")


def _job(row: sqlite3.Row) -> Job:
    request, result = _REQUEST.validate_json(row["request"]), _RESULT.validate_json(row["result"])
    return _JOB.validate_python(dict(row) | {"request": request, "result": result})
