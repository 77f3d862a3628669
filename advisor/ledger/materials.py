"""What the books know of a material beside its stock and orders."""

from dataclasses import dataclass
from datetime import date

from advisor.ledger.journal import Journal
from policies.terms.calendar import Period
from policies.terms.material import Unit


@dataclass(frozen=True, kw_only=True)
class Unavailable:
    """An order type that cannot be ordered on these days, both included."""

    material: str
    order_type: str
    first: date
    last: date
    reason: str
    entry: int  # undoing it lifts the ban

    @property
    def period(self) -> Period:
        return Period(self.first, self.last)


@dataclass(frozen=True)
class UnavailableTypes:
    journal: Journal

    def add(self, unavailable: Unavailable) -> None:
        self.journal.insert("unavailable", vars(unavailable))

    def since(self, day: date) -> dict[str, list[Unavailable]]:
        """By material, those that last to `day` or longer."""
        query = 'SELECT * FROM unavailable WHERE "last" >= ? ORDER BY "first", id'
        return self.journal.by_material(Unavailable, query, day)


@dataclass(frozen=True, kw_only=True)
class BookUnit:
    """What a TEU of a material's books stands for."""

    id: int = 0
    material: str
    unit: Unit  # that its planners read
    tonnes_per_teu: float
    former_tonnes_per_teu: float | None = None  # until someone confirms a change


@dataclass(frozen=True)
class Units:
    journal: Journal

    def all(self) -> dict[str, BookUnit]:
        units = self.journal.select(BookUnit, "SELECT * FROM units")
        return {unit.material: unit for unit in units}

    def plain(self) -> set[tuple[str, str, float]]:
        """Each material with its unit and tonnes per TEU. Quick, since every entry asks."""
        query = "SELECT material, unit, tonnes_per_teu FROM units"
        return set(map(tuple, self.journal.connection.execute(query)))

    def put(self, unit: BookUnit) -> None:
        if unit.id:
            self.journal.update("units", unit.id, vars(unit))
        else:
            self.journal.insert("units", vars(unit))
