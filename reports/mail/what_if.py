"""Today's advice and trace beside those of a changed morning, for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from policies.briefing.briefing import MorningBriefing
from policies.briefing.grounds import rule_grounds
from reports.mail.letter import Passage, one_line
from reports.mail.material import MaterialReport
from reports.mail.overview import sharer_entries
from reports.mail.river import river_summary
from reports.mail.stock import cover_text
from reports.mail.text import entry_heading
from reports.mail.trace import allocation_entries, guard_entries, rule_entry
from reports.wording.language import words_in
from reports.wording.orders import material_text

_WIDTH = 100
_COLUMN = 47


def what_if_text(today: MorningBriefing, changed: MorningBriefing, changes: list[str]) -> str:
    """Both briefings hold the same one material. A star marks each block that differs."""
    before, after = _blocks(today), _blocks(changed)
    about = f"{material_text(today.materials[0].material)}, {words_in('en').long_day(today.day)}"
    lines = [
        *_wrapped([about, f"What if: {'; '.join(changes)}"], _WIDTH),
        "",
        _row(" ", "TODAY", "WHAT IF"),
    ]
    order = ["advice", "figures", "stock", "tree", "guards", "shared", "others", "warnings"]
    for key in sorted(before | after, key=lambda key: order.index(key.split(":")[0])):
        left, right = before.get(key, []), after.get(key, [])
        if not left and not right:
            continue
        lines.append(f"  {'-' * _COLUMN}-+-{'-' * _COLUMN}")
        pairs = zip_longest(_wrapped(left, _COLUMN), _wrapped(right, _COLUMN), fillvalue="")
        for index, pair in enumerate(pairs):
            lines.append(_row("*" if left != right and not index else " ", *pair))
    lines += ["", "* differs. Nothing was recorded or sent."]
    return "\n".join(lines) + "\n"


def _blocks(briefing: MorningBriefing) -> dict[str, list[str]]:
    words, item = words_in("en").as_of(briefing.day), briefing.materials[0]
    material = item.material
    report = MaterialReport(words=words, item=item, today=briefing.day, name_material=False)
    cause = report.remark(item.no_advice).lines if item.no_advice else ()
    blocks = {
        "advice": [report.headline(), *report.arrivals(), *cause, report.alarm()],
        "figures": [river_summary(words, briefing)],
        "warnings": [alert.title for alerts in report.load_alerts for alert in alerts],
    }
    if barge := item.barge:
        rate = words.rate(barge.expected_eur_per_teu, material, estimate=True)
        blocks["figures"].append(f"Expected barge rate: {rate} per {material.unit}")
        blocks["figures"].append(f"Chance of a stop on arrival: {words.chance(barge.stop_chance)}")
    if stock := item.stock:
        shortage = stock.first_shortage_with_advice
        blocks["stock"] = [
            f"Inventory position: {words.quantity(stock.position.position_teu, material)}",
            f"Cover before today's orders: {cover_text(words, stock.cover_days)}",
            f"First shortage after them: {words.day(shortage) if shortage else 'none in sight'}",
        ]
    if advice := item.advice:
        for ground in rule_grounds(advice):
            block = blocks.setdefault(f"tree:{ground.order_type}", [])
            block += _lines(rule_entry(words, ground, material))
        guards = guard_entries(words, advice, material)
        blocks["guards"] = [line for entry in guards for line in _lines(entry)]
        shared = allocation_entries(words, advice.allocations)
        blocks["shared"] = [line for entry in shared for line in _lines(entry)]
    others = sharer_entries(words, item, briefing.day)
    blocks["others"] = [f"{entry.title}: {entry.lead}" for entry in others]
    for notice in item.notices:
        if notice.code in ("level_untrained", "stock_untrained", "other_terms", "overfull"):
            blocks["warnings"] += report.remark(notice).lines
    return blocks


def _lines(entry: Passage) -> list[str]:
    return [entry_heading(entry), *(f"  {line}" for line in (entry.lead, *entry.lines) if line)]


def _wrapped(lines: Sequence[str], width: int) -> Iterator[str]:
    for line in lines:
        yield from textwrap.wrap(one_line(line), width, subsequent_indent="  ")


def _row(mark: str, left: str, right: str) -> str:
    return f"{mark} {left:<{_COLUMN}} | {right}".rstrip()
