"""A copy of every policy that was ever in force, so that any morning can be replayed."""

import sqlite3
from dataclasses import dataclass

from policies.errors import NotDoneError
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
        query = "SELECT content FROM policies WHERE checksum = ?"
        row = self.connection.execute(query, (checksum,)).fetchone()
        name = f"the ledger's copy of policy {checksum[:12]}"
        if row is None or policy_checksum(policy := policy_from_json(row[0], name)) != checksum:
            raise NotDoneError(f"Found {name} missing or altered. Restore a backup.")
        return policy
