"""A material's books, and a planner's entries about it as a whole."""

from collections.abc import Callable
from datetime import date

from flask import Blueprint, abort, request, url_for
from werkzeug.wrappers import Response

from advisor.ledger.entries import Entry
from advisor.orders import figures, order_types, standing, undoing
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.ordering import NewOrder, add_order
from advisor.web.access import only
from advisor.web.booking import book, update_advice
from advisor.web.entry_words import entry_text
from advisor.web.forms import Form
from advisor.web.letters import AnsweredAdvice
from advisor.web.visit import show, visit
from policies.terms.material import Material
from reports.wording.notices import notice_sentence

routes = Blueprint("entries", __name__)

_ENTRIES_SHOWN = 20


@routes.get("/books")
@only("planner", "analyst")
def books() -> Response:
    return books_page(visit().material(request.args.get("number")))


def books_page(material: Material, form: Form | None = None) -> Response:
    here, number, form = visit(), material.number, form or Form()
    ledger = here.ledger
    update_advice([number])
    with ledger.snapshot():
        own, today = ledger.books.on(number), ledger.books.on(number, here.today)
        morning = here.desk.mornings.of(ledger, number, here.today)
        is_todays = morning is not None and morning.day == here.today
        held = [*standing.held_notices(today, material), *standing.order_notices(today, here.today)]
        ended = (order for order in own.orders if order.status != "open")
        return show(
            "books.html",
            form.status,
            form=form,
            material=material,
            advice=AnsweredAdvice.of(morning, number, ledger.advice.of(number, here.today))
            if morning and is_todays
            else None,
            held=[notice_sentence(here.mail_words, n, material, here.today) for n in held],
            held_key=standing.held_key(today) if any(notice.is_held for notice in held) else None,
            stock=today.stock,
            received_teu=sum(receipt.quantity_teu for receipt in standing.receipts(today)),
            orders=own.open_orders,
            ended=sorted(ended, key=lambda order: order.ended or date.min, reverse=True),
            unavailable=[ban for ban in own.unavailable if ban.last >= here.today],
            prices=[price for price in own.prices if (price.change.last or date.max) >= here.today],
            entries=ledger.entries.of_material(number, _ENTRIES_SHOWN),
            entry_text=entry_text,
            may_undo=may_undo,
        )


@routes.post("/books/count")
@only("planner")
def count() -> Response:
    form, material = Form.sent("set_stock"), _own_material()
    teu, day = form.quantity_teu("quantity", material, may_be_zero=True), form.day("day")
    return _book(form, material, lambda it: figures.count_stock(it, material.number, teu, day))


@routes.post("/books/confirm")
@only("planner")
def confirm() -> Response:
    form, material = Form.sent("confirm"), _own_material()
    number, key = material.number, form.values.get("figure", "")
    then = url_for("today.material", number=number)
    made = book(form, material, lambda keeper: figures.confirm(keeper, [number], key), then)
    return made or books_page(material, form)


@routes.post("/books/unavailable")
@only("planner")
def mark_unavailable() -> Response:
    form, material = Form.sent("unavailable"), _own_material()
    number, kind = material.number, form.order_type(material)
    days, reason = (form.day("first"), form.day("last")), form.text("reason", required=False)
    too = form.has("booked_too")
    return _book(
        form,
        material,
        lambda it: order_types.mark_unavailable(it, number, kind, days, reason, booked_too=too),
        {"day": "last"},
    )


@routes.post("/books/price")
@only("planner")
def reprice() -> Response:
    form, material = Form.sent("price"), _own_material()
    number, kind = material.number, form.order_type(material)
    fields = order_types.PriceFigures._fields
    stated = order_types.PriceFigures(*(form.number(f) if form.has(f) else None for f in fields))
    days = form.day("first"), form.day("last") if form.has("last") else None
    reason = form.text("reason", required=False)
    return _book(
        form,
        material,
        lambda keeper: order_types.reprice(keeper, number, kind, stated, days, reason),
        {"day": "last", "quantity": "rate"},
    )


@routes.post("/books/add")
@only("planner")
def add() -> Response:
    form, material = Form.sent("add"), _own_material()
    new = NewOrder(
        order_type=form.order_type(material),
        due=form.day("due"),
        quantity_teu=form.quantity_teu("quantity", material),
        reference=form.text("reference", required=False),
    )
    placed = form.day("placed") if form.has("placed") else None
    return _book(form, material, lambda keeper: add_order(keeper, material.number, new, placed))


@routes.post("/entries/<int(max=1000000000000):number>/undo")
@only("planner")
def undo(number: int) -> Response:
    here, form = visit(), Form.sent("undo")
    entry = here.ledger.entries.get(number)
    if entry is None or not may_undo(entry):
        abort(403)
    material = here.material(entry.content.material) if entry.content.material else None
    then = url_for(".books", number=material.number) if material else url_for("uploads.choose")
    if made := book(form, material, lambda keeper: undoing.undo(keeper, number), then):
        return made
    if material:
        return books_page(material, form)
    title = here.words.say("That could not be done")
    return show("refusal.html", form.status, title=title, lines=form.faults.values())


def may_undo(entry: Entry) -> bool:
    """An import spans materials, so only whoever made it may take it back."""
    person, content = visit().person, entry.content
    if content.action == "import":
        return content.by == person.address
    return content.action not in ("undo", "carry_over") and person.plans(content.material)


def _book(
    form: Form,
    material: Material,
    make: Callable[[Bookkeeper], Booking],
    fields: dict[str, str] | None = None,
) -> Response:
    then = url_for(".books", number=material.number)
    return book(form, material, make, then, fields) or books_page(material, form)


def _own_material() -> Material:
    return visit().material(request.args.get("number"), to_change=True)
