"""Policy files on disk."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from advisor.atomic import write_atomically
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.rules.policy_format import MAX_POLICY_BYTES, policy_from_json, policy_to_json


def read_policy(path: Path) -> Policy:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_POLICY_BYTES + 1)  # enough to be refused as too large
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the policy file's name.") from None
    return policy_from_json(content, str(path))


def read_policy_folder(folder: Path) -> list[Policy]:
    if not (paths := sorted(folder.glob("*.json"))):
        raise InputError(f"{folder} holds no policy. Fill it with `advisor train --all`.")
    return list(map(read_policy, paths))


def policies_beside(path: Path) -> Iterator[Policy]:
    """The others in its folder, where other files may lie too."""
    for other in sorted(path.parent.glob("*.json")):
        with suppress(InputError):
            if other != path:
                yield read_policy(other)


def write_policy(path: Path, policy: Policy) -> None:
    write_atomically(path, policy_to_json(policy).encode())
