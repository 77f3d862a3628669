"""All that a morning knows. It is recorded whole, so that the morning can be replayed."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated, Literal, Protocol

from pydantic import Field

from policies.briefing.advice import AdvisedOrder
from policies.briefing.notices import Notice
from policies.river.forecast import ForecastIssue
from policies.terms.batch import Batch
from policies.terms.case import Counting
from policies.terms.cut import BookedCut
from policies.terms.material import Material
from policies.values import Stored

# `gauge` is the 05:00 reading, and `nearest` another reading that stands in for it.
LevelSource = Literal["typed", "gauge", "file", "nearest", "simulated"]
OrderSource = Literal["planner", "advice", "erp"]
INSPECTION = "inspection"  # as the mode of stock that is there, and cannot be used yet


@dataclass(frozen=True, kw_only=True)
class MorningRules(Stored):
    """How much age and delay the site puts up with: the `[morning]` settings."""

    max_level_age_days: Annotated[int, Field(ge=0, le=14)] = 2
    max_stock_age_days: Annotated[int, Field(ge=0, le=366)] = 7
    overdue_grace_days: Annotated[int, Field(ge=0)] = 3
    unmatched_order_days: Annotated[int, Field(ge=1)] = 2
    likely_stop_chance: Annotated[float, Field(gt=0, le=1)] = 0.5
    count_likely_stops: bool = True
    receipt_tolerance_percent: Annotated[float, Field(ge=0, le=25)] = 3
    review_after_days: Annotated[int, Field(ge=1)] = 92

    @property
    def counting(self) -> Counting:
        uncounted = None if self.count_likely_stops else self.likely_stop_chance
        return Counting(grace_days=self.overdue_grace_days, uncounted_stop_chance=uncounted)


@dataclass(frozen=True, kw_only=True)
class Level(Stored):
    day: date
    level_cm: float
    source: LevelSource
    measured_at: datetime | None = None  # of a reading


@dataclass(frozen=True, kw_only=True)
class StockFigure(Stored):
    """Stock on the morning of `day`, before its deliveries and demand."""

    day: date
    quantity_teu: float
    source: Literal["planner", "erp"]


@dataclass(frozen=True, kw_only=True)
class Receipt(Stored):
    day: date
    quantity_teu: float


@dataclass(frozen=True, kw_only=True)
class OpenOrder(Stored):
    id: int
    reference: str = ""  # the ERP's order number
    order_type: str | None  # None for an ERP line of no usual size
    mode: str
    quantity_teu: float  # still open
    due: date
    source: OrderSource
    placed: date | None = None
    supplier: str = ""
    loaded: bool = False  # it has sailed with this much, or is in inspection: it counts in full


@dataclass(frozen=True, kw_only=True)
class PastAdvice(Stored):
    day: date
    order: AdvisedOrder
    key: str = ""  # of that day's advice


class _Advised(Protocol):
    @property
    def order_type(self) -> str: ...
    @property
    def quantity_teu(self) -> float: ...
    @property
    def due(self) -> date: ...


def advice_key(day: date, material: str, orders: Iterable[_Advised]) -> str:
    """Names the loads that a reader was shown, so that an answer cannot fall on other advice."""
    loads = sorted((o.order_type, f"{o.quantity_teu:.3f}", str(o.due)) for o in orders)
    return hashlib.sha256(repr((str(day), material, loads)).encode()).hexdigest()[:6]


@dataclass(frozen=True, kw_only=True)
class ShortageTold(Stored):
    """The alarm that the last morning raised, so that it does not read as news again."""

    day: date  # of that morning
    first_day: date  # of the shortage, as it was foreseen then
    since: date  # the first of the unbroken run of mornings that raised it


@dataclass(frozen=True, kw_only=True)
class PolicyStamp(Stored):
    checksum: str
    in_force_since: date

    @property
    def version(self) -> str:
        return self.checksum[:12]


@dataclass(frozen=True, kw_only=True)
class MaterialInputs(Stored):
    material: Material
    policy: PolicyStamp | None
    stock: StockFigure | None
    receipts: tuple[Receipt, ...] = ()  # from the stock figure's day to today
    orders: tuple[OpenOrder, ...] = ()
    ordered_earlier_this_week: tuple[str, ...] = ()  # each load's order type, open or not
    batches: tuple[Batch, ...] = ()  # of the stock figure, as they were on its morning
    cuts: tuple[BookedCut, ...] = ()
    cut_ids: tuple[int, ...] = ()  # the order that each of them is
    declined_today: tuple[str, ...] = ()  # order types. Their shared slots go to other materials
    orders_exported: date | None = None  # the day of the newest ERP export of open orders
    unanswered: tuple[PastAdvice, ...] = ()  # the last morning's advice, if nothing came of it
    shortage_told: ShortageTold | None = None
    fault: str | None = None  # why this material cannot be advised on,
    stopped_by: Notice | None = None  # or this, if its figures are the cause
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True, kw_only=True)
class MorningInputs(Stored):
    day: date
    gauge_name: str
    level: Level | None  # the last good one
    levels_cm: dict[date, float]  # as far back as the river model looks
    issues: tuple[ForecastIssue, ...]
    rules: MorningRules
    materials: tuple[MaterialInputs, ...]
    forecast_is_on: bool = True  # false: the site switched the feed off
    notices: tuple[Notice, ...] = ()  # from fetching and importing
