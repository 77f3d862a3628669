"""Policies that were trained together are approved together, whichever of them is named."""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from advisor.approval.in_force import PoliciesInForce
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.rules.sets import origin


@dataclass(frozen=True)
class Submission:
    """What one signature covers."""

    policy: Policy  # the one that was named
    members: Mapping[str, Policy]  # by material, with that one. Empty if it was trained alone

    @property
    def checksums(self) -> list[str]:
        return list(map(policy_checksum, self.members.values() or [self.policy]))

    @property
    def checksum(self) -> str:
        first, *others = self.checksums
        return hashlib.sha256("".join([first, *others]).encode()).hexdigest() if others else first

    def policy_of(self, number: str) -> Policy:
        return self.members.get(number, self.policy)


def submission_of(
    site: Site, policy: Policy, beside: Iterable[Policy], in_force: PoliciesInForce | None = None
) -> Submission:
    """The rest of its set comes from `beside` or, as after a hand edit, from what is in force."""
    if policy.trained_for is None or policy.trained_for not in site.materials:
        return Submission(policy, {})
    numbers = [number for number in policy.trained_with if number in site.materials]
    found = {policy.trained_for: policy}
    for other in beside:
        number = other.trained_for or ""
        if is_sibling(policy, other) and found.setdefault(number, other) != other:
            raise InputError(f"There are two policies of that training for {number}. Keep one.")
    for number in numbers:
        with suppress(NotDoneError):
            if in_force and is_sibling(policy, own := in_force.policy(number)):
                found.setdefault(own.trained_for or number, own)
    if missing := [number for number in numbers if number not in found]:
        raise InputError(
            f"{first_few(numbers)} were trained together, and go into force together. The policy "
            f"of {first_few(missing)} is missing: give all files of that training."
        )
    return Submission(policy, {number: found[number] for number in numbers})


def submissions_of(
    site: Site, policies: list[Policy], in_force: PoliciesInForce | None = None
) -> list[Submission]:
    """One for each set among them, and one for each policy that was trained alone."""
    found = (submission_of(site, policy, policies, in_force) for policy in policies)
    distinct = list({it.checksum: it for it in reversed(list(found))}.values())[::-1]
    numbers = [number for it in distinct for number in it.members]
    if twice := [number for number in dict.fromkeys(numbers) if numbers.count(number) > 1]:
        raise InputError(f"There are two policies for {first_few(twice)}. Keep one training's.")
    return distinct


def is_sibling(policy: Policy, other: Policy) -> bool:
    return (
        other.trained_for != policy.trained_for
        and other.trained_with == policy.trained_with
        and origin(other) == origin(policy)
    )


def bound_to(site: Site, number: str, policy: Policy) -> list[str]:
    """The materials that were trained with this one in that policy, and still share its limits."""
    if policy.trained_for != number:
        return []
    return [it for it in site.with_sharers([number]) if it != number and it in policy.trained_with]
