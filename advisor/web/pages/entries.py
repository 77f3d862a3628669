"""The books: open orders, and a planner's entries about them and about a material."""

from datetime import date

from flask import Blueprint, abort, request, url_for
from werkzeug.wrappers import Response

from advisor.ledger.entries import Entry
from advisor.ledger.orders import Order
from advisor.orders import answers, loads, materials, undoing
from advisor.orders.placing import may_sail_part_loaded
from advisor.web.access import only
from advisor.web.booking import book, entry_text
from advisor.web.forms import Form
from advisor.web.paging import is_sought, paged
from advisor.web.visit import show, visit
from policies.terms.material import Material

routes = Blueprint("entries", __name__)

_ENTRIES_SHOWN = 20


@routes.get("/orders")
@only("planner", "analyst")
def orders() -> Response:
    here = visit()
    known = here.site.materials
    numbers = known.keys() if here.person.sees_all else here.person.materials
    if len(numbers) == 1:
        return books_page(here.material(next(iter(numbers))))
    rows = [
        (order, known[order.material].material)
        for order in here.desk.open_orders.get(here.ledger, here.ledger.orders.open)
        if order.material in numbers and is_sought(known[order.material].material, order.reference)
    ]
    return show("orders.html", page=paged(rows))


@routes.get("/orders/<path:name>")
@only("planner", "analyst")
def order(name: str, form: Form | None = None) -> Response:
    form, found = form or Form(), _order(name)
    material = visit().material(found.material)
    return show(
        "order.html",
        form.status,
        form=form,
        order=found,
        material=material,
        rest_follows=not may_sail_part_loaded(found, material.case),
    )


@routes.post("/orders/<name>/<any(receive, move, cancel):verb>")
@only("planner")
def change_order(name: str, verb: str) -> Response:
    form, found = Form.sent(verb), _order(name)
    material = visit().material(found.material, to_change=True)
    then = url_for(".books", number=material.number)
    if verb == "receive":
        day, quantity_teu = form.day("day"), form.quantity_teu("quantity", material)
        if form.values["quantity"] == visit().typed(found.open_teu, material):
            quantity_teu = found.open_teu  # the field shows it rounded
        follows = form.values.get("rest") != "never"
        made = book(
            form,
            material,
            lambda keeper: loads.receive(keeper, found.id, day, quantity_teu, rest_follows=follows),
            then,
        )
    elif verb == "move":
        due = form.day("due")
        made = book(form, material, lambda keeper: loads.move(keeper, found.id, due), then)
    else:
        made = book(form, material, lambda keeper: loads.cancel(keeper, found.id), then)
    return made or order(name, form)


@routes.get("/books")
@only("planner", "analyst")
def books() -> Response:
    return books_page(visit().material(request.args.get("number")))


def books_page(material: Material, form: Form | None = None) -> Response:
    here, number, form = visit(), material.number, form or Form()
    ledger = here.ledger
    latest = ledger.entries.latest(number, _ENTRIES_SHOWN, imports=False)
    entries = [entry for entry in latest if entry.content.material == number]
    advised = ledger.records.index("decision", here.today, here.today)
    since = [e.content.action for e in entries if advised and e.number > advised[-1][0]]
    return show(
        "books.html",
        form.status,
        form=form,
        material=material,
        stock=ledger.stock.latest(number, here.today),
        orders=ledger.orders.open(number),
        unavailable=ledger.unavailable.since(here.today)[number],
        entries=entries,
        entry_text=entry_text,
        may_undo=may_undo,
        is_stale=bool(set(since) - {"accept", "decline"}),
    )


@routes.post("/books/count")
@only("planner")
def count() -> Response:
    form, material = Form.sent("set_stock"), _own_material()
    teu, day = form.quantity_teu("quantity", material, may_be_zero=True), form.day("day")
    return book(
        form,
        material,
        lambda keeper: materials.count_stock(keeper, material.number, teu, day),
        url_for(".books", number=material.number),
    ) or books_page(material, form)


@routes.post("/books/unavailable")
@only("planner")
def mark_unavailable() -> Response:
    form, material = Form.sent("unavailable"), _own_material()
    number, kind = material.number, form.order_type(material)
    first, last, reason = form.day("first"), form.day("last"), form.text("reason", required=False)
    return book(
        form,
        material,
        lambda keeper: materials.mark_unavailable(keeper, number, kind, first, last, reason),
        url_for(".books", number=number),
        {"day": "last"},
    ) or books_page(material, form)


@routes.post("/books/add")
@only("planner")
def add_order() -> Response:
    form, material = Form.sent("add"), _own_material()
    number, kind, due = material.number, form.order_type(material), form.day("due")
    teu = form.quantity_teu("quantity", material)
    placed: date | None = form.day("placed") if form.has("placed") else None
    reference = form.text("reference", required=False)
    return book(
        form,
        material,
        lambda keeper: answers.add_order(
            keeper, number, kind, due, quantity_teu=teu, reference=reference, placed=placed
        ),
        url_for(".books", number=number),
    ) or books_page(material, form)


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


def _order(name: str) -> Order:
    """By its id, or by the ERP's number, as a mail names it."""
    here = visit()
    is_id = name.isascii() and name.isdecimal() and len(name) < 10
    by_id = here.ledger.orders.get(int(name)) if is_id else None
    named = [by_id] if by_id else here.ledger.orders.by_reference(name)
    own = [order for order in named if here.person.may_see(order.material)]
    if not own:
        abort(404 if here.person.sees_all else 403)
    return min(own, key=lambda order: order.status != "open")


def _own_material() -> Material:
    return visit().material(request.args.get("number"), to_change=True)
