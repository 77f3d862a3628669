"""One material's part of a mail, which is the whole mail for a planner who has only one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from policies.briefing.briefing import BargeOutlook, MaterialBriefing
from policies.briefing.notices import Notice, NoticeCode
from policies.terms.material import Material
from reports.mail import stock
from reports.mail.letter import Entry, KeyFigure, Letter, Section, Tone, joined, with_entries
from reports.mail.river import dated, stock_source
from reports.mail.trace import why_section
from reports.wording.commands import MaterialCommands
from reports.wording.language import Words, capitalised
from reports.wording.notices import notice_commands, notice_sentence
from reports.wording.orders import load_text, loads_text, material_text, mode_text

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
    {"advice_not_followed", "order_not_in_erp", "overfull"}
)


def notice_entry(
    words: Words,
    notice: Notice,
    today: date,
    material: Material | None = None,
    name_material: bool = False,
) -> Entry:
    return Entry(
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

    def letter(self, notices: Iterable[Notice] = (), river_inputs: Iterable[Entry] = ()) -> Letter:
        """`notices` and `river_inputs` are those of the morning as a whole."""
        words, item = self.words, self.item
        remarks = [self.remark(notice) for notice in (*item.notices, *notices)]
        alerts = (
            *self._shortage_alert(),
            *self.orders_at_risk(),
            *(entry for entry in remarks if entry.tone != "plain"),
        )
        background = (entry for entry in remarks if entry.tone == "plain")
        inputs = (*river_inputs, *self._inputs(), *background)
        return Letter(
            subject=self.subject(),
            about=material_text(item.material),
            action=self.action(),
            figures=tuple(self._figures()),
            attention=with_entries(
                Section(title=words.say("Needs attention"), entries=alerts, layout="alerts")
            ),
            sections=with_entries(
                *self._sections(),
                Section(title=words.say("Inputs"), entries=inputs, layout="sources"),
            ),
        )

    def headline(self) -> str:
        words, item = self.words, self.item
        if item.advice is None:
            return words.say("No advice today")
        if item.orders_to_place:
            loads = loads_text(words, item.orders_to_place, item.material)
            return words.say("Order {loads} today", loads=loads)
        if item.orders:
            loads = loads_text(words, item.orders, item.material)
            return words.say("Already ordered today: {loads}", loads=loads)
        return words.say("Nothing to order today")

    def subject(self) -> str:
        words, outlook = self.words, self.item.stock
        if outlook is None:
            return self.headline()
        late = sum(1 for standing in outlook.orders if standing.days_late)
        cover = stock.cover_text(words, outlook.cover_days)
        return joined(
            self.shortage(),
            self.headline(),
            "" if self.item.advice else words.say("Stock cover {days}", days=cover),
            words.plural("{count} order late", "{count} orders late", late) if late else "",
        )

    def action(self) -> Entry:
        words, item = self.words, self.item
        if item.no_advice:
            cause = self.remark(item.no_advice)
            return replace(cause, title=self.headline(), lead=self.shortage(), tone="alarm")
        lines, tone = [*self.arrivals(), *self._recorded()], self._tone()
        if item.orders_to_place:
            lines.append(words.say("Once you have ordered, record it:"))
        elif tone == "warning":
            lines.append(words.say("Please check the orders named below."))
        elif not lines:
            lines.append(self._why_nothing())
        accept = MaterialCommands(item.material, self.name_material).accept(self.today)
        return Entry(
            title=self.headline(),
            lead=self.shortage(),
            lines=tuple(lines),
            actions=(accept,) if item.orders_to_place else (),
            tone=tone,
        )

    def arrivals(self) -> Iterator[str]:
        words, item = self.words, self.item
        due_days = sorted({order.due for order in item.orders_to_place})
        if len(due_days) == 1:
            yield words.say("Arrival on {day}.", day=words.day(due_days[0]))
            return
        for due in due_days:
            orders = [order for order in item.orders_to_place if order.due == due]
            loads = loads_text(words, orders, item.material)
            yield words.say("{loads}: arrival on {day}.", loads=loads, day=words.day(due))

    def shortage(self) -> str:
        """Empty unless no order can avert one."""
        shortage = self.item.stock.unavoidable if self.item.stock else None
        return stock.shortage_text(self.words, shortage, self.item.material) if shortage else ""

    def orders_at_risk(self) -> Iterator[Entry]:
        if self.item.stock:
            yield from stock.orders_at_risk(self.words, self.item.stock, self.item.material)

    def remark(self, notice: Notice) -> Entry:
        return notice_entry(self.words, notice, self.today, self.item.material, self.name_material)

    def _tone(self) -> Tone:
        if self.item.stock and self.item.stock.unavoidable:
            return "alarm"
        if self.item.orders_to_place:
            return "order"
        # A planner who sees green reads no further.
        unanswered = any(notice.code in _QUESTIONS for notice in self.item.notices)
        return "warning" if unanswered or any(self.orders_at_risk()) else "calm"

    def _shortage_alert(self) -> Iterator[Entry]:
        if self.shortage():
            what_to_do = self.words.say(
                "No order can arrive in time to avert the shortage. Warn production, and try to "
                "bring an open order forward or to buy nearby."
            )
            yield Entry(lines=(what_to_do,), tone="alarm")

    def _recorded(self) -> Iterator[str]:
        for order in self.item.recorded_today:
            yield self.words.say(
                "Already recorded: {load}, due {day} ({order}).",
                load=load_text(self.words, order.quantity_teu, order.mode, self.item.material),
                day=self.words.day(order.due),
                order=stock.order_name(self.words, order),
            )

    def _why_nothing(self) -> str:
        calendar = self.item.material.case.calendar
        if not calendar.is_order_day(self.today):
            return self.words.say(
                "Today is not an order day. The next is {day}.",
                day=self.words.day(calendar.next_order_day(self.today)),
            )
        if self.item.advice and self.item.advice.guards:
            return self.words.say("An order was called for, but a guard cancelled it.")
        return self.words.say("No rule calls for an order.")

    def _figures(self) -> Iterator[KeyFigure]:
        words, item = self.words, self.item
        if outlook := item.stock:
            note = words.say("no shortage in sight")
            if outlook.first_shortage:
                last_day = self.today + timedelta(outlook.cover_days)
                note = words.say("until {day}", day=words.short_day(last_day))
            yield KeyFigure(words.say("Cover"), stock.cover_text(words, outlook.cover_days), note)
        if barge := item.barge:
            note = words.say("expected")
            if other := barge.alternative:
                rate = words.rate(other.eur_per_teu or 0, item.material)
                note = f"{mode_text(words, other.mode)} {rate}"
            yield KeyFigure(
                words.say("Barge per {unit}", unit=item.material.unit),
                "≈ " + words.rate(barge.expected_eur_per_teu, item.material, estimate=True),
                note,
            )

    def _sections(self) -> Iterator[Section]:
        words, item = self.words, self.item
        if item.advice:
            yield why_section(words, item.advice, item.material)
        if item.barge:
            yield self.freight(item.barge)
        if item.stock:
            yield stock.position_section(words, item.stock, item.material)
            yield stock.open_orders_section(words, item.stock, item.material)

    def freight(self, barge: BargeOutlook) -> Section:
        words, material = self.words, self.item.material
        case = material.case

        def per_unit(eur_per_teu: float, estimate: bool = False) -> str:
            price = words.rate(eur_per_teu, material, estimate=estimate)
            return words.say("{price} per {unit}", price=price, unit=material.unit)

        arrival = words.say("Arrival on {day}.", day=words.day(barge.due))
        chance = words.say("Chance of a stop: {chance}.", chance=words.chance(barge.stop_chance))
        lines = [f"{arrival} {chance}"]
        if case.tariff.priced_days_before:
            priced = words.day(case.tariff.pricing_day(barge.due))
            lines.append(words.say("The level of {day} sets the rate.", day=priced))
        expected = per_unit(barge.expected_eur_per_teu, estimate=True)
        entries = [Entry(title=words.say("Barge, expected"), value=expected, lines=tuple(lines))]
        if other := barge.alternative:
            mode = capitalised(mode_text(words, other.mode))
            due = words.day(case.arrival_day(other, self.today))
            entries.append(
                Entry(
                    title=words.say("{mode}, fixed", mode=mode),
                    value=per_unit(other.eur_per_teu or 0),
                    lines=(words.say("Arrival on {day}.", day=due),),
                )
            )
        note = words.say(
            "The expected rate assumes that on a stop day the load still arrives, by emergency "
            "transport at {rate}.",
            rate=per_unit(case.tariff.dearest_eur_per_teu),
        )
        return Section(
            title=words.say("Freight if ordered today"), entries=tuple(entries), note=note
        )

    def _inputs(self) -> Iterator[Entry]:
        words, item = self.words, self.item
        if item.stock:
            source = stock_source(words, item.stock.position.figure, self.today)
            yield Entry(title=words.say("Stock"), lines=(source,))
            if item.orders_exported:
                when = dated(words, item.orders_exported, self.today)
                orders = f"{words.say('ERP export')}, {when}."
            elif item.stock.orders:
                orders = words.say("As recorded by planners.")
            else:
                orders = words.say("None is open.")
            yield Entry(title=words.say("Orders"), lines=(orders,))
        if item.policy:
            yield Entry(title=words.say("Policy"), lines=(policy_text(words, item),))


def policy_text(words: Words, item: MaterialBriefing) -> str:
    sentences = []
    if policy := item.policy:
        since = words.full_day(policy.in_force_since)
        sentences.append(
            words.say("Version {version}, in force since {day}.", version=policy.version, day=since)
        )
    if training := item.training:
        years = f"{training.first_day.year}–{training.last_day.year}"
        sentences.append(
            words.say("Trained on simulated levels.")
            if training.simulated_history
            else words.say("Trained on the levels of {years}.", years=years)
        )
    return " ".join(sentences)
