"""Putting a policy in force, taking it back, and mending its file."""

import itertools
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from advisor.approval.approvals import Approvals, Tenure
from advisor.approval.in_force import PoliciesInForce, policy_path, put_in_force, read_approved
from advisor.approval.policy_files import write_policy
from advisor.approval.sets import Submission, bound_to
from advisor.ledger.contents import ApprovalContent
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.rules.sets import origin


@dataclass(frozen=True, kw_only=True)
class Signature:
    """Names are recorded as given. Nothing authenticates them."""

    author: str
    approver: str
    reason: str

    def __post_init__(self) -> None:
        if empty := [name for name, text in vars(self).items() if not _letters(text)]:
            raise InputError(f"The {' and the '.join(empty)} must not be empty.")


@dataclass(frozen=True)
class Restored:
    path: Path
    changed_copy: Path | None  # where the changed file was kept


def approve(
    site: Site,
    ledger: Ledger,
    submissions: Sequence[Submission],
    signature: Signature,
    now: datetime,
    materials: Sequence[str] | None = None,
) -> list[ApprovalContent]:
    """All or none. By default for `suited_materials`; an empty list is all, later ones too.

    A set goes to the materials that it was trained for, even if only one of them is named.
    Approving the policy in force records a review, and so restarts the time until the next.
    """
    if materials is not None:
        materials = [site.material(number).number for number in dict.fromkeys(materials)]
    scopes: list[tuple[Policy, Sequence[str]]] = []
    in_sets = {number for it in submissions for number in it.members}
    for it in submissions:
        if it.members:
            if strangers := set(site.materials if materials == [] else materials or ()) - in_sets:
                raise InputError(
                    f"The policy was trained for {first_few(list(it.members))} together, and "
                    f"cannot serve {first_few(sorted(strangers))}. Name no material."
                )
            scopes += [(policy, [number]) for number, policy in it.members.items()]
        elif materials is not None:
            scopes.append((it.policy, materials))
        elif suited := [n for n in suited_materials(site, it.policy) if n not in in_sets]:
            scopes.append((it.policy, _scope(site, suited)))
    taken = Counter(number for _, scope in scopes for number in scope or site.materials)
    if twice := [number for number, count in taken.items() if count > 1]:
        raise InputError(f"Two of these policies suit {first_few(twice)}. Approve one by its file.")
    with ledger.transaction():
        _require_whole_sets(site, ledger, taken)
        return _record(site, ledger, scopes, signature, now)


def _record(
    site: Site,
    ledger: Ledger,
    scopes: Sequence[tuple[Policy, Sequence[str]]],
    signature: Signature,
    now: datetime,
) -> list[ApprovalContent]:
    same_name = _letters(signature.author) == _letters(signature.approver)
    if same_name and site.settings.approval.two_names:
        raise InputError(
            f"{signature.approver.strip()} is both author and approver, and approval.two_names "
            "asks for two people. Name someone else with --approver."
        )
    for policy, materials in scopes:
        _require_trees(site, policy, materials or site.materials)
    approvals, first_record = [], ledger.records.last_number() + 1
    for policy, materials in scopes:
        approval = ApprovalContent(
            action="approve",
            checksum=policy_checksum(policy),
            materials=tuple(materials),
            author=_tidy(signature.author),
            approver=_tidy(signature.approver),
            reason=_tidy(signature.reason),
            first_record=first_record if scopes[1:] else None,
        )
        put_in_force(site, ledger, policy, approval, now)
        approvals.append(approval)
    return approvals


def _require_whole_sets(site: Site, ledger: Ledger, changed: Collection[str]) -> None:
    approvals = Approvals(ledger)
    for number in changed:
        if site.materials[number].case.limits and (tenure := approvals.tenure(number)):
            bound = bound_to(site, number, ledger.policies.get(tenure.checksum))
            if left := [other for other in bound if other not in changed]:
                raise InputError(
                    f"{number} shares limits with {first_few(left)}, and their policies were "
                    "trained together. Replace them together, as from `advisor train --all`."
                )


def suited_materials(site: Site, policy: Policy) -> list[str]:
    """Those with the terms that it was trained for, or else with other prices. If alike, all."""
    cases = {number: item.case for number, item in site.materials.items()}
    for exactly in (True, False):
        if suited := [
            n for n, it in cases.items() if not it.differences(policy.case, exactly=exactly)
        ]:
            return suited
    first, *others = cases.values()
    if any(map(first.differences, others)):
        raise InputError(
            "The policy was trained for terms that no material has. Name the materials that it "
            "is meant for with --material."
        )
    return list(cases)


def renew(
    site: Site, ledger: Ledger, signature: Signature, now: datetime, materials: Sequence[str] = ()
) -> list[ApprovalContent]:
    """Approve once more what is in force for `materials`, by default for all."""
    wanted = {site.material(number).number for number in materials} or set(site.materials)
    with ledger.transaction():
        in_force = PoliciesInForce(site, ledger)
        wanted.update(*[bound_to(site, number, in_force.policy(number)) for number in wanted])
        groups = (
            [n for n in own if n in wanted] for own in in_force.materials_by_policy().values()
        )
        scopes = [(in_force.policy(own[0]), _scope(site, own)) for own in groups if own]
        return _record(site, ledger, scopes, signature, now)


def roll_back(
    site: Site, ledger: Ledger, name: str, reason: str, now: datetime, materials: Sequence[str] = ()
) -> list[ApprovalContent]:
    """Take back the newest approval that still stands or, with `materials`, that of each.

    Policies that were approved as one go back as one.
    One name is enough, since what returns was approved before.
    """
    signature = Signature(author=name, approver=name, reason=reason)
    with ledger.transaction():
        rollbacks = []
        for checksum, scope in _steps_back(site, ledger, materials):
            rollback = ApprovalContent(
                action="rollback",
                checksum=checksum,
                materials=tuple(scope),
                author=_tidy(signature.author),
                approver=_tidy(signature.approver),
                reason=_tidy(signature.reason),
            )
            _set_aside_if_changed(site, checksum)
            put_in_force(site, ledger, ledger.policies.get(checksum), rollback, now)
            rollbacks.append(rollback)
        for checksum, own in PoliciesInForce(site, ledger).materials_by_policy().items():
            if any(checksum == rollback.checksum for rollback in rollbacks):
                _require_trees(site, ledger.policies.get(checksum), own)  # or undo it all
        return rollbacks


def next_rollback(
    site: Site, ledger: Ledger, in_force: PoliciesInForce
) -> list[tuple[str, list[str]]]:
    """Each policy that `roll_back` would bring back, with its materials."""
    try:
        steps = _steps_back(site, ledger, ())
    except InputError:
        return []
    usual = [n for n in site.materials if in_force.tenure(n) is in_force.approvals.usual]
    return [(checksum, named or usual) for checksum, named in steps if named or usual]


def restore(site: Site, ledger: Ledger) -> list[Restored]:
    """Write each changed or lost file in force again, from the ledger's copy."""
    restored = []
    for checksum in PoliciesInForce(site, ledger).materials_by_policy():
        if not _is_intact(site, checksum):
            path, policy = policy_path(site, checksum), ledger.policies.get(checksum)
            restored.append(Restored(path, _set_aside_if_changed(site, checksum)))
            write_policy(path, policy)
    return restored


def _steps_back(
    site: Site, ledger: Ledger, materials: Sequence[str]
) -> list[tuple[str, list[str]]]:
    """Each returning policy's checksum and materials. No materials: those without their own."""
    in_force = PoliciesInForce(site, ledger)
    numbers = [site.material(number).number for number in materials] or site.materials
    tenures = {number: in_force.tenure(number) for number in numbers}
    usual: Tenure | None = None
    if not materials:
        standing = (tenure.introduced for tenure in tenures.values() if tenure.before)
        newest = max(standing, default=0)
        tenures = {n: t for n, t in tenures.items() if t.before and t.introduced == newest}
        usual = in_force.approvals.usual
        usual = usual if usual and usual.before and usual.introduced == newest else None
    if not tenures or not all(tenure.before for tenure in tenures.values()):
        raise InputError(
            "There is no earlier policy to return to. `advisor policy list` shows what was in "
            "force when."
        )
    tenures |= _going_along(site, ledger, in_force, tenures)
    named: dict[str, list[str]] = defaultdict(list)
    for number, tenure in tenures.items():
        if tenure.before and tenure is not usual:
            named[tenure.before.checksum].append(number)
    steps = list(named.items())
    if usual and usual.before:
        steps.insert(0, (usual.before.checksum, []))
    return steps


def _going_along(
    site: Site, ledger: Ledger, in_force: PoliciesInForce, tenures: Mapping[str, Tenure]
) -> dict[str, Tenure]:
    """The rest of each set that leaves or returns. A hand edit of one member goes back alone."""
    along = {}
    for number, tenure in tenures.items():
        if not site.materials[number].case.limits or tenure.before is None:
            continue
        leaving, returning = (ledger.policies.get(it.checksum) for it in (tenure, tenure.before))
        for other in {*bound_to(site, number, leaving), *bound_to(site, number, returning)}:
            own = in_force.tenure(other)
            if own.introduced == tenure.introduced and own.before:
                along[other] = own
            elif own.introduced > tenure.introduced and origin(leaving) != origin(returning):
                raise InputError(
                    f"The policies of {number} and {other} go back together, and that of {other} "
                    f"was changed since. Roll that back first, with --material {other}."
                )
    return {number: along[number] for number in site.materials if number in along}


def _scope(site: Site, materials: list[str]) -> list[str]:
    return [] if len(materials) == len(site.materials) else materials


def _require_trees(site: Site, policy: Policy, materials: Iterable[str]) -> None:
    for number in materials:
        try:
            policy.require_trees_for(site.materials[number].case)
        except InputError as error:
            raise InputError(f"Material {number}: {error}") from None


def _is_intact(site: Site, checksum: str) -> bool:
    try:
        read_approved(site, checksum)
    except NotDoneError:
        return False
    return True


def _set_aside_if_changed(site: Site, checksum: str) -> Path | None:
    """It may hold an analyst's work."""
    path = policy_path(site, checksum)
    if not path.exists() or _is_intact(site, checksum):
        return None
    copies = (path.with_name(f"{path.stem}-changed-{count}.json") for count in itertools.count(1))
    return path.rename(next(copy for copy in copies if not copy.exists()))


def _tidy(text: str) -> str:
    """One line, without the stray bytes that a terminal in another encoding leaves."""
    return " ".join(text.encode(errors="replace").decode().split())


def _letters(name: str) -> str:
    """Case, spacing and punctuation do not make a second person."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))
