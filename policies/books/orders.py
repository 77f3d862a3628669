"""An order, with all that has become of it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from policies.briefing.inputs import OrderSource, StockFigure
from policies.terms.cut import BookedCut
from policies.terms.prices import PriceBasis
from policies.values import TEU_TOLERANCE, Stored

# `closed`: gone from a newer ERP export, which may not say whether it came or was cancelled.
OrderStatus = Literal["open", "received", "closed", "cancelled"]
FallKind = Literal[
    "received",  # the export shows that this much came,
    "seen_in_stock",  # or its line fell by this much, and the stock rose to match
    "cut",  # its line fell, and nothing shows a receipt
    "gone",  # its line left the export with this much open
    "fell",  # until the mass balance has told `seen_in_stock` from `cut`
]


@dataclass(frozen=True, kw_only=True)
class LoadAdvised(Stored):
    order_type: str
    mode: str
    quantity_teu: float
    due: date


@dataclass(frozen=True, kw_only=True)
class FollowedAdvice(Stored):
    """The advised load that an order answers."""

    day: date
    decision: int  # the number of its record
    load: LoadAdvised
    by: str = ""
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class OrderReceipt(Stored):
    """One that a planner recorded. What only the ERP shows is a `Fall`."""

    day: date
    quantity_teu: float
    booked: date | None = None  # the day of the first ERP export that showed it as received
    held: date | None = None  # that of a stock figure which holds it, though it is no later
    missed: date | None = None  # that of the last exported figure that lacked it
    is_unsure: bool = False  # the mass balance could not tell, and took the lower supply

    def is_in(self, figure: StockFigure) -> bool:
        """Whether that stock figure holds it, so that it must not be added again."""
        if figure.source == "erp" and self.booked and self.booked <= figure.day:
            return True
        if figure.source == "erp" and self.missed and figure.day <= self.missed:
            return False
        return self.day < figure.day or (self.held is not None and self.held <= figure.day)


@dataclass(frozen=True, kw_only=True)
class Fall(Stored):
    """What left an order's line in the export of `day`, beyond the planner's own receipts."""

    day: date
    kind: FallKind
    quantity_teu: float
    since: date | None  # the day of the export before
    due: date  # as the order stood then
    is_missing: bool = False  # it is `gone`, and the stock figures show that it has not come

    @property
    def is_delivery(self) -> bool:
        return self.kind in ("received", "seen_in_stock")


@dataclass(frozen=True, kw_only=True)
class SeenInStock(Stored):
    """A stock figure shows that this much has come, though nobody has recorded it."""

    day: date
    since: date  # the day of the figure before
    quantity_teu: float


@dataclass(frozen=True, kw_only=True)
class Order(Stored):
    """A load or, with `cut`, the days on which the plant runs slower."""

    id: int
    material: str
    recorded_as: int | None = None  # another id, if the ERP had it before a planner recorded it
    key: str = ""  # of the line in which an export first listed it
    reference: str = ""
    order_type: str | None = None
    mode: str
    supplier: str = ""  # as the ERP and the settings name it
    source: OrderSource
    status: OrderStatus = "open"
    ordered_teu: float
    open_teu: float
    placed: date | None = None
    promised: date  # the first due day
    due: date
    former_dues: tuple[date, ...] = ()
    moved_on: date | None = None  # when a planner last gave it a due day
    ended: date | None = None
    known_since: date | None = None  # an earlier morning does not see it
    restated_on: date | None = None  # by a migration. Nothing is filed on it before that day.
    is_typed: bool = False  # a planner recorded it, whether or not the ERP lists it too
    is_confirmed: bool = False  # that it is as large as it says, and no other order's twin
    is_extra: bool = False  # bought beyond the contract: it takes no slot, and answers no advice
    follows: FollowedAdvice | None = None
    price: PriceBasis | None = None  # as it was when the order was placed
    cut: BookedCut | None = None
    loaded_teu: float | None = None  # it has sailed with this much
    receipts: tuple[OrderReceipt, ...] = ()
    falls: tuple[Fall, ...] = ()
    seen_in_stock: SeenInStock | None = None
    written_off_teu: float = 0.0  # the rest of a part load, which never comes,
    rest_may_follow: bool = False  # unless the river was high, and the ERP gives it a new date
    # What the ERP last said, to tell its news from the planner's own corrections.
    exported_teu: float | None = None  # open; 0 once the line has left the export
    exported_due: date | None = None
    exported_received_teu: float | None = None

    @property
    def name(self) -> str:
        return self.reference or str(self.id)

    @property
    def first_day(self) -> date | None:
        """On which a fact about it can be filed."""
        return max(filter(None, (self.known_since, self.restated_on)), default=None)

    @property
    def coming_teu(self) -> float:
        """What is open, or all that the barge has on board."""
        return self.loaded_teu or self.open_teu

    @property
    def unbooked_teu(self) -> float:
        return sum(receipt.quantity_teu for receipt in self.receipts if receipt.booked is None)

    def with_rest(self, rest_teu: float, day: date, *, waits: bool = True) -> "Order":
        """After a delivery. Unless the order `waits` for the rest, that is written off."""
        if waits and rest_teu > TEU_TOLERANCE:
            return replace(self, status="open", ended=None, open_teu=rest_teu, written_off_teu=0.0)
        return replace(
            self,
            status="received",
            ended=self.ended or day,
            open_teu=0.0,
            written_off_teu=rest_teu if rest_teu > TEU_TOLERANCE else 0.0,
            seen_in_stock=None,
        )

    def cancelled_on(self, day: date) -> "Order":
        """A cut that has begun ends with the day before."""
        if self.cut and self.cut.first < day:
            cut = replace(self.cut, last=min(self.cut.last, day - timedelta(1)))
            return replace(self, status="closed", ended=day, cut=cut)
        falls = tuple(fall for fall in self.falls if fall.kind != "gone")
        return replace(
            self, status="cancelled", ended=day, falls=falls, seen_in_stock=None, cut=None
        )

    def due_on(self, due: date) -> "Order":
        """A new date says that it has not come, whatever the stock seemed to show."""
        if due == self.due:
            return self
        former = tuple(dict.fromkeys((*self.former_dues, self.due)))
        return replace(self, due=due, former_dues=former, seen_in_stock=None)
