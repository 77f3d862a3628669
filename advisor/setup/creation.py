"""Making a new site."""

from datetime import datetime
from pathlib import Path

from advisor.approval.in_force import put_in_force
from advisor.approval.policy_files import read_policy
from advisor.atomic import write_atomically
from advisor.ledger.contents import ApprovalContent
from advisor.ledger.ledger import Ledger
from advisor.site.site import REFERENCE_CONFIG, STARTER_POLICY, Site
from policies.errors import InputError
from policies.rules.policy_format import policy_checksum


def create_site(folder: Path, now: datetime, *, environment: bool = True) -> Site:
    """With the starter policy in force. A config.toml already there is kept.

    Each step is whole or not there, and the approval comes last. So after a failure, such as a
    full disk, a second try carries on.
    """
    config_path = folder / "config.toml"
    if not config_path.exists() or config_path.stat().st_size == 0:
        write_atomically(config_path, REFERENCE_CONFIG.read_bytes())
    site = Site.load(config_path, environment=environment)
    site.data_dir.mkdir(0o700, parents=True, exist_ok=True)  # stock, prices and addresses
    site.outbox.mkdir(0o700, exist_ok=True)
    policy = read_policy(STARTER_POLICY)
    with Ledger(site.ledger_path, site.settings.feeds.gauge_uuid) as ledger:
        if ledger.records.last_day("approval") is not None:
            raise InputError(f"{folder} is a site already, and was left as it is.")
        approval = ApprovalContent(
            action="init",
            checksum=policy_checksum(policy),
            materials=(),
            author="Kaub Advisor",
            approver="",
            reason="The starter policy of a new site.",
        )
        put_in_force(site, ledger, policy, approval, now)
    return site
