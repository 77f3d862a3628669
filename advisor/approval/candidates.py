"""Policies that wait for approval, and the first of two signatures on one."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from advisor.approval.policy_files import write_policy
from advisor.atomic import write_atomically
from advisor.site.site import Site
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum


@dataclass(frozen=True)
class Candidate:
    name: str  # its path within the data folder
    path: Path
    written_at: datetime


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """An author's word for a policy, until a second person approves it."""

    author: str
    reason: str
    materials: tuple[str, ...] | None  # None: those with the policy's terms

    @property
    def key(self) -> str:
        """Binds an approval to the proposal that its approver read."""
        return hashlib.sha256(_PROPOSAL.dump_json(self)).hexdigest()[:16]


_PROPOSAL = TypeAdapter(Proposal)


def candidates(site: Site) -> dict[str, Candidate]:
    """Those that `retrain` left and those handed in, by name, newest first."""
    paths = [*_folder(site).rglob("*.json"), *site.data_dir.glob("reviews/**/candidate-*.json")]
    found = [
        Candidate(
            path.relative_to(site.data_dir).as_posix(),
            path,
            datetime.fromtimestamp(path.stat().st_mtime, UTC),
        )
        for path in paths
        if path.is_file() and not path.is_symlink()
    ]
    return {item.name: item for item in sorted(found, key=lambda it: it.written_at, reverse=True)}


def hand_in(site: Site, policy: Policy) -> str:
    """Keep it as a candidate. Returns its name."""
    path = _folder(site) / f"candidate-{policy_checksum(policy)[:12]}.json"
    write_policy(path, policy)
    return path.relative_to(site.data_dir).as_posix()


def propose(site: Site, policy: Policy, proposal: Proposal) -> None:
    write_atomically(_proposal_path(site, policy), _PROPOSAL.dump_json(proposal))


def proposal_for(site: Site, policy: Policy) -> Proposal | None:
    """That of an author who is no longer an analyst has lapsed."""
    with suppress(FileNotFoundError, ValidationError):
        proposal = _PROPOSAL.validate_json(_proposal_path(site, policy).read_bytes())
        if proposal.author in map(str.lower, site.settings.roles.analysts):
            return proposal
    return None


def drop_proposal(site: Site, policy: Policy) -> None:
    _proposal_path(site, policy).unlink(missing_ok=True)


def _folder(site: Site) -> Path:
    return site.data_dir / "candidates"


def _proposal_path(site: Site, policy: Policy) -> Path:
    return _folder(site) / f"{policy_checksum(policy)}.proposal"
