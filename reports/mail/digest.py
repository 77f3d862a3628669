"""Many materials in one letter, most urgent first. The full traces are attached."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from policies.briefing.briefing import MaterialBriefing, MorningBriefing, has_doubts
from policies.briefing.inputs import PolicyStamp
from policies.briefing.notices import Notice, NoticeCode
from reports.mail.alarm import alarm_entries, site_alarms, site_waiting, waiting_text
from reports.mail.freight import freight_section
from reports.mail.letter import KeyFigure, Letter, Passage, Section, Tone, joined, with_entries
from reports.mail.loads import load_troubles
from reports.mail.material import (
    BACKGROUND,
    MaterialReport,
    idle_text,
    no_variation_entry,
    notice_entry,
    policy_text,
)
from reports.mail.overview import overview_section
from reports.mail.river import dated, river_inputs, stock_source
from reports.mail.stock import cover_text
from reports.mail.trace import allocations_section, order_reasons
from reports.wording.language import Words, capitalised, sentence
from reports.wording.orders import material_name, material_text

# These tend to hit every material alike, so each is said once and not a thousand times.
_SHARED: frozenset[NoticeCode] = frozenset(
    {
        "level_untrained",
        "other_terms",
        "tariff_not_valid",
        "export_failed",
        "export_days_differ",
        "stock_rolled_forward",
        "mode_taken_for_barge",
    }
)
_MOST_NAMED = 5
_MOST_STRANDED = 5  # materials, so that they cannot crowd out a warning about the gauge


def digest_letter(words: Words, briefing: MorningBriefing) -> Letter:
    reports = [
        MaterialReport(words=words, item=item, today=briefing.day, name_material=True)
        for item in briefing.materials
    ]
    remarks = [
        *_shared_remarks(words, briefing),
        *(notice_entry(words, notice, briefing.day) for notice in briefing.notices),
    ]
    stranded = [report for report in reports if report.load_alerts.stranded]
    first = {report.item.material.number: report for report in stranded[:_MOST_STRANDED]}
    alerts = [
        replace(entry, title=joined(material_text(report.item.material), entry.title))
        for report in first.values()
        for entry in report.load_alerts.stranded
    ]
    alerts += [entry for entry in remarks if entry.tone != "plain"]
    tasks = (
        _task(report, with_stranded=report.item.material.number not in first) for report in reports
    )
    inputs = (
        *river_inputs(words, briefing),
        *_inputs(words, briefing),
        *(entry for entry in remarks if entry.tone == "plain"),
    )
    return Letter(
        subject=_subject(words, briefing),
        about=words.plural("{count} material", "{count} materials", len(reports)),
        action=_action(words, briefing),
        figures=tuple(_figures(words, briefing.materials)),
        attention=with_entries(
            Section(title=words.say("Needs attention"), entries=tuple(alerts), layout="alerts"),
            overview_section(words, reports),
            Section(title=words.say("Most urgent first"), entries=tuple(filter(None, tasks))),
            allocations_section(words, briefing.materials),
        ),
        sections=with_entries(
            *_freight(words, briefing.materials),
            Section(title=words.say("Inputs"), entries=inputs, layout="sources"),
        ),
    )


def _headline(words: Words, briefing: MorningBriefing) -> str:
    when, materials = words.when, briefing.materials
    if any(item.orders_to_place for item in materials):
        text = _to_do(words, materials)
    elif not any(item.advice for item in materials):
        text = words.say("No advice {when}", when=when)
    elif any(item.orders for item in materials):
        text = words.say("Today's orders are already recorded")
    elif has_doubts(briefing.notices) or any(has_doubts(item.notices) for item in materials):
        text = words.say("Check the figures")
    else:
        text = site_waiting(words, materials) or idle_text(words, materials, briefing.day)
    return capitalised(text)


def _to_do(words: Words, materials: Sequence[MaterialBriefing]) -> str:
    loads = sum(len(item.loads_to_place) for item in materials)
    order = words.plural(
        "Place {count} order {when}", "Place {count} orders {when}", loads, when=words.when
    )
    cuts = [(item.material, item.cut_to_decide.days) for item in materials if item.cut_to_decide]
    if not cuts:
        return order
    (material, days), names = cuts[0], [material_name(material) for material, _ in cuts]
    cut = words.say(
        "cut {material} to {share} from {day}",
        material=material_name(material),
        share=words.percent(days.rate),
        day=words.short_day(days.first),
    )
    if cuts[1:]:
        many = words.plural("{count} material", "{count} materials", len(cuts))
        cut = words.say("cut {materials}", materials=many if cuts[2:] else words.listing(names))
    return words.say("{first}, and {last}", first=order, last=cut) if loads else cut


def _is_idle(materials: Sequence[MaterialBriefing]) -> bool:
    """Beside an alarm, "Nothing to order" would read as the all-clear."""
    return any(item.advice for item in materials) and not any(item.orders for item in materials)


def _troubles(words: Words, materials: Sequence[MaterialBriefing]) -> list[str]:
    """The materials without advice, and the loads that are stranded or late."""
    troubles = load_troubles(words, [item.stock for item in materials if item.stock])
    unadvised = sum(item.advice is None for item in materials)
    if 0 < unadvised < len(materials):
        troubles.insert(
            0,
            words.plural(
                "No advice for {count} material", "No advice for {count} materials", unadvised
            ),
        )
    return troubles


def _subject(words: Words, briefing: MorningBriefing) -> str:
    materials = briefing.materials
    news, standing = site_alarms(words, materials)
    covers = [item.stock.cover_days for item in materials if item.stock]
    cover = ""
    if covers and not any(item.advice for item in materials):
        cover = words.say("Least stock cover {days}", days=cover_text(words, min(covers)))
    parts = [
        standing,
        "" if (news or standing) and _is_idle(materials) else _headline(words, briefing),
    ]
    if any(item.orders_to_place for item in materials):
        parts.reverse()
    if not news and any(item.unmet_need for item in materials) and not _is_idle(materials):
        parts.append(site_waiting(words, materials))
    return joined(news, *parts, cover, *_troubles(words, materials))


def _action(words: Words, briefing: MorningBriefing) -> Passage:
    materials = briefing.materials
    alarm, troubles = joined(*site_alarms(words, materials)), _troubles(words, materials)
    lines = list(map(sentence, troubles))
    action = Passage()
    if no_level := next(filter(None, map(_no_level, materials)), None):
        action = notice_entry(words, no_level, briefing.day)
    else:
        lines.append(
            words.say("Attached to the mail: a spreadsheet of the orders, and every trace.")
        )
    tone: Tone = "order" if any(item.orders_to_place for item in materials) else "calm"
    if alarm or not any(item.advice for item in materials):
        tone = "alarm"
    elif tone == "calm" and (troubles or site_waiting(words, materials)):
        tone = "warning"
    title, lead = (
        (alarm, "") if alarm and _is_idle(materials) else (_headline(words, briefing), alarm)
    )
    return Passage(
        title=title,
        lead=lead,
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
    loads = [len(item.loads_to_place) for item in materials if item.loads_to_place]
    whose = words.plural("for {count} material", "for {count} materials", len(loads))
    yield KeyFigure(words.say("To order"), words.number(sum(loads)), whose)


def _freight(words: Words, materials: Sequence[MaterialBriefing]) -> Iterator[Section]:
    """That of the most urgent material stands for the rest; each trace has its own."""
    for item in materials:
        if item.barge:
            section = freight_section(words, item.barge, item.material)
            yield replace(section, title=joined(section.title, item.material.number))
            return


def _task(report: MaterialReport, *, with_stranded: bool) -> Passage | None:
    """What there is to do about one material, if anything."""
    words, item = report.words, report.item
    own = [
        notice
        for notice in item.notices
        if notice.code not in _SHARED and notice.code not in BACKGROUND
    ]
    alerts = [
        *(report.load_alerts.stranded if with_stranded else ()),
        *alarm_entries(words, item, name_material=True),
        *report.load_alerts.others,
        *report.remarks(own),
    ]
    action = report.action()
    lines: list[str] = []
    if _no_level(item):
        action = replace(action, actions=())  # the top of the mail has it
    elif item.advice is None:
        lines += action.lines
    elif item.orders_to_place:
        to_place = {order.order_type for order in item.orders_to_place}
        reasons = order_reasons(words, item.advice, item.material)
        lines += report.arrivals()
        for why in dict.fromkeys(why for kind, why in reasons if kind in to_place):
            # Beside the site's picture and its slots, the tests are left to the attached trace.
            tests = "" if item.site else " ".join(why.lines)
            lines += filter(None, (f"{why.title}: {why.lead}", tests))
    if (waiting := waiting_text(words, item)) not in report.summary():
        lines.append(sentence(waiting))
    lines += report.recorded()
    alerts += report.cuts()
    for alert in alerts:
        lines.append(
            " ".join((sentence(alert.title), *alert.lines) if alert.title else alert.lines)
        )
    if not lines:
        return None
    is_only_cut = len(lines) == len(item.cuts)
    return Passage(
        title=material_text(item.material),
        lead=report.summary(),
        lines=tuple(lines),
        actions=tuple(step for entry in (action, *alerts) for step in entry.actions),
        tone="warning" if action.tone == "calm" and not is_only_cut else action.tone,
    )


def _shared_remarks(words: Words, briefing: MorningBriefing) -> Iterator[Passage]:
    concerned: dict[Notice, list[str]] = {}
    for item in briefing.materials:
        for notice in item.notices:
            if notice.code in _SHARED:
                concerned.setdefault(notice, []).append(item.material.number)
    for notice, numbers in concerned.items():
        yield _scoped(words, notice_entry(words, notice, briefing.day), numbers, briefing)
    if exact := [
        it.material.number for it in briefing.materials if not it.material.case.states_variation
    ]:
        yield _scoped(words, no_variation_entry(words), exact, briefing)


def _scoped(words: Words, entry: Passage, numbers: list[str], briefing: MorningBriefing) -> Passage:
    if len(numbers) == len(briefing.materials):
        return entry
    scope = words.say("This concerns {materials}.", materials=_first_few(words, numbers))
    return replace(entry, lines=(f"{entry.lines[0]} {scope}",))


def _first_few(words: Words, numbers: list[str]) -> str:
    names = numbers[:_MOST_NAMED]
    if rest := len(numbers) - len(names):
        names.append(words.say("{count} more", count=words.number(rest)))
    return words.listing(names)


def _inputs(words: Words, briefing: MorningBriefing) -> Iterator[Passage]:
    materials, today = briefing.materials, briefing.day
    figures = [item.stock.position.figure for item in materials if item.stock]
    if figures:
        oldest = min(figures, key=lambda figure: figure.day)
        line = stock_source(words, oldest, today)
        if any(figure.day != oldest.day for figure in figures):
            line = words.say("Oldest figure: {source}", source=line)
        yield Passage(title=words.say("Stock"), lines=(line,))
    if exported := [item.orders_exported for item in materials if item.orders_exported]:
        line = f"{words.say('ERP export')}, {dated(words, min(exported), today)}."
        yield Passage(title=words.say("Orders"), lines=(line,))
    by_policy: dict[PolicyStamp, list[MaterialBriefing]] = {}
    for item in materials:
        if item.policy:
            by_policy.setdefault(item.policy, []).append(item)
    if len(by_policy) > _MOST_NAMED:
        line = words.say(
            "{count} versions; each trace names its own.", count=words.number(len(by_policy))
        )
        yield Passage(title=words.say("Policy"), lines=(line,))
    elif by_policy:
        lines = tuple(
            policy_text(
                words, items[0], _first_few(words, sorted(it.material.number for it in items))
            )
            for items in by_policy.values()
        )
        yield Passage(title=words.say("Policy"), lines=lines)
