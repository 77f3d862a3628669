"""What does not fit into a mail: every trace, and the proposed orders as a spreadsheet."""

import io
import zipfile
from collections import Counter
from typing import NamedTuple

from policies.briefing.briefing import MorningBriefing
from reports.mail.letter import Letter
from reports.mail.links import Offering
from reports.mail.material import MaterialReport
from reports.mail.text import letter_text
from reports.mail.trace import order_reasons
from reports.spreadsheet import Sheet, Value, xlsx_bytes
from reports.wording.language import Words
from reports.wording.orders import mode_text

_ZIP_ABOVE_BYTES = 100_000
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Attachment(NamedTuple):
    filename: str
    content_type: str
    content: bytes


def traces_file(
    words: Words, briefing: MorningBriefing, letter: Letter, offer: Offering
) -> Attachment:
    """The letter uncut and, where it sums up many materials, each one's own."""
    texts = [letter_text(letter, offer)]
    if len(briefing.materials) > 1:
        for item in briefing.materials:
            report = MaterialReport(words=words, item=item, today=briefing.day, name_material=True)
            texts.append(letter_text(report.letter(), offer))
    content = f"\n{'=' * 72}\n\n".join(texts).encode()
    name = words.say("traces-{day}", day=briefing.day)
    if len(content) <= _ZIP_ABOVE_BYTES:
        return Attachment(f"{name}.txt", "text/plain", content)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        member = zipfile.ZipInfo(f"{name}.txt", briefing.day.timetuple()[:6])
        archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return Attachment(f"{name}.zip", "application/zip", packed.getvalue())


def orders_file(words: Words, briefing: MorningBriefing) -> Attachment:
    workbook = xlsx_bytes(_orders_table(words, briefing), _materials_table(words, briefing))
    return Attachment(words.say("orders-{day}", day=briefing.day) + ".xlsx", _XLSX, workbook)


def _orders_table(words: Words, briefing: MorningBriefing) -> Sheet:
    rows: list[tuple[Value, ...]] = []
    for item in briefing.materials:
        if item.advice is None:
            continue
        material = item.material
        modes = {kind.name: kind.mode for kind in material.case.order_types}
        to_place = Counter(order.order_type for order in item.orders_to_place)
        reasons = order_reasons(words, item.advice, material)
        for order in item.orders:
            place = [kind for kind, _ in reasons].index(order.order_type)
            _, reason = reasons.pop(place)
            to_place[order.order_type] -= 1
            rows.append(
                (
                    material.number,
                    material.name,
                    order.order_type,
                    mode_text(words, modes.get(order.order_type, order.order_type)),
                    round(order.quantity_teu * material.units_per_teu, 3),
                    material.unit,
                    order.due,
                    item.stock.cover_days if item.stock else None,
                    words.say("To order")
                    if to_place[order.order_type] >= 0
                    else words.say("Already recorded"),
                    f"{reason.title}: {' '.join((reason.lead, *reason.lines))}",
                )
            )
    columns = (
        words.say("Material"),
        words.say("Name"),
        words.say("Order type"),
        words.say("Mode"),
        words.say("Quantity"),
        words.say("Unit"),
        words.say("Due"),
        words.say("Cover in days"),
        words.say("Status"),
        words.say("Why"),
    )
    return Sheet(title=words.say("Proposed orders"), columns=columns, rows=rows)


def _materials_table(words: Words, briefing: MorningBriefing) -> Sheet:
    """The mail lists only the most urgent; here a planner can look up any."""
    rows: list[tuple[Value, ...]] = []
    for item in briefing.materials:
        report = MaterialReport(words=words, item=item, today=briefing.day, name_material=True)
        rows.append(
            (
                item.material.number,
                item.material.name,
                report.subject(),
                round(item.stock.in_store_teu * item.material.units_per_teu, 3)
                if item.stock
                else None,
                item.material.unit,
                item.open_loads if item.stock else None,
                item.stock.cover_days if item.stock else None,
                item.stock.first_shortage if item.stock else None,
                item.policy.version if item.policy else None,
            )
        )
    columns = (
        words.say("Material"),
        words.say("Name"),
        words.say("Advice"),
        words.say("Stock"),
        words.say("Unit"),
        words.say("Open loads"),
        words.say("Cover in days"),
        words.say("First shortage"),
        words.say("Policy"),
    )
    return Sheet(title=words.say("All materials"), columns=columns, rows=rows)
