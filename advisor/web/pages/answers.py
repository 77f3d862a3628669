"""A planner's answer to the day's advice."""

from typing import Any

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from advisor.orders.answers import Answer, Followed, Shown, answer
from advisor.orders.ordering import NewOrder
from advisor.web.access import only
from advisor.web.booking import book, update_advice
from advisor.web.forms import Form, asked_day
from advisor.web.pages.today import advice_page
from advisor.web.visit import visit
from policies.terms.material import Material

routes = Blueprint("answers", __name__)


@routes.post("/material/<any(accept, change, decline, instead):verb>")
@only("planner")
def record(verb: str) -> Response:
    here, form = visit(), Form.sent(request.form.get("form", verb))
    material = here.material(request.args.get("number"), to_change=True)
    day = asked_day("day", here.today)
    shown = Shown(material.number, day, form.values.get("advice", ""))
    given = _ANSWERS[verb](form, material)
    then = url_for("today.material", number=material.number, day=day)
    if "list" in request.args:
        view = ("page", "find", "waiting", "on")
        kept: dict[str, Any] = {name: request.args.get(name) or None for name in view}
        then = url_for("today.overview", **kept, _anchor=f"row-{request.args['list']}")
    update_advice([material.number])
    made = book(form, material, lambda keeper: answer(keeper, shown, given), then)
    return made or advice_page(material, day, form)


def _as_advised(form: Form, _: Material) -> Answer:
    """Each kind of load may have an ERP number of its own, in a field named for its places."""
    places = form.numbers("loads")
    named = [
        Followed(places=own, reference=form.text(field, required=False))
        for field in form.values
        if field.startswith("reference-") and (own := Form({field: field}).numbers(field))
    ]
    rest = set(places) - {place for part in named for place in part.places}
    return Answer(followed=[*named, Followed(places=sorted(rest))])


def _otherwise(form: Form, material: Material) -> Answer:
    """Those of the form's loads that were not ordered are declined."""
    places = form.numbers("loads")
    quantity_teu = form.quantity_teu("quantity", material) if "quantity" in form.values else None
    is_several = len(form.numbers("of")) > 1
    if quantity_teu and is_several and form.choice("per", ("each", "in_all")) == "in_all":
        quantity_teu /= max(len(places), 1)
    part = Followed(
        places=places,
        quantity_teu=quantity_teu,
        due=form.day("due"),
        reference=form.text("reference", required=False),
    )
    declined = set(form.numbers("of")) - set(places)
    return Answer(followed=[part], declined=declined, reason=form.text("reason", required=False))


def _not_at_all(form: Form, _: Material) -> Answer:
    return Answer(declined=form.numbers("loads"), reason=form.text("reason"))


def _something_else(form: Form, material: Material) -> Answer:
    new = NewOrder(
        order_type=form.order_type(material),
        quantity_teu=form.quantity_teu("quantity", material),
        due=form.day("due"),
        reference=form.text("reference", required=False),
    )
    if not (places := form.numbers("loads")):
        form.choice("loads", ())
    return Answer(declined=places, instead=new, reason=form.text("reason"))


_ANSWERS = {
    "accept": _as_advised,
    "change": _otherwise,
    "decline": _not_at_all,
    "instead": _something_else,
}
