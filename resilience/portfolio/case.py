"""Products that one finished good needs, with their suppliers and stores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from policies.errors import InputError
from policies.values import Stored, require_not_negative, require_positive
from resilience.parts import (
    Amount,
    Count,
    Demand,
    Increments,
    require_days,
    require_names,
    require_room,
)

MOST_PRODUCTS = 32
MOST_SUPPLIERS_PER_PRODUCT = 4


@dataclass(frozen=True, kw_only=True)
class Express(Stored):
    """Straight to the plant, ordered once the disruption is known."""

    cost_per_unit: Amount
    lead_days: Count

    def __post_init__(self) -> None:
        require_positive("cost_per_unit", self.cost_per_unit)
        require_days("lead_days", self.lead_days)


@dataclass(frozen=True, kw_only=True)
class Source(Stored):
    """A supplier of one product. A global one delivers to the port, a regional one to the plant."""

    name: str
    kind: Literal["global", "regional"]
    qualification_cost: Amount
    cost_per_unit: Amount
    lead_days: Count
    express: Express | None = None

    def __post_init__(self) -> None:
        require_not_negative("qualification_cost", self.qualification_cost)
        require_positive("cost_per_unit", self.cost_per_unit)
        require_days("lead_days", self.lead_days)
        if self.express and self.kind != "global":
            raise ValueError("only a global supplier has express. Remove it, or change the kind.")


@dataclass(frozen=True, kw_only=True)
class Holding(Stored):
    """A product at the port or the plant. `capacity` is the space it has today; a joint plan
    pools it with the other products'."""

    opening_stock: Amount
    capacity: Amount
    holding_cost_per_unit_year: Amount

    def __post_init__(self) -> None:
        require_not_negative("opening_stock", self.opening_stock)
        require_not_negative("capacity", self.capacity)
        require_not_negative("holding_cost_per_unit_year", self.holding_cost_per_unit_year)


@dataclass(frozen=True, kw_only=True)
class Product(Stored):
    name: str
    description: str = ""
    units_per_good: Amount = 1.0
    space_per_unit: Amount
    barge_cost_per_unit: Amount
    port: Holding
    plant: Holding
    suppliers: tuple[Source, ...]

    def __post_init__(self) -> None:
        require_positive("units_per_good", self.units_per_good)
        require_positive("space_per_unit", self.space_per_unit)
        require_not_negative("barge_cost_per_unit", self.barge_cost_per_unit)
        require_names("supplier", (s.name for s in self.suppliers), MOST_SUPPLIERS_PER_PRODUCT)
        for site, held in (("port", self.port), ("plant", self.plant)):
            space = held.opening_stock * self.space_per_unit
            require_room(f"{site}.opening_stock", space, f"{site}.capacity", held.capacity)


@dataclass(frozen=True, kw_only=True)
class Portfolio(Stored):
    """`demand` and `shortage_cost_per_good` are of the finished good."""

    name: str
    demand: Demand
    shortage_cost_per_good: Amount
    barge_days: Count
    port_increments: Increments
    plant_increments: Increments
    default_products: tuple[str, ...] = ()
    products: tuple[Product, ...]

    def __post_init__(self) -> None:
        require_positive("shortage_cost_per_good", self.shortage_cost_per_good)
        require_days("barge_days", self.barge_days)
        require_names("product", (product.name for product in self.products), MOST_PRODUCTS)
        self._require_known("default_products", self.default_products)

    @property
    def sources(self) -> list[tuple[int, Source]]:
        """Every supplier, with the index of its product. Plans list suppliers in this order."""
        return [(p, s) for p, product in enumerate(self.products) for s in product.suppliers]

    def capacities_with(self, port_increments: int, plant_increments: int) -> tuple[float, float]:
        """The space at the port and at the plant."""
        port = sum(product.port.capacity for product in self.products)
        plant = sum(product.plant.capacity for product in self.products)
        return (
            port + port_increments * self.port_increments.size,
            plant + plant_increments * self.plant_increments.size,
        )

    def only(self, names: Sequence[str] = ()) -> "Portfolio":
        """The named products; without names, the default ones, or else all, as for "all"."""
        if list(names) == ["all"]:
            return replace(self, default_products=())
        self._require_known("--products", names)
        wanted = names or self.default_products
        products = tuple(p for p in self.products if p.name in wanted or not wanted)
        return replace(self, products=products, default_products=())

    def _require_known(self, key: str, names: Sequence[str]) -> None:
        known = [product.name for product in self.products]
        if unknown := [name for name in names if name not in known]:
            raise InputError(
                f"{key} names {', '.join(map(repr, unknown))}, but the products are "
                f"{', '.join(known)}."
            )
