"""Who changes the books, and how each change becomes an entry of the audit chain."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from advisor.ledger.contents import EntryAction, EntryContent
from advisor.ledger.entries import Entry
from advisor.ledger.ledger import Ledger
from advisor.orders.refusals import AlreadyEnteredError
from advisor.orders.terms import terms_facts, unit_change
from advisor.site.site import Site
from policies.books.facts import LONG_AGO, Filed
from policies.books.orders import Order
from policies.books.standing import scaled
from policies.books.state import Books
from policies.briefing.notices import Notice
from policies.terms.material import Material

# As the makers of entries.
SETTINGS = "the settings"
MORNING = "the morning"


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
    def day(self) -> date:
        """From which an entry with no date of its own holds.

        That is today, unless the site is played through past mornings, as in a rehearsal.
        """
        present = present_day(self.ledger, self.today)
        if present is None:
            return LONG_AGO
        return present if is_rehearsal(self.site, self.ledger, self.today) else self.today

    def dated(self, day: date) -> date:
        """That day, or today for an entry that holds from the beginning."""
        return self.today if day == LONG_AGO else day

    def material(self, number: str) -> Material:
        return self.site.material(number).material

    def books(self, number: str) -> Books:
        return self.ledger.books.on(number)

    def open_orders(self, number: str | None = None) -> list[Order]:
        """In the unit that the settings have now, without recording a change of it."""
        orders = self.ledger.orders.open(number)
        changes = {
            name: unit_change(self.site, Books(material=name, measure=measure))
            for name, measure in self.ledger.facts.measures({o.material for o in orders}).items()
        }
        return [
            scaled(order, change.factor) if (change := changes.get(order.material)) else order
            for order in orders
        ]

    @contextmanager
    def entry(self, action: EntryAction, numbers: Iterable[str] = ()) -> Iterator["Draft"]:
        """About these materials, whose books then follow the settings."""
        ledger = self.ledger
        with ledger.transaction():
            if self.once and (first := ledger.entries.submitted_as(self.once)):
                raise AlreadyEnteredError(first)
            yield Draft(self, action, {number: self._in_todays_unit(number) for number in numbers})

    def follow_settings(self, day: date, numbers: Iterable[str]) -> None:
        """For a morning, which would else see new terms only after the next entry."""
        with replace(self, name=SETTINGS, once=None).entry("terms", numbers) as draft:
            used = (books for books in draft.before.values() if books.stock or books.orders)
            facts = [fact for books in used for fact in terms_facts(self.site, books, day)]
            if facts:
                draft.file(facts)
                summary = "The books take the terms of the settings from this day on."
                draft.record(day, EntryContent(material="", summary=summary))

    def _in_todays_unit(self, number: str) -> Books:
        books = self.books(number)
        if (change := unit_change(self.site, books)) is None:
            return books
        draft = Draft(replace(self, name=SETTINGS, once=None), "carry_over", {})
        draft.file(change.facts)
        draft.record(self.today, EntryContent(material=number, summary=change.summary))
        return self.books(number)


@dataclass
class Draft:
    """An entry in the making. Its facts are in the books at once, so it can say what they did."""

    keeper: Bookkeeper
    action: EntryAction
    before: dict[str, Books]  # of the materials that it is about
    filed: list[Filed] = field(default_factory=list)

    @property
    def number(self) -> int:
        return self.keeper.ledger.entries.next_number()

    def file(self, facts: Sequence[Filed]) -> None:
        keeper, days = self.keeper, {item.material: item.day for item in facts if not item.lasting}
        terms = [
            fact
            for number, day in days.items()
            if number in self.before
            for fact in terms_facts(keeper.site, self.before[number], min(day, keeper.today))
        ]
        self.filed += keeper.ledger.books.file(self.number, [*terms, *facts])
        self.touch(facts)

    def touch(self, facts: Iterable[Filed]) -> None:
        """Their materials' advice must be worked out again."""
        if self.keeper.name not in (MORNING, SETTINGS):  # each goes on to do that itself
            self.keeper.ledger.stale.mark({item.material for item in facts}, self.keeper.name)

    def record(self, day: date, content: EntryContent) -> Entry:
        keeper = self.keeper
        content = replace(content, action=self.action, by=keeper.name, facts=tuple(self.filed))
        at = keeper.now.astimezone(keeper.site.settings.schedule.timezone)
        keeper.ledger.exports.add(self.number, content.files)
        return keeper.ledger.entries.add(content, keeper.dated(day), at, keeper.once)


def present_day(ledger: Ledger, today: date) -> date | None:
    """The latest morning or export."""
    days = ledger.records.last_day("decision", today), ledger.entries.last_day("import", today)
    return max(filter(None, days), default=None)


def is_rehearsal(site: Site, ledger: Ledger, today: date) -> bool:
    """Whether the latest morning, or without one the latest export, was made after its day."""
    if day := ledger.records.last_day("decision", today):
        made_at = ledger.records.first_written("decision", day)
    else:
        day = ledger.entries.last_day("import", today)
        made_at = ledger.records.first_written("entry", day) if day else None
    return made_at is not None and day is not None and site.day_of(made_at) > day


def is_overtaken(ledger: Ledger, day: date, today: date) -> bool:
    """Whether a later morning or export has made `day` an old one."""
    return day < (present_day(ledger, today) or day)


def readers_day(ledger: Ledger, day: date, today: date) -> date:
    """The day that advice may call today. A site that is played through past mornings, as in a
    rehearsal, is at the latest of them."""
    return today if day > today or is_overtaken(ledger, day, today) else day
