"""The chain's facts, by material and day."""

import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from advisor.ledger.rows import adapter, insert, to_json
from policies.books.facts import (
    LONG_AGO,
    TIMELESS,
    Fact,
    Filed,
    Measure,
    Numbered,
    Placed,
    Restated,
)
from policies.books.standing import standing

_STANDS = "(lasting OR NOT EXISTS (SELECT 1 FROM entries WHERE id = entry AND undone_by))"


@dataclass(frozen=True)
class FactIndex:
    connection: sqlite3.Connection

    def add(self, record: int, facts: Sequence[Filed]) -> None:
        insert(
            self.connection,
            "facts",
            (
                {
                    "material": item.material,
                    "day": item.day,
                    "entry": item.entry or record,
                    "kind": item.fact.kind,
                    "lasting": item.lasting,
                    "order_id": _highest_id(item.fact),
                    "content": to_json(Fact, item.fact, exclude_none=True).decode(),
                }
                for item in facts
            ),
        )

    def standing(self, material: str, after: date | None, until: date = date.max) -> list[Filed]:
        """Those that no undo has struck, by day and then as entered."""

        def facts_of(number: str) -> list[Filed]:
            days = (after.isoformat() if after else "", until.isoformat(), TIMELESS.isoformat())
            where = f"material = ? AND day > ? AND (day <= ? OR day = ?) AND {_STANDS}"
            return self._select(where, number, *days)

        return standing(material, facts_of(material), facts_of)

    def of_day(self, material: str, day: date, kind: str, *, struck: bool) -> list[Filed]:
        """With `struck`, also those that were undone."""
        where = f"material = ? AND day = ? AND kind = ? AND (? OR {_STANDS})"
        return self._select(where, material, day.isoformat(), kind, struck)

    def measures(self, materials: Iterable[str]) -> dict[str, Measure]:
        found = (
            item for n in materials for item in self.of_day(n, LONG_AGO, "measure", struck=False)
        )
        return {item.material: item.fact for item in found if isinstance(item.fact, Measure)}

    def of_entry(self, number: int) -> list[Filed]:
        return self._select("entry = ? AND NOT lasting", number)

    def restating(self, order_id: int) -> list[int]:
        """The standing entries of an earlier release that changed that order."""
        where = f"order_id = ? AND kind = 'restated' AND {_STANDS}"
        return [item.entry or 0 for item in self._select(where, order_id)]

    def materials(self) -> list[str]:
        return [row[0] for row in self.connection.execute("SELECT DISTINCT material FROM facts")]

    def last_order_id(self) -> int:
        """The highest ever given, since a record may name an order that was undone."""
        query = "SELECT coalesce(max(order_id), 0) FROM facts WHERE order_id IS NOT NULL"
        return int(self.connection.execute(query).fetchone()[0])

    def _select(self, where: str, *values: object) -> list[Filed]:
        query = f"SELECT material, day, content, lasting, entry FROM facts WHERE {where}"
        read = adapter(Fact).validate_json
        return [
            Filed(material, date.fromisoformat(day), read(content), bool(lasting), entry)
            for material, day, content, lasting, entry in self.connection.execute(
                f"{query} ORDER BY day, entry, rowid", values
            )
        ]


def _highest_id(fact: Fact) -> int | None:
    if isinstance(fact, Numbered):
        return max(fact.ids.values())
    if isinstance(fact, Restated):
        return fact.order.id
    return fact.id if isinstance(fact, Placed) else None
