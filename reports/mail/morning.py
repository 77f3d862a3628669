"""The morning's letter, for one material or many, and the letter that replaces it on failure."""

from dataclasses import replace
from datetime import date

from policies.briefing.briefing import MorningBriefing, has_doubts
from reports.mail.digest import digest_letter
from reports.mail.letter import Letter, Passage, Section, clipped, joined
from reports.mail.material import MaterialReport
from reports.mail.river import river_figure, river_inputs, river_summary
from reports.wording import commands
from reports.wording.language import Words, capitalised

_LONGEST_NAME_IN_SUBJECT = 40
_LONGEST_CAUSE = 4000


def morning_letter(
    words: Words, briefing: MorningBriefing, *, banner: str, name_material: bool
) -> Letter:
    name, about = "", commands.MaterialCommands()
    if len(briefing.materials) == 1:
        report = MaterialReport(
            words=words,
            item=briefing.materials[0],
            today=briefing.day,
            name_material=name_material,
            site_notices=briefing.notices,
        )
        letter = report.letter(river_inputs(words, briefing))
        name = clipped(letter.about, _LONGEST_NAME_IN_SUBJECT) if name_material else ""
        about = commands.MaterialCommands(report.item.material)
    else:
        letter = digest_letter(words, briefing)
    actions = letter.action.actions
    if not any(action.kind == "accept" for action in actions):  # the first link opens the advice
        actions = (about.open(briefing.day), *actions)
    doubted = has_doubts(briefing.notices) or any(has_doubts(i.notices) for i in briefing.materials)
    tone = "warning" if doubted and letter.action.tone == "calm" else letter.action.tone
    credit = words.say(
        "Gauge data: Wasserstraßen- und Schifffahrtsverwaltung des Bundes (WSV), PEGELONLINE, "
        "unchecked raw values. Official forecasts: Bundesanstalt für Gewässerkunde (BfG)."
    )
    check = words.say("Check the figures")
    return replace(
        letter,
        subject=joined(
            letter.subject,
            check * (doubted and check not in letter.subject),
            name,
            river_summary(words, briefing),
        ),
        banner=joined(_other_day(words), banner),
        action=replace(letter.action, actions=actions, tone=tone),
        figures=(river_figure(words, briefing), *letter.figures),
        footer=(credit,),
    )


def _other_day(words: Words) -> str:
    if not (words.is_other_day and words.morning and words.today):
        return ""
    return words.say(
        "This is the advice for {day}, worked out on {other_day}. Do not order on it.",
        day=words.full_day(words.morning),
        other_day=words.full_day(words.today),
    )


def failure_letter(words: Words, day: date, cause: str, *, banner: str) -> Letter:
    headline = words.say("The morning run failed")
    what_to_do = words.say(
        "Planners may have had no advice for {day}: tell them. Find and fix the fault, then run "
        "the morning again. Nothing will be sent twice.",
        day=words.day(day),
    )
    lines = tuple(filter(str.strip, clipped(cause, _LONGEST_CAUSE).splitlines()))
    return Letter(
        subject=joined(
            capitalised(words.say("No advice {when}", when=words.when)), headline, words.day(day)
        ),
        banner=banner,
        action=Passage(
            title=headline,
            lines=(what_to_do,),
            actions=(commands.DOCTOR, commands.RUN),
            tone="alarm",
        ),
        sections=(Section(title=words.say("Cause"), entries=(Passage(lines=lines),)),),
    )
