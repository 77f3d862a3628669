"""Who changes the books, and how each change becomes an entry of the audit chain."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from advisor.ledger.contents import EntryAction, EntryContent
from advisor.ledger.entries import Entry
from advisor.ledger.journal import RowChange
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from advisor.orders.refusals import AlreadyEnteredError
from advisor.orders.units import follow_settings
from advisor.site.site import Site
from policies.briefing.notices import Notice
from policies.terms.material import Material


@dataclass
class Booking:
    """What an action did. It has no entry if there was nothing to record."""

    entry: Entry | None = None
    orders: list[Order] = field(default_factory=list)  # that it added or changed
    known: list[Order] = field(default_factory=list)  # of advised loads that were ordered before
    notices: list[Notice] = field(default_factory=list)  # what may be a slip

    @property
    def order(self) -> Order:
        return self.orders[0]


@dataclass(frozen=True)
class Bookkeeper:
    """Every action takes one, and is all or nothing."""

    site: Site
    ledger: Ledger
    name: str  # of who acts
    now: datetime
    once: str | None = None  # a form's own id: sent again, it raises AlreadyEnteredError

    @property
    def today(self) -> date:
        return self.site.day_of(self.now)

    @property
    def present_day(self) -> date | None:
        return present_day(self.ledger, self.today)

    def material(self, number: str) -> Material:
        return self.site.material(number).material

    @contextmanager
    def entry(self, action: EntryAction) -> Iterator["Draft"]:
        ledger = self.ledger
        with ledger.transaction():
            if self.once and (first := ledger.entries.submitted_as(self.once)):
                raise AlreadyEnteredError(first)
            follow_settings(self.site, ledger, self.now)
            with ledger.journal.collecting() as changes:
                yield Draft(self, action, changes)


@dataclass(frozen=True)
class Draft:
    """An entry in the making, which gathers each row that is written meanwhile."""

    keeper: Bookkeeper
    action: EntryAction
    changes: list[RowChange]

    def record(self, day: date, content: EntryContent) -> Entry:
        keeper = self.keeper
        content = replace(content, action=self.action, by=keeper.name, changes=tuple(self.changes))
        at = keeper.now.astimezone(keeper.site.settings.schedule.timezone)
        return keeper.ledger.entries.add(content, day, at, keeper.once)


def present_day(ledger: Ledger, today: date) -> date | None:
    """The latest morning or export. An entry with no date of its own holds from then on."""
    days = ledger.records.last_day("decision", today), ledger.entries.last_day("import", today)
    return max(filter(None, days), default=None)


def is_overtaken(ledger: Ledger, day: date, today: date) -> bool:
    """Whether a later morning or export has made `day` an old one."""
    return day < (present_day(ledger, today) or day)


def readers_day(ledger: Ledger, day: date, today: date) -> date:
    """The day that advice may call today. A site that is played through past mornings, as in a
    rehearsal, is at the latest of them."""
    return today if day > today or is_overtaken(ledger, day, today) else day
