"""Naming a deputy for a period."""

from flask import Blueprint, url_for
from werkzeug.wrappers import Response

from advisor.people.deputies import (
    DeputyContent,
    end_deputy,
    name_deputy,
    namings,
    possible_deputies,
)
from advisor.web.access import only
from advisor.web.forms import Form
from advisor.web.visit import done, show, visit
from reports.wording.language import translatable

routes = Blueprint("deputies", __name__)

_LONGEST_DAYS = 366


@routes.get("/deputies")
@only("planner")
def overview(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    address = here.person.address
    coming = [(record, it) for record, it in namings(here.ledger).items() if it.last >= here.today]
    coming.sort(key=lambda row: row[1].first)
    return show(
        "deputies.html",
        form.status,
        form=form,
        own=[(record, naming) for record, naming in coming if naming.planner == address],
        for_others=[naming for _, naming in coming if naming.deputy == address],
        choices={"": ""} | {name: name for name in _choices()},
    )


@routes.post("/deputies")
@only("planner")
def name() -> Response:
    here, form = visit(), Form.sent()
    with form.faults_kept():
        deputy, first, last = form.choice("deputy", _choices()), form.day("first"), form.day("last")
        if last < max(first, here.today):
            form.refuse("last", translatable("This is before the first day, or has passed."))
        elif (last - first).days >= _LONGEST_DAYS and "first" not in form.faults:
            form.refuse("last", translatable("Name a deputy for at most a year."))
        form.check()
        naming = DeputyContent(
            planner=here.person.address, deputy=deputy, first=max(first, here.today), last=last
        )
        name_deputy(here.site, here.ledger, naming, here.now)
        message = here.words.say("{name} is named. Please tell them.", name=deputy)
        return done(message, url_for(".overview"))
    return overview(form)


@routes.post("/deputies/<int(max=999999999999):record>/end")
@only("planner")
def end(record: int) -> Response:
    here = visit()
    end_deputy(here.site, here.ledger, here.person.address, record, here.now)
    return done(here.words.say("It is taken back."), url_for(".overview"))


def _choices() -> list[str]:
    """None for someone who plans only as a deputy."""
    here = visit()
    own = here.current.people.get(here.person.address)
    if own is None or not own.materials:
        return []
    return sorted(possible_deputies(here.site, here.current.people) - {own.address})
