"""The books at the end of a day: all that the next day's facts can bear on."""

from dataclasses import dataclass
from datetime import date

from policies.books.facts import (
    LONG_AGO,
    Advised,
    Declined,
    FileDoubt,
    Measure,
    Repriced,
    Unavailable,
)
from policies.books.orders import Order
from policies.books.terms import BookTerms
from policies.briefing.inputs import StockFigure
from policies.briefing.notices import Notice
from policies.terms.batch import Batch
from policies.values import Stored


@dataclass(frozen=True, kw_only=True)
class Stock(Stored):
    figure: StockFigure
    expiring: tuple[Batch, ...] = ()
    inspection_teu: float = 0.0
    inspection_since: date | None = None  # the first figure with that much in inspection
    doubts: tuple[FileDoubt, ...] = ()
    unmoved_teu: float = 0.0  # planned use while the ERP has shown this very figure

    @property
    def total_teu(self) -> float:
        return self.figure.quantity_teu + self.inspection_teu


@dataclass(frozen=True, kw_only=True)
class HeldBack(Stored):
    """A stock figure or a list of orders that is not used until someone confirms it."""

    day: date
    why: Notice
    figure: StockFigure | None = None
    topics: tuple[str, ...] = ()
    is_impossible: bool = False  # so nobody can


@dataclass(frozen=True, kw_only=True)
class DayAdvice(Stored):
    day: date
    versions: tuple[Advised, ...]  # oldest first; the last one stands
    declined: tuple[Declined, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Books(Stored):
    material: str
    day: date = LONG_AGO
    terms: BookTerms | None = None  # None only before this release's first entry
    terms_since: date = LONG_AGO
    measure: Measure | None = None
    stock: Stock | None = None  # the last good figure
    held_stock: HeldBack | None = None  # a later one
    exported: date | None = None  # the day of the last good export of open orders
    export_doubts: tuple[FileDoubt, ...] = ()
    held_export: HeldBack | None = None
    unread: Notice | None = None  # why that day's exports could not be read
    orders: tuple[Order, ...] = ()  # open, or ended lately; by id
    advice: tuple[DayAdvice, ...] = ()  # of the last days, oldest first
    unavailable: tuple[Unavailable, ...] = ()
    prices: tuple[Repriced, ...] = ()  # as entered
    confirmed_topics: tuple[str, ...] = ()

    @property
    def open_orders(self) -> list[Order]:
        """By due day."""
        found = (order for order in self.orders if order.status == "open")
        return sorted(found, key=lambda order: (order.due, order.id))

    def advice_of(self, day: date) -> DayAdvice | None:
        return next((advice for advice in self.advice if advice.day == day), None)
