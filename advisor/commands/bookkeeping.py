"""What the commands that change the books share."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from advisor.commands.context import now, open_site, warn
from advisor.orders.bookkeeper import Booking, Bookkeeper
from policies.briefing.notices import Notice
from reports.wording.notices import notice_text

By = Annotated[str | None, typer.Option("--by", help="Who does it. Default: your login.")]


@contextmanager
def open_books(context: typer.Context, by: str | None = None) -> Iterator[Bookkeeper]:
    site = open_site(context).without_demand_plan()
    with site.ledger() as ledger:
        yield Bookkeeper(site, ledger, by or _login(), now())


def warn_of(keeper: Bookkeeper, number: str | None, notice: Notice) -> str:
    item = keeper.site.materials.get(number or "")
    text = notice_text(notice, "en", item.material if item else None)
    if number and len(keeper.site.materials) > 1:
        text = f"{number}: {text}"
    warn(text)
    return text


def entry_json(keeper: Bookkeeper, booking: Booking) -> dict[str, object]:
    """Also warns of what may be a slip."""
    entry = booking.entry
    for notice in booking.notices:
        warn_of(keeper, entry.content.material if entry else None, notice)
    return {"entry": entry and entry.number}


def entry_text(booking: Booking, otherwise: str = "That is recorded already.") -> str:
    entry = booking.entry
    return f"{entry.content.summary} (Entry {entry.number})" if entry else otherwise


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name, and must still get on
        return "a login without a name"
