"""The Flask application: its guards, its headers, and what it shows when a page cannot be."""

import logging
import re
import sqlite3
from datetime import timedelta

from flask import Flask, Request, g, request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from flask_wtf.csrf import CSRFError, CSRFProtect
from jinja2 import StrictUndefined
from markupsafe import Markup
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from advisor.ledger.database import LedgerBusyError
from advisor.morning.failure import describe_unexpected
from advisor.sign_in.proxy import proxy_secret
from advisor.sign_in.sessions import FRESH_FOR
from advisor.sign_in.store import cookie_key
from advisor.web.access import CodeNeeded, admit, this_page
from advisor.web.desk import Desk
from advisor.web.forms import BUSY
from advisor.web.page_queue import PageQueue
from advisor.web.pages import (
    answers,
    audit,
    deputies,
    entries,
    level,
    orders,
    policies,
    reports,
    sign_in,
    today,
    uploads,
    what_if,
    worth,
)
from advisor.web.visit import Visit, show, visit
from policies.errors import InputError, NotDoneError
from reports.mail.letter import one_line
from reports.mail.links import ACTION_LABELS, desk_path
from reports.wording.file_messages import file_message
from reports.wording.language import capitalised, translatable
from reports.wording.notices import notice_sentence
from reports.wording.orders import load_text, material_text, order_type_text

_PAGES = (
    sign_in,
    today,
    answers,
    entries,
    orders,
    uploads,
    what_if,
    worth,
    deputies,
    level,
    policies,
    reports,
    audit,
)
_EVERYDAY = ("today.overview", "today.material", "orders.overview", "entries.books")
_BOOKING = ("answers", "entries", "orders")
_PAGE_PATIENCE_S = 1.0
_LARGEST_FORM_BYTES = 100_000  # a route that takes files states its own limit
_IN_A_QUANTITY = re.compile(r"(?<=\d) (?=(?:t|TEU|cm|EUR|%|€|×)(?!\w))|(?<=×) (?=\d)")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "X-Robots-Tag": "noindex",
}
_REFUSALS = {
    403: (
        translatable("This page is not open to you"),
        translatable("It belongs to another role or material. Ask whoever runs the service."),
    ),
    404: (translatable("There is no such page"), translatable("Check the address.")),
    413: (
        translatable("That is too large"),
        translatable("Nothing was recorded. The page from which you came states the limit."),
    ),
}
_NOT_UNDERSTOOD = (
    translatable("The desk did not understand that"),
    translatable("Nothing was recorded. Start again from the first page."),
)
_FAILED = translatable("That could not be done")

_log = logging.getLogger(__name__)


class _Cookies(SecureCookieSessionInterface):
    """Signed with the site's key as it is now. Whether one still lets in, the server decides."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        try:
            site = self._desk.current().site
            app.secret_key = cookie_key(site)
            app.permanent_session_lifetime = timedelta(hours=site.settings.web.session_hours + 1)
            if site.settings.web.has_sign_on:
                proxy_secret(site.settings.web)
        except (InputError, NotDoneError) as error:
            g.closed = error
            return None
        return super().open_session(app, request)


def create_app(desk: Desk) -> Flask:
    app = Flask(__package__)
    app.session_interface = _Cookies(desk)
    app.config.update(
        MAX_CONTENT_LENGTH=_LARGEST_FORM_BYTES,
        SEND_FILE_MAX_AGE_DEFAULT=600,
        SESSION_COOKIE_NAME="kaub_desk",
        SESSION_COOKIE_PATH=desk.web.prefix or "/",
        SESSION_COOKIE_SAMESITE="Lax",  # "Strict" would withhold it after a click in a mail
        SESSION_COOKIE_SECURE=desk.web.is_encrypted,
        SESSION_REFRESH_EACH_REQUEST=False,  # a slow reply would bring an old cookie back
        WTF_CSRF_CHECK_DEFAULT=False,  # checked below, once it is known who may send how much
        WTF_CSRF_SSL_STRICT=False,  # it wants a Referer, and no page sends one
        WTF_CSRF_TIME_LIMIT=None,  # a form lasts as long as its session
    )
    app.url_map.strict_slashes = app.url_map.merge_slashes = False  # their redirects say http://
    csrf = CSRFProtect(app)
    pages, entries_due = PageQueue(_PAGE_PATIENCE_S), PageQueue(desk.patience_s)
    for page in _PAGES:
        app.register_blueprint(page.routes)
    _prepare_templates(app)

    @app.before_request
    def guard() -> Response | None:
        g.visit = Visit(desk)
        if request.endpoint == "static":
            return None
        if "closed" in g:
            _log.error("The desk is closed. %s", g.closed)
            remedy = translatable("Its settings need mending. Tell whoever runs the service.")
            return _refusal(503, translatable("The desk is closed"), remedy)
        admit(g.visit)
        view = app.view_functions.get(request.endpoint or "")
        request.max_content_length = getattr(view, "largest_body_bytes", _LARGEST_FORM_BYTES)
        if view:
            csrf.protect()
        if request.endpoint in _EVERYDAY:
            g.visit.resources.enter_context(pages.turn())
        elif request.method == "POST" and request.blueprint in _BOOKING:
            # SQLite lets waiting writers in by chance, so among many one could wait in vain.
            g.visit.resources.enter_context(entries_due.turn())
        return None

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    @app.teardown_request
    def close(_: BaseException | None) -> None:
        if "visit" in g:
            visit().resources.close()

    app.register_error_handler(Exception, _explain)
    return app


def _prepare_templates(app: Flask) -> None:
    environment = app.jinja_env
    environment.undefined = StrictUndefined
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.finalize = _shown

    def say(message: str, /, **values: object) -> str:
        return visit().words.say(message, **values)

    def plural(one: str, many: str, count: float, /, **values: object) -> str:
        return visit().words.plural(one, many, count, **values)

    environment.filters["notice_sentence"] = lambda notice, material, day: notice_sentence(
        visit().mail_words.as_of(day, visit().today), notice, material, day
    )
    environment.filters["material_text"] = material_text
    environment.filters["file_message"] = lambda text: file_message(visit().mail_words, text)
    environment.tests["confirmable"] = lambda entry: any(a.kind == "confirm" for a in entry.actions)
    environment.globals.update(
        say=say,
        plural=plural,
        visit=visit,
        this_page=this_page,
        fresh_minutes=FRESH_FOR.seconds // 60,
        action_labels=ACTION_LABELS,
        desk_path=desk_path,
        material_text=material_text,
        load_text=lambda teu, mode, material: load_text(visit().mail_words, teu, mode, material),
        type_text=lambda kind: capitalised(order_type_text(visit().mail_words, kind)),
    )


def _shown(value: object) -> str:
    """A quantity stays on one line with its unit, and with its number of loads."""
    return (
        value if isinstance(value, Markup) else _IN_A_QUANTITY.sub("\u00a0", one_line(str(value)))
    )


def _explain(error: Exception) -> Response:
    match error:
        case CSRFError():
            remedy = translatable(
                "Nothing was recorded. Go back, reload the page and send it again."
            )
            return _refusal(400, translatable("This form is out of date"), remedy)
        case CodeNeeded():
            return sign_in.confirm_page(error.back)
        case HTTPException(code=401):
            return sign_in.page(401)
        case HTTPException(code=int(code)):
            return _refusal(code, *_REFUSALS.get(code, _NOT_UNDERSTOOD))
        case LedgerBusyError():
            return _refusal(503, _FAILED, BUSY)
        case InputError() | NotDoneError():
            status = 400 if isinstance(error, InputError) else 503
            return _refusal(status, _FAILED, cause=str(error))
    kind = "The ledger failed" if isinstance(error, sqlite3.Error) else "This is a bug"
    _log.error("%s, at %s: %s", kind, request.endpoint, describe_unexpected(error))
    return _refusal(500, _FAILED, translatable("The service's log has the cause."))


def _refusal(status: int, title: str, remedy: str = "", cause: str = "") -> Response:
    words = visit().words
    lines = [*cause.splitlines(), words.say(remedy)] if remedy else cause.splitlines()
    return show("refusal.html", status, title=words.say(title), lines=lines)
