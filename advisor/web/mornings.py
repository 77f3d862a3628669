"""Recorded decisions as the mail showed them. A record never changes, so each is read once."""

import threading
from collections import OrderedDict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date

from advisor.ledger.ledger import Ledger
from advisor.morning.recorded import RecordedDecision
from policies.briefing.briefing import MorningBriefing
from reports.mail.letter import Passage

# What is kept is weighed in materials: about three large mornings, and a day's corrections.
_MOST_KEPT = 12_000
_RIVER_WEIGHT = 20


@dataclass(frozen=True)
class DeskMorning:
    """A material is worked out when a page first shows it."""

    decision: RecordedDecision
    _briefings: dict[str, MorningBriefing] = field(default_factory=dict)
    # Its rows in the list, by material, language and the reader's day:
    rows: dict[tuple[str, str, date], Passage] = field(default_factory=dict)

    @property
    def day(self) -> date:
        return self.decision.day

    @property
    def size(self) -> int:
        return len(self.decision.gathered.inputs.materials)

    def work_out(self, numbers: Collection[str]) -> None:
        """Several at once share the work on the river."""
        if new := [number for number in numbers if number not in self._briefings]:
            briefing = self.decision.briefing(new)
            for item in briefing.materials:
                self._briefings[item.material.number] = replace(briefing, materials=(item,))

    def briefing(self, number: str) -> MorningBriefing:
        """Of that material alone."""
        self.work_out([number])
        return self._briefings[number]


class Mornings:
    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[int, str], DeskMorning] = OrderedDict()
        self._lock = threading.Lock()

    def of(self, ledger: Ledger, number: str, until: date) -> DeskMorning | None:
        """The last decision on that material, of the latest morning up to `until`."""
        day = ledger.records.last_day("decision", until)
        current = day and ledger.advice.summary(number, day)
        return self.get(ledger, current.decision) if current else None

    def get(self, ledger: Ledger, record: int) -> DeskMorning:
        # With its hash, since a restored backup goes on to give other records the same numbers.
        key = record, ledger.records.hash_of(record)
        with self._lock:
            if key not in self._kept:
                self._kept[key] = DeskMorning(RecordedDecision.read(ledger, record))
                while sum(_RIVER_WEIGHT + it.size for it in self._kept.values()) > _MOST_KEPT:
                    if len(self._kept) == 1:
                        break
                    self._kept.popitem(last=False)
            self._kept.move_to_end(key)
            return self._kept[key]
