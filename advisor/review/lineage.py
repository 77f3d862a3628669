"""Where the policy in force came from, so that its hand edits can be named."""

from collections.abc import Iterator
from contextlib import suppress

from advisor.approval.approvals import Approvals
from advisor.approval.policy_files import read_policy
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.rules.policy_format import is_as_trained
from training.review.candidate.hand_edits import ApprovedPolicy


def lineage(
    ledger: Ledger, approvals: Approvals, material: str, checksum: str
) -> Iterator[ApprovedPolicy]:
    """From that policy back to the nearest one that is as it was trained.

    Each comes with its first approval, since a renewal says nothing about an edit.
    """
    changes = {change.record: change for change, _ in approvals.history()}
    tenure = approvals.tenure(material)
    while tenure and tenure.checksum != checksum and tenure.preceding:
        tenure = tenure.preceding
    while tenure:
        change, policy = changes[tenure.introduced], ledger.policies.get(tenure.checksum)
        yield ApprovedPolicy(
            policy=policy,
            day=change.day,
            author=change.content.author,
            approver=change.content.approver,
            reason=change.content.reason,
        )
        tenure = None if is_as_trained(policy) else tenure.before


def policies_on_record(site: Site, ledger: Ledger, approvals: Approvals) -> Iterator[Policy]:
    """All that were ever in force, and the candidates of earlier retrainings."""
    yield from map(ledger.policies.get, approvals.checksums())
    for path in sorted(site.data_dir.glob("reviews/*/candidate-*.json")):
        with suppress(InputError):  # somebody may be editing it
            yield read_policy(path)
