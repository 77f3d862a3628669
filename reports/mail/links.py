"""How a mail offers an action: as a command, or as the plain address of a page of the desk."""

from collections.abc import Callable
from dataclasses import dataclass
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
    "end_cut": translatable("End the cut early"),
    "worth": translatable("What is an offer worth?"),
    "confirm": translatable("Confirm the figure"),
    "undo": translatable("See the entries"),
    "type_level": translatable("Type in the level"),
    "see_policies": translatable("See the candidates"),
}
_OF_A_MATERIAL = {"set_stock": "/books", "worth": "/worth"} | dict.fromkeys(
    ("receive", "move", "cancel"), "/books/loads"
)
_OWN_PAGES: dict[ActionKind, str] = {"see_policies": "/policies", "type_level": "/level"}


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
    if action.kind in _OWN_PAGES:
        return _OWN_PAGES[action.kind]
    path = "/"
    if action.material:  # in the query: it may hold a slash, which proxies do not pass on in a path
        path = _OF_A_MATERIAL.get(action.kind, "/material")
    elif action.kind in ("receive", "move", "cancel", "end_cut"):
        path = f"/orders/{quote(action.order, safe='')}".rstrip("/")
    elif action.kind == "undo":
        path = "/orders"
    fields = {
        "number": action.material,
        "day": action.day,
        "advice": action.advice * (action.kind != "confirm"),
        "orders": ",".join(map(str, action.orders)),
        "do": "" if action.kind in ("open", "worth", "end_cut") else action.kind,
    }
    query = urlencode({name: value for name, value in fields.items() if value}, quote_via=quote)
    return f"{path}?{query}" if query else path
