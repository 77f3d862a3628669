"""The audit trail's first sheet: a row for each morning and material."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from policies.briefing.advice import GuardStep
from policies.rules.trees import Step
from policies.terms.material import Material
from reports.audit.trail import Arrived, AuditedOrder, Changed, Decided, Trail
from reports.spreadsheet import Sheet, Value
from reports.wording.conditions import feature_unit
from reports.wording.language import words_in
from reports.wording.notices import notice_text
from reports.wording.orders import GUARD_NAMES

_MORNING_COLUMNS = (
    *("Date", "Material", "Advice", "Rule", "Tested values", "Guards"),
    *("Outcome", "Ordered", "Answered by", "Reason for override", "Arrived", "Freight (EUR)"),
    *("Policy", "Level (cm)", "Stock figure", "Unit", "Stock figure of"),
    *("Mail", "Correction", "Changed settings and terms", "Record", "Recorded at"),
)
_MOST_CHANGES_IN_A_CELL = 5


def mornings_sheet(trail: Trail) -> Sheet:
    changes: dict[tuple[int, str | None], list[Changed]] = defaultdict(list)
    for change in trail.changes:
        changes[change.record, change.material].append(change)
    mail = _mail_by_day(trail)
    by_order: dict[int, list[Arrived]] = defaultdict(list)
    for arrived in trail.arrivals:
        by_order[arrived.order].append(arrived)
    rows: list[dict[str, Value]] = [
        _decided(item, by_order)
        | {
            "Mail": mail.get(item.day, "none was written"),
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
    columns = [trail.with_unit(c) if c == "Stock figure" else c for c in _MORNING_COLUMNS]
    return Sheet(title="Mornings", columns=columns, rows=cells)


def _decided(item: Decided, by_order: dict[int, list[Arrived]]) -> dict[str, Value]:
    per_teu = item.material.units_per_teu
    arrivals = [arrived for order in item.ordered for arrived in by_order[order.id]]
    freights = [arrived.freight_eur for arrived in arrivals if arrived.freight_eur is not None]
    is_priced = arrivals and len(freights) == len(arrivals)
    links = {"Corrects record": item.corrects, "Replaced by record": item.replaced_by}
    row: dict[str, Value] = {
        "Date": item.day,
        "Material": item.material.number,
        "Ordered": _joined(map(_order, item.ordered)),
        "Arrived": _joined(
            f"{_amount(a.quantity, a.unit)} on {a.day} ({a.reference or f'order {a.order}'})"
            for a in arrivals
        ),
        "Freight (EUR)": round(sum(freights), 2) if is_priced else None,
        "Outcome": item.outcome,
        "Answered by": _joined(item.answered_by),
        "Reason for override": _joined(item.reasons),
        "Policy": item.policy.version if item.policy else None,
        "Level (cm)": item.level.level_cm if item.level else None,
        "Stock figure": round(item.stock.quantity_teu * per_teu, 3) if item.stock else None,
        "Unit": item.material.unit,
        "Stock figure of": item.stock.day if item.stock else None,
        "Correction": _joined(f"{link} {record}" for link, record in links.items() if record),
        "Record": item.record,
        "Recorded at": item.at,
    }
    if item.no_advice:
        row["Advice"] = f"No advice. {notice_text(item.no_advice, 'en', item.material)}"
    if advice := item.advice:
        loads = (
            f"{f'{count} x ' * (count > 1)}{order.order_type} "
            f"{_amount(order.quantity_teu * per_teu, item.material.unit)} due {order.due}"
            for order, count in Counter(advice.orders).items()
        )
        row["Advice"] = _joined(loads) or "No order"
        row["Rule"] = _joined(
            f"{tree.order_type}: {tree.rule}{' (order)' * tree.order}" for tree in advice.trace
        )
        row["Tested values"] = _joined(
            f"{tree.order_type}: {', '.join(_test(step, item.material) for step in tree.steps)}"
            for tree in advice.trace
            if tree.steps
        )
        row["Guards"] = _joined(
            f"{GUARD_NAMES[step.guard]} {'added' if step.guard == 'safety_net' else 'cancelled'} "
            f"{f'{count} x ' * (count > 1)}{step.order_type}"
            for step, count in Counter(map(_bare, advice.guards)).items()
        )
    return row


def _bare(step: GuardStep) -> GuardStep:
    return GuardStep(guard=step.guard, order_type=step.order_type)


def _test(step: Step, material: Material) -> str:
    """Such as "position_days 19 <= 20 days"."""
    unit, divisor = feature_unit(step.feature, material)
    sign = "<=" if step.value <= step.threshold else ">"
    value, threshold = (f"{figure / divisor:.8g}" for figure in (step.value, step.threshold))
    return f"{step.feature} {value} {sign} {threshold} {unit}".strip()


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


def _changes(changes: list[Changed]) -> str:
    shown = [
        f"{change.key}: {_shown(change.before)} → {_shown(change.after)}"
        for change in changes[:_MOST_CHANGES_IN_A_CELL]
    ]
    more = len(changes) - len(shown)
    return _joined([*shown, *([f"and {more} more"] if more else [])])


def _shown(value: object) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def _order(order: AuditedOrder) -> str:
    name = order.reference or f"order {order.id}"
    amount = _amount(order.quantity, order.unit)
    cancelled = ", cancelled" * (order.status == "cancelled")
    return f"{order.kind} {amount} due {order.promised} ({name}{cancelled})"


def _amount(quantity: float, unit: str) -> str:
    return f"{words_in('en').number(quantity)} {unit}"


def _joined(parts: Iterable[str]) -> str:
    return "; ".join(parts)
