"""Letting in the right people: by the session of a confirmed browser, or by a single sign-on."""

from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

from flask import abort, current_app, request, session
from werkzeug.exceptions import Forbidden

from advisor.people.roles import Role
from advisor.sign_in.proxy import SECRET_HEADER, is_from_proxy
from advisor.web.visit import Visit
from reports.wording.language import LOCALES

# What a User-Agent holds, and its name for people. The first that fits counts.
_BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = {name: name for name in ("iPhone", "iPad", "Android", "Windows", "Mac", "Linux")}

_View = TypeVar("_View", bound=Callable[..., Any])


class CodeNeeded(Forbidden):
    """The person may do this, but only soon after entering a code."""

    def __init__(self, back: str) -> None:
        super().__init__()
        self.back = back  # the page to which the code then leads


def only(*roles: Role) -> Callable[[_View], _View]:
    """A route without this or `public` is closed to everyone."""

    def marked(view: _View) -> _View:
        vars(view)["roles"] = frozenset(roles)
        return view

    return marked


def public(view: _View) -> _View:
    vars(view)["is_public"] = True
    return view


def takes_files(largest_bytes: int) -> Callable[[_View], _View]:
    """Lifts the limit on a request's size, for those whom the route admits."""

    def marked(view: _View) -> _View:
        vars(view)["largest_body_bytes"] = largest_bytes
        return view

    return marked


def admit(visit: Visit) -> None:
    """Sets the visit's session, person and language, and aborts if the route is not theirs."""
    has_sign_on = visit.site.settings.web.has_sign_on
    found = visit.sessions.find(session["token"]) if "token" in session else None
    address = _signed_on(visit) if has_sign_on else found.address if found else ""
    if person := visit.people.get(address) if address else None:
        _belong_to(address)
        visit.person = person
        visit.language = visit.site.settings.mail.language_of(address)
        if found and found.address == address:
            visit.session = found
            session.modified |= visit.sessions.note_use(found)
    if request.args.get("language") in LOCALES:
        session["language"] = request.args["language"]
    visit.language = session.get("language", visit.language)
    view = current_app.view_functions.get(request.endpoint or "")
    if getattr(view, "is_public", False):
        return
    if not person:
        abort(403 if address and has_sign_on else 401)
    if view and not person.roles & getattr(view, "roles", frozenset()):
        abort(403)


def begin_session(visit: Visit, address: str) -> None:
    """For a browser that has just shown that it is that person's."""
    token = visit.sessions.begin(address, _browser_name(), session.get("token", ""))
    _belong_to(address)
    session.pop("asked_for", None)
    session["token"], session.permanent = token, True


def require_fresh_code(visit: Visit, back: str) -> None:
    if not visit.has_fresh_code:
        raise CodeNeeded(back)


def this_page(**changes: str) -> str:
    """Its address on this host."""
    query = urlencode(request.args.to_dict() | changes)
    path = request.script_root + "/" + quote(request.path.lstrip("/"))
    return f"{path}?{query}" if query else path


def _belong_to(address: str) -> None:
    """A form that was shown to one person is of no use to the next."""
    if session.get("address") != address:
        language = None if "address" in session else session.get("language")
        session.clear()
        session.update({"address": address} | ({"language": language} if language else {}))


def _signed_on(visit: Visit) -> str:
    web, secret = visit.site.settings.web, request.headers.get(SECRET_HEADER, "")
    if is_from_proxy(web, request.remote_addr or "", secret):
        return request.headers.get(web.user_header, "").strip().lower()
    return ""


def _browser_name() -> str:
    agent = request.user_agent.string
    found = ([name for mark, name in it.items() if mark in agent] for it in (_BROWSERS, _SYSTEMS))
    return ", ".join(names[0] for names in found if names)
