"""Deciding on policies as someone whose name is known, on what that person was shown."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from advisor.approval import approving
from advisor.approval.proposals import (
    ProposalContent,
    ProposalStanding,
    record_word,
    standing_of,
    standings,
)
from advisor.approval.sets import Submission
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError


class OvertakenError(InputError):
    """What is in force, or what was proposed, is no longer what the signer saw."""


def last_change(ledger: Ledger) -> int:
    """The record of the newest approval or rollback."""
    return max((number for number, _ in ledger.records.index("approval")), default=0)


@dataclass(frozen=True, kw_only=True)
class Signer:
    site: Site
    ledger: Ledger
    name: str
    now: datetime
    seen_change: int
    seen_standing: int = 0  # the record of the candidate's last word, if there was any

    def approve(self, offered: Submission, reason: str, materials: tuple[str, ...] | None) -> None:
        """As its author too, which `approval.two_names` refuses."""
        with self._as_seen(offered):
            self._approve(offered, self.name, reason, materials)

    def propose(self, offered: Submission, reason: str, materials: tuple[str, ...] | None) -> None:
        said = ProposalContent(
            action="propose",
            checksum=offered.checksum,
            by=self.name,
            reason=reason,
            materials=materials,
        )
        with self._as_seen(offered):
            record_word(self.site, self.ledger, said, self.now)

    def countersign(self, offered: Submission) -> None:
        with self._as_seen(offered) as standing:
            if standing is None or standing.state != "proposed":
                raise OvertakenError("There is no proposal.")
            self._approve(offered, standing.by, standing.reason, standing.materials)

    def turn_down(self, offered: Submission, reason: str) -> None:
        """The proposer withdraws it, and anyone else rejects it."""
        with self._as_seen(offered) as standing:
            is_own = standing and standing.state == "proposed" and standing.by == self.name
            said = ProposalContent(
                action="withdraw" if is_own else "reject",
                checksum=offered.checksum,
                by=self.name,
                reason=reason,
            )
            record_word(self.site, self.ledger, said, self.now)

    def roll_back(self, reason: str) -> list[str]:
        """Returns the checksums of the policies that are back."""
        with self._as_seen():
            made = approving.roll_back(self.site, self.ledger, self.name, reason, self.now)
        return [rollback.checksum for rollback in made]

    def _approve(
        self, offered: Submission, author: str, reason: str, materials: tuple[str, ...] | None
    ) -> None:
        names = approving.Signature(author=author, approver=self.name, reason=reason)
        approving.approve(self.site, self.ledger, [offered], names, self.now, materials)

    @contextmanager
    def _as_seen(self, offered: Submission | None = None) -> Iterator[ProposalStanding | None]:
        """So a form that is sent twice acts once, and cannot go back two policies."""
        with self.ledger.transaction():
            if last_change(self.ledger) != self.seen_change:
                raise OvertakenError("The policy in force has changed.")
            standing = None
            if offered is not None:
                standing = standing_of(offered, standings(self.site, self.ledger))
                if (standing.record if standing else 0) != self.seen_standing:
                    raise OvertakenError("The proposal has changed.")
            yield standing
