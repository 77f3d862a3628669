"""The approval records read in order: what is in force for each material, and what came before."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime

from advisor.ledger.contents import ApprovalContent
from advisor.ledger.ledger import Ledger
from policies.briefing.inputs import PolicyStamp


@dataclass(frozen=True, kw_only=True)
class Change:
    """One approval or rollback."""

    record: int
    day: date
    at: datetime
    content: ApprovalContent

    @property
    def stamp(self) -> PolicyStamp:
        return PolicyStamp(checksum=self.content.checksum, in_force_since=self.day)


@dataclass(frozen=True, eq=False)
class Tenure:
    """A policy's time in force."""

    change: Change  # that began it
    approval: Change  # the same, unless a rollback brought the policy back
    introduced: int  # the record of its first approval, or the first of those given as one
    before: "Tenure | None"  # where a rollback leads: always to another policy
    preceding: "Tenure | None"  # in time

    @property
    def checksum(self) -> str:
        return self.change.content.checksum


class Approvals:
    def __init__(self, ledger: Ledger) -> None:
        self._changes: list[Change] = []
        self._ended: dict[int, datetime] = {}  # by record: when its last material moved on
        self.usual: Tenure | None = None  # of every material that has none of its own
        self._own: dict[str, Tenure] = {}
        self._holders: Counter[int] = Counter()
        for record in ledger.records.between("approval"):
            content = ApprovalContent.from_json(record.content)
            self._apply(
                Change(record=record.number, day=record.day, at=record.recorded_at, content=content)
            )

    def tenure(self, material: str) -> Tenure | None:
        return self._own.get(material, self.usual)

    def checksums(self) -> dict[str, date]:
        """Of every policy that was ever in force, with the day of its first approval."""
        return {change.content.checksum: change.day for change in reversed(self._changes)}

    def history(self, material: str | None = None) -> list[tuple[Change, datetime | None]]:
        """Each change with the time until which it held, oldest first."""
        if material is None:
            return [(change, self._ended.get(change.record)) for change in self._changes]
        found: list[tuple[Change, datetime | None]] = []
        tenure, until = self.tenure(material), None
        while tenure is not None:
            found.append((tenure.change, until))
            until, tenure = tenure.change.at, tenure.preceding
        return found[::-1]

    def _apply(self, change: Change) -> None:
        named = change.content.materials
        # A rollback may return materials to different policies, so it names each with its own.
        for material in named or (() if change.content.action == "rollback" else list(self._own)):
            self._release(self._own.get(material), change)
            self._own[material] = self._next(self.tenure(material), change)
        if not named:
            self._release(self.usual, change)
            self.usual = self._next(self.usual, change)
        self._changes.append(change)

    def _next(self, current: Tenure | None, change: Change) -> Tenure:
        self._holders[change.record] += 1
        if change.content.action == "init":  # a starter has nothing to go back to
            return Tenure(change, change, change.record, before=None, preceding=None)
        if current and current.before and change.content.action == "rollback":
            return replace(current.before, change=change, preceding=current)
        if current and current.checksum == change.content.checksum:
            return replace(current, change=change, approval=change, preceding=current)
        introduced = change.content.first_record or change.record
        return Tenure(change, change, introduced, before=current, preceding=current)

    def _release(self, tenure: Tenure | None, change: Change) -> None:
        if tenure is not None:
            self._holders[tenure.change.record] -= 1
            if not self._holders[tenure.change.record]:
                self._ended[tenure.change.record] = change.at
