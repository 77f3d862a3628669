"""The policy files that wait for approval: those that a retraining left, and those handed in."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from advisor.approval.policy_files import read_policy, write_policy
from advisor.approval.sets import Submission, submission_of
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum


@dataclass(frozen=True)
class Candidate:
    name: str  # its path within the data folder
    path: Path
    written_at: datetime

    @property
    def is_retrained(self) -> bool:
        return self.name.startswith("reviews/")

    def submission(self, site: Site) -> Submission:
        """With the rest of its set, which lies in the same folder."""
        policy = _read(self.path, self.written_at)
        return submission_of(site, policy, _beside(self.path) if policy.trained_for else ())


def candidates(site: Site) -> dict[str, Candidate]:
    """By name, newest first."""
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


def candidate_named(site: Site, name: str) -> Candidate:
    if found := candidates(site).get(name):
        return found
    raise InputError(f"The candidate {name} is gone. Hand it in again.")


def hand_in(site: Site, offered: Submission) -> str:
    """Keep it as a candidate. Returns its name."""
    folder = _folder(site) / f"set-{offered.checksum[:12]}" if offered.members else _folder(site)
    for policy in (*offered.members.values(), offered.policy):
        path = folder / f"candidate-{policy_checksum(policy)[:12]}.json"
        write_policy(path, policy)
    return path.relative_to(site.data_dir).as_posix()


def _folder(site: Site) -> Path:
    return site.data_dir / "candidates"


def _beside(path: Path) -> Iterator[Policy]:
    for other in sorted(path.parent.glob("*.json")):
        with suppress(InputError, OSError):
            yield _read(other, datetime.fromtimestamp(other.stat().st_mtime, UTC))


@lru_cache(maxsize=1024)
def _read(path: Path, _written_at: datetime) -> Policy:
    return read_policy(path)
