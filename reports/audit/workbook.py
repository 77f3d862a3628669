"""The audit trail's sheets. The first tells the whole story; the others hold the detail."""

import json
from collections.abc import Iterable

from reports.audit.explanation import Explanation, fact_sections, headline, reason_sections, verdict
from reports.audit.figures import figure_tables
from reports.audit.mornings import mornings_sheet
from reports.audit.rates import rates_sheet
from reports.audit.trail import Trail
from reports.spreadsheet import Sheet, Value, csv_bytes, xlsx_bytes
from reports.wording.language import Words


def trail_xlsx(trail: Trail) -> bytes:
    return xlsx_bytes(mornings_sheet(trail), *_details(trail), _about(trail))


def trail_csv(trail: Trail) -> bytes:
    return csv_bytes(mornings_sheet(trail))


def explanation_xlsx(words: Words, explanation: Explanation) -> bytes:
    """With every day that the engine looked ahead."""
    answer, decision = verdict(words, explanation), explanation.decision
    sections = fact_sections(words, explanation)
    sections += reason_sections(words, decision) if decision else []
    tables = figure_tables(words, decision, every_day=True) if decision else []
    rows: list[list[Value]] = [[None, answer.title, " ".join(answer.lines)]]
    rows += [
        [part.title, it.title, " ".join(filter(None, (it.value, it.lead, *it.lines)))]
        for part in sections
        for it in part.entries
    ]
    rows += [[table.sheet.title, None, table.note] for table in tables]
    columns = (headline(words, explanation), "", "")
    about = Sheet(title=words.say("Why"), columns=columns, rows=rows)
    return xlsx_bytes(about, *(table.sheet for table in tables))


def _details(trail: Trail) -> list[Sheet]:
    orders = {
        "id": "Order",
        "material": "Material",
        "reference": "ERP order no.",
        "kind": "Type",
        "quantity": trail.with_unit("Quantity"),
        "unit": "Unit",
        "placed": "Placed",
        "promised": "First due",
        "due": "Due",
        "status": "Status",
        "source": "Entered from",
        "decision": "Advised by record",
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
