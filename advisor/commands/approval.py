"""`advisor policy`: the commands that change or tell what is in force."""

import getpass
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

import typer

from advisor.approval import approving
from advisor.approval.naming import ACTIVE, named_submissions
from advisor.commands.context import Json, emit, now, open_site, text_table, warn
from advisor.ledger.contents import ApprovalContent
from advisor.site.site import Site
from policies.errors import InputError
from policies.listing import first_few
from policies.rules.checking import check_policy
from policies.rules.policy import Policy
from reports.rules.text import finding_text


def approve(
    context: typer.Context,
    name: Annotated[
        str,
        typer.Argument(
            metavar="POLICY", help="A file, a folder of `train --all`, or active to keep it."
        ),
    ],
    author: Annotated[str, typer.Option(help="Who trained or edited it.")],
    approver: Annotated[str, typer.Option(help="Who approves it.")],
    reason: Annotated[str, typer.Option(help="Why, for the audit.")],
    numbers: Annotated[
        list[str] | None,
        typer.Option("--material", help="May be repeated. Default: those with the policy's terms."),
    ] = None,
    every_material: Annotated[
        bool, typer.Option("--all", help="For every material, whatever its terms.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Put a policy in force from the next run on, with any that were trained with it.

    Names are recorded, not authenticated.
    """
    if every_material and numbers:
        raise InputError("Use either --all or --material.")
    site, at = open_site(context), now()
    signature = approving.Signature(author=author, approver=approver, reason=reason)
    warnings: list[str] = []
    submissions = [] if name == ACTIVE else named_submissions(name, site)
    with site.ledger() as ledger:
        if name == ACTIVE:
            approvals = approving.renew(site, ledger, signature, at, numbers or ())
        else:
            scope = [] if every_material else numbers or None
            approvals = approving.approve(site, ledger, submissions, signature, at, scope)
            warnings = [
                f"{_scope(it.materials)}: {doubt}" if approvals[1:] else doubt
                for it in approvals
                for doubt in _doubts(
                    site, ledger.policies.get(it.checksum), it.materials or list(site.materials)
                )
            ]
    for warning in warnings:
        warn(warning)
    _report(as_json, approvals, at, "is in force", warnings)


def rollback(
    context: typer.Context,
    name: Annotated[
        str | None, typer.Option("--approver", "--by", help="Who does it. Default: your login.")
    ] = None,
    reason: Annotated[str, typer.Option(help="Why, for the audit.")] = "No reason was given.",
    numbers: Annotated[
        list[str] | None,
        typer.Option("--material", help="May be repeated. Default: those of the last approval."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Return to the policy in force before the last approval. Repeat it to go further back."""
    site, at = open_site(context), now()
    with site.ledger() as ledger:
        rollbacks = approving.roll_back(site, ledger, name or _login(), reason, at, numbers or ())
    _report(as_json, rollbacks, at, "is back in force", [])


def list_policies(
    context: typer.Context,
    number: Annotated[str | None, typer.Option("--material", help="Default: all.")] = None,
    as_json: Json = False,
) -> None:
    """Show what was in force when, and who approved it."""
    from advisor.audit.trail import policy_history

    site = open_site(context)
    with site.ledger() as ledger:
        entries = policy_history(site, ledger, number and site.material(number).number)
    rows = [
        (
            f"{entry.since:%Y-%m-%d %H:%M}",
            f"{entry.until:%Y-%m-%d %H:%M}" if entry.until else "in force",
            entry.checksum[:12],
            _scope(entry.materials),
            entry.action,
            entry.author,
            entry.approver,
            entry.reason,
        )
        for entry in entries
    ]
    headings = ("From", "Until", "Policy", "Materials", "Action", "Author", "Approver", "Reason")
    emit(as_json, entries, text_table(headings, rows))


def restore(context: typer.Context, as_json: Json = False) -> None:
    """Write a changed or lost policy file again, as it was approved."""
    site = open_site(context)
    with site.ledger() as ledger:
        restored = approving.restore(site, ledger)
    lines = [
        f"Restored {item.path}."
        + (f" The changed file is kept as {item.changed_copy.name}." if item.changed_copy else "")
        for item in restored
    ]
    emit(as_json, {"restored": restored}, "\n".join(lines) or "Every policy in force is intact.")


def _doubts(site: Site, policy: Policy, numbers: Sequence[str]) -> list[str]:
    """The approver may know better, so none of this stops an approval."""
    items = [site.materials[number] for number in numbers]
    doubts = list(map(finding_text, check_policy(policy, items[0].case)))
    if unsuited := [item.number for item in items if item.case.differences(policy.case)]:
        doubts.append(f"It was trained for other terms than those of {_scope(unsuited)}.")
    if policy.training.simulated_history:
        doubts.append("It was trained on simulated levels.")
    return doubts


def _report(
    as_json: bool, changes: list[ApprovalContent], at: datetime, verb: str, warnings: list[str]
) -> None:
    rest = (
        "the other materials" if any(change.materials for change in changes) else "every material"
    )
    lines = [
        f"Policy {change.checksum[:12]} {verb} for "
        f"{_scope(change.materials) if change.materials else rest}."
        for change in changes
    ]
    value = {"at": at.replace(microsecond=0), "recorded": changes, "warnings": warnings}
    emit(as_json, value, "\n".join(lines))


def _scope(numbers: Sequence[str]) -> str:
    return first_few(numbers) or "all"


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        raise InputError("Your login has no name. Say who you are with --by.") from None
