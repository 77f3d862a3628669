"""A morning's advice in the mail's own words, brought up to date with the answers given since."""

from dataclasses import dataclass, replace
from datetime import date

from advisor.ledger.advice import AdvisedLoad, Answer
from advisor.ledger.orders import Order
from advisor.web.mornings import Morning
from advisor.web.visit import visit
from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.inputs import advice_key
from policies.terms.material import Material
from reports.mail.letter import Entry, Letter
from reports.mail.loads import warning_lines
from reports.mail.material import MaterialReport
from reports.mail.morning import morning_letter
from reports.wording.language import Words
from reports.wording.orders import load_text


def morning_words(day: date) -> Words:
    return visit().mail_words.as_of(day, visit().today)


def material_letter(briefing: MorningBriefing, item: MaterialBriefing) -> Letter:
    """The mail that a planner with only this material got."""
    own = replace(briefing, materials=(item,))
    return morning_letter(morning_words(briefing.day), own, banner="", name_material=False)


@dataclass(frozen=True)
class AlikeLoads:
    """Six trucks of one morning are one line and one form, not six."""

    loads: list[AdvisedLoad]
    orders: list[Order]  # that followed them
    material: Material

    @property
    def first(self) -> AdvisedLoad:
        return self.loads[0]

    def text(self, count: int | None = None) -> str:
        teu = self.orders[0].ordered_teu if self.orders else self.first.quantity_teu
        one = load_text(visit().mail_words, teu, self.first.mode, self.material)
        count = count or len(self.loads)
        return f"{count} × {one}" if count > 1 else one

    def choices(self) -> dict[str, str]:
        """All of them, or fewer: each choice's ids, and its words."""
        return {
            ",".join(str(load.id) for load in self.loads[:count]): self.text(count)
            for count in range(len(self.loads), 0, -1)
        }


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

    def alike(self, *answers: Answer) -> list[AlikeLoads]:
        """The loads with one of these answers."""
        groups: dict[object, AlikeLoads] = {}
        for load in (load for load in self.loads if load.answer in answers):
            order = visit().ledger.orders.get(load.order_id) if load.order_id else None
            placed = order and (order.ordered_teu, order.due)
            key = load.order, load.answer, load.answered_by, load.reason, placed
            group = groups.setdefault(key, AlikeLoads([], [], self.item.material))
            group.loads.append(load)
            group.orders.extend([order] if order else [])
        return list(groups.values())

    def report(self) -> MaterialReport:
        """It asks only for the loads that still wait for an answer."""
        item = self.item
        if item.advice and self.waiting:
            advice = replace(item.advice, orders=tuple(load.order for load in self.waiting))
            item = replace(item, advice=advice, recorded_today=())
        words = morning_words(self.day)
        return MaterialReport(words=words, item=item, today=self.day, name_material=False)

    def row(self, morning: Morning) -> Entry:
        """The action, as short as a list needs it. Where nothing can be answered, it is kept."""
        key = self.item.material.number, visit().language, visit().today
        if kept := morning.rows.get(key):
            return kept
        entry, lines = self.action(), list[str]()
        if self.waiting:
            lines = list(self.report().arrivals())
        elif self.item.advice is None:
            lines = list(entry.lines)
        elif entry.tone == "warning":
            lines = list(warning_lines(morning_words(self.day), self.item))[:1]
        entry = replace(entry, lines=tuple(lines))
        if not self.item.orders and not self.loads:
            morning.rows[key] = entry
        return entry

    def action(self) -> Entry:
        entry = self.report().action()
        if self.waiting or not self.loads:
            return entry
        words, ordered, declined = visit().words, self.alike("ordered"), self.alike("declined")
        loads = words.listing([group.text() for group in ordered or declined])
        title = (
            words.say("Ordered: {loads}", loads=loads)
            if ordered
            else words.say("Not ordered: {loads}", loads=loads)
        )
        if entry.tone == "alarm":
            return Entry(title=title, lead=entry.lead, tone="alarm")
        if any(self.report().load_alerts):
            return Entry(title=title, lines=(words.say("A load needs attention."),), tone="warning")
        return Entry(title=title, tone="warning" if declined else "calm")
