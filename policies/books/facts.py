"""What can be said of a material, each for the day on which it is true.

These are stored in the audit chain: fields may only be added.
"""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from policies.books.orders import FollowedAdvice, LoadAdvised, Order
from policies.books.terms import BookTerms
from policies.terms.batch import Batch
from policies.terms.calendar import Period
from policies.terms.cut import BookedCut
from policies.terms.material import Unit
from policies.terms.prices import PriceBasis, PriceChange
from policies.values import Stored

LONG_AGO = date(1900, 1, 1)  # the day of a fact that holds from the beginning
TIMELESS = date.max  # and of one that changes how all earlier entries are read


@dataclass(frozen=True, kw_only=True)
class FileDoubt(Stored):
    """What a reader could not be sure of."""

    text: str
    topic: str = ""  # if it puts the figure in question. Confirmed once, it is not asked again.


@dataclass(frozen=True, kw_only=True)
class Figure(Stored):
    """The stock on that morning, before its deliveries and demand."""

    kind: Literal["figure"] = "figure"
    source: Literal["planner", "erp"]
    quantity_teu: float  # that can be used
    expiring: tuple[Batch, ...] = ()
    inspection_teu: float = 0.0
    planned_teu: tuple[float, ...] = ()  # the days before it, oldest first. Empty: as usual
    barge_share: float | None = None  # the least that the river let a barge bring on those days
    doubts: tuple[FileDoubt, ...] = ()
    is_ahead: bool = False  # it was entered days before its day
    is_scheduled: bool = False  # nobody chose to enter it
    is_settled: bool = False  # an earlier release has held it against the loads

    def says(self) -> object:
        stock = self.quantity_teu, self.expiring, self.inspection_teu
        return self.source, stock, [doubt.topic for doubt in self.doubts]


@dataclass(frozen=True, kw_only=True)
class Line(Stored):
    order: str  # several lines may share it
    mode: str
    order_type: str | None = None  # if its supplier stands for one
    supplier: str = ""
    quantity_teu: float  # still open
    ordered_teu: float | None = None  # None: the file gives the open quantity alone
    received_teu: float | None = None
    due: date
    ordered_on: date | None = None


@dataclass(frozen=True, kw_only=True)
class EndedLine(Stored):
    """The export still lists it, though nothing more will come."""

    order: str
    cancelled: bool
    received_teu: float | None = None
    due: date | None = None


@dataclass(frozen=True, kw_only=True)
class Listing(Stored):
    """All the open orders, as an ERP export shows them."""

    kind: Literal["listing"] = "listing"
    lines: tuple[Line, ...] = ()
    ended: tuple[EndedLine, ...] = ()
    unclear: tuple[str, ...] = ()  # orders that may still be open, though no line says so
    barge_share: float | None = None
    doubts: tuple[FileDoubt, ...] = ()
    is_ahead: bool = False
    is_settled: bool = False  # by an earlier release, which kept no lines

    def says(self) -> object:
        return self.lines, self.ended, self.unclear, [doubt.topic for doubt in self.doubts]


@dataclass(frozen=True, kw_only=True)
class Unread(Stored):
    """That morning's exports had a fault in this material's rows."""

    kind: Literal["unread"] = "unread"
    cause: str  # empty: they have been read after all

    def says(self) -> object:
        return self


@dataclass(frozen=True, kw_only=True)
class Advised(Stored):
    kind: Literal["advised"] = "advised"
    decision: int
    loads: tuple[LoadAdvised, ...]
    beside: tuple[int, ...] = ()  # the day's new orders on top of which it comes


@dataclass(frozen=True, kw_only=True)
class Declined(Stored):
    kind: Literal["declined"] = "declined"
    loads: tuple[LoadAdvised, ...]
    by: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Placed(Stored):
    kind: Literal["placed"] = "placed"
    id: int
    order_type: str
    mode: str
    quantity_teu: float
    due: date
    placed: date | None = None
    reference: str = ""
    by: str = ""
    follows: FollowedAdvice | None = None
    price: PriceBasis | None = None
    cut: BookedCut | None = None
    is_loaded: bool = False
    is_extra: bool = False


@dataclass(frozen=True, kw_only=True)
class OrderShown(Stored):
    """An order as the planner saw it, so that it is found even if its own entry is undone."""

    id: int
    reference: str = ""
    order_type: str | None = None
    mode: str
    open_teu: float
    due: date
    is_listed: bool = False  # by the ERP

    @classmethod
    def of(cls, order: Order) -> "OrderShown":
        return cls(
            id=order.id,
            reference=order.reference,
            order_type=order.order_type,
            mode=order.mode,
            open_teu=order.open_teu or order.ordered_teu,
            due=order.due,
            is_listed=order.exported_teu is not None,
        )


@dataclass(frozen=True, kw_only=True)
class Referenced(Stored):
    """The ERP's number of an order that was recorded without one."""

    kind: Literal["referenced"] = "referenced"
    id: int
    reference: str


@dataclass(frozen=True, kw_only=True)
class Received(Stored):
    kind: Literal["received"] = "received"
    order: OrderShown
    day: date
    quantity_teu: float
    # `unsure`: a barge came part-loaded on a high river, and nobody said what the rest does.
    rest: Literal["follows", "never", "unsure"] = "follows"


@dataclass(frozen=True, kw_only=True)
class Sailed(Stored):
    kind: Literal["sailed"] = "sailed"
    order: OrderShown
    quantity_teu: float


@dataclass(frozen=True, kw_only=True)
class Moved(Stored):
    kind: Literal["moved"] = "moved"
    order: OrderShown
    due: date


@dataclass(frozen=True, kw_only=True)
class Cancelled(Stored):
    kind: Literal["cancelled"] = "cancelled"
    order: OrderShown
    day: date


@dataclass(frozen=True, kw_only=True)
class Unavailable(Stored):
    """An order type that cannot be ordered on these days, both included."""

    kind: Literal["unavailable"] = "unavailable"
    order_type: str
    first: date
    last: date
    reason: str = ""
    booked_too: bool = False  # force majeure: booked loads of those days do not come either
    entry: int  # undoing it lifts the ban

    @property
    def period(self) -> Period:
        return Period(self.first, self.last)


@dataclass(frozen=True, kw_only=True)
class Repriced(Stored):
    """A rate or a surcharge that a planner recorded."""

    kind: Literal["repriced"] = "repriced"
    order_type: str
    change: PriceChange
    reason: str = ""
    entry: int


@dataclass(frozen=True, kw_only=True)
class Confirmed(Stored):
    """Someone vouches for what the gate held back."""

    kind: Literal["confirmed"] = "confirmed"
    stock_teu: float | None = None  # that day's figure
    is_of_export: bool = False  # or that day's open orders
    topics: tuple[str, ...] = ()  # of a reader's doubts, from that day on
    orders: tuple[OrderShown, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Numbered(Stored):
    """The ids of orders that no planner recorded, by the key of their line."""

    kind: Literal["numbered"] = "numbered"
    ids: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class Restated(Stored):
    """An order as an earlier release held it."""

    kind: Literal["restated"] = "restated"
    order: Order


@dataclass(frozen=True, kw_only=True)
class Measure(Stored):
    """What a TEU of the books stands for."""

    kind: Literal["measure"] = "measure"
    unit: Unit  # that its planners read
    tonnes_per_teu: float
    former_tonnes_per_teu: float | None = None  # until someone confirms a change


@dataclass(frozen=True, kw_only=True)
class Rescaled(Stored):
    """Each quantity of an earlier entry is this many TEU now."""

    kind: Literal["rescaled"] = "rescaled"
    factor: float


@dataclass(frozen=True, kw_only=True)
class CarriedOver(Stored):
    """The earlier entries of `former` are those of `number` now. It is filed under both."""

    kind: Literal["carried_over"] = "carried_over"
    former: str
    number: str
    factor: float = 1.0


Fact = Annotated[
    BookTerms
    | Figure
    | Listing
    | Unread
    | Advised
    | Declined
    | Placed
    | Referenced
    | Received
    | Sailed
    | Moved
    | Cancelled
    | Unavailable
    | Repriced
    | Confirmed
    | Numbered
    | Restated
    | Measure
    | Rescaled
    | CarriedOver,
    Field(discriminator="kind"),
]


@dataclass(frozen=True)
class Filed(Stored):
    material: str
    day: date
    fact: Fact
    # An undo leaves it: it came from the settings or the numbering, with whichever entry was next.
    lasting: bool = False
    entry: int | None = None  # the record that an undo names, if not the one that holds this
