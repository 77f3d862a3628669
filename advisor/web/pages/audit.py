"""The auditor's pages. None of them writes to the ledger."""

import json
from datetime import date

from flask import Blueprint, abort, redirect, request, url_for
from werkzeug.wrappers import Response

from advisor.approval.exporting import export_rules
from advisor.approval.naming import named_rules
from advisor.audit import explaining
from advisor.audit.morning import record_json, record_text, recorded_morning
from advisor.audit.replaying import replay
from advisor.audit.trail import export_trail, policy_history
from advisor.audit.verifying import verify
from advisor.jobs.queue import AUDITORS_KINDS, JobKind, JobQueue, JobRequest
from advisor.ledger.contents import MailContent
from advisor.ledger.entries import Entry
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record
from advisor.morning.recorded import RecordedDecision
from advisor.web.access import only
from advisor.web.documents import document, exported
from advisor.web.entry_words import entry_text
from advisor.web.forms import Form, asked_day
from advisor.web.paging import paged
from advisor.web.visit import show, visit
from policies.errors import NotDoneError
from reports.audit.explanation import (
    EARLIER_RULES,
    Explanation,
    fact_sections,
    headline,
    reason_sections,
    verdict,
)
from reports.audit.figures import figure_tables, shown_rows
from reports.audit.workbook import explanation_xlsx
from reports.mail.compose import browser_view
from reports.rules.rulebook import Rulebook
from reports.wording.language import translatable

routes = Blueprint("audit", __name__)

_QUICKLY_VERIFIED_BYTES = 20_000_000  # in a few seconds
_JOBS_SHOWN = 10


@routes.get("/audit")
@only("auditor")
def overview(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    last = here.ledger.records.last_day("decision")
    jobs = [job for job in JobQueue(here.site).all() if job.request.kind in AUDITORS_KINDS]
    return show(
        "audit.html",
        form.status,
        form=form,
        last_day=min(last or date.max, here.today),
        takes_long=_takes_long(),
        jobs=jobs[::-1][:_JOBS_SHOWN],
    )


@routes.get("/audit/orders")
@only("auditor")
def find_order() -> Response:
    here, form = visit(), Form.sent("order")
    with form.faults_kept():
        found = explaining.find_orders(here.ledger, form.text("name"))
        if not found and not form.faults:
            form.refuse("name", translatable("No order has this number, here or in the ERP."))
        form.check()
        if len(found) == 1:
            return redirect(url_for(".order", order_id=found[0].id), 303)
        return show("found_orders.html", name=form.text("name"), page=paged(found))
    return overview(form)


@routes.get("/audit/orders/<int(max=1000000000000):order_id>")
@only("auditor")
def order(order_id: int) -> Response:
    here = visit()
    found = here.ledger.orders.get(order_id) or abort(404)
    explanation = explaining.explain_order(here.site, here.ledger, found, _kept_decision)
    return _explanation_page(explanation, explaining.entries_about(here.ledger, found))


@routes.get("/audit/decision")
@only("auditor")
def decision() -> Response:
    """By its record, or else the last of a day."""
    here, form = visit(), Form.sent("decision")
    with form.faults_kept():
        number, asked = form.text("number"), form.numbers("record")
        day = form.day("day", here.today)
        form.check()
        if asked:
            records = [n for n, _ in here.ledger.records.index("decision") if n in asked]
        else:
            records = explaining.decisions_on(here.ledger, number, day, _kept_decision)
        content = _kept_decision(here.ledger, records[-1]).content if records else None
        if content is None or number not in content.advice | content.no_advice:
            form.refuse("number", translatable("That day has no decision on this material."))
        form.check()
        explanation = explaining.explain_decision(
            here.site, here.ledger, records[-1], number, _kept_decision
        )
        return _explanation_page(explanation, [])
    return overview(form)


@routes.get("/audit/verify")
@only("auditor")
def verify_chain() -> Response:
    here, form = visit(), Form.sent("verification")
    with form.faults_kept():
        head = _request("verification", form).head
        if not _takes_long():
            result = verify(here.site, here.ledger, [head] if head else [])
            return show("verified.html", result=result)
    return overview(form)


@routes.get("/audit/export")
@only("auditor")
def export() -> Response:
    here, form = visit(), Form.sent("trail")
    with form.faults_kept():
        asked = _request("trail", form)
        if not _takes_long():
            return exported(
                f"audit-{here.today}.xlsx",
                lambda to: export_trail(
                    here.site, here.ledger, to, here.now, asked.first, asked.last
                ),
            )
    return overview(form)


@routes.post("/audit/jobs/<any(verification, trail):kind>")
@only("auditor")
def start(kind: JobKind) -> Response:
    here, form = visit(), Form.sent(kind)
    with form.faults_kept():
        number = JobQueue(here.site).add(_request(kind, form), here.person.address, here.now)
        return redirect(url_for("reports.job", number=number), 303)
    return overview(form)


@routes.get("/audit/jobs/<int(max=999999999):number>.xlsx")
@only("auditor")
def spreadsheet(number: int) -> Response:
    site = visit().site
    job = JobQueue(site).get(number)
    names = job.result.files if job and job.request.kind == "trail" else ()
    if not names or not (path := site.data_dir / names[0]).is_file():
        abort(404)
    return document(path.name, path.read_bytes())


@routes.get("/audit/morning")
@only("auditor")
def morning() -> Response:
    here, form = visit(), Form.sent("morning")
    with form.faults_kept():
        day = form.day("day", here.today)
        form.check()
        try:
            records = recorded_morning(here.ledger, day).records
        except NotDoneError:
            if here.ledger.records.index("decision", day, day):
                raise
            records = []
        replays = list(replay(here.ledger, day, day)) if form.has("replay") else []
        mailed = here.ledger.deliveries.between(day, day)
        page = paged(records)
        return show(
            "morning.html",
            day=day,
            records=records,
            page=page,
            text_of=record_text,
            policies={it.number: _policies_of(it) for it in page.rows if it.kind == "decision"},
            changes={entry.record: entry for entry in policy_history(here.site, here.ledger)},
            mailed=mailed,
            replays=replays,
        )
    return overview(form)


@routes.get("/audit/records/<int(max=1000000000000):number>.<any(json, html, eml):suffix>")
@only("auditor")
def record(number: int, suffix: str) -> Response:
    records = visit().ledger.records
    found = records.get(number) if 0 < number <= records.last_number() else abort(404)
    name = f"{found.day}-{found.kind}-{number}.{suffix}"
    if suffix == "json":
        return document(name, json.dumps(record_json(found), indent=2).encode())
    if found.kind != "mail":
        abort(404)
    message = MailContent.from_json(found.content).message.encode()
    return document(name, message if suffix == "eml" else browser_view(message).encode())


@routes.get("/rules")
@only("auditor", "analyst")
def rules_in_force() -> Response:
    here, form = visit(), Form.sent()
    day, entries = here.today, []
    with form.faults_kept():
        day, number = form.day("day", here.today), form.text("number", required=False)
        if number and number not in here.site.materials:
            form.refuse("number", translatable("The site has no material of this number."))
        form.check()
        entries = [
            entry
            for entry in policy_history(here.site, here.ledger, number or None)
            if entry.since.date() <= day and (entry.until is None or day <= entry.until.date())
        ]
    return show("rules.html", form.status, form=form, day=day, entries=entries[::-1])


@routes.get("/rules/<version>.<any(html, xlsx, json):suffix>")
@only("auditor", "analyst")
def rules(version: str, suffix: str) -> Response:
    """With a material and a day, on the terms that this material had on that morning."""
    here = visit()
    history = policy_history(here.site, here.ledger)
    entry = next((entry for entry in history if entry.checksum[:12] == version), None) or abort(404)
    book = named_rules(entry.checksum, None, lambda: here.site)
    if number := request.args.get("number"):
        then = here.desk.mornings.of(here.ledger, number, asked_day("day", here.today))
        item = then.briefing(number).materials[0] if then else None
        book = Rulebook(
            book.policy, item.material if item else here.material(number), book.approval
        )
    return exported(f"rules-{version}.{suffix}", lambda path: export_rules(book, path))


def _takes_long() -> bool:
    """To work all books out again, which is then a job, so that it holds up no other page."""
    return visit().site.ledger_path.stat().st_size > _QUICKLY_VERIFIED_BYTES


def _request(kind: JobKind, form: Form) -> JobRequest:
    today, head = visit().today, form.text("head", required=False).replace(" ", "").lower()
    if head and not (12 <= len(head) <= 64 and set(head) <= set("0123456789abcdef")):
        form.refuse("head", translatable("Write 12 to 64 of the characters 0-9 and a-f."))
    first, last = (form.day(end) if form.has(end) else None for end in ("first", "last"))
    if first and (last or today) < first:
        form.refuse("last", translatable("This is before the first day."))
    form.check()
    return JobRequest(kind=kind, day=today, first=first, last=last, head=head)


def _kept_decision(ledger: Ledger, record: int) -> RecordedDecision:
    return visit().desk.mornings.get(ledger, record).decision


def _policies_of(record: Record) -> dict[str, list[str]]:
    """The materials of a decision, by the version of the policy that decided on them."""
    found: dict[str, list[str]] = {}
    for item in _kept_decision(visit().ledger, record.number).content.inputs.materials:
        if item.policy:
            found.setdefault(item.policy.version, []).append(item.material.number)
    return found


def _explanation_page(explanation: Explanation, entries: list[Entry]) -> Response:
    words, found = visit().mail_words, explanation.decision
    if request.args.get("file") == "xlsx":
        name = f"order-{explanation.order.id}" if explanation.order else "decision"
        return document(f"{name}.xlsx", explanation_xlsx(words, explanation))
    tables = figure_tables(words, found) if found else []
    return show(
        "explanation.html",
        title=headline(words, explanation),
        material=explanation.material,
        verdict=verdict(words, explanation),
        facts=fact_sections(words, explanation),
        decision=found,
        reasons=reason_sections(words, found) if found else [],
        remark=words.say(EARLIER_RULES) if found and not found.workings else "",
        tables=[(table, shown_rows(words, table.sheet)) for table in tables],
        entries=[(entry, entry_text(entry, explanation.material)) for entry in entries],
    )
