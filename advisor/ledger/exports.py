"""When the ERP's open orders were exported, and what the readers could not be sure of."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from advisor.ledger.database import day_from
from advisor.ledger.journal import Journal
from feeds.tables.doubts import Doubt

ExportKind = Literal["stock", "orders"]


@dataclass(frozen=True, kw_only=True)
class ExportDoubt:
    id: int
    day: date
    export: ExportKind
    material: str | None
    text: str


@dataclass(frozen=True)
class Exports:
    journal: Journal

    def note(self, material: str, day: date) -> None:
        if self.last_day(material, day) != day:
            self.journal.insert("exports", {"material": material, "day": day})

    def last_day(self, material: str | None = None, until: date = date.max) -> date | None:
        """Of the newest export of that material's open orders, or of any material's."""
        query = "SELECT max(day) FROM exports WHERE day <= ?"
        values = [until.isoformat()]
        if material is not None:
            query, values = f"{query} AND material = ?", [*values, material]
        return day_from(self.journal.connection.execute(query, values).fetchone()[0])

    def put_doubts(self, export: ExportKind, day: date, doubts: Iterable[Doubt]) -> None:
        """A corrected export of the same day takes the first one's doubts with it."""
        new = dict.fromkeys(doubts)
        old = {
            Doubt(doubt.text, doubt.material): doubt.id
            for doubt in self.doubts(day, day)
            if doubt.export == export
        }
        for doubt in old.keys() - new.keys():
            self.journal.delete("doubts", old[doubt])
        for doubt in new:
            if doubt not in old:
                self.journal.insert("doubts", {"day": day, "export": export, **vars(doubt)})

    def doubts(self, first: date, last: date) -> list[ExportDoubt]:
        query = "SELECT * FROM doubts WHERE day BETWEEN ? AND ? ORDER BY id"
        return self.journal.select(ExportDoubt, query, first, last)
