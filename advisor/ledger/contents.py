"""What each kind of record holds. These are stored formats: fields may only be added."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any, ClassVar, Literal, Self

from pydantic import ConfigDict, ValidationError

from advisor.ledger.records import ON_DAMAGE
from advisor.ledger.rows import adapter, to_json
from policies.books.facts import Filed
from policies.briefing.advice import Advice
from policies.briefing.inputs import MorningInputs
from policies.briefing.notices import Notice
from policies.errors import NotDoneError
from policies.rules.upgrades import upgrade_case
from policies.values import Stored, faults_by_key

EntryAction = Literal[
    "accept",
    "decline",
    "add",
    "receive",
    "move",
    "cancel",
    "count",
    "unavailable",
    "loaded",
    "price",
    "terms",
    "confirm",
    "import",
    "carry_over",
    "undo",
]


class Content(Stored):
    def to_json(self) -> bytes:
        return to_json(type(self), self)

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        try:
            read: Self = adapter(cls).validate_json(content)
        except ValidationError as error:
            fault = faults_by_key(error)[0]
            raise NotDoneError(f"A record cannot be read ({fault}). {ON_DAMAGE}") from None
        return read


@dataclass(frozen=True, kw_only=True)
class AdviceSummary(Stored):
    """What a decision said of one material."""

    material: str
    urgency: int  # 0 is the most urgent
    advised: bool  # false: it could get no advice
    is_doubted: bool = False  # a figure of its may be wrong
    stock_teu: float | None
    cover_days: int | None
    short_from: date | None  # the first day of the shortage that raised the alarm
    alarm_since: date | None  # the first of the unbroken run of mornings with an alarm
    gist: str  # what the planner is told to do. Other figures may move without a correction.
    basis: str = ""  # a digest of all that its page shows


@dataclass(frozen=True, kw_only=True)
class DecisionContent(Content):
    software_version: str
    settings: dict[str, Any]  # without secrets; each material's terms are in `inputs`
    inputs: MorningInputs
    advice: dict[str, Advice]  # by material
    no_advice: dict[str, Notice]
    rules_version: int = 1  # of the deciding rules, under which it is replayed
    # By material: for a barge ordered today, the chance of each level in `Tariff.floors_cm`.
    band_chances: dict[str, tuple[float, ...]] = field(default_factory=dict)
    # The morning's decision, if this one works only some materials out again after an entry.
    amends: int | None = None
    summaries: tuple[AdviceSummary, ...] = ()
    facts: tuple[Filed, ...] = ()

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        if b'"rules_version":' not in content:  # of release 085a96d
            with suppress(ValueError, KeyError, TypeError):  # validation names the damage
                document = json.loads(content)
                for item in document["inputs"]["materials"]:
                    upgrade_case(item["material"]["case"])
                content = json.dumps(document).encode()
        return super().from_json(content)


@dataclass(frozen=True, kw_only=True)
class _MorningNotices:
    notices: tuple[Notice, ...] = ()

    __pydantic_config__: ClassVar[ConfigDict] = ConfigDict(extra="ignore")


@dataclass(frozen=True, kw_only=True)
class DecisionIndex(Content):
    """The parts of a decision that are quick to read, however many materials it has."""

    inputs: _MorningNotices
    amends: int | None = None
    summaries: tuple[AdviceSummary, ...] = ()
    facts: tuple[Filed, ...] = ()

    __pydantic_config__: ClassVar[ConfigDict] = ConfigDict(extra="ignore")


@dataclass(frozen=True, kw_only=True)
class OpeningSummary(Stored):
    day: date
    decision: int
    summary: AdviceSummary


@dataclass(frozen=True, kw_only=True)
class OpeningContent(Content):
    facts: tuple[Filed, ...]
    summaries: tuple[OpeningSummary, ...]


@dataclass(frozen=True, kw_only=True)
class ExportRead(Stored):
    kind: Literal["stock", "orders"]
    day: date
    digest: str  # of its cells
    remarks: str = ""  # the reader's on the file as a whole, one a line


@dataclass(frozen=True, kw_only=True)
class MailContent(Content):
    decision: int | None  # the number of its decision's record; None for a failure mail
    message_id: str
    recipients: tuple[str, ...]
    message: str  # as sent


@dataclass(frozen=True, kw_only=True)
class EntryContent(Content):
    """One change to the books. The defaults are those of an override in ledger format 1."""

    action: EntryAction = "decline"
    by: str = ""
    material: str  # empty: several
    summary: str = ""  # in English, for the audit
    reason: str = ""
    order_id: int | None = None
    quantity_teu: float | None = None
    day: date | None = None  # the due day, or the day of a receipt, a count or an export
    decision: int | None = None  # the record of the advice that it answers,
    loads: tuple[int, ...] = ()  # and the loads that it answers, or the orders that it changes
    undoes: int | None = None
    facts: tuple[Filed, ...] = ()
    files: tuple[ExportRead, ...] = ()
    changes: tuple[dict[str, Any], ...] = ()  # the rows that it wrote, in ledger format 2

    @property
    def text(self) -> str:
        instead = f"order {self.order_id}" if self.order_id else "no order"
        summary = self.summary or f"{self.material}: {instead} in place of the advice."
        return f"{summary} Reason: {self.reason}" if self.reason else summary


@dataclass(frozen=True, kw_only=True)
class ApprovalContent(Content):
    action: Literal["init", "approve", "rollback"]
    checksum: str
    materials: tuple[str, ...]  # empty: every material, later ones too
    author: str
    approver: str
    reason: str
    first_record: int | None = None  # of several approvals that were given as one
