"""Deciding on policies as someone whose name is known, on what that person was shown."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from advisor.approval import approving
from advisor.approval.proposals import ProposalContent, Standing, record_word, standings
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum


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

    def approve(self, policy: Policy, reason: str, materials: tuple[str, ...] | None) -> None:
        """As its author too, which `approval.two_names` refuses."""
        with self._as_seen(policy):
            self._approve(policy, self.name, reason, materials)

    def propose(self, policy: Policy, reason: str, materials: tuple[str, ...] | None) -> None:
        said = ProposalContent(
            action="propose",
            checksum=policy_checksum(policy),
            by=self.name,
            reason=reason,
            materials=materials,
        )
        with self._as_seen(policy):
            record_word(self.site, self.ledger, said, self.now)

    def countersign(self, policy: Policy) -> None:
        with self._as_seen(policy) as standing:
            if standing is None or standing.state != "proposed":
                raise OvertakenError("There is no proposal.")
            self._approve(policy, standing.by, standing.reason, standing.materials)

    def turn_down(self, policy: Policy, reason: str) -> None:
        """The proposer withdraws it, and anyone else rejects it."""
        with self._as_seen(policy) as standing:
            is_own = standing and standing.state == "proposed" and standing.by == self.name
            said = ProposalContent(
                action="withdraw" if is_own else "reject",
                checksum=policy_checksum(policy),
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
        self, policy: Policy, author: str, reason: str, materials: tuple[str, ...] | None
    ) -> None:
        names = approving.Signature(author=author, approver=self.name, reason=reason)
        approving.approve(self.site, self.ledger, policy, names, self.now, materials)

    @contextmanager
    def _as_seen(self, policy: Policy | None = None) -> Iterator[Standing | None]:
        """So a form that is sent twice acts once, and cannot go back two policies."""
        with self.ledger.transaction():
            if last_change(self.ledger) != self.seen_change:
                raise OvertakenError("The policy in force has changed.")
            standing = None
            if policy is not None:
                standing = standings(self.site, self.ledger).get(policy_checksum(policy))
                if (standing.record if standing else 0) != self.seen_standing:
                    raise OvertakenError("The proposal has changed.")
            yield standing
