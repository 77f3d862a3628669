"""How a mail offers an action: as a command, or as a link to the desk.

A link lets its holder in, so the mail that the ledger keeps has only placeholders. They become
one recipient's links as the mail is sent.
"""

import hashlib
import html
import re
from collections.abc import Callable
from dataclasses import dataclass
from email.message import EmailMessage
from typing import NamedTuple
from urllib.parse import quote, urlencode

from reports.wording.commands import Action, ActionKind
from reports.wording.language import Words, translatable


class Offer(NamedTuple):
    text: str
    url: str = ""  # without one, the text is a command


Offering = Callable[[Action], Offer | None]

# A visit records nothing, so each label names the page that it opens, and claims no deed.
ACTION_LABELS: dict[ActionKind, str] = {
    "open": translatable("Open the advice"),
    "accept": translatable("Answer this advice"),
    "decline": translatable("Say why not"),
    "set_stock": translatable("Enter the stock"),
    "receive": translatable("Record the receipt"),
    "move": translatable("Give a new date"),
    "cancel": translatable("Cancel the order"),
}


def as_command(action: Action) -> Offer | None:
    return Offer(str(action)) if str(action) else None


@dataclass(frozen=True)
class AsLink:
    """What the desk has no page for is a job for whoever runs the service, and stays a command."""

    words: Words
    base: str  # what stands before a path of the desk

    def __call__(self, action: Action) -> Offer | None:
        if action.kind not in ACTION_LABELS:
            return as_command(action)
        return Offer(self.words.say(ACTION_LABELS[action.kind]), self.base + desk_path(action))


def desk_path(action: Action) -> str:
    """Such as "/orders/7?do=move", or "/material?number=100234&day=2026-07-13"."""
    path = "/"
    if action.material:  # in the query: it may hold a slash, which proxies do not pass on in a path
        path = "/books" if action.kind == "set_stock" else "/material"
    elif action.kind in ("receive", "move", "cancel"):
        path = f"/orders/{quote(action.order, safe='')}".rstrip("/")
    fields = {
        "number": action.material,
        "day": action.day,
        "advice": action.advice,
        "do": "" if action.kind == "open" else action.kind,
    }
    query = urlencode({name: value for name, value in fields.items() if value}, quote_via=quote)
    return f"{path}?{query}" if query else path


def placeholder(message_id: str) -> str:
    """It differs from mail to mail, so that no name from an export can pass for one."""
    return f"https://desk.invalid/{hashlib.sha256(message_id.strip().encode()).hexdigest()[:12]}"


def fill_links(message: EmailMessage, link_to: Callable[[str], str]) -> bool:
    """Whether the message had any placeholder. `link_to` is given each one's `desk_path`."""
    pattern = re.compile(re.escape(placeholder(str(message["Message-ID"]))) + r'(/[^\s"]*)')

    def in_text(found: re.Match[str]) -> str:
        return link_to(found[1])

    def in_html(found: re.Match[str]) -> str:
        return html.escape(link_to(html.unescape(found[1])))

    filled = False
    for subtype, link in (("plain", in_text), ("html", in_html)):
        if isinstance(part := message.get_body((subtype,)), EmailMessage):
            content, count = pattern.subn(link, part.get_content())
            if count:
                part.set_content(content, subtype=subtype, cte="quoted-printable")
                filled = True
    return filled
