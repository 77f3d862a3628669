"""A morning's advice in the mail's own words, brought up to date with the answers given since."""

from dataclasses import dataclass, replace
from datetime import date

from advisor.ledger.advice import AdvisedLoad
from advisor.ledger.orders import Order
from advisor.web.visit import visit
from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.inputs import advice_key
from reports.mail.letter import Entry, Letter
from reports.mail.material import MaterialReport
from reports.mail.morning import morning_letter
from reports.wording.language import Words
from reports.wording.orders import load_text, loads_text


def morning_words(day: date) -> Words:
    return visit().mail_words.as_of(day, visit().today)


def material_letter(briefing: MorningBriefing, item: MaterialBriefing) -> Letter:
    """The mail that a planner with only this material got."""
    own = replace(briefing, materials=(item,))
    return morning_letter(morning_words(briefing.day), own, banner="", name_material=False)


@dataclass(frozen=True)
class AnsweredAdvice:
    day: date
    item: MaterialBriefing
    loads: list[AdvisedLoad]

    @property
    def key(self) -> str:
        return advice_key(self.day, self.item.material.number, (load.order for load in self.loads))

    @property
    def waiting(self) -> list[AdvisedLoad]:
        return [load for load in self.loads if load.answer == "open"]

    @property
    def unordered(self) -> list[AdvisedLoad]:
        """A load that was declined can still be ordered after all."""
        return [load for load in self.loads if load.answer != "ordered"]

    def order_of(self, load: AdvisedLoad) -> Order | None:
        return visit().ledger.orders.get(load.order_id) if load.order_id else None

    def report(self) -> MaterialReport:
        """It asks only for the loads that still wait for an answer."""
        item = self.item
        if item.advice and self.waiting:
            advice = replace(item.advice, orders=tuple(load.order for load in self.waiting))
            item = replace(item, advice=advice, recorded_today=())
        words = morning_words(self.day)
        return MaterialReport(words=words, item=item, today=self.day, name_material=False)

    def action(self) -> Entry:
        entry = self.report().action()
        if self.waiting or not self.loads:
            return entry
        words, material = visit().words, self.item.material
        ordered = [order for load in self.loads if (order := self.order_of(load))]
        if ordered:
            loads = [load_text(words, order.ordered_teu, order.mode, material) for order in ordered]
            title = words.say("Ordered: {loads}", loads=words.listing(loads))
        else:
            declined = loads_text(words, (load.order for load in self.loads), material)
            title = words.say("Not ordered: {loads}", loads=declined)
        if entry.tone == "alarm":
            return Entry(title=title, lead=entry.lead, tone="alarm")
        if any(self.report().load_alerts):
            return Entry(title=title, lines=(words.say("A load needs attention."),), tone="warning")
        return Entry(title=title, tone="warning" if self.unordered else "calm")
