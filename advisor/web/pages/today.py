"""The day's advice, for many materials or for one, and the answers to it."""

from datetime import date
from functools import partial
from typing import Any

from flask import Blueprint, abort, request, url_for
from werkzeug.wrappers import Response

from advisor.morning.run import advise_again
from advisor.orders import answers
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.web.access import only
from advisor.web.booking import book
from advisor.web.forms import Form, asked_day
from advisor.web.letters import AnsweredAdvice, material_letter, morning_words
from advisor.web.mornings import Morning
from advisor.web.paging import is_sought, paged
from advisor.web.visit import done, show, visit
from policies.terms.material import Material
from reports.mail.material import notice_entry
from reports.mail.river import river_figure
from reports.mail.stock import cover_text, range_caption
from reports.wording.language import translatable

routes = Blueprint("today", __name__)


@routes.get("/")
@only("planner", "analyst", "auditor")
def overview() -> Response:
    """A mail's link names its `day`, and still opens the latest advice. `on` asks for another."""
    here = visit()
    sees_all = here.person.sees_all
    numbers = here.site.materials.keys() if sees_all else here.person.materials
    day = asked_day("on", here.today)
    if len(numbers) == 1:
        return advice_page(here.material(next(iter(numbers))), day)
    with here.ledger.snapshot():
        morning = here.desk.mornings.latest(here.ledger, day)
        if morning is None:
            materials = [here.site.materials[number].material for number in sorted(numbers)]
            return show("no_advice.html", page=paged(list(filter(is_sought, materials))))
        read = partial(here.ledger.advice.between, morning.day, morning.day)
        loads = here.desk.advised_loads.get(here.ledger, read, about=morning.day)
    own = [
        AnsweredAdvice(morning.day, item, loads.get(number, []))
        for number, item in morning.items.items()
        if sees_all or number in numbers
    ]
    waiting = [advice for advice in own if advice.waiting]
    listed = waiting if request.args.get("waiting") else own
    words = morning_words(morning.day)
    remarks = (notice_entry(words, notice, morning.day) for notice in morning.briefing.notices)
    return show(
        "overview.html",
        morning=morning,
        own=own,
        waiting=waiting,
        unadvised=sorted(numbers - morning.items.keys()),
        page=paged([advice for advice in listed if is_sought(advice.item.material)]),
        river=river_figure(words, morning.briefing),
        remarks=[entry for entry in remarks if entry.tone != "plain"],
        is_stale=_was_imported_since(morning),
        cover_text=lambda days: cover_text(words, days),
        new_form=Form,
    )


@routes.get("/material")
@only("planner", "analyst", "auditor")
def material() -> Response:
    here = visit()
    return advice_page(_known_material(), asked_day("day", here.today))


def advice_page(material: Material, day: date, form: Form | None = None) -> Response:
    here, number, form = visit(), material.number, form or Form()
    with here.ledger.snapshot():
        morning = here.desk.mornings.latest(here.ledger, min(day, here.today))
        if morning is None or number not in morning.items:
            return show("no_advice.html", form.status, page=paged([material]))
        item = morning.items[number]
        advice = AnsweredAdvice(morning.day, item, here.ledger.advice.of(number, morning.day))
        entries = here.ledger.entries.latest(number, 10, imports=False)
        since = [e.content.action for e in entries if e.number > morning.record]
        return show(
            "material.html",
            form.status,
            form=form,
            morning=morning,
            material=item.material,
            advice=advice,
            letter=material_letter(morning.briefing, item),
            caption=item.stock and range_caption(here.mail_words, item.stock, item.material.case),
            is_latest=morning.day == here.ledger.records.last_day("decision", here.today),
            was_corrected=request.args.get("advice", advice.key) != advice.key,
            is_stale=bool(set(since) - {"accept", "decline"}) or _was_imported_since(morning),
        )


@routes.get("/chart.png")
@only("planner", "analyst", "auditor")
def chart() -> Response:
    here, number = visit(), _known_material().number
    morning = here.desk.mornings.latest(here.ledger, asked_day("day", here.today))
    item = morning.items.get(number) if morning else None
    if morning is None or item is None or not (item.stock or item.river):
        abort(404)
    png = here.desk.charts.png(morning, number, here.language, here.today)
    return Response(png, mimetype="image/png", headers={"Cache-Control": "private, max-age=3600"})


@routes.post("/material/<any(accept, change, decline, instead):verb>")
@only("planner")
def answer(verb: str) -> Response:
    here, form = visit(), Form.sent(request.form.get("form", verb))
    material = here.material(request.args.get("number"), to_change=True)
    day = asked_day("day", here.today)
    shown = answers.Shown(material.number, day, form.values.get("advice", ""))
    loads = form.numbers("loads")
    reason = form.text("reason", required=verb in ("decline", "instead"))
    reference = form.text("reference", required=False)
    is_own = verb in ("change", "instead")
    quantity_teu = form.quantity_teu("quantity", material) if is_own else None
    due = form.day("due") if is_own else None
    kind = form.order_type(material) if verb == "instead" else ""

    def make(keeper: Bookkeeper) -> Booking:
        if verb == "decline":
            return answers.decline(keeper, shown, reason, loads)
        details: dict[str, Any] = {
            "quantity_teu": quantity_teu,
            "reference": reference,
            "reason": reason,
        }
        if kind and due:
            return answers.add_order(keeper, shown.material, kind, due, instead_of=shown, **details)
        return answers.accept(keeper, shown, loads, due=due, **details)

    then = url_for(".material", number=material.number, day=day)
    if "list" in request.args:
        view = ("page", "find", "waiting", "on")
        kept: dict[str, Any] = {name: request.args.get(name) or None for name in view}
        then = url_for(".overview", **kept)
    return book(form, material, make, then) or advice_page(material, day, form)


@routes.post("/advise-again")
@only("planner")
def again() -> Response:
    here, form, number = visit(), Form.sent("again"), request.args.get("number")
    material = here.material(number, to_change=True) if number else None
    with form.faults_kept():
        if here.ledger.records.last_day("decision", here.today) != here.today:
            form.refuse("", translatable("Today's morning has not run yet. It will take this in."))
        form.check()
        advise_again(here.current.site, here.today, here.now)
        here.desk.mornings.latest(here.ledger, here.today)
        message = here.words.say("This is today's advice on the books as they are now.")
        return done(
            message, url_for(".material", number=number) if number else url_for(".overview")
        )
    if material:
        return advice_page(material, here.today, form)
    title = here.words.say("That could not be done")
    return show("refusal.html", form.status, title=title, lines=form.faults.values())


def _known_material() -> Material:
    """An auditor may read the mornings of a material that has since left the settings."""
    here, number = visit(), request.args.get("number", "")
    if here.person.sees_all and number not in here.site.materials:
        morning = here.desk.mornings.latest(here.ledger, asked_day("day", here.today))
        if morning and number in morning.items:
            return morning.items[number].material
    return here.material(number)


def _was_imported_since(morning: Morning) -> bool:
    return (visit().ledger.entries.last_standing("import") or 0) > morning.record
