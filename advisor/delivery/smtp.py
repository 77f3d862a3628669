"""Handing one message to the mail server, with an outcome for each recipient."""

import re
import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace

from advisor.delivery.login import Login, LoginError
from advisor.delivery.replies import SendResult, not_taken, reply_text, throttled
from advisor.site.mail_settings import MailSettings
from feeds.tls import CaFileError, distrust, tls_context

# RFC 5321, 4.5.3.2.6. A server that scans a mail may take this long to confirm it, and whoever
# gives up sooner and tries again delivers it twice.
_CONFIRMATION_WAIT_S = 600
_LONGEST_DETAIL = 600
_KEPT_END = 200  # of a longer detail, since the remedy follows the server's words


class _SetupError(Exception):
    """The cause and the remedy."""


# The errors of smtplib and ssl are OSErrors.
_FAULTS = (OSError, UnicodeError, LoginError, CaFileError, _SetupError)


def send(
    settings: MailSettings, raw_message: bytes, recipients: Sequence[str]
) -> dict[str, SendResult]:
    """Faults of the network, of TLS and of the login defer the mail: someone can mend them."""
    login = Login(settings)
    outcomes: dict[str, SendResult] = {}
    try:
        with _connected(settings, login) as smtp:
            _offer_envelope(smtp, settings.sender_address, recipients, outcomes)
            if accepted := [address for address in recipients if address not in outcomes]:
                outcomes |= dict.fromkeys(accepted, _hand_over(smtp, raw_message))
    except _FAULTS as error:
        for address in recipients:
            outcomes.setdefault(address, SendResult("deferred", _explain(error, settings)))
    return {
        address: replace(outcomes[address], detail=_printable(outcomes[address].detail, login))
        for address in recipients
    }


def check_server(settings: MailSettings, recipients: Sequence[str]) -> list[str]:
    """Go as far as one can without sending. The faults, each with its remedy."""
    login = Login(settings)
    outcomes: dict[str, SendResult] = {}
    try:
        with _connected(settings, login) as smtp:
            _offer_envelope(smtp, settings.sender_address, recipients, outcomes)
    except _FAULTS as error:
        if not outcomes:  # else it has hung up over those refusals
            return [_printable(_explain(error, settings), login)]
    return [
        _printable(f"for {address}, {outcome.detail}", login)
        for address, outcome in outcomes.items()
    ]


@contextmanager
def _connected(settings: MailSettings, login: Login) -> Iterator[smtplib.SMTP]:
    if settings.host is None:
        raise _SetupError("no mail server is set. Set mail.host.")
    address = settings.host, settings.server_port
    smtp = (
        smtplib.SMTP_SSL(
            *address, timeout=settings.timeout_s, context=tls_context(settings.ca_file)
        )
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
            smtp.starttls(context=tls_context(settings.ca_file))
            smtp.ehlo()
        login.perform(smtp)
        yield smtp
        with suppress(OSError):  # a rude goodbye does not undo an accepted mail
            smtp.quit()


def _offer_sender(smtp: smtplib.SMTP, sender: str) -> None:
    code, text = smtp.mail(sender)
    if code >= 500:
        raise _SetupError(
            f"the server refused the sender {sender} ({reply_text(code, text)}). "
            "Check mail.sender, mail.login and mail.security."
        )
    if code != 250:
        raise smtplib.SMTPResponseException(code, text)


def _offer_envelope(
    smtp: smtplib.SMTP, sender: str, recipients: Sequence[str], outcomes: dict[str, SendResult]
) -> None:
    """Fills `outcomes` with refusals as it goes, so that a broken connection loses no verdict."""
    _offer_sender(smtp, sender)
    for address in recipients:
        code, text = smtp.rcpt(address)
        if code not in (250, 251):
            outcomes[address] = not_taken("address", code, text)


def _hand_over(smtp: smtplib.SMTP, raw_message: bytes) -> SendResult:
    assert smtp.sock
    smtp.sock.settimeout(_CONFIRMATION_WAIT_S)
    try:
        code, text = smtp.data(re.sub(rb"\r?\n", b"\r\n", raw_message))
    except smtplib.SMTPDataError as error:
        return not_taken("message", error.smtp_code, error.smtp_error)
    except OSError:
        detail = "the connection broke before the server confirmed the mail."
        return SendResult("deferred", detail, may_have_left=True)
    finally:
        if smtp.sock:
            smtp.sock.settimeout(smtp.timeout)
    return (
        SendResult("sent", reply_text(code, text))
        if code == 250
        else not_taken("message", code, text)
    )


def _explain(error: Exception, settings: MailSettings) -> str:
    server = f"{settings.host}:{settings.server_port}"
    match error:
        case LoginError() | _SetupError():
            return str(error)
        case CaFileError():
            return f"{error}."
        case ssl.SSLCertVerificationError():
            return f"the certificate of {server} is not trusted: {distrust(error)}."
        case ssl.SSLError():
            return (
                f"TLS with {server} failed ({error.reason}). Check mail.security: "
                '"tls" usually goes with port 465, "starttls" with 587.'
            )
        case smtplib.SMTPResponseException():
            if pause := throttled(error.smtp_code, error.smtp_error):
                return pause.detail
            reply = reply_text(error.smtp_code, error.smtp_error)
            return f"{server} answered {reply}. If this lasts, show it to the mail admin."
        case smtplib.SMTPServerDisconnected() | TimeoutError():
            return (
                f"{server} hung up or gave no answer for {settings.timeout_s:g} s. "
                "If this lasts, check mail.port and mail.security."
            )
    cause = getattr(error, "strerror", None) or type(error).__name__
    return f"{server} cannot be reached ({cause}). Check mail.host, mail.port and the firewall."


def _printable(detail: str, login: Login) -> str:
    one_line = " ".join(login.redact(detail).split())
    text = "".join(filter(str.isprintable, one_line))
    if len(text) <= _LONGEST_DETAIL:
        return text
    return f"{text[: _LONGEST_DETAIL - _KEPT_END]} ... {text[-_KEPT_END:]}"
