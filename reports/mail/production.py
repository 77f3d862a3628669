"""The letter that tells production of a cut: proposed, decided, ended early or called off."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from policies.briefing.briefing import AdvisedCut
from policies.terms.calendar import DAY
from policies.terms.cut import BookedCut
from policies.terms.material import Material
from reports.mail.cuts import cut_days, cut_headline, cut_sentences
from reports.mail.letter import KeyFigure, Letter, Passage, joined
from reports.wording.language import Words, capitalised
from reports.wording.orders import material_text


@dataclass(frozen=True, kw_only=True)
class CutNews:
    material: Material
    planners: Sequence[str]
    told: Sequence[BookedCut] = ()  # by the last such letter, and not over
    decided: Sequence[BookedCut] = ()  # now
    proposed: AdvisedCut | None = None  # only if those two agree


def production_letter(words: Words, news: CutNews, today: date, *, banner: str) -> Letter:
    material, figures = news.material, []
    if news.proposed:
        title = words.say("Proposed: {cut}", cut=cut_headline(words, news.proposed.days))
        lines = [
            cut_sentences(words, news.proposed, material),
            words.say("Change nothing yet. Another mail follows if the planner accepts it."),
        ]
        shown: BookedCut | None = news.proposed.days
    else:
        changes = list(_changes(words, news, today))
        title, lines = capitalised(changes[0][0]), [line for _, line in changes]
        lines += [
            words.say("This still holds: {days}.", days=cut_days(words, cut))
            for cut in news.decided
            if cut in news.told
        ]
        shown = next((cut for cut in news.decided if cut not in news.told), None)
    if shown:
        planned_teu = sum(material.case.demand.daily_teu(shown.first, shown.days)) / shown.days
        planned = words.quantity(planned_teu, material, estimate=True)
        figures = [
            KeyFigure(
                words.say("Daily use"),
                words.quantity(planned_teu * shown.rate, material, estimate=True),
                words.say("in place of {quantity}", quantity=planned),
            ),
            KeyFigure(words.say("First day"), words.short_day(shown.first), ""),
            KeyFigure(words.say("Last day"), words.short_day(shown.last), ""),
        ]
    return Letter(
        subject=joined(title, material_text(material)),
        banner=banner,
        about=material_text(material),
        action=Passage(
            title=title, lines=tuple(lines), tone="warning" if news.proposed else "order"
        ),
        figures=tuple(figures),
        footer=(words.say("Questions go to {names}.", names=words.listing(news.planners)),),
    )


def _changes(words: Words, news: CutNews, today: date) -> Iterator[tuple[str, str]]:
    """A headline and a sentence for each."""
    told, decided = ({cut.first: cut for cut in cuts} for cuts in (news.told, news.decided))
    for first in sorted(told | decided, reverse=True):
        was, cut = told.get(first), decided.get(first)
        if cut and (was is None or cut.last > was.last or cut.rate != was.rate):
            line = words.say("Run at {days}.", days=cut_days(words, cut))
            yield cut_headline(words, cut), line
        elif was and cut is None and first >= today:
            line = words.say("The cut to {days} will not take place.", days=cut_days(words, was))
            yield words.say("The cut is called off"), line
        elif was and cut != was:
            resumes = words.day(cut.last + DAY if cut else today)
            line = words.say("The full plan resumes on {day}.", day=resumes)
            yield words.say("The cut ends early"), line
