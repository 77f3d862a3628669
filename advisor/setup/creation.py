"""Making a new site."""

from datetime import datetime
from pathlib import Path

from advisor.approval.in_force import put_in_force
from advisor.approval.policy_files import read_policy
from advisor.atomic import write_atomically
from advisor.ledger.contents import ApprovalContent
from advisor.ledger.ledger import Ledger
from advisor.site.examples import (
    ExamplePlant,
    example_settings,
    starter_policy_path,
    works_policy_paths,
)
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum


def create_site(
    folder: Path, now: datetime, *, plant: ExamplePlant | None = None, environment: bool = True
) -> Site:
    """With a starter policy in force. A config.toml already there is kept.

    Each step is whole or not there, and the approval comes last. So after a failure, such as a
    full disk, a second try carries on.
    """
    config_path = folder / "config.toml"
    if not config_path.exists() or config_path.stat().st_size == 0:
        write_atomically(config_path, example_settings(plant or "containers").encode())
    site = Site.load(config_path, environment=environment)
    site.data_dir.mkdir(0o700, parents=True, exist_ok=True)  # stock, prices and addresses
    site.outbox.mkdir(0o700, exist_ok=True)
    starters = _starters(site, plant)
    with Ledger(site.ledger_path, site.settings.feeds.gauge_uuid) as ledger, ledger.transaction():
        if ledger.records.last_day("approval") is not None:
            raise InputError(f"{folder} is a site already, and was left as it is.")
        for materials, policy in starters.items():
            approval = ApprovalContent(
                action="init",
                checksum=policy_checksum(policy),
                materials=materials,
                author="Kaub Advisor",
                approver="",
                reason="The starter policy of a new site.",
            )
            put_in_force(site, ledger, policy, approval, now)
    return site


def _starters(site: Site, plant: ExamplePlant | None) -> dict[tuple[str, ...], Policy]:
    """By the materials that each is for. Without any, it is for all, later ones too."""
    works = works_policy_paths()
    if plant in (None, "works") and works.keys() == site.configured.keys():
        first, *others = site.configured
        scopes = {(): first} | {(number,): number for number in others}
        return {scope: read_policy(works[number]) for scope, number in scopes.items()}
    if plant and plant != "works":
        return {(): read_policy(starter_policy_path(plant))}
    return {(): _nearest_starter(site)}


def _nearest_starter(site: Site) -> Policy:
    """For the first material: one with a tree for each of its order types, and like terms."""
    case = next(iter(site.configured.values())).case
    plants: tuple[ExamplePlant, ...] = (
        ("reference",) if case.keeps_to_plan else ("containers", "bulk")
    )
    return min(
        (read_policy(starter_policy_path(plant)) for plant in plants),
        key=lambda policy: (
            any(kind.name not in policy.trees for kind in case.order_types),
            len(case.differences(policy.case)),
        ),
    )
