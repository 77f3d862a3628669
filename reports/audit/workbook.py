"""The audit trail's sheets. The first tells the whole story; the others hold the detail."""

import json
from collections.abc import Iterable

from reports.audit.mornings import mornings_sheet
from reports.audit.rates import rates_sheet
from reports.audit.trail import Trail
from reports.spreadsheet import Sheet, Value, csv_bytes, xlsx_bytes


def trail_xlsx(trail: Trail) -> bytes:
    return xlsx_bytes(mornings_sheet(trail), *_details(trail), _about(trail))


def trail_csv(trail: Trail) -> bytes:
    return csv_bytes(mornings_sheet(trail))


def _details(trail: Trail) -> list[Sheet]:
    orders = {
        "id": "Order",
        "material": "Material",
        "reference": "ERP order no.",
        "kind": "Type",
        "quantity": trail.with_unit("Quantity"),
        "placed": "Placed",
        "promised": "First due",
        "due": "Due",
        "status": "Status",
        "source": "Entered from",
        "unit": "Unit",
    }
    arrivals = {
        "day": "Arrived",
        "order": "Order",
        "material": "Material",
        "reference": "ERP order no.",
        "mode": "Mode",
        "promised": "First due",
        "quantity": trail.with_unit("Quantity"),
        "unit": "Unit",
        "level_cm": "Level (cm)",
        "eur_per_unit": "Rate (EUR per unit)",
        "freight_eur": "Freight (EUR)",
        "basis": "Known from",
    }
    entries = {
        "day": "Date",
        "record": "Record",
        "at": "Made at",
        "by": "By",
        "action": "Action",
        "material": "Material",
        "summary": "What",
        "reason": "Reason",
        "decision": "Answers record",
        "undone_by": "Undone by record",
    }
    mails = {
        "day": "Date",
        "record": "Record",
        "kind": "Kind",
        "recipient": "Recipient",
        "state": "State",
        "attempts": "Attempts",
        "at": "Last change",
        "message_id": "Message-ID",
        "detail": "Detail",
    }
    changes = {
        "day": "First used on",
        "record": "Record",
        "material": "Material",
        "key": "Setting or term",
        "before": "Before",
        "after": "After",
    }
    policies = {
        "since": "In force from",
        "until": "Until",
        "checksum": "Checksum",
        "materials": "Materials (none: all)",
        "action": "Action",
        "author": "Author",
        "approver": "Approver",
        "reason": "Reason",
        "record": "Record",
    }
    return [
        _sheet("Orders", orders, trail.orders),
        _sheet("Arrivals", arrivals, (a for a in trail.arrivals if a.day in trail.period)),
        _sheet("Entries", entries, trail.entries),
        rates_sheet(trail),
        _sheet("Mails", mails, trail.mails),
        _sheet("Missed mornings", {"day": "Date", "cause": "Cause"}, trail.missed),
        _sheet("Changes", changes, trail.changes),
        _sheet("Policies", policies, trail.policies),
    ]


def _about(trail: Trail) -> Sheet:
    rows: list[tuple[str, Value]] = [
        ("Site", trail.site_name or None),
        ("From", trail.period.first),
        ("To", trail.period.last),
        ("Exported at", trail.made_at),
        ("Time zone", str(trail.made_at.tzinfo)),
        ("The site's first morning", trail.first_morning),
        ("Verification", " ".join(trail.faults) or "The hash chain and the policies are intact."),
        ("Head of the intact chain", trail.chain_head),
        ("Covered by the chain", "Advice, inputs, settings, mails, approvals and entries."),
        ("Not covered", "Delivery states and failed runs. They are as they stand today."),
        ("Freight", "At the recorded tariff's rates, not from invoices, and without waiting."),
        ("Names", "The desk records who was signed in. A command records a name as typed."),
    ]
    return Sheet(title="About", columns=("Item", "Value"), rows=rows)


def _sheet(title: str, columns: dict[str, str], items: Iterable[object]) -> Sheet:
    rows = [[_cell(getattr(item, field)) for field in columns] for item in items]
    return Sheet(title=title, columns=list(columns.values()), rows=rows)


def _cell(value: object) -> Value:
    if isinstance(value, tuple):
        return ", ".join(value) or None
    if isinstance(value, Value) and not isinstance(value, bool):
        return value
    return json.dumps(value, ensure_ascii=False)
