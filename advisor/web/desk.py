"""What the desk keeps between requests: the settings as they are now, and the mornings read."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Generic, TypeVar

from advisor.ledger.advice import CurrentAdvice
from advisor.ledger.ledger import Ledger
from advisor.people.deputies import DeputyContent
from advisor.people.roles import Person, people_of
from advisor.service.stamp import settings_stamp
from advisor.site.site import Site
from advisor.web.mornings import Mornings
from advisor.worth.appraisals import Appraisals
from policies.books.answers import AdvisedLoad
from policies.errors import InputError

_Rows = TypeVar("_Rows")


@dataclass(frozen=True)
class Current:
    site: Site
    books: Site  # the same, unless the demand plan is faulty: that must not block the books
    people: dict[str, Person]


class KeptReading(Generic[_Rows]):
    """A long query's rows, until the chain grows, as it does with every change to the books."""

    def __init__(self) -> None:
        self._kept: tuple[object, _Rows] | None = None
        self._lock = threading.Lock()

    def get(self, ledger: Ledger, read: Callable[[], _Rows], about: object = None) -> _Rows:
        with self._lock, ledger.snapshot():
            key = ledger.records.head(), about
            if self._kept is None or self._kept[0] != key:
                self._kept = key, read()
            return self._kept[1]


class Desk:
    """`web.url` and `web.listen` are those at the start. Other settings apply once saved."""

    def __init__(
        self,
        site: Site,
        *,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        environment: bool = True,
        patience_s: float = 20,  # for a ledger that another process is writing to
    ) -> None:
        self.web = site.settings.web
        self.clock = clock
        self.patience_s = patience_s
        self.mornings = Mornings()
        self.appraisals = Appraisals()
        self.advice_of_day = KeptReading[
            tuple[dict[str, CurrentAdvice], dict[str, list[AdvisedLoad]]]
        ]()
        self.deputies = KeptReading[list[DeputyContent]]()
        self.advice_changed = threading.Event()  # wakes whoever mails the corrections
        self.code_asked = threading.Event()  # wakes whoever mails the codes
        self._site = site
        self._environment = environment
        self._lock = threading.Lock()
        self._stamp: object = None
        self._current: Current | str = ""  # or what is wrong with the settings

    def current(self) -> Current:
        """Faulty settings close the desk, since they may have been meant to remove someone."""
        with self._lock:
            if (stamp := settings_stamp(self._site)) != self._stamp:
                try:
                    self._current = self._read()
                except InputError as error:
                    self._current = str(error)
                self._stamp = stamp
            if isinstance(self._current, str):
                raise InputError(self._current)
            return self._current

    def _read(self) -> Current:
        self._site = site = Site.load(self._site.config_path, environment=self._environment)
        if not site.settings.web.url:
            raise InputError("web.url is no longer set, so the desk is closed.")
        books = site.for_the_books()
        return Current(site, books, people_of(books))
