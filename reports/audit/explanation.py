"""Why an order was placed: its decision, policy and rule, and the answer that it got."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from policies.books.answers import AdvisedLoad
from policies.books.orders import Order
from policies.briefing.briefing import MaterialBriefing
from policies.briefing.day_by_day import DayRow
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.audit.trail import Decided, InForce
from reports.mail.letter import Passage, Section
from reports.mail.stock import position_section
from reports.mail.trace import order_reasons, why_section
from reports.wording.language import Words, capitalised, translatable
from reports.wording.notices import notice_sentence
from reports.wording.orders import load_text, loads_text, material_text

EARLIER_RULES = translatable(
    "An earlier release made this decision, and recorded no figures by day. Today's engine would "
    "count differently, so it shows none."
)
_STATES = {
    "open": translatable("It is still open."),
    "received": translatable("It has come."),
    "closed": translatable("It has ended, or has left the ERP's list."),
    "cancelled": translatable("It was cancelled."),
}


@dataclass(frozen=True, kw_only=True)
class RiverDay:
    day: date
    level_cm: float  # measured up to the morning's day, and the median forecast after it
    barge_eur_per_teu: float | None = None  # for a barge that arrives on this day
    barge_load: float | None = None


@dataclass(frozen=True, kw_only=True)
class TypeFigures:
    name: str
    due: date  # of a load that is ordered on the morning's day
    bridge_days: int  # that pass before one of the next order day arrives
    late_days: int  # in the cautious view
    eur_per_teu: float | None  # None if it is not on offer
    later_eur_per_teu: float | None


@dataclass(frozen=True, kw_only=True)
class Workings:
    """What the engine makes of the recorded inputs, before the day's orders."""

    briefing: MaterialBriefing
    days: list[DayRow]
    river: list[RiverDay]
    order_types: list[TypeFigures]


@dataclass(frozen=True, kw_only=True)
class ExplainedDecision:
    decided: Decided
    approval: InForce | None
    loads: list[AdvisedLoad]  # of that day, with their answers
    others: list[int]  # the day's other decisions on the material
    workings: Workings | None  # None if earlier rules made it


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Of an order, a decision, or an order with the decision that stood when it was placed."""

    material: Material
    order: Order | None = None
    decision: ExplainedDecision | None = None


def headline(words: Words, explanation: Explanation) -> str:
    if order := explanation.order:
        name = " · ".join(filter(None, (str(order.id), order.reference)))
        return words.say("Why order {name}?", name=name)
    assert explanation.decision
    return words.say("The decision of {day}", day=words.full_day(explanation.decision.decided.day))


def verdict(words: Words, explanation: Explanation) -> Passage:
    """The answer in a few lines."""
    order, decision = explanation.order, explanation.decision
    if decision is None:
        if order and order.placed is None:
            title = words.say("It came from the ERP, and matches no advice.")
        else:
            title = words.say("No decision is recorded for the day on which it was placed.")
        return Passage(title=title, tone="warning")
    decided, advised = decision.decided, _advised(words, decision.decided)
    if order is None:
        return Passage(title=advised, tone="order")
    if order.follows is None or decided.advice is None:
        title = words.say("It was not advised.")
        lines = (words.say("The advice that stood: {advice}", advice=advised),)
        return Passage(title=title, lines=lines, tone="warning")
    advice, kind = decided.advice, order.follows.load.order_type
    grounds = [it for name, it in order_reasons(words, advice, decided.material) if name == kind]
    load = order.follows.load
    as_advised = (round(load.quantity_teu, 3), load.due) == (
        round(order.ordered_teu, 3),
        order.promised,
    )
    title = (
        words.say("It follows the advice of {day}.", day=words.full_day(decided.day))
        if as_advised
        else words.say(
            "It follows the advice of {day}, with another quantity or day.",
            day=words.full_day(decided.day),
        )
    )
    reasons = dict.fromkeys(f"{it.title}: {it.lead}" if it.lead else it.title for it in grounds)
    return Passage(title=title, lines=tuple(reasons), tone="calm")


def fact_sections(words: Words, explanation: Explanation) -> list[Section]:
    sections = []
    if order := explanation.order:
        rows = _order_rows(words, order, explanation.material)
        sections.append(Section(title=words.say("The order"), entries=(*rows,), layout="sources"))
    if decision := explanation.decision:
        rows = _decision_rows(words, decision)
        title = words.say("The decision")
        sections.append(Section(title=title, entries=(*rows,), layout="sources"))
    return sections


def reason_sections(words: Words, decision: ExplainedDecision) -> list[Section]:
    """As in that morning's mail."""
    decided, sections = decision.decided, []
    words = words.as_of(decided.day)
    if decided.advice:
        sections.append(why_section(words, decided.advice, decided.material))
    if decision.workings and (stock := decision.workings.briefing.stock):
        sections.append(position_section(words, stock, decided.material))
    return sections


def _advised(words: Words, decided: Decided) -> str:
    if decided.no_advice:
        cause = notice_sentence(words, decided.no_advice, decided.material, decided.day)
        return words.say("No advice. {cause}", cause=cause)
    if decided.advice and decided.advice.orders:
        return capitalised(loads_text(words, decided.advice.orders, decided.material)) + "."
    return words.say("Nothing to order.")


def _load(words: Words, teu: float, mode: str, due: date, material: Material) -> str:
    if mode == CUT:
        return words.say("A cut from {day}", day=words.full_day(due))
    load = load_text(words, teu, mode, material)
    return words.say("{load}, due {day}", load=load, day=words.full_day(due))


def _row(title: str, *lines: str) -> Passage:
    return Passage(title=title, lines=tuple(filter(None, lines)))


def _order_rows(words: Words, order: Order, material: Material) -> Iterator[Passage]:
    yield _row(words.say("Material"), material_text(material))
    load = _load(words, order.ordered_teu, order.mode, order.promised, material)
    yield _row(words.say("Ordered"), load)
    if order.placed:
        yield _row(words.say("Placed on"), words.full_day(order.placed))
    if order.supplier:
        yield _row(words.say("Supplier"), order.supplier)
    if follows := order.follows:
        advised = follows.load
        load = _load(words, advised.quantity_teu, advised.mode, advised.due, material)
        yield _row(words.say("Advised"), load)
        if follows.by:
            yield _row(words.say("Answered by"), follows.by)
        if follows.reason:
            yield _row(words.say("Reason"), follows.reason)
    yield _row(words.say("Since then"), words.say(_STATES[order.status]))


def _decision_rows(words: Words, decision: ExplainedDecision) -> Iterator[Passage]:
    decided = decision.decided
    yield _row(words.say("Record"), f"{decided.record}, {_when(words, decided.at)}")
    yield _row(words.say("Advice"), _advised(words, decided))
    if decided.policy:
        yield _row(words.say("Policy"), f"{decided.policy.version}.", _approved(words, decision))
    answers = [_answer(words, load, decided.material) for load in decision.loads]
    counted = (f"{answers.count(it)} × {it}" if answers.count(it) > 1 else it for it in answers)
    if answers:
        yield _row(words.say("The day's answers"), *dict.fromkeys(counted))


def _approved(words: Words, decision: ExplainedDecision) -> str:
    if (approval := decision.approval) is None:
        return ""
    values = {"name": approval.approver, "when": _when(words, approval.since)}
    if approval.action == "init":
        return words.say("The starter policy.")
    if approval.action == "rollback":
        return words.say("Brought back by {name}, {when}: {why}", why=approval.reason, **values)
    return words.say("Approved by {name}, {when}: {why}", why=approval.reason, **values)


def _answer(words: Words, load: AdvisedLoad, material: Material) -> str:
    text = _load(words, load.quantity_teu, load.mode, load.due, material)
    if load.answer == "open":
        return words.say("{load}: no answer.", load=text)
    values = {"load": text, "name": load.answered_by or "?"}
    if load.answer == "ordered":
        return words.say("{load}: ordered by {name}.", **values)
    return words.say("{load}: declined by {name} ({why}).", why=load.reason, **values)


def _when(words: Words, at: datetime) -> str:
    return f"{words.full_day(at.date())}, {at:%H:%M}"
