"""Slowing the plant down, in words: the cut that is advised, and those that are decided."""

from collections.abc import Iterator
from datetime import date

from policies.briefing.briefing import AdvisedCut, MaterialBriefing
from policies.terms.calendar import DAY
from policies.terms.cut import BookedCut
from policies.terms.material import Material
from reports.mail.letter import Passage
from reports.wording.commands import end_cut
from reports.wording.language import Words


def cut_headline(words: Words, cut: BookedCut) -> str:
    return words.say(
        "cut production to {share} from {day}",
        share=words.percent(cut.rate),
        day=words.short_day(cut.first),
    )


def cut_days(words: Words, cut: BookedCut) -> str:
    return words.say(
        "{share} of the plan from {first} to {last}",
        share=words.percent(cut.rate),
        first=words.day(cut.first),
        last=words.day(cut.last),
    )


def cut_sentences(words: Words, cut: AdvisedCut, material: Material) -> str:
    """Its days, its rate, and its cost beside that of running dry."""
    figures = {
        "quantity": words.quantity(cut.quantity_teu, material, estimate=True),
        "amount": words.euros(round(cut.cost_eur)),
        "dry": words.euros(round(cut.dry_eur)),
    }
    costs = words.say(
        "That spares {quantity} and costs {amount}. Running dry by as much would cost {dry}.",
        **figures,
    )
    if material.case.restart_eur:
        costs = words.say(
            "That spares {quantity} and costs {amount}. Running dry by as much would cost {dry}, "
            "with the restart.",
            **figures,
        )
    return f"{words.say('Run at {days}.', days=cut_days(words, cut.days))} {costs}"


def decided_cuts(words: Words, item: MaterialBriefing, today: date) -> Iterator[Passage]:
    for order, cut in item.cuts:
        line = words.say("Production is cut to {days}.", days=cut_days(words, cut))
        if cut.first > today:
            line = words.say("Production will be cut to {days}.", days=cut_days(words, cut))
        elif cut.last == today:
            line += " " + words.say("The full plan resumes on {day}.", day=words.day(today + DAY))
        if order is None or cut.last == today:
            yield Passage(lines=(line,))
        else:
            ending = words.say("It is order {id}, and can be ended early.", id=order)
            yield Passage(lines=(f"{line} {ending}",), actions=(end_cut(order),))
