"""A recorded decision, read again as its mail showed it."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime

from advisor.ledger.advice import CurrentAdvice
from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.morning.gathering import Gathered
from policies.briefing.advice import RULES_VERSION
from policies.briefing.briefing import MorningBriefing
from policies.briefing.morning_brief import brief_morning


@dataclass(frozen=True, kw_only=True)
class RecordedDecision:
    number: int
    day: date
    recorded_at: datetime
    content: DecisionContent
    gathered: Gathered

    @classmethod
    def read(cls, ledger: Ledger, number: int) -> "RecordedDecision":
        record = ledger.records.get(number)
        content = DecisionContent.from_json(record.content)
        checksums = {item.policy.checksum for item in content.inputs.materials if item.policy}
        policies = {checksum: ledger.policies.get(checksum) for checksum in checksums}
        return cls(
            number=number,
            day=record.day,
            recorded_at=record.recorded_at,
            content=content,
            gathered=Gathered(content.inputs, policies),
        )

    def briefing(self, numbers: Collection[str]) -> MorningBriefing:
        own = self.gathered.of(numbers)
        briefing = brief_morning(own.inputs, own.policies).for_materials(frozenset(numbers))
        if self.content.rules_version == RULES_VERSION:
            return briefing
        # Earlier rules may have advised otherwise, and what they said is what was mailed.
        said = self.content.advice
        items = (
            replace(it, advice=said.get(it.material.number, it.advice)) for it in briefing.materials
        )
        return replace(briefing, materials=tuple(items))


def current_briefing(ledger: Ledger, advice: Iterable[CurrentAdvice]) -> MorningBriefing:
    """Of those materials, each from its last decision."""
    by_decision = defaultdict(list)
    for item in advice:
        by_decision[item.decision].append(item.material)
    return merged(
        RecordedDecision.read(ledger, decision).briefing(numbers)
        for decision, numbers in sorted(by_decision.items())
    )


def merged(briefings: Iterable[MorningBriefing]) -> MorningBriefing:
    """Of one day, oldest first. The last word on each material holds."""
    every = list(briefings)
    items = {item.material.number: item for briefing in every for item in briefing.materials}
    return replace(every[-1], materials=tuple(sorted(items.values(), key=lambda it: it.urgency)))
