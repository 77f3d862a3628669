"""Asking for a new link, and signing out."""

from flask import Blueprint, redirect, request, session, url_for
from werkzeug.wrappers import Response

from advisor.web.access import public
from advisor.web.forms import Form
from advisor.web.new_links import MOST_PER_HOUR
from advisor.web.visit import done, show, visit

routes = Blueprint("sign_in", __name__)


def page(status: int = 200, form: Form | None = None) -> Response:
    return show(
        "sign_in.html",
        status,
        form=form or Form(),
        has_expired="expired" in request.args,
        was_sending=status == 401 and request.method == "POST",
        by_sign_on=bool(visit().site.settings.web.user_header),
    )


@routes.get("/sign-in")
@public
def ask_for_link() -> Response:
    return page()


@routes.post("/sign-in")
@public
def send_link() -> Response:
    here, form = visit(), Form.sent()
    with form.faults_kept():
        address = form.text("address").lower()
        form.check()
        if address in here.current.people and not here.site.settings.web.user_header:
            here.desk.new_links.ask(here.site, address, here.now)
        message = here.words.say(
            "If the desk knows that address, a new link is on its way to it. It sends at most "
            "{count} an hour.",
            count=MOST_PER_HOUR,
        )
        return done(message, url_for(".ask_for_link"))
    return page(form.status, form)


@routes.post("/sign-out")
@public
def sign_out() -> Response:
    session.clear()
    return redirect(url_for(".ask_for_link"), 303)
