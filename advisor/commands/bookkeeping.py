"""What the commands that change the books share."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated

import typer

from advisor.commands.context import emit, note, now, open_site, warn
from advisor.morning.recorded import merged
from advisor.morning.updating import Update, bring_up_to_date, send_corrections
from advisor.orders.bookkeeper import Booking, Bookkeeper
from policies.briefing.briefing import MaterialBriefing
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError
from reports.mail.material import MaterialReport
from reports.wording.language import words_in
from reports.wording.notices import notice_text

By = Annotated[str | None, typer.Option("--by", help="Who does it. Default: your login.")]

_MOST_SHOWN = 20  # materials with new advice


@dataclass
class Session:
    """One command's change to the books, and what that did to today's advice."""

    keeper: Bookkeeper
    update: Update = field(default_factory=Update)

    def report(
        self, as_json: bool, value: dict[str, object], booking: Booking, otherwise: str = ""
    ) -> None:
        text = entry_text(booking, otherwise or "That is recorded already.")
        self.show(as_json, value | entry_json(self.keeper, booking), text)

    def show(self, as_json: bool, value: dict[str, object], text: str) -> None:
        items, lines = self._changed(), [text]
        for item in items[:_MOST_SHOWN]:
            lines += self._advice_lines(item)
        if items[_MOST_SHOWN:]:
            lines.append(f"The advice for {len(items) - _MOST_SHOWN} more materials has changed.")
        advice = [{"material": it.material.number, "orders": it.orders_to_place} for it in items]
        emit(as_json, value | {"new_advice": advice}, "\n".join(lines))

    def _changed(self) -> list[MaterialBriefing]:
        update = self.update
        items = merged(update.briefings).materials if update.briefings else ()
        return [item for item in items if item.material.number in update.changed]

    def _advice_lines(self, item: MaterialBriefing) -> Iterator[str]:
        day, number = self.update.briefings[0].day, item.material.number
        report = MaterialReport(
            words=words_in("en").as_of(day),
            item=item,
            today=day,
            name_material=len(self.keeper.site.materials) > 1,
        )
        action = report.action()
        yield f"The advice of {day} for {number} has changed: {report.subject()}"
        yield from (f"  {line}" for line in action.lines)
        yield from (f"    {command}" for command in action.actions)


@contextmanager
def open_books(context: typer.Context, by: str | None = None) -> Iterator[Bookkeeper]:
    site = open_site(context).for_the_books()
    with site.ledger() as ledger:
        yield Bookkeeper(site, ledger, by or _login(), now())


@contextmanager
def change_books(context: typer.Context, by: str | None) -> Iterator[Session]:
    """Afterwards today's advice is worked out again, and corrected by mail where it must be."""
    with open_books(context, by) as keeper:
        session, before = Session(keeper), keeper.ledger.records.last_number()
        yield session
        site, ledger = keeper.site, keeper.ledger
        if ledger.records.last_number() == before:
            return
        if site.lacks_demand_plan:
            warn("The demand plan has a fault, so today's advice does not have this change yet.")
            return
        try:
            session.update = bring_up_to_date(site, ledger, keeper.now)
            sent = send_corrections(site, ledger, keeper.now) if session.update.changed else []
        except (InputError, NotDoneError) as error:
            warn(f"This is recorded, but `advisor run` must pass it on to today's mail. {error}")
            return
        for delivery in sent:
            if delivery.state == "sent":
                note(f"A correction has gone to {delivery.recipient}.")
            else:
                warn(
                    f"No correction for {delivery.recipient} ({delivery.state}): {delivery.detail}"
                )


def warn_of(keeper: Bookkeeper, number: str | None, notice: Notice) -> str:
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
