"""Open orders, and what a planner records of one or of several."""

from collections.abc import Callable
from datetime import date

from flask import Blueprint, abort, request, url_for
from werkzeug.wrappers import Response

from advisor.orders import loads
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.web.access import only
from advisor.web.booking import book
from advisor.web.forms import Form
from advisor.web.pages.entries import books_page
from advisor.web.paging import is_sought, paged
from advisor.web.visit import show, visit
from policies.books.orders import Order
from policies.terms.material import Material

routes = Blueprint("orders", __name__)

_FOR_SEVERAL: dict[str, Callable[[Bookkeeper, list[int], date], Booking]] = {
    "receive": loads.receive,
    "move": loads.move,
    "cancel": loads.cancel,
}


@routes.get("/orders")
@only("planner", "analyst")
def overview() -> Response:
    here = visit()
    known = here.site.materials
    numbers = known.keys() if here.person.sees_all else here.person.materials
    if len(numbers) == 1:
        return books_page(here.material(next(iter(numbers))))
    listed = [
        (order_id, known[number].material)
        for order_id, number, reference in here.ledger.orders.open_index()
        if number in numbers and is_sought(known[number].material, reference)
    ]
    page = paged(listed)
    rows = [(here.ledger.orders.get(order_id), material) for order_id, material in page.rows]
    return show("orders.html", page=page, rows=[row for row in rows if row[0]])


@routes.get("/orders/<path:name>")
@only("planner", "analyst")
def order(name: str, form: Form | None = None) -> Response:
    here, form, found = visit(), form or Form(), _order(name)
    keeper = Bookkeeper(here.site, here.ledger, here.person.address, here.now)
    return show(
        "order.html",
        form.status,
        form=form,
        order=found,
        material=here.material(found.material),
        is_part_load=loads.may_sail_part_loaded(keeper, found),
        comes_light=loads.light_share(keeper, found, keeper.today) is not None,
    )


@routes.post("/orders/<name>/<any(receive, loaded, move, cancel):verb>")
@only("planner")
def change(name: str, verb: str) -> Response:
    form, found = Form.sent(verb), _order(name)
    material = visit().material(found.material, to_change=True)
    teu = form.quantity_teu("quantity", material) if verb in ("receive", "loaded") else 0.0
    if form.values.get("quantity") == visit().typed(found.coming_teu, material):
        teu = found.coming_teu  # the field shows it rounded
    day = form.day("due" if verb == "move" else "day", visit().today if verb == "cancel" else None)

    def make(keeper: Bookkeeper) -> Booking:
        if verb == "receive":
            follows = form.values.get("rest") != "never"
            return loads.receive(keeper, [found.id], day, teu, rest_follows=follows)
        if verb == "loaded":
            return loads.sail(keeper, found.id, teu, day)
        if verb == "move":
            return loads.move(keeper, [found.id], day)
        return loads.cancel(keeper, [found.id], day)

    then = url_for("entries.books", number=material.number)
    return book(form, material, make, then) or order(name, form)


@routes.get("/books/loads")
@only("planner")
def several() -> Response:
    material = visit().material(request.args.get("number"), to_change=True)
    ticked = {f"order-{number}": "on" for number in Form(request.args).numbers("orders")}
    what = request.args.get("do", "receive")
    return _several_page(material, Form({**ticked, "what": what}, "several"))


@routes.post("/books/loads")
@only("planner")
def change_several() -> Response:
    here, form = visit(), Form.sent("several")
    material = here.material(request.args.get("number"), to_change=True)
    own = here.ledger.books.on(material.number).orders
    ids = [order.id for order in own if form.has(f"order-{order.id}")]
    what = form.choice("what", _FOR_SEVERAL)
    day = form.day("day", here.today if what == "cancel" else None)
    record = _FOR_SEVERAL.get(what, loads.cancel)
    then = url_for("entries.books", number=material.number)
    made = book(form, material, lambda keeper: record(keeper, ids, day), then, {"due": "day"})
    return made or _several_page(material, form)


def _several_page(material: Material, form: Form) -> Response:
    orders = [order for order in visit().ledger.orders.open(material.number) if not order.cut]
    return show("several.html", form.status, form=form, material=material, orders=orders)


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
