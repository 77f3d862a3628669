"""The folder that `advisor train --all` writes."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from advisor.approval.policy_files import read_policy, read_policy_folder
from policies.errors import InputError
from policies.listing import first_few
from policies.rules.policy import Policy
from policies.rules.sets import policy_sets
from policies.terms.case import Case


def policies_for(cases: Mapping[str, Case], path: Path) -> dict[str, Policy]:
    """Each material's own from a folder or a file, or else the one with the nearest terms."""
    policies = read_policy_folder(path) if path.is_dir() else [read_policy(path)]
    found = {number: it for members in policy_sets(policies) for number, it in members.items()}
    for number, case in cases.items():
        fitting = [
            it
            for it in policies
            if it.trained_for is None and all(kind.name in it.trees for kind in case.order_types)
        ]
        if number not in found and fitting:
            found[number] = min(fitting, key=partial(_distance, case))
    if missing := [number for number in cases if number not in found]:
        raise InputError(
            f"{path} has no policy for {first_few(missing)}. Train one for every material with "
            "`advisor train --all`."
        )
    return {number: found[number] for number in cases}


def _distance(case: Case, policy: Policy) -> tuple[int, int]:
    return len(case.differences(policy.case)), len(case.differences(policy.case, exactly=True))
