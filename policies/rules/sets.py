"""Policies that were trained together, and so only make sense together."""

from collections.abc import Iterable

from policies.errors import InputError
from policies.listing import first_few
from policies.rules.policy import Policy


def policy_sets(policies: Iterable[Policy]) -> list[dict[str, Policy]]:
    """Each set by material number. Policies that were trained alone are in none."""
    sets: dict[tuple[str, ...], dict[str, Policy]] = {}
    for policy in policies:
        if policy.trained_for is None:
            continue
        members = sets.setdefault(policy.trained_with, {})
        if members.setdefault(policy.trained_for, policy) != policy:
            raise InputError(f"There are two policies for {policy.trained_for}. Keep one of them.")
    for numbers, members in sets.items():
        if missing := [number for number in numbers if number not in members]:
            raise InputError(
                f"{first_few(numbers)} were trained together, but the policy of "
                f"{first_few(missing)} is missing. Keep the files of `advisor train --all` in one "
                "folder."
            )
        if len(set(map(origin, members.values()))) > 1:
            raise InputError(
                f"The policies of {first_few(numbers)} come from different trainings. Use the "
                "files that one run of `advisor train --all` wrote."
            )
    return [{number: members[number] for number in numbers} for numbers, members in sets.items()]


def origin(policy: Policy) -> tuple[object, ...]:
    """The notes hold the search's scores, and so differ wherever the terms did."""
    training = policy.training
    return training.method, training.seed, training.levels_sha256, training.notes
