"""What each kind of record holds. These are stored formats: fields may only be added."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any, Literal, Self

from pydantic import TypeAdapter, ValidationError

from advisor.ledger.journal import RowChange
from advisor.ledger.records import ON_DAMAGE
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
    "import",
    "carry_over",
    "undo",
]


class _Content(Stored):
    def to_json(self: Self) -> bytes:
        return self._adapter().dump_json(self)

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        try:
            return cls._adapter().validate_json(content)
        except ValidationError as error:
            fault = faults_by_key(error)[0]
            raise NotDoneError(f"A record cannot be read ({fault}). {ON_DAMAGE}") from None

    @classmethod
    @cache
    def _adapter(cls) -> TypeAdapter[Self]:
        return TypeAdapter(cls)


@dataclass(frozen=True, kw_only=True)
class DecisionContent(_Content):
    software_version: str
    settings: dict[str, Any]  # without secrets; each material's terms are in `inputs`
    inputs: MorningInputs
    advice: dict[str, Advice]  # by material
    no_advice: dict[str, Notice]
    rules_version: int = 1  # of the deciding rules, under which it is replayed
    # By material: for a barge ordered today, the chance of each level in `Tariff.floors_cm`.
    band_chances: dict[str, tuple[float, ...]] = field(default_factory=dict)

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
class MailContent(_Content):
    decision: int | None  # the number of its decision's record; None for a failure mail
    message_id: str
    recipients: tuple[str, ...]
    message: str  # as sent


@dataclass(frozen=True, kw_only=True)
class EntryContent(_Content):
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
    loads: tuple[int, ...] = ()  # and which of its loads
    undoes: int | None = None
    changes: tuple[RowChange, ...] = ()

    @property
    def text(self) -> str:
        instead = f"order {self.order_id}" if self.order_id else "no order"
        summary = self.summary or f"{self.material}: {instead} in place of the advice."
        return f"{summary} Reason: {self.reason}" if self.reason else summary


@dataclass(frozen=True, kw_only=True)
class ApprovalContent(_Content):
    action: Literal["init", "approve", "rollback"]
    checksum: str
    materials: tuple[str, ...]  # empty: every material, later ones too
    author: str
    approver: str
    reason: str
