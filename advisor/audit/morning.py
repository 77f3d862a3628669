"""One morning's records, taken out of the ledger for an auditor."""

import email
import email.policy
import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import get_args

from advisor.approval.proposals import ProposalContent
from advisor.atomic import write_atomically
from advisor.ledger.contents import (
    ApprovalContent,
    DecisionContent,
    EntryContent,
    MailContent,
)
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record, RecordKind
from advisor.ledger.typed_level import LevelContent
from advisor.people.deputies import DeputyContent
from policies.errors import NotDoneError
from policies.listing import first_few
from policies.rules.policy_format import policy_to_json
from reports.mail.compose import browser_view

_KINDS = tuple(kind for kind in get_args(RecordKind) if kind != "opening")


@dataclass(frozen=True)
class RecordedMorning:
    day: date
    records: list[Record]  # in the order in which they were written


def recorded_morning(ledger: Ledger, day: date) -> RecordedMorning:
    records = [record for kind in _KINDS for record in ledger.records.between(kind, day, day)]
    if not records:
        raise NotDoneError(
            f"Nothing is recorded for {day}. `advisor audit export` lists the missed mornings."
        )
    return RecordedMorning(day, sorted(records, key=lambda record: record.number))


def record_text(record: Record) -> str:
    """Of one that is neither a decision nor a mail."""
    if record.kind == "approval":
        change = ApprovalContent.from_json(record.content)
        if change.action == "init":
            return f"Policy {change.checksum[:12]}: {change.reason}"
        verb = "brought back" if change.action == "rollback" else "approved"
        return (
            f"Policy {change.checksum[:12]} {verb} for {first_few(change.materials) or 'all'} by "
            f"{change.approver}. Reason: {change.reason}"
        )
    if record.kind == "proposal":
        said = ProposalContent.from_json(record.content)
        return f"Policy {said.checksum[:12]} {said.state} by {said.by}. Reason: {said.reason}"
    if record.kind == "deputy":
        naming = DeputyContent.from_json(record.content)
        verb = "no longer stands in" if naming.ends else "stands in"
        return f"{naming.deputy} {verb} for {naming.planner} from {naming.first} to {naming.last}."
    if record.kind == "level":
        level = LevelContent.from_json(record.content)
        return f"A level of {level.level_cm:g} cm was typed in by {level.by}."
    entry = EntryContent.from_json(record.content)
    return f"{entry.text} By {entry.by}." if entry.by else entry.text


def mail_text(mail: MailContent) -> str:
    """Its main headers and its plain text."""
    message = email.message_from_string(mail.message, policy=email.policy.default)
    body = message.get_body(("plain",))
    headers = [f"{name}: {message[name]}" for name in ("To", "Date", "Subject", "Message-ID")]
    return "\n".join([*headers, "", *(body.get_content().splitlines() if body else [])])


def write_morning(ledger: Ledger, morning: RecordedMorning, folder: Path) -> list[Path]:
    """Each record, each mail byte for byte and as a page, and each policy that decided."""
    files: dict[str, bytes] = {}
    for record in morning.records:
        stem = f"{morning.day}-{record.kind}-{record.number}"
        if record.kind == "mail":
            message = MailContent.from_json(record.content).message.encode()
            files |= {f"{stem}.eml": message, f"{stem}.html": browser_view(message).encode()}
            continue
        if record.kind == "decision":
            materials = DecisionContent.from_json(record.content).inputs.materials
            for stamp in {item.policy for item in materials if item.policy}:
                policy = ledger.policies.get(stamp.checksum)
                files[f"policy-{stamp.version}.json"] = policy_to_json(policy).encode()
        files[f"{stem}.json"] = json.dumps(record_json(record), indent=2).encode()
    for name, content in files.items():
        write_atomically(folder / name, content)
    return [folder / name for name in files]


def record_json(record: Record) -> dict[str, object]:
    return {
        "record": record.number,
        "kind": record.kind,
        "date": record.day.isoformat(),
        "recorded_at": record.recorded_at.isoformat(),
        "hash": record.hash,
        "content": json.loads(record.content),
    }
