"""Deciding a recorded morning again, from its record and the ledger's copy of its policies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache

from pydantic_core import to_jsonable_python

from advisor.audit.differences import Difference, differences
from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record
from policies.briefing.morning_brief import brief_morning
from policies.errors import NotDoneError
from policies.rules.policy import Policy


@dataclass(frozen=True, kw_only=True)
class Replay:
    day: date
    record: int
    software_version: str = ""  # that made the record
    materials: int = 0
    differences: tuple[Difference, ...] = ()  # from what was recorded to what came out now
    fault: str | None = None  # why it could not be replayed

    @property
    def agrees(self) -> bool:
        return not self.differences and self.fault is None


def replay(ledger: Ledger, first: date, last: date) -> Iterator[Replay]:
    """Every decision of those days, corrected ones too. A damaged one does not stop the rest."""
    policy = cache(ledger.policies.get)
    for number, day in ledger.records.index("decision", first, last):
        try:
            yield _replay(ledger.records.get(number), policy)
        except (NotDoneError, ValueError) as error:
            yield Replay(day=day, record=number, fault=str(error))


def _replay(record: Record, policy: Callable[[str], Policy]) -> Replay:
    decision = DecisionContent.from_json(record.content)
    stamps = [item.policy for item in decision.inputs.materials if item.policy]
    policies = {stamp.checksum: policy(stamp.checksum) for stamp in stamps}
    briefing = brief_morning(decision.inputs, policies, decision.rules_version)
    recorded = decision.advice | decision.no_advice
    again = {item.material.number: item.advice or item.no_advice for item in briefing.materials}
    return Replay(
        day=record.day,
        record=record.number,
        software_version=decision.software_version,
        materials=len(again),
        differences=tuple(differences(to_jsonable_python(recorded), to_jsonable_python(again))),
    )
