"""The mail that asks once more for an answer to the day's advice."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from email.message import EmailMessage

from policies.books.orders import LoadAdvised
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.mail.compose import Envelope, letter_mail
from reports.mail.letter import Letter, Passage, Section
from reports.wording.commands import Action, MaterialCommands
from reports.wording.language import Words, translatable, words_in
from reports.wording.orders import load_text, material_text

_MOST_LISTED = 25
_LOAD = translatable("To order: {load}, due {day}.")
_CUT = translatable("To decide on: {load}, from {day}.")


@dataclass(frozen=True, kw_only=True)
class Unanswered:
    material: Material
    loads: tuple[LoadAdvised, ...]  # none, if there is only an alarm
    key: str  # of the advice
    short_from: date | None
    is_anothers: bool = False  # the reader stands in for its planner


def reminder_mail(day: date, items: Sequence[Unanswered], envelope: Envelope) -> EmailMessage:
    words = words_in(envelope.language).as_of(day)
    entries = tuple(_entry(words, day, item, envelope) for item in items[:_MOST_LISTED])
    title, lines = words.say("A shortage is ahead"), tuple[str, ...]()
    if any(item.loads for item in items):
        title = words.say("Today's advice has no answer yet")
        lines = (words.say("If it is ordered already, record that, and do not order it again."),)
    if any(item.is_anothers for item in items):
        lines += (words.say("You get this mail as the planner's deputy."),)
    is_alarm, more = any(item.short_from for item in items), len(items) - len(entries)
    action = Passage(title=title, lines=lines, tone="alarm" if is_alarm else "warning")
    letter = Letter(
        subject=words.say("Reminder: {subject}", subject=title),
        banner=envelope.banner,
        action=action,
    )
    if len(entries) == 1:
        (only,) = entries
        action = replace(action, lines=(*only.lines, *lines), actions=only.actions)
        letter = replace(letter, about=only.title, action=action)
    else:
        note = words.say("And {count} more.", count=words.number(more)) if more else ""
        letter = replace(
            letter,
            action=replace(action, actions=(Action("open", day=day),)),
            sections=(Section(title=words.say("Materials"), entries=entries, note=note),),
        )
    return letter_mail(letter, day, envelope)


def _entry(words: Words, day: date, item: Unanswered, envelope: Envelope) -> Passage:
    lines = [
        words.say(
            _CUT if load.mode == CUT else _LOAD,
            load=f"{count} × " * (count > 1)
            + load_text(words, load.quantity_teu, load.mode, item.material),
            day=words.day(load.due),
        )
        for load, count in Counter(item.loads).items()
    ]
    if item.short_from:
        lines.append(
            words.say("Stock is expected to run short on {day}.", day=words.day(item.short_from))
        )
    commands = MaterialCommands(item.material, envelope.name_material)
    action = commands.accept(day, item.key) if item.loads else commands.open(day)
    return Passage(title=material_text(item.material), lines=tuple(lines), actions=(action,))
