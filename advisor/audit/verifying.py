"""Checking that the record is as it was written, and that the books are what it gives."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from advisor.approval.approvals import Approvals
from advisor.approval.in_force import read_approved
from advisor.ledger.ledger import Ledger
from advisor.ledger.rebuilding import table_faults
from advisor.ledger.records import FIRST_HASH, Link
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from reports.wording.language import words_in

_HEAD = re.compile("[0-9a-f]{12,64}")
_MOST_CLOSED_UP = 100  # how far to look for the number that a renumbered record once had


@dataclass(frozen=True, kw_only=True)
class Verification:
    records: int  # that are intact, from the first on
    head: str  # the hash of the last of them
    first_bad_record: int | None
    witnessed: dict[str, int]  # each quoted head, and the record that has it
    faults: tuple[str, ...]

    @property
    def lines(self) -> list[str]:
        lines = [f"FAILED: {fault}" for fault in self.faults]
        if not self.faults:
            count = words_in("en").plural("{count} record", "{count} records", self.records)
            lines = [f"Intact: {count}, and every policy.", f"Chain head: {self.head}"]
        elif self.first_bad_record and self.records:
            lines.append(f"Up to record {self.records}, the chain is intact.")
        return lines + [
            f"{head[:12]} is the hash of record {number}, so nothing up to it has changed."
            for head, number in self.witnessed.items()
        ]


def verify(site: Site, ledger: Ledger, heads: Sequence[str] = ()) -> Verification:
    """`heads` are hashes quoted from mails. Without one, a chain rewritten whole would pass."""
    quoted = list(map(_quoted_head, heads))
    with ledger.snapshot():
        hashes, fault = _intact_hashes(ledger)
        faults = (
            [fault] if fault else [*_policy_faults(site, ledger), *table_faults(ledger.connection)]
        )
    witnessed = {
        head: number
        for head in quoted
        for number, digest in enumerate(hashes, 1)
        if digest.startswith(head)
    }
    faults += [
        f"No intact record has the hash {head}. If it was copied rightly from a mail of this site, "
        "the chain was rewritten or cut off at or before that mail's morning."
        for head in quoted
        if head not in witnessed
    ]
    return Verification(
        records=len(hashes),
        head=hashes[-1] if hashes else FIRST_HASH,
        first_bad_record=len(hashes) + 1 if fault else None,
        witnessed=witnessed,
        faults=tuple(faults),
    )


def _intact_hashes(ledger: Ledger) -> tuple[list[str], str | None]:
    """Those before the first bad record, and what is wrong with that one."""
    # Read first, so that a morning that appends meanwhile is not taken for a loss.
    mailed = (delivery.mail for delivery in ledger.deliveries.between(date.min, date.max))
    last = max(ledger.records.last_number(), 1, *mailed)  # a site starts with an approval
    hashes: list[str] = []
    earlier: Link | None = None
    for number, link in enumerate(ledger.records.chain(), 1):
        if link.number != number or not link.holds_as(number):
            return hashes, _fault(ledger, number, link)
        if link.previous_hash != (earlier.hash if earlier else FIRST_HASH):
            # Each fits its own hash, so one of the two got a new one.
            return hashes[:-1], (
                f"{_name(earlier or link)} was altered and given a new hash, or its successor "
                "was: the two no longer join."
            )
        hashes.append(link.hash)
        earlier = link
    if last > len(hashes):
        return hashes, f"{_removed(len(hashes) + 1, last)} from the end."
    return hashes, None


def _fault(ledger: Ledger, number: int, link: Link) -> str:
    """`link` stands where record `number` should."""
    if link.number < number:
        return f"A record numbered {link.number} was put before record {number}."
    for other in ledger.records.chain():
        if other.number > number and other.holds_as(number):
            return f"{_name(other, number)} was reordered: it now has number {other.number}."
    if link.number > number:
        return f"{_removed(number, link.number - 1)}, before that of {link.day}."
    for was in range(number + 1, number + _MOST_CLOSED_UP):
        if link.holds_as(was):
            return f"{_removed(number, was - 1)}, and the later ones were renumbered."
    return f"{_name(link)} {'was altered' if link.content is not None else 'is corrupt'}."


def _policy_faults(site: Site, ledger: Ledger) -> Iterator[str]:
    approvals = Approvals(ledger)
    tenures = filter(None, map(approvals.tenure, site.materials))
    in_force = {tenure.checksum for tenure in tenures}
    for checksum in approvals.checksums():
        try:
            ledger.policies.get(checksum)
            if checksum in in_force:
                read_approved(site, checksum)
        except NotDoneError as error:
            yield str(error)


def _name(link: Link, number: int | None = None) -> str:
    return f"Record {number or link.number} ({link.kind} of {link.day})"


def _removed(first: int, last: int) -> str:
    return (
        f"Record {first} was removed"
        if first == last
        else f"Records {first} to {last} were removed"
    )


def _quoted_head(text: str) -> str:
    head = "".join(text.split()).lower()  # a mail program may have broken the line
    if not _HEAD.fullmatch(head):
        raise InputError(
            f"--head is {text!r}; expected 12 to 64 of the characters 0-9 and a-f, as they follow "
            '"Audit chain head" at the foot of a mail.'
        )
    return head
