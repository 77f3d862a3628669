"""Recorded mornings as the mail showed them. A record never changes, so each is read once."""

import threading
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.morning.gathering import Gathered
from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.morning_brief import brief_morning
from reports.mail.letter import Entry

_MOST_KEPT = 3  # today's, yesterday's, and one that an auditor reads
_USUAL_GAP = timedelta(7)


@dataclass(frozen=True, kw_only=True)
class Morning:
    record: int
    recorded_at: datetime
    gathered: Gathered
    briefing: MorningBriefing
    items: dict[str, MaterialBriefing]  # by material, most urgent first
    # What has been made of it, by material, language and the reader's day:
    rows: dict[tuple[str, str, date], Entry] = field(default_factory=dict)
    charts: dict[tuple[str, str, date], bytes] = field(default_factory=dict)

    @property
    def day(self) -> date:
        return self.briefing.day


class Mornings:
    def __init__(self) -> None:
        self._kept: dict[tuple[int, str], Morning] = {}
        self._reading = threading.Lock()

    def latest(self, ledger: Ledger, until: date) -> Morning | None:
        """The last decision of the latest day up to `until`."""
        records = ledger.records
        index = records.index("decision", until - _USUAL_GAP, until)
        index = index or records.index("decision", last=until)
        if not index:
            return None
        number, _ = max(index, key=lambda entry: entry[::-1])
        # With its hash, since a restored backup goes on to give other records the same numbers.
        query = "SELECT hash FROM records WHERE number = ?"
        key = number, ledger.connection.execute(query, (number,)).fetchone()[0]
        if morning := self._kept.get(key):
            return morning
        with self._reading:
            if key not in self._kept:
                older = sorted(self._kept.items())[1 - _MOST_KEPT :]
                self._kept = dict([*older, (key, _read(ledger, number))])
            return self._kept[key]


def _read(ledger: Ledger, number: int) -> Morning:
    record = ledger.records.get(number)
    decision = DecisionContent.from_json(record.content)
    checksums = {item.policy.checksum for item in decision.inputs.materials if item.policy}
    policies = {checksum: ledger.policies.get(checksum) for checksum in checksums}
    briefing = brief_morning(decision.inputs, policies)
    return Morning(
        record=number,
        recorded_at=record.recorded_at,
        gathered=Gathered(decision.inputs, policies),
        briefing=briefing,
        items={item.material.number: item for item in briefing.materials},
    )
