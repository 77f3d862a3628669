"""The policy in force is the one that the newest approval covering a material names."""

from datetime import datetime
from pathlib import Path

from advisor.approval.approvals import Approvals, Tenure
from advisor.approval.policy_files import read_policy, write_policy
from advisor.ledger.contents import ApprovalContent
from advisor.ledger.ledger import Ledger
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.briefing.inputs import PolicyStamp
from policies.errors import InputError, NotDoneError
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from reports.rules.rulebook import Rulebook
from reports.wording.language import sentence


def policy_path(site: Site, checksum: str) -> Path:
    return site.policy_dir / f"{checksum[:12]}.json"


def read_approved(site: Site, checksum: str) -> Policy:
    path = policy_path(site, checksum)
    try:
        policy = read_policy(path)
        if policy_checksum(policy) == checksum:
            return policy
        cause = f"{path} was changed after it was approved."
    except InputError as error:
        cause = str(error) if path.exists() else f"{path} is missing."
    raise NotDoneError(
        f"The policy in force is refused. {cause} Put the approved version back with "
        "`advisor policy restore`, or approve a changed one with `advisor policy approve`."
    )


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
        self._faults: dict[str, str] = {}
        self.approvals = Approvals(ledger)
        self.loaded: dict[str, Policy] = {}  # by checksum

    def tenure(self, material: str) -> Tenure:
        tenure = self.approvals.tenure(material)
        if tenure is None:
            raise NotDoneError("No policy is in force. Approve one with `advisor policy approve`.")
        return tenure

    def stamp(self, material: str) -> PolicyStamp:
        return self.tenure(material).change.stamp

    def materials_by_policy(self) -> dict[str, list[str]]:
        """By checksum."""
        found: dict[str, list[str]] = {}
        for number in self._site.materials:
            found.setdefault(self.tenure(number).checksum, []).append(number)
        return found

    def rulebook(self, item: SiteMaterial) -> Rulebook:
        tenure = self.tenure(item.number)
        approval = tenure.approval.content
        how = "as the starter policy."
        if approval.action == "approve":
            how = (
                f"written by {approval.author} and approved by {approval.approver} on "
                f"{tenure.approval.day}: {sentence(approval.reason)}"
            )
        again = " again" if tenure.change != tenure.approval else ""
        status = f"In force{again} since {tenure.change.day}, {how}"
        return Rulebook(self.policy(item.number), item.material, status)

    def policy(self, material: str) -> Policy:
        checksum = self.stamp(material).checksum
        if checksum not in self.loaded and checksum not in self._faults:
            self._load(checksum)
        if checksum in self._faults:
            raise NotDoneError(self._faults[checksum])
        return self.loaded[checksum]

    def _load(self, checksum: str) -> None:
        try:
            self.loaded[checksum] = read_approved(self._site, checksum)
        except NotDoneError as error:
            self._faults[checksum] = str(error)
