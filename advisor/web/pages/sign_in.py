"""Confirming a browser by a mailed code, a person's sessions, and signing out."""

import re

from flask import Blueprint, redirect, request, session, url_for
from werkzeug.wrappers import Response

from advisor.sign_in.codes import DIGITS, LIFETIME, MOST_MAILS_PER_HOUR, MOST_TRIES, Codes
from advisor.sign_in.store import new_secret
from advisor.web.access import begin_session, only, public, this_page
from advisor.web.forms import Form
from advisor.web.visit import done, show, visit
from reports.wording.language import translatable

routes = Blueprint("sign_in", __name__)

_OWN_PATH = re.compile(r"/(?![/\\])[!-~]{0,2000}")
_WRONG_CODE = translatable(
    "That code does not work. Check it, or ask for a new one: a code ends after {minutes} minutes "
    "or {tries} tries."
)


def page(status: int = 200, form: Form | None = None) -> Response:
    """In place of any page that needs a sign-in, to which it then leads."""
    is_in_the_way = status == 401 and request.method == "GET"
    return show(
        "sign_in.html",
        status,
        form=form or Form(),
        next=this_page() if is_in_the_way else _next_page(),
        was_sending=status == 401 and request.method == "POST",
    )


def confirm_page(back: str) -> Response:
    """In place of a deed that needs a fresh code."""
    return show("confirm.html", 403, next=back)


@routes.get("/sign-in")
@public
def ask_for_code() -> Response:
    return page()


@routes.post("/sign-in")
@public
def send_code() -> Response:
    here, form = visit(), Form.sent()
    with form.faults_kept():
        address = form.text("address").lower()
        form.check()
        is_own = address == here.person.address
        is_welcome = is_own or not here.site.settings.web.has_sign_on
        Codes(here.site, here.now).ask(
            session.setdefault("asker", new_secret()),
            address,
            "signed_in" if is_own else "anyone",
            is_known=is_welcome and address in here.people,
        )
        session["asked_for"] = address
        here.desk.code_asked.set()
        return redirect(url_for(".ask_code", next=_next_page()), 303)
    return page(form.status, form)


@routes.get("/sign-in/code")
@public
def ask_code(form: Form | None = None) -> Response:
    if "asked_for" not in session:
        return redirect(url_for(".ask_for_code", next=_next_page()), 303)
    form = form or Form()
    return show(
        "code.html",
        form.status,
        form=form,
        address=session["asked_for"],
        next=_next_page(),
        digits=DIGITS,
        most_mails=MOST_MAILS_PER_HOUR,
    )


@routes.post("/sign-in/code")
@public
def enter_code() -> Response:
    here, form = visit(), Form.sent()
    with form.faults_kept():
        typed = re.sub(r"[\s-]", "", form.text("code"))
        if not re.fullmatch(f"[0-9]{{{DIGITS}}}", typed):  # a slip, which uses up no try
            form.refuse("code", translatable("The code has {digits} digits."), digits=DIGITS)
        form.check()
        address = Codes(here.site, here.now).redeem(session.get("asker", ""), typed)
        if address not in here.people:
            form.refuse("code", _WRONG_CODE, minutes=LIFETIME.seconds // 60, tries=MOST_TRIES)
        form.check()
        assert address
        begin_session(here, address)
        return redirect(_next_page(), 303)
    return ask_code(form)


@routes.get("/sessions")
@only("planner", "analyst", "auditor")
def sessions() -> Response:
    here = visit()
    return show("sessions.html", form=Form(), sessions=here.sessions.of(here.person.address))


@routes.post("/sessions/end")
@only("planner", "analyst", "auditor")
def end_sessions() -> Response:
    """Those that the page named, of the person's own."""
    here, named = visit(), Form.sent().numbers("sessions") or []
    here.sessions.end([it for it in here.sessions.of(here.person.address) if it.id in named])
    return done(here.words.say("Signed out there."), url_for(".sessions"))


@routes.post("/sign-out")
@public
def sign_out() -> Response:
    here = visit()
    here.sessions.end([here.session] if here.session else [])
    session.clear()
    return redirect(url_for(".ask_for_code"), 303)


def _next_page() -> str:
    """Only ever one of this desk."""
    asked = request.args.get("next", "")
    is_own = _OWN_PATH.fullmatch(asked) and asked.startswith(f"{request.script_root}/")
    return asked if is_own and "/.." not in asked else url_for("today.overview")
