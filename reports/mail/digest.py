"""Many materials in one letter, most urgent first. The full traces are attached."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.notices import Notice, NoticeCode
from reports.mail.letter import Entry, KeyFigure, Letter, Section, Tone, joined, with_entries
from reports.mail.material import BACKGROUND, MaterialReport, notice_entry, policy_text
from reports.mail.river import dated, river_inputs, stock_source
from reports.mail.stock import cover_text
from reports.mail.trace import reason_for
from reports.wording.language import Words, sentence
from reports.wording.orders import material_text

# These tend to hit every material alike, so each is said once and not a thousand times.
_SHARED: frozenset[NoticeCode] = frozenset(
    {
        "level_untrained",
        "other_terms",
        "tariff_not_valid",
        "export_failed",
        "export_days_differ",
        "stock_rolled_forward",
    }
)
_MOST_NAMED = 5


def digest_letter(words: Words, briefing: MorningBriefing) -> Letter:
    reports = [
        MaterialReport(words=words, item=item, today=briefing.day, name_material=True)
        for item in briefing.materials
    ]
    remarks = [
        *_shared_remarks(words, briefing),
        *(notice_entry(words, notice, briefing.day) for notice in briefing.notices),
    ]
    entries = [_material_entry(report) for report in reports]
    inputs = (
        *river_inputs(words, briefing),
        *_inputs(words, briefing),
        *(entry for entry in remarks if entry.tone == "plain"),
    )
    return Letter(
        subject=_subject(words, briefing.materials),
        about=words.plural("{count} material", "{count} materials", len(reports)),
        action=_action(words, briefing),
        figures=tuple(_figures(words, briefing.materials)),
        attention=with_entries(
            Section(
                title=words.say("Needs attention"),
                entries=tuple(entry for entry in remarks if entry.tone != "plain"),
                layout="alerts",
            ),
            Section(
                title=words.say("Most urgent first"),
                entries=tuple(entry for entry in entries if entry.lead),
            ),
        ),
        sections=with_entries(
            *_freight(reports),
            Section(
                title=words.say("Nothing to order"),
                entries=tuple(entry for entry in entries if not entry.lead),
                layout="roll",
            ),
            Section(title=words.say("Inputs"), entries=inputs, layout="sources"),
        ),
    )


def _headline(words: Words, materials: Sequence[MaterialBriefing]) -> str:
    if orders := sum(len(item.orders_to_place) for item in materials):
        return words.plural("Place {count} order today", "Place {count} orders today", orders)
    if not any(item.advice for item in materials):
        return words.say("No advice today")
    if any(item.orders for item in materials):
        return words.say("Today's orders are already recorded")
    return words.say("Nothing to order today")


def _troubles(words: Words, materials: Sequence[MaterialBriefing]) -> tuple[str, str, str]:
    """The first shortage, the materials without advice, and late orders; empty if none."""
    short = [
        (item.stock.unavoidable, item.material)
        for item in materials
        if item.stock and item.stock.unavoidable
    ]
    shortages = ""
    if short:
        shortage, material = min(short, key=lambda pair: pair[0].first_day)
        shortages = words.plural(
            "Unavoidable shortage of {quantity} of {material} from {day}",
            "{count} unavoidable shortages, first {quantity} of {material} from {day}",
            len(short),
            quantity=words.quantity(shortage.quantity_teu, material),
            material=material.number,
            day=words.short_day(shortage.first_day),
        )
    unadvised = sum(item.advice is None for item in materials)
    late = sum(
        bool(order.days_late) for item in materials if item.stock for order in item.stock.orders
    )
    return (
        shortages,
        words.plural("No advice for {count} material", "No advice for {count} materials", unadvised)
        if 0 < unadvised < len(materials)
        else "",
        words.plural("{count} order late", "{count} orders late", late) if late else "",
    )


def _subject(words: Words, materials: Sequence[MaterialBriefing]) -> str:
    shortages, unadvised, late = _troubles(words, materials)
    covers = [item.stock.cover_days for item in materials if item.stock]
    cover = ""
    if covers and not any(item.advice for item in materials):
        cover = words.say("Least stock cover {days}", days=cover_text(words, min(covers)))
    return joined(shortages, _headline(words, materials), cover, unadvised, late)


def _action(words: Words, briefing: MorningBriefing) -> Entry:
    materials = briefing.materials
    shortages, unadvised, late = _troubles(words, materials)
    lines = [sentence(trouble) for trouble in (unadvised, late) if trouble]
    action = Entry()
    if no_level := next(filter(None, map(_no_level, materials)), None):
        action = notice_entry(words, no_level, briefing.day)
    else:
        lines.append(
            words.say("Attached to the mail: a spreadsheet of the orders, and every trace.")
        )
    tone: Tone = "order" if any(item.orders_to_place for item in materials) else "calm"
    if shortages or not any(item.advice for item in materials):
        tone = "alarm"
    elif (unadvised or late) and tone == "calm":
        tone = "warning"
    return Entry(
        title=_headline(words, materials),
        lead=shortages,
        lines=(" ".join((*lines, *action.lines)),),
        actions=action.actions,
        tone=tone,
    )


def _no_level(item: MaterialBriefing) -> Notice | None:
    return item.no_advice if item.no_advice and item.no_advice.code == "no_level" else None


def _figures(words: Words, materials: Sequence[MaterialBriefing]) -> Iterator[KeyFigure]:
    covers = [(item.stock.cover_days, item.material.number) for item in materials if item.stock]
    if covers:
        days, number = min(covers)
        yield KeyFigure(words.say("Least cover"), cover_text(words, days), number)
    ordering = sum(bool(item.orders_to_place) for item in materials)
    out_of = words.plural("of {count} material", "of {count} materials", len(materials))
    yield KeyFigure(words.say("To order"), words.number(ordering), out_of)


def _freight(reports: Sequence[MaterialReport]) -> Iterator[Section]:
    """That of the most urgent material stands for the rest; each trace has its own."""
    for report in reports:
        if report.item.barge:
            section = report.freight(report.item.barge)
            yield replace(section, title=joined(section.title, report.item.material.number))
            return


def _material_entry(report: MaterialReport) -> Entry:
    """It has no lead if there is nothing to do."""
    words, item = report.words, report.item
    own = [
        notice
        for notice in item.notices
        if notice.code not in _SHARED and notice.code not in BACKGROUND
    ]
    alerts = [*report.orders_at_risk(), *map(report.remark, own)]
    action = report.action()
    lines: list[str] = []
    if _no_level(item):
        action = replace(action, actions=())  # the top of the mail has it
    elif item.advice is None:
        lines += action.lines
    else:
        lines += report.arrivals()
        for order in item.orders_to_place:
            reason = reason_for(words, order, item.advice, item.material)
            lines.append(f"{reason.title}: {' '.join(reason.lines)}")
    is_quiet = action.tone == "calm" and not item.orders and not alerts
    for alert in alerts:
        lines.append(" ".join((f"{alert.title}.", *alert.lines) if alert.title else alert.lines))
    cover = item.stock and words.say("cover {days}", days=cover_text(words, item.stock.cover_days))
    return Entry(
        title=material_text(item.material),
        value=cover or "",
        lead="" if is_quiet else joined(action.lead, action.title),
        lines=tuple(lines),
        actions=tuple(step for entry in (action, *alerts) for step in entry.actions),
        tone=("warning" if alerts else "plain") if action.tone == "calm" else action.tone,
    )


def _shared_remarks(words: Words, briefing: MorningBriefing) -> Iterator[Entry]:
    concerned: dict[Notice, list[str]] = {}
    for item in briefing.materials:
        for notice in item.notices:
            if notice.code in _SHARED:
                concerned.setdefault(notice, []).append(item.material.number)
    for notice, numbers in concerned.items():
        entry = notice_entry(words, notice, briefing.day)
        if len(numbers) < len(briefing.materials):
            names = numbers[:_MOST_NAMED]
            if rest := len(numbers) - len(names):
                names.append(words.say("{count} more", count=words.number(rest)))
            scope = words.say("This concerns {materials}.", materials=words.listing(names))
            entry = replace(entry, lines=(f"{entry.lines[0]} {scope}",))
        yield entry


def _inputs(words: Words, briefing: MorningBriefing) -> Iterator[Entry]:
    materials, today = briefing.materials, briefing.day
    figures = [item.stock.position.figure for item in materials if item.stock]
    if figures:
        oldest = min(figures, key=lambda figure: figure.day)
        line = stock_source(words, oldest, today)
        if any(figure.day != oldest.day for figure in figures):
            line = words.say("Oldest figure: {source}", source=line)
        yield Entry(title=words.say("Stock"), lines=(line,))
    if exported := [item.orders_exported for item in materials if item.orders_exported]:
        line = f"{words.say('ERP export')}, {dated(words, min(exported), today)}."
        yield Entry(title=words.say("Orders"), lines=(line,))
    by_policy = {item.policy.checksum: item for item in materials if item.policy}
    if len(by_policy) > _MOST_NAMED:
        line = words.say(
            "{count} versions; each trace names its own.", count=words.number(len(by_policy))
        )
        yield Entry(title=words.say("Policy"), lines=(line,))
    elif by_policy:
        lines = tuple(policy_text(words, item) for item in by_policy.values())
        yield Entry(title=words.say("Policy"), lines=lines)
