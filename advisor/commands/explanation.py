"""What `advisor audit explain` looks for, and how it prints it."""

from datetime import date

from advisor.audit import explaining
from advisor.commands.context import text_table
from advisor.ledger.entries import Entry
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from reports.audit.explanation import (
    EARLIER_RULES,
    Explanation,
    fact_sections,
    headline,
    reason_sections,
    verdict,
)
from reports.audit.figures import figure_tables, shown_rows
from reports.mail import letter
from reports.mail.text import letter_text
from reports.wording.language import words_in


def explained(
    site: Site, ledger: Ledger, name: str | None, day: date | None, number: str | None
) -> tuple[Explanation, list[Entry]]:
    if day:
        number = number or site.material(None).number
        if not (records := explaining.decisions_on(ledger, number, day)):
            raise NotDoneError(f"No decision on material {number} is recorded for {day}.")
        return explaining.explain_decision(site, ledger, records[-1], number), []
    found = explaining.find_orders(ledger, name or "")
    found = [order for order in found if number in (None, order.material)]
    found = [order for order in found if str(order.id) == name] or found
    if not found:
        raise InputError(f"There is no order {name}. `advisor audit export` lists them all.")
    if len(found) > 1:
        lines = [f"{order.id} ({order.material}, due {order.promised})" for order in found]
        raise InputError(f"{name} has several lines. Give one's number: {first_few(lines)}.")
    order = found[0]
    return explaining.explain_order(site, ledger, order), explaining.entries_about(ledger, order)


def explanation_text(explanation: Explanation, entries: list[Entry]) -> str:
    words, decision = words_in("en"), explanation.decision
    answer, sections = verdict(words, explanation), fact_sections(words, explanation)
    if entries:
        lines = (
            letter.Passage(title=f"{it.number}, {it.day}, {it.content.by}", lines=(it.text,))
            for it in entries
        )
        sections.append(letter.Section(title="Entries", entries=(*lines,), layout="sources"))
    told = letter.Letter(
        subject=headline(words, explanation),
        about=answer.title,
        action=answer,
        sections=(*sections, *(reason_sections(words, decision) if decision else ())),
        footer=(EARLIER_RULES,) if decision and not decision.workings else (),
    )
    tables = (
        f"{it.sheet.title.upper()}\n{it.note}\n"
        f"{text_table(it.sheet.columns, shown_rows(words, it.sheet))}"
        for it in (figure_tables(words, decision) if decision else ())
    )
    return "\n\n".join([letter_text(told).rstrip(), *tables])


def explanation_json(explanation: Explanation, entries: list[Entry]) -> dict[str, object]:
    """In TEU, like the record."""
    value: dict[str, object] = {
        "material": explanation.material.number,
        "order": explanation.order,
        "entries": [
            {"record": it.number, "at": it.at, "by": it.content.by, "text": it.text}
            for it in entries
        ],
        "decision": None,
    }
    if decision := explanation.decision:
        decided, workings = decision.decided, decision.workings
        value["decision"] = {
            "record": decided.record,
            "date": decided.day,
            "policy": decided.policy,
            "approval": decision.approval,
            "advice": decided.advice,
            "no_advice": decided.no_advice,
            "answers": decision.loads,
            "band_chances": decided.band_chances,
            "days": workings and workings.days,
            "river": workings and workings.river,
            "order_types": workings and workings.order_types,
        }
    return value
