"""What a mail server's refusal means: whose fault it is, and whether to try again."""

import re
from dataclasses import dataclass
from typing import Literal

Step = Literal["address", "message"]  # at RCPT, or after DATA


@dataclass(frozen=True)
class SendResult:
    """A deferred mail is worth another try; a refused one is not."""

    state: Literal["sent", "deferred", "refused"]
    detail: str = ""
    may_have_left: bool = False  # deferred, but the line broke after the message was handed over


@dataclass(frozen=True)
class _Cause:
    pattern: str
    meaning: str
    remedy: str
    only_at: Step | None = None


_ALLOW_US = "Ask the mail admin to let this machine send, or check mail.login."

# Refusals that say nothing about the recipient, whenever they come: Postfix holds back its no to
# a client or sender until RCPT, and Exchange until after DATA. The first that fits counts.
_OUR_SIDE = (
    _Cause(r"^530 ", "wants a login", "Check mail.login and mail.security."),
    _Cause(
        r"SendAsDenied|\b5\.2\.252\b|\b5\.7\.60\b|permissions? to send as",
        "does not let this login send as mail.sender",
        "Ask the mail admin for the Send As right, or make mail.sender the login's own address.",
    ),
    _Cause(
        r"SubmissionQuota|\b5\.1\.90\b|\b5\.4\.5\b|\b5\.7\.23[23]\b",
        "says that the sender's quota is used up",
        "Ask the mail admin to raise it, or use the company relay.",
    ),
    _Cause(
        r"^554 5\.2\.[02]\b",
        "does not let the sender's mailbox send now, as when it is over its quota",
        "Show this to the mail admin.",
        only_at="message",
    ),
    _Cause(
        r"Sender (address rejected|verify failed)|^\d+ 5\.1\.[78]\b",
        "refused the sender",
        "Check mail.sender, and ask the mail admin to allow it.",
    ),
    _Cause(
        r"Helo command rejected",
        "refused this machine's name",
        "Give the machine its full host name, or ask the mail admin to allow it.",
    ),
    _Cause(r"Client host\b|Client was not authenticated", "refused this machine", _ALLOW_US),
    _Cause(
        r"Relay(ing)? (access )?(denied|not permitted)|Unable to relay",
        "does not relay for this machine to that domain",
        f"{_ALLOW_US} Check the domain's spelling too.",
    ),
    _Cause(r"^\d+ 5\.7\.\d", "has a rule against this mail", _ALLOW_US, only_at="address"),
)


# Exchange's, and those of Postfix and Exim. One about a recipient's own rate is not among them.
_TOO_FAST = re.compile(
    r"^421 4\.4\.2\b|^4\d\d .*(submission rate|too much mail|too many messages)", re.I
)
_THROTTLED = "the server takes only so many mails a minute"


def throttled(code: int, text: bytes | str) -> SendResult | None:
    reply = reply_text(code, text)
    if not _TOO_FAST.search(reply):
        return None
    return SendResult("deferred", f"{_THROTTLED} ({reply}). The rest follow at that pace.")


def is_throttled(detail: str) -> bool:
    return detail.startswith(_THROTTLED)


def not_taken(step: Step, code: int, text: bytes | str) -> SendResult:
    if pause := throttled(code, text):
        return pause
    reply = reply_text(code, text)
    for cause in _OUR_SIDE:
        if cause.only_at in (None, step) and re.search(cause.pattern, reply, re.I):
            return SendResult("deferred", f"the server {cause.meaning} ({reply}). {cause.remedy}")
    if code < 500:
        return SendResult("deferred", f"the server cannot take the {step} now ({reply}).")
    remedy = (
        "Correct it in the settings. If the mailbox was at fault and is mended:"
        if step == "address"
        else "Show this to the mail admin. Once it is mended:"
    )
    detail = f"the server refused the {step} ({reply}). {remedy} `advisor run --retry-refused`."
    return SendResult("refused", detail)


def reply_text(code: int, text: bytes | str) -> str:
    return f"{code} {text if isinstance(text, str) else text.decode(errors='replace')}"
