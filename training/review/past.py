"""What a site recorded about one material."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from policies.books.answers import AdvisedLoad
from policies.briefing.inputs import Receipt
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.case import Case
from policies.terms.cut import BookedCut
from policies.terms.prices import PriceBasis


@dataclass(frozen=True, kw_only=True)
class InsufficientData:
    """Stands in for a part of the review that the data cannot support."""

    reason: str


@dataclass(frozen=True, kw_only=True, slots=True)
class PastMorning:
    case: Case
    policy: Policy | None
    features: Mapping[str, float] | None  # None: it gave no advice


@dataclass(frozen=True, kw_only=True)
class Drop:
    """A quantity that went from the ERP's open orders without a recorded receipt."""

    listed: date  # the day of the last export with it
    missed: date  # and of the first without
    quantity_teu: float
    due: date
    came: bool | None  # as the order book judged it. None: its line left without a word


@dataclass(frozen=True, kw_only=True)
class PastOrder:
    id: int
    reference: str = ""
    order_type: str | None = None
    mode: str
    quantity_teu: float  # as ordered
    placed: date  # if nobody recorded it, the likeliest day
    placed_is_known: bool = True
    promised: date  # the first due day
    receipts: tuple[Receipt, ...] = ()
    drops: tuple[Drop, ...] = ()
    basis: PriceBasis | None = None  # None: that of the reviewed terms, if they have its mode
    ended: date | None = None
    cancelled: bool = False
    is_extra: bool = False  # a spot load

    @property
    def name(self) -> str:
        return self.reference or str(self.id)

    def is_open_after(self, day: date) -> bool:
        return self.placed <= day < (self.ended or date.max)


@dataclass(frozen=True, kw_only=True)
class Override:
    day: date
    reason: str
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class Past:
    period: Period
    # Each morning's stock before its deliveries, oldest first. They may reach beyond the period.
    figures_teu: Mapping[date, float] = field(default_factory=dict)
    figure_lasts_days: int = 1  # how far the last one may be carried on by the plan
    mornings: Mapping[date, PastMorning] = field(default_factory=dict)  # oldest first
    orders: tuple[PastOrder, ...] = ()
    cuts: tuple[BookedCut, ...] = ()  # of production, as far as they ran
    answers: tuple[AdvisedLoad, ...] = ()
    overrides: tuple[Override, ...] = ()
    scheduled: frozenset[date] = frozenset()  # the days on which a morning should have run

    @cached_property
    def stock_teu(self) -> dict[date, float]:
        """The figures, of which a negative one means an empty store."""
        return {day: max(teu, 0.0) for day, teu in self.figures_teu.items()}

    def planned_teu(self, case: Case, first: date, days: int) -> list[float]:
        """The demand of so many days, less the cuts."""
        planned_teu = case.demand.daily_teu(first, days)
        for cut in self.cuts:
            start, stop = (cut.first - first).days, (cut.last - first).days + 1
            for day in range(max(start, 0), min(stop, days)):
                planned_teu[day] *= cut.rate
        return planned_teu

    @cached_property
    def advised_mornings(self) -> dict[date, PastMorning]:
        return {day: item for day, item in self.mornings.items() if item.features is not None}
