"""What an offer is worth, and one more tap to record it with that answer as its reason."""

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from advisor.morning.gathering import gather
from advisor.orders.bookkeeper import Booking, Bookkeeper, is_rehearsal
from advisor.orders.loads import cancel
from advisor.orders.ordering import NewOrder, add_order
from advisor.web.access import only
from advisor.web.booking import book
from advisor.web.forms import Form
from advisor.web.visit import show, visit
from advisor.worth.asking import Asker, OfferError
from policies.day.state import ORDER_WEEK
from policies.errors import NotDoneError
from reports.wording import worth as wording
from training.worth.offers import Cancellation, ExtraLoad, Offer, slots_of

routes = Blueprint("worth", __name__)

_PATIENCE_S = 8  # then the page says that it is still being worked out, and asks again


@routes.get("/worth")
@only("planner", "analyst")
def ask() -> Response:
    here, asker, form = visit(), _asker(to_change=False), Form.sent(request.args.get("ask", "load"))
    try:
        futures = asker.futures()
    except NotDoneError as error:
        return _page(asker, form, cause=str(error))
    if "ask" not in request.args:
        here.desk.appraisals.prepare(futures)
    elif offer := _offer(asker, form):
        worth = here.desk.appraisals.answer(asker.question(offer), _PATIENCE_S)
        page = _page(asker, form, worth=worth, is_waiting=worth is None)
        if worth is None:
            page.headers["Refresh"] = "1"
        return page
    return _page(asker, form)


@routes.post("/worth")
@only("planner")
def record() -> Response:
    form, asker = Form.sent(request.form.get("ask", "load")), _asker(to_change=True)
    reason, case, day = form.text("reason"), asker.material.case, asker.day
    offer = _offer(asker, form)

    def make(keeper: Bookkeeper) -> Booking:
        if isinstance(offer, Cancellation):
            return cancel(keeper, [offer.order.id], reason=reason)
        assert isinstance(offer, ExtraLoad)
        new = NewOrder(
            order_type=(offer.order_type or case.barge).name,
            due=offer.due,
            quantity_teu=offer.quantity_teu,
            price=offer.price_basis(case, day),
            is_sure=offer.order_type is None,
            is_extra=True,
        )
        return add_order(keeper, asker.number, new, reason=reason)

    form.choice("ask", ("load", "cancel"))
    then = url_for("entries.books", number=asker.number)
    return book(form, asker.material, make, then, {"quantity": ""}) or _page(asker, form)


def _asker(*, to_change: bool) -> Asker:
    here = visit()
    number = here.material(request.args.get("number"), to_change=to_change).number
    day = here.ledger.records.last_day("decision", here.today)
    day = day if day and is_rehearsal(here.site, here.ledger, here.today) else here.today
    with here.ledger.snapshot():
        gathered = gather(here.site, here.ledger, day, numbers=[number])
        return Asker.of(gathered, here.ledger, number, here.mail_words.as_of(day))


def _offer(asker: Asker, form: Form) -> Offer | None:
    """None if the form has faults."""
    with form.faults_kept():
        try:
            return _read_offer(asker, form)
        except OfferError as error:
            form.faults[error.field] = str(error)
            form.check()
    return None


def _read_offer(asker: Asker, form: Form) -> Offer:
    rate_eur, fee_eur = (form.number(it) if form.has(it) else None for it in ("rate", "fee"))
    if form.name == "cancel":
        order = form.choice("cancel", [str(order.id) for order in asker.open_loads])
        form.check()
        return asker.cancellation(int(order), fee_eur)
    if form.name == "slots":
        most, until = form.whole_number("slots", 0, 1000), form.day("until")
        form.check()
        return asker.other_slots(form.values.get("limit", ""), most, until, fee_eur)
    form.name = "load"
    teu, due = form.quantity_teu("load", asker.material), form.day("due")
    form.check()
    return asker.extra_load(teu, due, form.values.get("type", ""), rate_eur)


def _page(asker: Asker, form: Form, **values: object) -> Response:
    slots = slots_of(asker.material.case).items()
    return show(
        "worth.html",
        form.status,
        **{"worth": None, "is_waiting": False, "cause": ""} | values,
        form=form,
        asker=asker,
        material=asker.material,
        slots=[(name, each.most, each.scope == ORDER_WEEK) for name, each in slots],
        wording=wording,
    )
