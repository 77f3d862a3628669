"""The ways to name a policy: a file or folder, `active`, or the version that a mail cites."""

import re
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from pathlib import Path

from advisor.approval.approving import suited_materials
from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import policies_beside, read_policy, read_policy_folder
from advisor.approval.sets import (
    Submission,
    is_sibling,
    submission_of,
    submissions_of,
)
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.terms.material import Material
from reports.rules.rulebook import Rulebook

ACTIVE = "active"

_VERSION = re.compile("[0-9a-f]{8,64}")


def is_file_name(name: str) -> bool:
    return name != ACTIVE and (Path(name).is_file() or not _VERSION.fullmatch(name))


def named_rules(name: str, number: str | None, open_site: Callable[[], Site]) -> Rulebook:
    """On the terms of material `number`, if given. A file alone needs no site."""
    if is_file_name(name):
        material = open_site().material(number).material if number else None
        policy = read_policy(Path(name))
        return Rulebook(policy, material, read_as=material or _alike(policy, open_site))
    site = open_site()
    with site.ledger() as ledger:
        in_force = PoliciesInForce(site, ledger)
        if name == ACTIVE:
            return in_force.rulebook(site.material(number or _stand_in(site, in_force)))
        for checksum, day in in_force.approvals.checksums().items():
            if checksum.startswith(name):
                policy = ledger.policies.get(checksum)
                return Rulebook(
                    policy,
                    site.material(number).material if number else None,
                    f"The ledger's copy of a policy first put in force on {day}.",
                    _alike(policy, lambda: site),
                )
    raise InputError(
        f"{name} is no file, and no policy of that version was ever in force. "
        "`advisor policy list` shows those that were."
    )


def named_submissions(name: str, site: Site) -> list[Submission]:
    """A folder may hold several. A file of a set brings the rest of it."""
    path, beside = Path(name), list[Policy]()
    with site.ledger() if site.ledger_path.exists() else nullcontext() as ledger:
        in_force = PoliciesInForce(site, ledger) if ledger else None
        if is_file_name(name) and path.is_dir():
            return submissions_of(site, read_policy_folder(path), in_force)
        policy = named_rules(name, None, lambda: site).policy
        if policy.trained_for and is_file_name(name):
            beside = list(policies_beside(path))
        elif policy.trained_for and ledger and in_force:
            beside = _approved_with(ledger, in_force, policy)
        return [submission_of(site, policy, beside, in_force)]


def named_contenders(
    site: Site, old_name: str, new_name: str, number: str | None
) -> Iterator[tuple[Material, dict[str, Policy], dict[str, Policy]]]:
    """For each new policy or set: a material, and both sides for all that share with it."""

    def serves(offered: Submission, each: str) -> bool:
        return not offered.policy.case.differences(site.materials[each].case, exactly=True)

    def first_suited(offered: Submission) -> str:
        return suited_materials(site, offered.policy)[0]

    def side(offered: list[Submission], own: str) -> dict[str, Policy]:
        """What it does not name is as in force."""
        found = {each: it for one in offered for each, it in one.members.items()}
        if offered and own not in found:
            found[own] = next((it for it in offered if serves(it, own)), offered[0]).policy
        return {
            each: found.get(each) or named_rules(ACTIVE, each, lambda: site).policy
            for each in site.with_sharers([own])
        }

    olds, news = (
        [] if it == ACTIVE else named_submissions(it, site) for it in (old_name, new_name)
    )
    firsts = (it.policy.trained_for if it.members else first_suited(it) for it in news or olds)
    for own in [number] if number or not (news or olds) else firsts:
        material = site.material(own).material
        yield material, side(olds, material.number), side(news, material.number)


def _approved_with(ledger: Ledger, in_force: PoliciesInForce, policy: Policy) -> list[Policy]:
    """Its siblings as they were first put in force."""
    found: dict[str | None, Policy] = {}
    for change, _ in in_force.approvals.history():
        if is_sibling(policy, other := ledger.policies.get(change.content.checksum)):
            found.setdefault(other.trained_for, other)
    return list(found.values())


def _alike(policy: Policy, open_site: Callable[[], Site]) -> Material | None:
    """A policy knows no unit, so it reads in that of a material with its tariff, if any."""
    with suppress(InputError):
        for item in open_site().materials.values():
            if item.case.tariff == policy.case.tariff:
                return item.material
    return None


def _stand_in(site: Site, in_force: PoliciesInForce) -> str | None:
    """Where all materials share one policy, the first can speak for them."""
    return next(iter(site.materials)) if len(in_force.materials_by_policy()) == 1 else None
