"""What the commands that change the books share.

The morning and the mail are imported only once there is a change, so that a list starts quickly.
"""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.commands.context import emit, note, now, open_site, warn
from advisor.orders.bookkeeper import Booking, Bookkeeper
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError

if TYPE_CHECKING:
    from advisor.morning.updating import Update

By = Annotated[str | None, typer.Option("--by", help="Who does it. Default: your login.")]


@dataclass
class BooksChange:
    """One command's change to the books, and what that did to today's advice."""

    keeper: Bookkeeper
    update: "Update | None" = None

    def report(
        self, as_json: bool, value: dict[str, object], booking: Booking, otherwise: str = ""
    ) -> None:
        text = entry_text(booking, otherwise or "That is recorded already.")
        self.show(as_json, value | entry_json(self.keeper, booking), text)

    def show(self, as_json: bool, value: dict[str, object], text: str) -> None:
        from advisor.commands.new_advice import new_advice

        advice, lines = new_advice(self.keeper.site, self.update) if self.update else ([], [])
        emit(as_json, value | {"new_advice": advice}, "\n".join([text, *lines]))


@contextmanager
def open_books(context: typer.Context, by: str | None = None) -> Iterator[Bookkeeper]:
    site = open_site(context).for_the_books()
    with site.ledger() as ledger:
        yield Bookkeeper(site, ledger, by or _login(), now())


@contextmanager
def change_books(context: typer.Context, by: str | None) -> Iterator[BooksChange]:
    """Afterwards today's advice is worked out again, and corrected by mail where it must be."""
    with open_books(context, by) as keeper:
        session, before = BooksChange(keeper), keeper.ledger.records.last_number()
        yield session
        site, ledger = keeper.site, keeper.ledger
        if ledger.records.last_number() == before:
            return
        if site.lacks_demand_plan:
            warn("The demand plan has a fault, so today's advice does not have this change yet.")
            return
        from advisor.morning.updating import bring_up_to_date, send_corrections

        try:
            session.update = bring_up_to_date(site, ledger, keeper.now)
            sent = send_corrections(site, ledger, keeper.now)
        except (InputError, NotDoneError) as error:
            warn(f"This is recorded, but `advisor run` must pass it on to today's mail. {error}")
            return
        for delivery in sent:
            if delivery.state == "sent":
                what = "Word of the cut" if delivery.kind == "cut" else "A correction"
                note(f"{what} has gone to {delivery.recipient}.")
            else:
                warn(
                    f"No correction for {delivery.recipient} ({delivery.state}): {delivery.detail}"
                )


def warn_of(keeper: Bookkeeper, number: str | None, notice: Notice) -> str:
    from reports.wording.notices import notice_text

    item, several = keeper.site.materials.get(number or ""), len(keeper.site.materials) > 1
    text = notice_text(notice, "en", item.material if item else None, name_material=several)
    if number and several:
        text = f"{number}: {text}"
    warn(text)
    return text


def entry_json(keeper: Bookkeeper, booking: Booking) -> dict[str, object]:
    """Also warns of what may be a slip."""
    entry = booking.entry
    for notice in booking.notices:
        warn_of(keeper, entry.content.material if entry else None, notice)
    return {"entry": entry and entry.number}


def entry_text(booking: Booking, otherwise: str = "") -> str:
    entry = booking.entry
    return f"{entry.content.summary} (Entry {entry.number})" if entry else otherwise


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name, and must still get on
        return "a login without a name"
