"""A copy of every policy that was ever in force, so that any morning can be replayed."""

import sqlite3
from contextlib import suppress
from dataclasses import dataclass

from policies.errors import InputError, NotDoneError
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum, policy_from_json, policy_to_json


@dataclass(frozen=True)
class PolicyArchive:
    connection: sqlite3.Connection

    def add(self, policy: Policy) -> str:
        checksum = policy_checksum(policy)
        self.connection.execute(
            "INSERT OR REPLACE INTO policies VALUES (?, ?)", (checksum, policy_to_json(policy))
        )
        return checksum

    def get(self, checksum: str) -> Policy:
        query = "SELECT CAST(content AS BLOB) FROM policies WHERE checksum = ?"
        if row := self.connection.execute(query, (checksum,)).fetchone():
            with suppress(InputError):
                policy = policy_from_json(row[0], checksum)
                if policy_checksum(policy) == checksum:
                    return policy
        raise NotDoneError(
            f"The ledger's copy of policy {checksum[:12]} is {'altered' if row else 'missing'}. "
            "Restore a backup."
        )
