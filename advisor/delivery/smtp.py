"""Handing one message to the mail server, with an outcome for each recipient."""

import re
import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Literal

from advisor.delivery.login import Login, LoginError
from advisor.site.mail_settings import MailSettings

_LOGIN_REQUIRED = 530
_LONGEST_DETAIL = 600


@dataclass(frozen=True)
class SendResult:
    """A deferred mail is worth another try; a refused one is not."""

    state: Literal["sent", "deferred", "refused"]
    detail: str = ""
    may_have_left: bool = False  # deferred, but the line broke after the message was handed over


class _SetupError(Exception):
    """The cause and the remedy."""


_FAULTS = (OSError, UnicodeError, LoginError, _SetupError)  # smtplib's and ssl's are OSErrors


def send(
    settings: MailSettings, raw_message: bytes, recipients: Sequence[str]
) -> dict[str, SendResult]:
    """Faults of the network, of TLS and of the login defer the mail: someone can mend them."""
    login = Login(settings)
    outcomes: dict[str, SendResult] = {}
    try:
        with _connected(settings, login) as smtp:
            _transact(smtp, settings.sender_address, raw_message, recipients, outcomes)
    except _FAULTS as error:
        for address in recipients:
            outcomes.setdefault(address, SendResult("deferred", _explain(error, settings)))
    return {
        address: replace(outcomes[address], detail=_printable(outcomes[address].detail, login))
        for address in recipients
    }


def check_login(settings: MailSettings) -> str | None:
    """Connect, log in and offer the sender, but send nothing. The fault with its remedy, if any."""
    login = Login(settings)
    try:
        with _connected(settings, login) as smtp:
            _offer_sender(smtp, settings.sender_address)
    except _FAULTS as error:
        return _printable(_explain(error, settings), login)
    return None


@contextmanager
def _connected(settings: MailSettings, login: Login) -> Iterator[smtplib.SMTP]:
    if settings.host is None:
        raise _SetupError("no mail server is set. Set mail.host.")
    address = settings.host, settings.server_port
    smtp = (
        smtplib.SMTP_SSL(*address, timeout=settings.timeout_s, context=_tls_context(settings))
        if settings.security == "tls"
        else smtplib.SMTP(*address, timeout=settings.timeout_s)
    )
    with closing(smtp):
        smtp.ehlo_or_helo_if_needed()
        if settings.security == "starttls":
            if not smtp.has_extn("starttls"):
                raise _SetupError(
                    "the server does not offer STARTTLS, so nothing was sent. Check mail.port, "
                    'or set mail.security = "none" for a relay without encryption.'
                )
            smtp.starttls(context=_tls_context(settings))
            smtp.ehlo()
        login.perform(smtp)
        yield smtp
        with suppress(OSError):  # a rude goodbye does not undo an accepted mail
            smtp.quit()


def _tls_context(settings: MailSettings) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if settings.ca_file:
        try:
            context.load_verify_locations(settings.ca_file)
        except OSError:
            raise _SetupError(
                f"mail.ca_file, {settings.ca_file}, is missing or not a PEM certificate. "
                "Ask the mail admin for the CA's certificate as PEM."
            ) from None
    return context


def _offer_sender(smtp: smtplib.SMTP, sender: str) -> None:
    code, text = smtp.mail(sender)
    if code >= 500:
        raise _SetupError(
            f"the server refused the sender {sender} ({_reply(code, text)}). "
            "Check mail.sender, mail.login and mail.security."
        )
    if code != 250:
        raise smtplib.SMTPResponseException(code, text)


def _transact(
    smtp: smtplib.SMTP,
    sender: str,
    raw_message: bytes,
    recipients: Sequence[str],
    outcomes: dict[str, SendResult],
) -> None:
    """Fills `outcomes` as it goes, so that a broken connection loses no verdict."""
    _offer_sender(smtp, sender)
    for address in recipients:
        code, text = smtp.rcpt(address)
        if code not in (250, 251):
            outcomes[address] = _not_taken("address", code, text)
    accepted = [address for address in recipients if address not in outcomes]
    if not accepted:
        return
    outcomes |= dict.fromkeys(accepted, _hand_over(smtp, raw_message))


def _hand_over(smtp: smtplib.SMTP, raw_message: bytes) -> SendResult:
    try:
        code, text = smtp.data(re.sub(rb"\r?\n", b"\r\n", raw_message))
    except smtplib.SMTPDataError as error:
        return _not_taken("message", error.smtp_code, error.smtp_error)
    except OSError:
        detail = "the connection broke before the server confirmed the mail."
        return SendResult("deferred", detail, may_have_left=True)
    return (
        SendResult("sent", _reply(code, text)) if code == 250 else _not_taken("message", code, text)
    )


def _not_taken(what: str, code: int, text: bytes | str) -> SendResult:
    reply = _reply(code, text)
    if code == _LOGIN_REQUIRED:
        return SendResult("deferred", f"the server wants a login ({reply}). Check mail.login.")
    if code >= 500:
        remedy = "Check its spelling." if what == "address" else "Show this to the mail admin."
        then = "Once it is mended: `advisor run --retry-refused`."
        return SendResult("refused", f"the server refused the {what} ({reply}). {remedy} {then}")
    return SendResult("deferred", f"the server cannot take the {what} now ({reply}).")


def _explain(error: Exception, settings: MailSettings) -> str:
    server = f"{settings.host}:{settings.server_port}"
    match error:
        case LoginError() | _SetupError():
            return str(error)
        case ssl.SSLCertVerificationError():
            return (
                f"the certificate of {server} is not trusted ({error.verify_message}). "
                "Check mail.host; for a private CA, set mail.ca_file."
            )
        case ssl.SSLError():
            return (
                f"TLS with {server} failed ({error.reason}). Check mail.security: "
                '"tls" usually goes with port 465, "starttls" with 587.'
            )
        case smtplib.SMTPResponseException():
            reply = _reply(error.smtp_code, error.smtp_error)
            return f"{server} answered {reply}. If this lasts, show it to the mail admin."
        case smtplib.SMTPServerDisconnected() | TimeoutError():
            return (
                f"{server} hung up or gave no answer for {settings.timeout_s:g} s. "
                "If this lasts, check mail.port and mail.security."
            )
    cause = getattr(error, "strerror", None) or type(error).__name__
    return f"{server} cannot be reached ({cause}). Check mail.host, mail.port and the firewall."


def _reply(code: int, text: bytes | str) -> str:
    return f"{code} {text if isinstance(text, str) else text.decode(errors='replace')}"


def _printable(detail: str, login: Login) -> str:
    one_line = " ".join(login.redact(detail).split())
    return "".join(filter(str.isprintable, one_line))[:_LONGEST_DETAIL]
