"""The ledger as one object."""

from contextlib import AbstractContextManager, closing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Self

from advisor.ledger.advice import AdviceBook, StaleAdvice
from advisor.ledger.books import BookTables
from advisor.ledger.damage import first_damage
from advisor.ledger.database import connect, instant_text, snapshot, transaction
from advisor.ledger.deliveries import Deliveries
from advisor.ledger.entries import Entries
from advisor.ledger.exports import Exports
from advisor.ledger.facts import FactIndex
from advisor.ledger.orders import OrderBook
from advisor.ledger.policies import PolicyArchive
from advisor.ledger.records import Records
from advisor.ledger.river import RiverBook
from advisor.ledger.runs import Runs
from advisor.ledger.stock import StockFigures
from policies.errors import InputError, NotDoneError

_CLOCK_SLACK = timedelta(hours=1)  # a process may have begun this long before it writes


class Ledger:
    def __init__(self, path: Path, gauge_uuid: str) -> None:
        self.connection = connect(path)
        self.river = RiverBook(self.connection, gauge_uuid)
        self.facts = FactIndex(self.connection)
        self.books = BookTables(self.connection, self.facts)
        self.stock = StockFigures(self.connection)
        self.orders = OrderBook(self.connection)
        self.exports = Exports(self.connection)
        self.advice = AdviceBook(self.connection)
        self.stale = StaleAdvice(self.connection)
        self.entries = Entries(self.connection)
        self.records = Records(self.connection)
        self.deliveries = Deliveries(self.connection)
        self.policies = PolicyArchive(self.connection)
        self.runs = Runs(self.connection)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        """A value that the code chokes on may have come from a damaged row. If so, say that."""
        with closing(self.connection):
            choked = isinstance(error, ValueError | TypeError | LookupError | ArithmeticError)
            if choked and not isinstance(error, InputError) and (damage := self.damage()):
                raise NotDoneError(f"The ledger is damaged: {damage}. Restore a backup.") from error

    def damage(self) -> str | None:
        return first_damage(self.connection)

    def follow_clock(self, now: datetime) -> None:
        """After a clock that ran ahead is put right, its runs and mails count as made by now.

        So they stand in for no morning that is still to come.
        """
        instants = instant_text(now), instant_text(now + _CLOCK_SLACK), now.date().isoformat()
        for table, column in (("runs", "at"), ("deliveries", "updated_at")):
            ahead = f"{column} > ?2 AND day >= ?3"
            if self.connection.execute(
                f"SELECT ?1 FROM {table} WHERE {ahead}", instants
            ).fetchone():
                self.connection.execute(f"UPDATE {table} SET {column} = ?1 WHERE {ahead}", instants)

    def wait_at_most(self, seconds: float) -> None:
        """For another process's write, after which a transaction raises LedgerBusyError."""
        self.connection.execute(f"PRAGMA busy_timeout = {round(seconds * 1000)}")

    def snapshot(self) -> AbstractContextManager[None]:
        return snapshot(self.connection)

    def transaction(self, *, keep: bool = True) -> AbstractContextManager[None]:
        return transaction(self.connection, keep=keep)
