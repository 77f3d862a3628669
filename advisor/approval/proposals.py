"""What analysts have said of a candidate short of approving it. Each word is on record."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from advisor.approval.approvals import Approvals
from advisor.approval.sets import Submission
from advisor.ledger.contents import Content
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site

ProposalAction = Literal["propose", "reject", "withdraw"]


@dataclass(frozen=True, kw_only=True)
class ProposalContent(Content):
    action: ProposalAction
    checksum: str
    by: str
    reason: str
    materials: tuple[str, ...] | None = None  # None: those with the policy's terms

    @property
    def state(self) -> Literal["proposed", "rejected", "withdrawn"]:
        return _STATES[self.action]


@dataclass(frozen=True, kw_only=True)
class ProposalStanding:
    """The last word on a candidate."""

    state: Literal["proposed", "rejected", "withdrawn", "approved"]
    record: int
    at: datetime
    by: str
    reason: str
    materials: tuple[str, ...] | None = None


def record_word(site: Site, ledger: Ledger, content: ProposalContent, now: datetime) -> None:
    ledger.records.append("proposal", site.day_of(now), now, content.to_json())


def standings(site: Site, ledger: Ledger) -> dict[str, ProposalStanding]:
    """By checksum. The proposal of someone who is no longer an analyst has lapsed."""
    words = [
        (
            change.content.checksum,
            ProposalStanding(
                state="approved",
                record=change.record,
                at=change.at,
                by=change.content.approver,
                reason=change.content.reason,
            ),
        )
        for change, _ in Approvals(ledger).history()
        if change.content.action == "approve"
    ]
    for record in ledger.records.between("proposal"):
        said = ProposalContent.from_json(record.content)
        standing = ProposalStanding(
            state=said.state,
            record=record.number,
            at=record.recorded_at,
            by=said.by,
            reason=said.reason,
            materials=said.materials,
        )
        words.append((said.checksum, standing))
    analysts = {address.lower() for address in site.settings.roles.analysts}
    last = dict(sorted(words, key=lambda word: word[1].record))
    return {key: it for key, it in last.items() if it.state != "proposed" or it.by in analysts}


def standing_of(
    offered: Submission, words: Mapping[str, ProposalStanding]
) -> ProposalStanding | None:
    """`words` are the `standings`. A set is approved once each of its policies is."""
    found = [words[offered.checksum]] if offered.checksum in words else []
    if all(it in words and words[it].state == "approved" for it in offered.checksums):
        found += [words[it] for it in offered.checksums]
    return max(found, key=lambda standing: standing.record, default=None)


_STATES: dict[ProposalAction, Literal["proposed", "rejected", "withdrawn"]] = {
    "propose": "proposed",
    "reject": "rejected",
    "withdraw": "withdrawn",
}
