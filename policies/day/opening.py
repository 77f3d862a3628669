"""One material on a first morning, as its planner knows it."""

from dataclasses import dataclass
from datetime import date

from policies.terms.batch import Batch
from policies.terms.case import OrderType
from policies.terms.cut import BookedCut
from policies.terms.prices import PriceBasis
from policies.values import require_not_negative


@dataclass(frozen=True)
class Load:
    """One without an order type is certain: it enters the store on its day."""

    due: date  # as promised
    quantity_teu: float  # as ordered, or as loaded if it has sailed
    order_type: OrderType | None = None
    has_sailed: bool = False  # so the river changes nothing about it any more
    # The next two are for simulations. No decision reads them.
    basis: PriceBasis | None = None  # None: its type's when it was ordered; without one, paid for
    ready: date | None = None  # None: after the delay that the actuals have for its promised day

    def is_withheld(self, today: date) -> bool:
        """By force majeure: it was promised for such a day, or is still awaited on one."""
        kind = self.order_type
        if kind is None or self.has_sailed or not kind.withheld:
            return False
        return kind.is_withheld(self.due) or kind.is_withheld(max(self.due, today))


@dataclass(frozen=True)
class Opening:
    stock_teu: float
    deliveries: tuple[Load, ...] = ()
    # Each load's order type. The week's include today's.
    ordered_this_week: tuple[str, ...] = ()
    ordered_today: tuple[str, ...] = ()
    odd_sizes_today: tuple[str, ...] = ()  # they take shared slots, and leave the type's own open
    most_today: tuple[tuple[str, int], ...] = ()  # of types whose further loads were declined
    batches: tuple[Batch, ...] = ()  # of the stock
    cuts: tuple[BookedCut, ...] = ()

    def __post_init__(self) -> None:
        require_not_negative("stock_teu", self.stock_teu)
