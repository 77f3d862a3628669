"""What the desk keeps between requests: the settings as they are now, and the mornings read."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from advisor.service.stamp import settings_stamp
from advisor.site.site import Site
from advisor.web.charts import Charts
from advisor.web.mornings import Mornings
from advisor.web.new_links import NewLinks
from advisor.web.people import Person, people_of
from policies.errors import InputError


@dataclass(frozen=True)
class Current:
    site: Site
    books: Site  # the same, unless the demand plan is faulty: that must not block the books
    people: dict[str, Person]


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
        self.charts = Charts()
        self.new_links = NewLinks()
        self._site = site
        self._environment = environment
        self._lock = threading.Lock()
        self._stamp: object = None
        self._current: Current | str = ""  # or what is wrong with the settings
        self._open_orders: tuple[str, list[Order]] = "", []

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

    def open_orders(self, ledger: Ledger) -> list[Order]:
        """Read anew once the chain has grown, as it does with every change to the books."""
        with ledger.snapshot():
            head, orders = self._open_orders
            if head != ledger.records.head():
                head, orders = self._open_orders = ledger.records.head(), ledger.orders.open()
        return orders

    def _read(self) -> Current:
        self._site = site = Site.load(self._site.config_path, environment=self._environment)
        if not site.settings.web.url:
            raise InputError("web.url is no longer set, so the desk is closed.")
        try:
            return Current(site, site, people_of(site))
        except InputError:
            books = site.without_demand_plan()
            return Current(site, books, people_of(books))
