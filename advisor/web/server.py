"""Serving the desk beside the caller, until the caller is done."""

import logging
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from flask import Blueprint
from waitress.server import create_server

from advisor.morning.failure import describe_unexpected
from advisor.morning.updating import send_corrections
from advisor.sign_in.store import cookie_key
from advisor.web.app import create_app
from advisor.web.code_mail import send_due_codes
from advisor.web.desk import Desk
from advisor.web.pages.uploads import LARGEST_UPLOAD_BYTES
from policies.errors import InputError, NotDoneError

_THREADS = 32  # most of them wait, for the ledger, while the others serve pages
_LOOK_EVERY_S = 2
_MOST_AHEAD, _AHEAD_AT_ONCE = 2000, 20  # materials

_log = logging.getLogger(__name__)


def listen_on(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise NotDoneError(
            f"The desk cannot listen on {host}:{port} ({error.strerror}). Stop what listens "
            "there, or change web.listen."
        ) from None


@contextmanager
def serving(
    desk: Desk, listener: socket.socket | None = None, *more_routes: Blueprint
) -> Iterator[None]:
    """By default on `web.listen`. Requests in hand are finished before it returns."""
    cookie_key(desk.current().site)  # a desk that can never work should fail now
    app = create_app(desk)
    for routes in more_routes:
        app.register_blueprint(routes)
    for name in app.jinja_env.list_templates():  # or each of the first visitors compiles them
        app.jinja_env.get_template(name)
    server: Any = create_server(
        app,
        sockets=[listener or listen_on(*desk.web.host_and_port)],
        url_prefix=desk.web.prefix,  # a proxy may pass the sub-path on, or strip it
        threads=_THREADS,
        connection_limit=400,
        max_request_body_size=2 * LARGEST_UPLOAD_BYTES,  # below this, the desk words the refusal
        asyncore_use_poll=True,
        ident="",
    )
    logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns of every short queue
    stopped = threading.Event()
    loop = threading.Thread(target=server.run, name="desk", daemon=True)
    reader = threading.Thread(target=_read_ahead, args=(desk, stopped), daemon=True)
    loop.start()
    reader.start()
    mailer = threading.Thread(target=_mail_codes, args=(desk, stopped), daemon=True)
    mailer.start()
    corrector = threading.Thread(target=_mail_corrections, args=(desk, stopped), daemon=True)
    corrector.start()
    _log.info("The desk listens on %s, for %s.", desk.web.listen, desk.web.url)
    try:
        yield
    finally:
        stopped.set()
        server.task_dispatcher.shutdown(timeout=desk.patience_s + 10)
        server.trigger.pull_trigger(lambda: server.asyncore.close_all(server._map))
        loop.join(5)
        desk.appraisals.close()
        reader.join()
        desk.code_asked.set()
        mailer.join(desk.patience_s)  # what it leaves is sent after the next start
        desk.advice_changed.set()
        corrector.join(desk.patience_s)


def _read_ahead(desk: Desk, stopped: threading.Event) -> None:
    """So that the first planners after a large morning do not wait for it to be worked out."""
    while not stopped.is_set():
        with suppress(Exception):  # a page meets the same fault, and says so
            _work_out_latest(desk, stopped)
        stopped.wait(_LOOK_EVERY_S)


def _work_out_latest(desk: Desk, stopped: threading.Event) -> None:
    site = desk.current().books
    with site.ledger() as ledger:
        if (day := ledger.records.last_day("decision", site.day_of(desk.clock()))) is None:
            return
        morning = desk.mornings.get(ledger, ledger.records.index("decision", day, day)[0][0])
    numbers = list(morning.decision.content.advice)[:_MOST_AHEAD]
    for start in range(0, len(numbers), _AHEAD_AT_ONCE):
        began = time.monotonic()
        morning.work_out(numbers[start : start + _AHEAD_AT_ONCE])
        if stopped.wait(time.monotonic() - began):  # which leaves half of the time to the pages
            return


def _mail_corrections(desk: Desk, stopped: threading.Event) -> None:
    """Apart from the request, which need not wait for a chart or a mail server."""
    while desk.advice_changed.wait() and not stopped.is_set():
        stopped.wait(_LOOK_EVERY_S)  # a planner's next entries may change it again
        desk.advice_changed.clear()
        try:
            site = desk.current().site
            with site.ledger() as ledger:
                send_corrections(site, ledger, desk.clock())
        except Exception as error:
            _log.error("No correction was mailed. %s", describe_unexpected(error))
        if stopped.is_set():
            return


def _mail_codes(desk: Desk, stopped: threading.Event) -> None:
    """Apart from the request, whose duration would give a known address away."""
    while not stopped.is_set():
        desk.code_asked.clear()
        try:
            send_due_codes(desk.current().books, desk.clock())
        except (InputError, NotDoneError):
            pass  # the desk is closed for the same cause, and logs it
        except Exception as error:
            _log.error("No sign-in code was sent. %s", describe_unexpected(error))
        desk.code_asked.wait(_LOOK_EVERY_S)
