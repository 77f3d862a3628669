"""A period of the record, as the audit spreadsheet needs it."""

from dataclasses import dataclass
from datetime import date, datetime

from policies.briefing.advice import Advice
from policies.briefing.inputs import Level, PolicyStamp, StockFigure
from policies.briefing.notices import Notice
from policies.terms.calendar import Period
from policies.terms.material import Material


@dataclass(frozen=True, kw_only=True)
class AuditedOrder:
    id: int
    material: str
    reference: str
    kind: str  # the order type or, for an ERP line of no usual size, the mode
    quantity: float
    unit: str
    placed: date | None
    promised: date
    due: date
    status: str
    source: str
    decision: int | None  # the record that advised it


@dataclass(frozen=True, kw_only=True)
class Arrived:
    day: date
    order: int
    material: str
    reference: str
    mode: str
    promised: date
    quantity: float
    unit: str
    level_cm: float | None  # that prices a barge
    eur_per_unit: float | None  # None without that level, or without terms for its mode
    freight_eur: float | None
    basis: str  # how the books know of it


@dataclass(frozen=True, kw_only=True)
class Entered:
    """An answer, a receipt, a count or another change to the books."""

    record: int
    day: date
    at: datetime
    by: str
    action: str
    material: str
    summary: str
    reason: str
    decision: int | None
    undone_by: int | None


@dataclass(frozen=True, kw_only=True)
class Decided:
    """One material in one decision. An order stands with the decision that advised it."""

    day: date
    record: int
    at: datetime
    material: Material
    level: Level | None
    stock: StockFigure | None
    policy: PolicyStamp | None
    advice: Advice | None
    no_advice: Notice | None
    corrects: int | None = None  # an earlier record of the day, whose advice was another
    band_chances: tuple[float, ...] = ()  # of each level in its tariff's `floors_cm`
    replaced_by: int | None = None
    ordered: tuple[AuditedOrder, ...] = ()
    outcome: str = ""
    reasons: tuple[str, ...] = ()  # for overriding it
    answered_by: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Mailed:
    day: date
    record: int
    kind: str
    recipient: str
    state: str
    attempts: int
    at: datetime
    message_id: str
    detail: str


@dataclass(frozen=True)
class Missed:
    day: date
    cause: str


@dataclass(frozen=True, kw_only=True)
class Changed:
    """A setting or a term that differs from the decision recorded before."""

    day: date
    record: int
    material: str | None  # None for a setting of the site
    key: str
    before: object
    after: object


@dataclass(frozen=True, kw_only=True)
class InForce:
    record: int
    action: str
    checksum: str
    materials: tuple[str, ...]  # empty: all
    since: datetime
    until: datetime | None
    author: str
    approver: str
    reason: str
    first_record: int | None = None  # of several that were approved as one
    has_exceptions: bool = False  # it names no material, and some have since got their own


@dataclass(frozen=True, kw_only=True)
class Trail:
    site_name: str
    units: frozenset[str]  # of the site's materials and of those in the trail
    period: Period
    made_at: datetime
    first_morning: date | None  # of the site; no earlier day counts as missed
    chain_head: str
    faults: tuple[str, ...]  # that verification found
    decided: list[Decided]
    orders: list[AuditedOrder]
    arrivals: list[Arrived]  # from the period's first day on, so also of its last orders
    entries: list[Entered]
    mails: list[Mailed]
    missed: list[Missed]
    changes: list[Changed]
    policies: list[InForce]

    def with_unit(self, heading: str) -> str:
        """Where materials differ in their unit, only each row's "Unit" can say it."""
        return f"{heading} ({min(self.units)})" if len(self.units) == 1 else heading
