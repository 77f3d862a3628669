"""Approving and rolling back as someone whose name is known, on what that person was shown."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from advisor.approval import approving
from advisor.approval.candidates import Proposal, drop_proposal, proposal_for, propose
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.policy import Policy


class OvertakenError(InputError):
    """What is in force, or what was proposed, is no longer what the signer saw."""


def last_change(ledger: Ledger) -> int:
    """The record of the newest approval or rollback."""
    return max((number for number, _ in ledger.records.index("approval")), default=0)


def sign(
    site: Site, ledger: Ledger, policy: Policy, own: Proposal, seen_change: int, now: datetime
) -> bool:
    """As its author. Whether that put it in force: with `approval.two_names` it only proposes."""
    with _unchanged_since(ledger, seen_change):
        if site.settings.approval.two_names:
            propose(site, policy, own)
            return False
        _approve(site, ledger, policy, own, own.author, now)
        return True


def countersign(
    site: Site,
    ledger: Ledger,
    policy: Policy,
    approver: str,
    seen_proposal: str,
    seen_change: int,
    now: datetime,
) -> None:
    with _unchanged_since(ledger, seen_change):
        proposal = proposal_for(site, policy)
        if proposal is None or proposal.key != seen_proposal:
            raise OvertakenError("The proposal has changed.")
        _approve(site, ledger, policy, proposal, approver, now)
    drop_proposal(site, policy)


def roll_back(
    site: Site, ledger: Ledger, name: str, reason: str, seen_change: int, now: datetime
) -> None:
    with _unchanged_since(ledger, seen_change):
        approving.roll_back(site, ledger, name, reason, now)


def _approve(
    site: Site, ledger: Ledger, policy: Policy, proposal: Proposal, approver: str, now: datetime
) -> None:
    names = approving.Signature(author=proposal.author, approver=approver, reason=proposal.reason)
    approving.approve(site, ledger, policy, names, now, proposal.materials)


@contextmanager
def _unchanged_since(ledger: Ledger, seen_change: int) -> Iterator[None]:
    """So a form that is sent twice cannot go back two policies."""
    with ledger.transaction():
        if last_change(ledger) != seen_change:
            raise OvertakenError("The policy in force has changed.")
        yield
