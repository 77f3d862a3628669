"""The ledger as one object."""

from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Self

from advisor.ledger.advice import AdviceBook
from advisor.ledger.damage import first_damage
from advisor.ledger.database import connect, snapshot, transaction
from advisor.ledger.deliveries import Deliveries
from advisor.ledger.entries import Entries
from advisor.ledger.exports import Exports
from advisor.ledger.journal import Journal
from advisor.ledger.materials import UnavailableTypes, Units
from advisor.ledger.orders import OrderBook
from advisor.ledger.policies import PolicyArchive
from advisor.ledger.records import Records
from advisor.ledger.river import RiverBook
from advisor.ledger.runs import Runs
from advisor.ledger.stock import StockFigures
from policies.errors import InputError, NotDoneError


class Ledger:
    def __init__(self, path: Path, gauge_uuid: str) -> None:
        self.connection = connect(path)
        self.river = RiverBook(self.connection, gauge_uuid)
        self.journal = Journal(self.connection)
        self.stock = StockFigures(self.journal)
        self.orders = OrderBook(self.journal)
        self.exports = Exports(self.journal)
        self.advice = AdviceBook(self.journal)
        self.unavailable = UnavailableTypes(self.journal)
        self.units = Units(self.journal)
        self.entries = Entries(self.journal)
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

    def wait_at_most(self, seconds: float) -> None:
        """For another process's write, after which a transaction raises LedgerBusyError."""
        self.connection.execute(f"PRAGMA busy_timeout = {round(seconds * 1000)}")

    def snapshot(self) -> AbstractContextManager[None]:
        return snapshot(self.connection)

    def transaction(self, *, keep: bool = True) -> AbstractContextManager[None]:
        return transaction(self.connection, keep=keep)
