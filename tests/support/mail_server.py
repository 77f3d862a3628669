"""A real SMTP server on loopback, with TLS, logins and refusals."""

import asyncio
import base64
import email
import email.policy
import json
import re
import ssl
import threading
from dataclasses import dataclass

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

from tests.support.river_server import TOKEN

SENDER = "advisor@example.org"
PLANNER = "planner@example.org"
PASSWORD = "Paßwort-4711"


@dataclass(frozen=True)
class Received:
    recipients: list[str]
    raw: bytes

    @property
    def message(self):
        return email.message_from_bytes(self.raw, policy=email.policy.default)

    @property
    def subject(self):
        return str(self.message["Subject"])

    @property
    def message_id(self):
        return re.search(rb"^Message-ID:\s*(<.*>)", self.raw, re.M | re.I)[1].decode()

    @property
    def text(self):
        """The plain part, with line breaks and runs of spaces as single spaces."""
        return " ".join(self.message.get_body(["plain"]).get_content().split())


class MailServer:
    """With `security` other than "none", `folder` gets the private CA's certificate."""

    def __init__(self, security="none", *, folder=None, login=None, certified_for="127.0.0.1"):
        self.security = security
        self.login = login  # the one mechanism offered and required: PLAIN, LOGIN or XOAUTH2
        self.received = []
        self.refuse = {}  # address -> reply, such as "550 5.1.1 No such user"
        self.refuse_sender = self.refuse_message = self.refuse_login = None  # a reply each
        self.hang_up_after_taking = False  # so that the client cannot know whether the mail left
        self.on_step = lambda step: None  # called at "sender", "recipient" and "taken"
        self.ca_file = self.tls = None
        if security != "none":
            authority = trustme.CA()
            self.ca_file = folder / "ca.pem"
            authority.cert_pem.write_to_path(self.ca_file)
            self.tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            authority.issue_cert(certified_for).configure_cert(self.tls)

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        implicit_tls = self.tls if self.security == "tls" else None
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        # On its own thread, since a browser may hold this one's event loop.
        starting = self._loop.create_server(self._session, "127.0.0.1", 0, ssl=implicit_tls)
        self._server = asyncio.run_coroutine_threadsafe(starting, self._loop).result()
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def settings(self, **changes):
        """The [mail] keys that reach this server."""
        keys = {"host": "127.0.0.1", "port": self.port, "security": self.security}
        keys |= {"sender": SENDER, "recipients": [PLANNER], "ca_file": self.ca_file} | changes
        return {key: value for key, value in keys.items() if value is not None}

    def environment(self, **changes):
        return {
            f"ADVISOR_MAIL__{key.upper()}": (
                json.dumps(value) if isinstance(value, list | dict) else str(value)
            )
            for key, value in self.settings(**changes).items()
        }

    def to(self, address):
        return [mail for mail in self.received if address in mail.recipients]

    async def _close(self):
        self._server.close()
        sessions = asyncio.all_tasks() - {asyncio.current_task()}
        for session in sessions:
            session.cancel()
        await asyncio.gather(*sessions, return_exceptions=True)

    def _session(self):
        return SMTP(
            self,
            hostname="mail.example.org",
            tls_context=self.tls if self.security == "starttls" else None,
            require_starttls=self.security == "starttls",
            auth_require_tls=self.security == "starttls",
            auth_exclude_mechanism={"PLAIN", "LOGIN", "XOAUTH2"} - {self.login},
            authenticator=self._check_password,
            loop=self._loop,
        )

    def _check_password(self, server, session, envelope, mechanism, given):
        if not self.refuse_login and tuple(given) == (SENDER.encode(), PASSWORD.encode()):
            return AuthResult(success=True)
        # As careless as a server can be: it quotes what it was sent.
        echo = f"535 5.7.8 Wrong: {given.password.decode('ascii', 'ignore')}"
        return AuthResult(success=False, handled=False, message=self.refuse_login or echo)

    async def auth_XOAUTH2(self, server, args):  # noqa: N802 (aiosmtpd's names)
        given = base64.b64decode(args[1]) if args[1:] else await server.challenge_auth("")
        if not self.refuse_login and given == f"user={SENDER}\1auth=Bearer {TOKEN}\1\1".encode():
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False, message=self.refuse_login)

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        self.on_step("sender")
        if self.login and not session.authenticated:
            return "530 5.7.0 Authentication required"
        envelope.mail_from = address
        return self.refuse_sender or "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        self.on_step("recipient")
        if address in self.refuse:
            return self.refuse[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.refuse_message:
            return self.refuse_message
        self.received.append(Received(list(envelope.rcpt_tos), envelope.content))
        self.on_step("taken")
        if self.hang_up_after_taking:
            server.transport.abort()
        return "250 Queued"
