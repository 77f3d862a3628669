"""Readings, daily levels and the forecast archive of one gauge."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import get_args

from pydantic import TypeAdapter

from advisor.ledger.database import instant_text, transaction
from feeds.river.readings import BERLIN, Reading, Rejected, daily_readings
from policies.briefing.inputs import Level, LevelSource
from policies.river.forecast import ForecastIssue
from policies.terms.calendar import DAY

_ISSUE = TypeAdapter(ForecastIssue)
_BEST_FIRST: tuple[LevelSource, ...] = get_args(LevelSource)


@dataclass(frozen=True)
class RiverBook:
    connection: sqlite3.Connection
    gauge: str  # its uuid

    def add_readings(self, readings: Sequence[Reading], rejected: Sequence[Rejected] = ()) -> None:
        """Store every reading, and work out again the level of each day that they touch.

        A value that passed yesterday may be `rejected` now, when later ones have exposed it.
        """
        instants = [item.at for item in readings] + [item.at for item in rejected]
        if not instants:
            return
        first, last = (at.astimezone(BERLIN).date() for at in (min(instants), max(instants)))
        with transaction(self.connection):
            self.connection.executemany(
                "INSERT OR REPLACE INTO readings VALUES (?, ?, ?, NULL)",
                [(self.gauge, instant_text(item.at), item.level_cm) for item in readings],
            )
            # A sentinel that is served later does not undo a good reading of the same instant.
            self.connection.executemany(
                "INSERT INTO readings VALUES (?1, ?2, ?3, ?4) "
                "ON CONFLICT (gauge, at) DO UPDATE SET rejected = ?4 WHERE level_cm = ?3",
                [(self.gauge, instant_text(r.at), r.value, r.cause) for r in rejected],
            )
            self.connection.execute(
                "DELETE FROM levels WHERE gauge = ? AND day BETWEEN ? AND ? "
                "AND source IN ('gauge', 'nearest')",
                (self.gauge, first.isoformat(), last.isoformat()),
            )
            daily = daily_readings(self.readings(first, last))
            self._put(
                [
                    Level(
                        day=day, level_cm=item.level_cm, source=_source(item), measured_at=item.at
                    )
                    for day, item in daily.items()
                ]
            )

    def readings(self, first: date, last: date) -> list[Reading]:
        start, stop = (datetime.combine(day, time(), BERLIN) for day in (first, last + DAY))
        rows = self.connection.execute(
            "SELECT at, level_cm FROM readings "
            "WHERE gauge = ? AND at >= ? AND at < ? AND rejected IS NULL ORDER BY at",
            (self.gauge, instant_text(start), instant_text(stop)),
        )
        return [Reading(at=datetime.fromisoformat(at), level_cm=level_cm) for at, level_cm in rows]

    def add_levels(self, levels_cm: Mapping[date, float], source: LevelSource) -> None:
        with transaction(self.connection):
            self._put([Level(day=day, level_cm=cm, source=source) for day, cm in levels_cm.items()])

    def levels(self, first: date = date.min, last: date = date.max) -> dict[date, Level]:
        """Each day's level from its best source, oldest first."""
        rows = self.connection.execute(
            "SELECT * FROM levels WHERE gauge = ? AND day BETWEEN ? AND ?",
            (self.gauge, first.isoformat(), last.isoformat()),
        )
        worst_first = sorted(rows, key=lambda row: (row["day"], -_BEST_FIRST.index(row["source"])))
        return {level.day: level for level in map(_level, worst_first)}

    def last_good_level(self, day: date) -> Level | None:
        """That day's level or, failing that, the newest real value before it."""
        (found,) = self.connection.execute(
            "SELECT max(day) FROM levels WHERE gauge = ? AND day <= ? AND source != 'simulated'",
            (self.gauge, day.isoformat()),
        ).fetchone()
        if found is None:
            return None
        newest = date.fromisoformat(found)
        level = self.levels(newest, newest)[newest]
        if newest < day and level.source != "typed" and (readings := self.readings(newest, newest)):
            last = readings[-1]
            return Level(day=newest, level_cm=last.level_cm, source="nearest", measured_at=last.at)
        return level

    def mark_downloaded(self, year: int) -> None:
        query = "INSERT OR IGNORE INTO downloaded_years VALUES (?, ?)"
        self.connection.execute(query, (self.gauge, year))

    def downloaded_years(self) -> set[int]:
        query = "SELECT year FROM downloaded_years WHERE gauge = ?"
        return {year for (year,) in self.connection.execute(query, (self.gauge,))}

    def add_issue(self, issue: ForecastIssue) -> bool:
        """Whether it was new. A reissue on the same day is kept beside the first."""
        cursor = self.connection.execute(
            "INSERT OR IGNORE INTO forecasts (gauge, issued, kind, content) VALUES (?, ?, ?, ?)",
            (self.gauge, issue.issued.isoformat(), issue.kind, _ISSUE.dump_json(issue).decode()),
        )
        return cursor.rowcount == 1

    def issues(self, first: date = date.min, last: date = date.max) -> list[ForecastIssue]:
        """The last version of each issue made on those days, oldest first."""
        rows = self.connection.execute(
            "SELECT content, max(id) FROM forecasts WHERE gauge = ? AND issued BETWEEN ? AND ? "
            "GROUP BY issued, kind ORDER BY issued, kind",
            (self.gauge, first.isoformat(), last.isoformat()),
        )
        return [_ISSUE.validate_json(row["content"]) for row in rows]

    def recent_issues(self, day: date, days: int) -> list[ForecastIssue]:
        """Those of the last `days` days, or back to the newest daily one, so that its age shows."""
        (newest,) = self.connection.execute(
            "SELECT max(issued) FROM forecasts WHERE gauge = ? AND issued <= ? AND kind = 'daily'",
            (self.gauge, day.isoformat()),
        ).fetchone()
        first = day - timedelta(days)
        if newest is None or (issued := date.fromisoformat(newest)) >= first:
            return self.issues(first, day)
        return self.issues(issued, issued) + self.issues(first, day)

    def _put(self, levels: Sequence[Level]) -> None:
        self.connection.executemany(
            "INSERT OR REPLACE INTO levels VALUES (?, ?, ?, ?, ?)",
            [
                (
                    self.gauge,
                    level.day.isoformat(),
                    level.source,
                    level.level_cm,
                    level.measured_at and instant_text(level.measured_at),
                )
                for level in levels
            ],
        )


def _source(reading: Reading) -> LevelSource:
    return "gauge" if reading.at.astimezone(BERLIN).time() == time(5) else "nearest"


def _level(row: sqlite3.Row) -> Level:
    return Level(
        day=date.fromisoformat(row["day"]),
        level_cm=row["level_cm"],
        source=row["source"],
        measured_at=row["measured_at"] and datetime.fromisoformat(row["measured_at"]),
    )
