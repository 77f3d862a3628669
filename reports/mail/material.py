"""One material's part of a mail, which is the whole mail for a planner who has only one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import groupby

from policies.briefing.briefing import MaterialBriefing, has_doubts
from policies.briefing.inputs import advice_key
from policies.briefing.notices import Notice, NoticeCode
from policies.terms.material import Material
from reports.mail import stock
from reports.mail.alarm import alarm_entries, alarm_text, is_news, waiting_text
from reports.mail.cuts import cut_headline, decided_cuts
from reports.mail.freight import freight_figure, freight_section
from reports.mail.letter import KeyFigure, Letter, Passage, Section, Tone, joined, with_entries
from reports.mail.loads import (
    LoadAlerts,
    arrival_lines,
    load_alerts,
    load_troubles,
    open_orders_section,
)
from reports.mail.river import dated, stock_source
from reports.mail.trace import why_section
from reports.wording.commands import MaterialCommands
from reports.wording.language import Words, capitalised, sentence
from reports.wording.notices import notice_commands, notice_sentence
from reports.wording.orders import load_text, loads_text, material_text, order_name

# They qualify an input and ask nothing of a planner today, so they stand beside the inputs.
BACKGROUND: frozenset[NoticeCode] = frozenset(
    {
        "level_off_hour",
        "level_typed",
        "history_interpolated",
        "history_padded",
        "forecast_failed",
        "outlook_failed",
        "stock_rolled_forward",
        "policy_review_due",
    }
)
_QUESTIONS: frozenset[NoticeCode] = frozenset(
    {"advice_not_followed", "order_not_in_erp", "overfull", "load_in_stock", "receipt_in_stock"}
)


def notice_entry(
    words: Words,
    notice: Notice,
    today: date,
    material: Material | None = None,
    name_material: bool = False,
) -> Passage:
    return Passage(
        title=words.say("Note") if notice.code in BACKGROUND else "",
        lines=(notice_sentence(words, notice, material, today),),
        actions=notice_commands(notice, MaterialCommands(material, name_material)),
        tone="plain" if notice.code in BACKGROUND else "warning",
    )


@dataclass(frozen=True, kw_only=True)
class MaterialReport:
    words: Words
    item: MaterialBriefing
    today: date
    name_material: bool  # in commands
    site_notices: tuple[Notice, ...] = ()  # of the morning as a whole

    def letter(self, river_inputs: Iterable[Passage] = ()) -> Letter:
        words, item = self.words, self.item
        remarks = self.remarks((*item.notices, *self.site_notices))
        alerts = (
            *self.load_alerts.stranded,
            *alarm_entries(words, item, self.name_material),
            *self.load_alerts.others,
            *(entry for entry in remarks if entry.tone != "plain"),
        )
        background = (entry for entry in remarks if entry.tone == "plain")
        inputs = (*river_inputs, *self._inputs(), *background)
        why = [why_section(words, item.advice, item.material)] if item.advice else []
        # The reason for an order belongs above the chart. That for none can wait.
        above, below = (why, []) if item.orders or item.without_slot else ([], why)
        return Letter(
            subject=self.subject(),
            about=material_text(item.material),
            action=self.action(),
            figures=tuple(self._figures()),
            attention=with_entries(
                Section(title=words.say("Needs attention"), entries=alerts, layout="alerts"),
                Section(title=words.say("Production"), entries=self.cuts()),
                *above,
            ),
            sections=with_entries(
                *below,
                *self._sections(),
                Section(title=words.say("Inputs"), entries=inputs, layout="sources"),
            ),
        )

    def headline(self) -> str:
        words, item = self.words, self.item
        if item.advice is None:
            text = words.say("No advice {when}", when=words.when)
        elif item.orders_to_place:
            loads = loads_text(words, item.loads_to_place, item.material)
            order = words.say("Order {loads} {when}", loads=loads, when=words.when)
            cut = cut_headline(words, item.cut_to_decide.days) if item.cut_to_decide else ""
            text = cut or order
            if cut and loads:
                text = words.say("{first}, and {last}", first=order, last=cut)
        elif item.orders:
            loads = loads_text(words, item.orders, item.material)
            text = words.say("Already ordered {when}: {loads}", loads=loads, when=words.when)
        elif has_doubts((*item.notices, *self.site_notices)):  # no all-clear on such a figure
            text = words.say("Check the figures")
        else:
            text = waiting_text(words, item) or idle_text(words, [item], self.today)
        return capitalised(text)

    def subject(self) -> str:
        words, projected = self.words, self.item.stock
        if projected is None:
            return self.headline()
        cover = stock.cover_text(words, projected.cover_days)
        return joined(
            joined(*self._news()) or self.headline(),
            "" if self.item.advice else words.say("Stock cover {days}", days=cover),
            *load_troubles(words, [projected]),
        )

    def summary(self) -> str:
        """The subject without what goes without saying, for a row of a table."""
        item = self.item
        troubles = load_troubles(self.words, [item.stock] if item.stock else [])
        troubles += [self.words.say("Check the figures")] * has_doubts(item.notices)
        otherwise = (
            self.words.say("Production cut") if item.cuts else self.words.say("Please check")
        )
        return joined(*self._news(), *troubles) or otherwise

    def action(self) -> Passage:
        words, item = self.words, self.item
        if item.no_advice:
            cause = self.remark(item.no_advice)
            return replace(cause, title=self.headline(), lead=self.alarm(), tone="alarm")
        lines, tone = [*self.arrivals(), *self.recorded()], self.tone()
        if any(notice.is_held for notice in item.notices):
            lines.append(words.say("A doubtful figure is not used: confirm or correct it, below."))
        elif has_doubts((*item.notices, *self.site_notices)):
            lines.append(words.say("A figure may be wrong: see below before you act."))
        if waiting := item.orders and waiting_text(words, item):
            lines.append(sentence(waiting))
        if item.orders_to_place:
            ordered = words.say("Once you have ordered, record it:")
            lines.append(words.say("Once it is agreed, record it:") if item.cut else ordered)
        elif item.without_slot and not item.orders:
            lines.append(self._why_nothing())
        elif tone == "warning" and not has_doubts((*item.notices, *self.site_notices)):
            lines.append(words.say("Please check the orders named below."))
        elif not lines:
            lines.append(self._why_nothing())
        key = advice_key(self.today, item.material.number, item.orders)
        accept = MaterialCommands(item.material, self.name_material).accept(self.today, key)
        # Above an empty store, "Nothing to order" would read as the all-clear.
        title, lead = self.headline(), self.alarm()
        if lead and not item.orders:
            title, lead = lead, ""
        return Passage(
            title=title,
            lead=lead,
            lines=tuple(lines),
            actions=(accept,) if item.orders_to_place else (),
            tone=tone,
        )

    def arrivals(self) -> Iterator[str]:
        return arrival_lines(self.words, self.item)

    def cuts(self) -> tuple[Passage, ...]:
        return tuple(decided_cuts(self.words, self.item, self.today))

    def alarm(self) -> str:
        return alarm_text(self.words, self.item)

    @cached_property
    def load_alerts(self) -> LoadAlerts:
        return load_alerts(self.words, self.item)

    def remark(self, notice: Notice) -> Passage:
        return notice_entry(self.words, notice, self.today, self.item.material, self.name_material)

    def remarks(self, notices: Iterable[Notice]) -> list[Passage]:
        """Those in a row that one action settles share it, such as the loads of one advice."""
        entries: list[Passage] = []
        for entry in map(self.remark, notices):
            if (
                entries
                and entry.actions
                and entry.actions == entries[-1].actions
                and entry.tone == entries[-1].tone
            ):
                entry = replace(entry, lines=(*entries.pop().lines, *entry.lines))
            entries.append(entry)
        return entries

    def tone(self) -> Tone:
        if self.item.advice is None or (self.item.stock and self.item.stock.alarm):
            return "alarm"
        if self.item.orders_to_place:
            return "order"
        # A planner who sees green reads no further.
        unanswered = any(notice.code in _QUESTIONS for notice in self.item.notices)
        is_at_risk = any(self.load_alerts) or self.item.without_slot
        return "warning" if unanswered or has_doubts(self.item.notices) or is_at_risk else "calm"

    def _news(self) -> tuple[str, str]:
        """The headline and the alarm. A standing shortage gives way to an order."""
        item = self.item
        headline = self.headline() if item.orders or not item.advice else ""
        if item.orders_to_place and not is_news(item):
            return headline, self.alarm()
        waits = not self.alarm() and (item.unmet_need or not item.orders)
        return self.alarm(), joined(headline, waiting_text(self.words, item) if waits else "")

    def recorded(self) -> Iterator[str]:
        """Today's orders, whether they are part of the advice or it comes on top of them."""
        words, item = self.words, self.item
        counted = (standing.order for standing in item.stock.orders) if item.stock else ()
        todays = (*item.recorded_today, *(o for o in counted if o.placed == self.today))
        for (teu, mode, due), alike in groupby(todays, lambda o: (o.quantity_teu, o.mode, o.due)):
            orders = list(alike)
            load = load_text(words, teu, mode, item.material)
            yield words.say(
                "Already recorded: {load}, due {day} ({order}).",
                load=f"{len(orders)} × " * bool(orders[1:]) + load,
                day=words.day(due),
                order="; ".join(order_name(words, order) for order in orders),
            )

    def _why_nothing(self) -> str:
        calendar = self.item.material.case.calendar
        if not calendar.is_order_day(self.today):
            return self.words.say(
                "Today is not an order day. The next is {day}.",
                day=self.words.day(calendar.next_order_day(self.today)),
            )
        if self.item.without_slot:
            return self.words.say("An order was called for, but the shared slots are taken.")
        if self.item.advice and self.item.advice.guards:
            return self.words.say("An order was called for, but a guard cancelled it.")
        return self.words.say("No rule calls for an order.")

    def _figures(self) -> Iterator[KeyFigure]:
        if self.item.stock:
            yield stock.cover_figure(self.words, self.item.stock)
        if self.item.barge:
            yield freight_figure(self.words, self.item.barge, self.item.material)

    def _sections(self) -> Iterator[Section]:
        words, item = self.words, self.item
        if item.barge:
            yield freight_section(words, item.barge, item.material)
        if item.stock:
            yield stock.position_section(words, item.stock, item.material)
            yield open_orders_section(words, item.stock, item.material)

    def _inputs(self) -> Iterator[Passage]:
        words, item = self.words, self.item
        if item.stock:
            source = stock_source(words, item.stock.position.figure, self.today)
            yield Passage(title=words.say("Stock"), lines=(source,))
            if item.orders_exported:
                when = dated(words, item.orders_exported, self.today)
                orders = f"{words.say('ERP export')}, {when}."
            elif item.stock.orders:
                orders = words.say("As recorded by planners.")
            else:
                orders = words.say("None is open.")
            yield Passage(title=words.say("Orders"), lines=(orders,))
        if item.policy:
            line = policy_text(words, item, item.material.number)
            yield Passage(title=words.say("Policy"), lines=(line,))
        if not item.material.case.states_variation:
            yield no_variation_entry(words)


def idle_text(words: Words, items: Sequence[MaterialBriefing], today: date) -> str:
    """On a day off nobody asks for a shared slot, so nothing says that the slots are enough."""
    cases = [item.material.case for item in items]
    if any(it.limits for it in cases) and not any(it.calendar.is_order_day(today) for it in cases):
        return words.say("Not an order day")
    return words.say("Nothing to order {when}", when=words.when)


def no_variation_entry(words: Words) -> Passage:
    line = words.say("This advice assumes exact usage and punctual loads.")
    return Passage(title=words.say("Note"), lines=(line,))


def policy_text(words: Words, item: MaterialBriefing, materials: str) -> str:
    """`materials` names those that the version is in force for."""
    sentences = []
    if policy := item.policy:
        sentences.append(
            words.say(
                "Version {version} for {materials}, in force since {day}.",
                version=policy.version,
                materials=materials,
                day=words.full_day(policy.in_force_since),
            )
        )
    if training := item.training:
        years = f"{training.first_day.year}–{training.last_day.year}"
        sentences.append(
            words.say("Trained on simulated levels.")
            if training.simulated_history
            else words.say("Trained on the levels of {years}.", years=years)
        )
    return " ".join(sentences)
