"""Deciding a recorded morning again, from its record and the ledger's copy of its policies.

Today's rules cannot do that for a morning that earlier ones decided, so that is checked instead.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Literal

from pydantic_core import to_jsonable_python

from advisor.audit.differences import Difference, differences
from advisor.audit.record_check import implied_advice
from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record
from policies.briefing.advice import RULES_VERSION
from policies.briefing.morning_brief import brief_morning
from policies.errors import NotDoneError
from policies.rules.policy import Policy

# By version of the rules: the last release that had them.
_RELEASES = {1: "085a96d", 2: "f35117f"}


@dataclass(frozen=True, kw_only=True)
class Replay:
    day: date
    record: int
    software_version: str = ""  # that made the record
    materials: int = 0
    differences: tuple[Difference, ...] = ()  # from what was recorded to what came out now
    fault: str | None = None  # why it could not be replayed
    # `figures`: its trees were walked over its recorded figures, and its orders checked by them.
    check: Literal["inputs", "figures"] = "inputs"
    full_check_by: str | None = None  # the release that can decide it again from its inputs

    @property
    def agrees(self) -> bool:
        return not self.differences and self.fault is None


def replay(ledger: Ledger, first: date, last: date) -> Iterator[Replay]:
    """Every decision of those days, corrected ones too. A damaged one does not stop the rest."""
    policy = cache(ledger.policies.get)
    for number, day in ledger.records.index("decision", first, last):
        try:
            yield _replay(ledger.records.get(number), policy)
        except (NotDoneError, ValueError, KeyError) as error:
            yield Replay(day=day, record=number, fault=str(error))


def _replay(record: Record, policy: Callable[[str], Policy]) -> Replay:
    decision = DecisionContent.from_json(record.content)
    stamps = [item.policy for item in decision.inputs.materials if item.policy]
    policies = {stamp.checksum: policy(stamp.checksum) for stamp in stamps}
    recorded, is_current = (
        decision.advice | decision.no_advice,
        decision.rules_version == RULES_VERSION,
    )
    again: dict[str, object]
    if is_current:
        briefing = brief_morning(decision.inputs, policies)
        again = {item.material.number: item.advice or item.no_advice for item in briefing.materials}
    elif decision.rules_version in _RELEASES:
        again = dict(decision.no_advice)
        for item in decision.inputs.materials:
            if (advice := decision.advice.get(item.material.number)) and item.policy:
                trees, case = policies[item.policy.checksum], item.material.case
                again[item.material.number] = implied_advice(advice, trees, case, record.day)
    else:
        raise NotDoneError("A later release made this decision. Replay it with that one.")
    return Replay(
        day=record.day,
        record=record.number,
        software_version=decision.software_version,
        materials=len(again),
        check="inputs" if is_current else "figures",
        full_check_by=_RELEASES.get(decision.rules_version),
        differences=tuple(differences(to_jsonable_python(recorded), to_jsonable_python(again))),
    )
