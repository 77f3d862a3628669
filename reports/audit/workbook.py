"""The audit trail's sheets. The first tells the whole story; the others hold the detail."""

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from reports.audit.trail import Changed, Decided, PlacedOrder, Trail
from reports.spreadsheet import Sheet, Value, csv_bytes, xlsx_bytes
from reports.wording.language import words_in
from reports.wording.notices import notice_text
from reports.wording.orders import GUARD_NAMES

_MORNING_COLUMNS = (
    "Date",
    "Material",
    "Advice",
    "Rule",
    "Guards",
    "Ordered",
    "Outcome",
    "Reason for override",
    "Policy",
    "Level (cm)",
    "Stock figure (TEU)",
    "Stock figure of",
    "Mail",
    "Correction",
    "Changed settings and terms",
    "Record",
    "Recorded at",
)
_MOST_CHANGES_IN_A_CELL = 5


def trail_xlsx(trail: Trail) -> bytes:
    return xlsx_bytes(_mornings(trail), *_details(trail), _about(trail))


def trail_csv(trail: Trail) -> bytes:
    return csv_bytes(_mornings(trail))


def _mornings(trail: Trail) -> Sheet:
    changes: dict[tuple[int, str | None], list[Changed]] = defaultdict(list)
    for change in trail.changes:
        changes[change.record, change.material].append(change)
    mail = _mail_by_day(trail)
    rows: list[dict[str, Value]] = [
        _decided(item)
        | {
            "Mail": mail.get(item.day),
            "Changed settings and terms": _changes(
                [*changes[item.record, None], *changes[item.record, item.material.number]]
            ),
        }
        for item in trail.decided
    ]
    rows += [
        {"Date": missed.day, "Advice": "Missed morning", "Outcome": missed.cause}
        for missed in trail.missed
    ]
    rows.sort(key=lambda row: str(row["Date"]))
    cells = [[None if row.get(c) == "" else row.get(c) for c in _MORNING_COLUMNS] for row in rows]
    return Sheet(title="Mornings", columns=_MORNING_COLUMNS, rows=cells)


def _decided(item: Decided) -> dict[str, Value]:
    links = {"Corrects record": item.corrects, "Replaced by record": item.replaced_by}
    row: dict[str, Value] = {
        "Date": item.day,
        "Material": item.material.number,
        "Ordered": _joined(map(_order, item.ordered)),
        "Outcome": item.outcome,
        "Reason for override": _joined(item.reasons),
        "Policy": item.policy.version if item.policy else None,
        "Level (cm)": item.level.level_cm if item.level else None,
        "Stock figure (TEU)": item.stock.quantity_teu if item.stock else None,
        "Stock figure of": item.stock.day if item.stock else None,
        "Correction": _joined(f"{link} {record}" for link, record in links.items() if record),
        "Record": item.record,
        "Recorded at": item.at,
    }
    if item.no_advice:
        row["Advice"] = f"No advice. {notice_text(item.no_advice, 'en', item.material)}"
    if advice := item.advice:
        loads = (f"{o.order_type} {_teu(o.quantity_teu)} due {o.due}" for o in advice.orders)
        row["Advice"] = _joined(loads) or "No order"
        row["Rule"] = _joined(
            f"{tree.order_type}: {tree.rule}{' (order)' * tree.order}" for tree in advice.trace
        )
        row["Guards"] = _joined(
            f"{GUARD_NAMES[step.guard]} {'added' if step.guard == 'safety_net' else 'cancelled'} "
            f"{step.order_type}"
            for step in advice.guards
        )
    return row


def _mail_by_day(trail: Trail) -> dict[date, str]:
    """By each recipient's last advice mail of the day."""
    states: dict[date, dict[str, str]] = defaultdict(dict)
    for mail in trail.mails:
        if mail.kind == "advice" and mail.state != "superseded":
            states[mail.day][mail.recipient.lower()] = mail.state
    return {
        day: _joined(f"{state}: {who}" for who, state in by_recipient.items() if state != "sent")
        or "sent"
        for day, by_recipient in states.items()
    }


def _details(trail: Trail) -> list[Sheet]:
    orders = {
        "id": "Order",
        "material": "Material",
        "reference": "ERP order no.",
        "kind": "Type",
        "quantity_teu": "Quantity (TEU)",
        "placed": "Placed",
        "promised": "First due",
        "due": "Due",
        "status": "Status",
        "source": "Entered from",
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
        ("Covered by the chain", "Advice, inputs, settings, mails, overrides and approvals."),
        ("Not covered", "Orders, delivery states and failed runs. They are as they stand today."),
        ("Names", "Names are recorded as typed, not authenticated."),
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


def _changes(changes: list[Changed]) -> str:
    shown = [
        f"{change.key}: {_shown(change.before)} → {_shown(change.after)}"
        for change in changes[:_MOST_CHANGES_IN_A_CELL]
    ]
    more = len(changes) - len(shown)
    return _joined([*shown, *([f"and {more} more"] if more else [])])


def _shown(value: object) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def _order(order: PlacedOrder) -> str:
    name = order.reference or f"order {order.id}"
    cancelled = ", cancelled" * (order.status == "cancelled")
    return f"{order.kind} {_teu(order.quantity_teu)} due {order.promised} ({name}{cancelled})"


def _teu(quantity_teu: float) -> str:
    return words_in("en").quantity(quantity_teu, None)


def _joined(parts: Iterable[str]) -> str:
    return "; ".join(parts)
