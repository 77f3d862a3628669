"""A morning's advice in the mail's own words, brought up to date with the answers given since."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from advisor.web.mornings import DeskMorning
from advisor.web.visit import visit
from policies.books.answers import AdvisedLoad, LoadAnswer
from policies.books.orders import Order
from policies.briefing.briefing import MaterialBriefing, MorningBriefing, has_doubts
from policies.briefing.inputs import advice_key
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.mail.letter import Letter, Passage
from reports.mail.loads import warning_lines
from reports.mail.material import MaterialReport
from reports.mail.morning import morning_letter
from reports.mail.site_chart import site_caption
from reports.wording.language import Words
from reports.wording.orders import load_text


def morning_words(day: date) -> Words:
    return visit().mail_words.as_of(day, visit().today)


def material_letter(briefing: MorningBriefing) -> Letter:
    """The mail that a planner with only its one material got."""
    return morning_letter(morning_words(briefing.day), briefing, banner="", name_material=False)


def places_text(loads: Iterable[AdvisedLoad]) -> str:
    return ",".join(str(load.place) for load in loads)


@dataclass(frozen=True)
class AlikeLoads:
    """Six trucks of one morning are one line and one form, not six."""

    loads: list[AdvisedLoad]
    orders: list[Order]  # that followed them
    material: Material

    @property
    def first(self) -> AdvisedLoad:
        return self.loads[0]

    @property
    def places(self) -> str:
        return places_text(self.loads)

    def text(self, count: int | None = None) -> str:
        teu = self.orders[0].ordered_teu if self.orders else self.first.quantity_teu
        one = load_text(visit().mail_words, teu, self.first.mode, self.material)
        count = count or len(self.loads)
        return f"{count} × {one}" if count > 1 else one

    def choices(self) -> dict[str, str]:
        """All of them, or fewer: each choice's places, and its words."""
        return {
            places_text(self.loads[:count]): self.text(count)
            for count in range(len(self.loads), 0, -1)
        }


@dataclass(frozen=True)
class AnsweredAdvice:
    morning: DeskMorning
    item: MaterialBriefing
    loads: list[AdvisedLoad]  # with those that were answered and then withdrawn

    @classmethod
    def of(cls, morning: DeskMorning, number: str, loads: list[AdvisedLoad]) -> "AnsweredAdvice":
        return cls(morning, morning.briefing(number).materials[0], loads)

    @property
    def day(self) -> date:
        return self.morning.day

    @property
    def key(self) -> str:
        standing = (load for load in self.loads if not load.withdrawn)
        return advice_key(self.day, self.item.material.number, standing)

    @property
    def waiting(self) -> list[AdvisedLoad]:
        return [load for load in self.loads if load.answer == "open"]

    @property
    def waiting_places(self) -> str:
        return places_text(self.waiting)

    @property
    def accept_label(self) -> str:
        words, modes = visit().words, {load.mode for load in self.waiting}
        if CUT not in modes:
            return words.say("I ordered this")
        if len(modes) > 1:
            return words.say("I ordered this, and we slow down")
        return words.say("We slow down as advised")

    def alike(self, *answers: LoadAnswer) -> list[AlikeLoads]:
        """The loads with one of these answers."""
        groups: dict[object, AlikeLoads] = {}
        for load in (load for load in self.loads if load.answer in answers):
            order = visit().ledger.orders.get(load.order_id) if load.order_id else None
            placed = order and (order.ordered_teu, order.due)
            key = (
                load.load,
                load.answer,
                load.answered_by,
                load.reason,
                placed,
                load.withdrawn and not order,
            )
            group = groups.setdefault(key, AlikeLoads([], [], self.item.material))
            group.loads.append(load)
            group.orders.extend([order] if order else [])
        return list(groups.values())

    @property
    def site_caption(self) -> str:
        return site_caption(morning_words(self.day), self.item.site) if self.item.site else ""

    def report(self) -> MaterialReport:
        """It asks only for the loads that still wait for an answer."""
        item = self.item
        if item.advice and self.waiting:
            orders = tuple(item.advice.orders[load.place] for load in self.waiting)
            advice, cut = replace(item.advice, orders=orders), item.cut
            cut = replace(cut, recorded=False) if cut else None
            item = replace(item, advice=advice, recorded_today=(), cut=cut)
        words = morning_words(self.day)
        return MaterialReport(words=words, item=item, today=self.day, name_material=False)

    def row(self) -> Passage:
        """The action, as short as a list needs it. Where nothing can be answered, it is kept."""
        key = self.item.material.number, visit().language, visit().today
        if not self.loads and (kept := self.morning.rows.get(key)):
            return kept
        entry, lines = self.action(), list[str]()
        if self.waiting:
            lines = list(self.report().arrivals())
        elif self.item.advice is None:
            lines = list(entry.lines)
        elif entry.tone == "warning":
            lines = list(warning_lines(morning_words(self.day), self.item))[:1]
        entry = replace(entry, lines=tuple(lines))
        if not self.loads:
            self.morning.rows[key] = entry
        return entry

    def action(self) -> Passage:
        entry = self.report().action()
        if self.waiting or not self.loads or self.item.advice is None:
            return entry
        words, ordered, declined = visit().words, self.alike("ordered"), self.alike("declined")
        loads = words.listing([group.text() for group in ordered or declined])
        title = (
            words.say("Ordered: {loads}", loads=loads)
            if ordered
            else words.say("Not ordered: {loads}", loads=loads)
        )
        if entry.tone == "alarm":
            return Passage(title=title, lead=self.report().alarm(), tone="alarm")
        if has_doubts(self.item.notices):
            return Passage(
                title=title, lines=(words.say("A figure needs checking."),), tone="warning"
            )
        if any(self.report().load_alerts):
            return Passage(
                title=title, lines=(words.say("A load needs attention."),), tone="warning"
            )
        return Passage(title=title, tone="warning" if declined else "calm")
