"""Letting in the right people: by a personal link and then a cookie, or by a single sign-on."""

import time
from collections.abc import Callable
from contextlib import suppress
from ipaddress import IPv6Address, ip_address
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

from flask import abort, current_app, redirect, request, session, url_for
from werkzeug.wrappers import Response

from advisor.delivery.links import TOKEN_FIELD, Links
from advisor.site.web_settings import WebSettings
from advisor.web.people import Role
from advisor.web.visit import Visit
from reports.wording.language import LOCALES

_View = TypeVar("_View", bound=Callable[..., Any])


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


def admit(visit: Visit) -> Response | None:
    """Sets the visit's person and language. A response takes the place of the page."""
    web = visit.site.settings.web
    address = _signed_on(web) if web.user_header else _in_session(web)
    if person := visit.current.people.get(address):
        if session.get("address") != address:  # a form shown to one person is no use to the next
            _begin_session(address)
        visit.person = person
        visit.language = visit.site.settings.mail.language_of(address)
    if request.args.get("language") in LOCALES:
        session["language"] = request.args["language"]
    visit.language = session.get("language", visit.language)
    if TOKEN_FIELD in request.args and request.method in ("GET", "HEAD"):
        return _exchange(visit, request.args[TOKEN_FIELD])
    view = current_app.view_functions.get(request.endpoint or "")
    if getattr(view, "is_public", False):
        return None
    if not person:
        abort(403 if address and web.user_header else 401)
    if view and not person.roles & getattr(view, "roles", frozenset()):
        abort(403)
    return None


def this_page(**changes: str) -> str:
    """Its address on this host, without a link's token."""
    fields = {name: value for name, value in request.args.items() if name != TOKEN_FIELD}
    query = urlencode(fields | changes)
    path = request.script_root + "/" + quote(request.path.lstrip("/"))
    return f"{path}?{query}" if query else path


def _exchange(visit: Visit, token: str) -> Response:
    """Nothing is used up, since a mail scanner may have opened the link first."""
    if not visit.site.settings.web.user_header:
        address = Links(visit.site).address_in(token)
        if address is not None and address in visit.current.people:
            _begin_session(address)
        elif not visit.person.address:
            return redirect(url_for("sign_in.ask_for_link", expired=1), 303)
    return redirect(this_page(), 303)


def _begin_session(address: str) -> None:
    if session.get("address") != address:
        session.clear()
    session.update(address=address, since=time.time())


def _in_session(web: WebSettings) -> str:
    is_fresh = time.time() - session.get("since", 0) < web.session_hours * 3600
    return str(session.get("address", "")) if is_fresh else ""


def _signed_on(web: WebSettings) -> str:
    """Judged by the connection's own address, which no header can change."""
    with suppress(ValueError):
        peer = ip_address(request.remote_addr or "")
        if isinstance(peer, IPv6Address):
            peer = peer.ipv4_mapped or peer
        if any(peer in network for network in web.proxy_networks):
            return request.headers.get(web.user_header, "").strip().lower()
    return ""
