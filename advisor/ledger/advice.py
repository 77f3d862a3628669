"""Each day's advised loads with their answers, and its summary. The decision is in the records."""

import sqlite3
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from advisor.ledger.contents import AdviceSummary
from advisor.ledger.rows import by_material, insert, select
from policies.books.answers import AdvisedLoad


@dataclass(frozen=True, kw_only=True)
class CurrentAdvice(AdviceSummary):
    """What a day's last decision on a material said."""

    day: date
    decision: int  # the number of its record
    news: int  # that of the last one that changed the gist


@dataclass(frozen=True)
class AdviceBook:
    connection: sqlite3.Connection

    def of(self, material: str, day: date) -> list[AdvisedLoad]:
        """With those that were answered and then withdrawn."""
        query = "SELECT * FROM advised_loads WHERE material = ? AND day = ? ORDER BY place"
        return by_material(self.connection, AdvisedLoad, query, material, day)[material]

    def between(self, first: date, last: date) -> dict[str, list[AdvisedLoad]]:
        """The same by material, newest day first."""
        query = "SELECT * FROM advised_loads WHERE day BETWEEN ? AND ? ORDER BY day DESC, place"
        return by_material(self.connection, AdvisedLoad, query, first, last)

    def put_summaries(self, day: date, decision: int, summaries: Iterable[AdviceSummary]) -> None:
        query = "SELECT material, gist, news FROM summaries WHERE day = ?"
        news = {(m, gist): n for m, gist, n in self.connection.execute(query, (day.isoformat(),))}
        insert(
            self.connection,
            "summaries",
            (
                {"day": day, "decision": decision, **vars(item)}
                | {"news": news.get((item.material, item.gist), decision)}
                for item in summaries
            ),
        )

    def summaries(self, day: date) -> dict[str, CurrentAdvice]:
        """By material, most urgent first."""
        query = "SELECT * FROM summaries WHERE day = ? ORDER BY urgency, cover_days, material"
        return {item.material: item for item in select(self.connection, CurrentAdvice, query, day)}

    def summary(self, material: str, day: date) -> CurrentAdvice | None:
        query = "SELECT * FROM summaries WHERE day = ? AND material = ?"
        return next(iter(select(self.connection, CurrentAdvice, query, day, material)), None)

    def bases(self, day: date) -> dict[str, str]:
        query = "SELECT material, basis FROM summaries WHERE day = ?"
        return dict(map(tuple, self.connection.execute(query, (day.isoformat(),))))

    def gists(self, day: date) -> dict[str, str]:
        query = "SELECT material, gist FROM summaries WHERE day = ?"
        return dict(map(tuple, self.connection.execute(query, (day.isoformat(),))))


@dataclass(frozen=True)
class StaleAdvice:
    """The materials whose books have changed since their advice was worked out."""

    connection: sqlite3.Connection

    def mark(self, materials: Iterable[str], by: str) -> None:
        """`by` is forgotten if someone else's change is waiting too."""
        self.connection.executemany(
            "INSERT INTO stale VALUES (?1, ?2) ON CONFLICT (material) DO UPDATE "
            "SET changed_by = CASE changed_by WHEN ?2 THEN ?2 ELSE '' END",
            [(material, by) for material in materials],
        )

    def all(self) -> Mapping[str, str]:
        """Each with who changed it."""
        return dict(map(tuple, self.connection.execute("SELECT material, changed_by FROM stale")))

    def clear(self, materials: Iterable[str]) -> None:
        self.connection.executemany("DELETE FROM stale WHERE material = ?", zip(materials))
