"""The three ways to name a policy: a file, `active`, or the version that a mail cites."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import read_policy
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
