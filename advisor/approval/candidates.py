"""The policy files that wait for approval: those that a retraining left, and those handed in."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from advisor.approval.policy_files import read_policy, write_policy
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

    @property
    def checksum(self) -> str:
        """Empty if the file holds no policy."""
        return _checksum(self.path, self.written_at)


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


def hand_in(site: Site, policy: Policy) -> str:
    """Keep it as a candidate. Returns its name."""
    path = _folder(site) / f"candidate-{policy_checksum(policy)[:12]}.json"
    write_policy(path, policy)
    return path.relative_to(site.data_dir).as_posix()


def _folder(site: Site) -> Path:
    return site.data_dir / "candidates"


@lru_cache(maxsize=1024)
def _checksum(path: Path, _written_at: datetime) -> str:
    try:
        return policy_checksum(read_policy(path))
    except InputError:
        return ""
