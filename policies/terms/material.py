"""A raw material as the site knows it."""

from dataclasses import dataclass
from typing import Literal

from policies.terms.case import Case, OrderType
from policies.values import Stored, require_positive

Unit = Literal["TEU", "t"]


@dataclass(frozen=True, kw_only=True)
class Material(Stored):
    """Quantities are always held in TEU; `unit` is what its planners read."""

    number: str
    name: str = ""
    unit: Unit = "TEU"
    tonnes_per_teu: float
    has_teu: bool = True  # false for bulk goods, of which a tonne is held as one TEU
    case: Case
    suppliers: tuple[tuple[str, str], ...] = ()  # each with its mode or order type

    def __post_init__(self) -> None:
        require_positive("tonnes_per_teu", self.tonnes_per_teu)

    @property
    def units_per_teu(self) -> float:
        return self.tonnes_per_teu if self.unit == "t" else 1.0

    def suppliers_of(self, kind: OrderType) -> list[str]:
        """Those that are named for that type, or else for its mode."""
        own = [supplier for supplier, word in self.suppliers if word == kind.name]
        return own or [supplier for supplier, word in self.suppliers if word == kind.mode]
