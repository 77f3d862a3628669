"""The policy in force is the one that the newest approval covering a material names."""

from datetime import datetime
from pathlib import Path

from advisor.approval.policy_files import read_policy, write_policy
from advisor.ledger.contents import ApprovalContent
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.desk.inputs import PolicyStamp
from policies.errors import InputError, NotDoneError
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum


def policy_path(site: Site, checksum: str) -> Path:
    return site.policy_dir / f"{checksum[:12]}.json"


def put_in_force(
    site: Site, ledger: Ledger, policy: Policy, approval: ApprovalContent, now: datetime
) -> None:
    write_policy(policy_path(site, approval.checksum), policy)
    with ledger.transaction():
        ledger.policies.add(policy)
        ledger.records.append("approval", site.day_of(now), now, approval.to_json())


class PoliciesInForce:
    """Reads each policy's file once, and refuses one that differs from what was approved."""

    def __init__(self, site: Site, ledger: Ledger) -> None:
        self._site = site
        self._for_all: PolicyStamp | None = None
        self._by_material: dict[str, PolicyStamp] = {}
        self._faults: dict[str, str] = {}
        self.loaded: dict[str, Policy] = {}  # by checksum
        for record in ledger.records.between("approval"):
            approval = ApprovalContent.from_json(record.content)
            stamp = PolicyStamp(checksum=approval.checksum, in_force_since=record.day)
            if approval.materials:
                self._by_material |= dict.fromkeys(approval.materials, stamp)
            else:
                self._for_all, self._by_material = stamp, {}

    def stamp(self, material: str) -> PolicyStamp:
        stamp = self._by_material.get(material, self._for_all)
        if stamp is None:
            raise NotDoneError("No policy is in force. Approve one with `advisor policy approve`.")
        return stamp

    def policy(self, material: str) -> Policy:
        checksum = self.stamp(material).checksum
        if checksum not in self.loaded and checksum not in self._faults:
            self._load(checksum)
        if checksum in self._faults:
            raise NotDoneError(self._faults[checksum])
        return self.loaded[checksum]

    def _load(self, checksum: str) -> None:
        path = policy_path(self._site, checksum)
        try:
            policy = read_policy(path)
            if policy_checksum(policy) == checksum:
                self.loaded[checksum] = policy
                return
            cause = f"{path} was changed after it was approved."
        except InputError as error:
            cause = str(error)
        self._faults[checksum] = (
            f"The policy in force is refused. {cause} Put the approved version back with "
            "`advisor policy restore`, or approve a changed one with `advisor policy approve`."
        )
