"""The ledger as one object."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Self

from advisor.ledger.advice import AdviceBook
from advisor.ledger.database import connect, transaction
from advisor.ledger.deliveries import Deliveries
from advisor.ledger.orders import OrderBook
from advisor.ledger.policies import PolicyArchive
from advisor.ledger.records import Records
from advisor.ledger.river import RiverBook
from advisor.ledger.runs import Runs
from advisor.ledger.stock import StockFigures


class Ledger:
    def __init__(self, path: Path, gauge_uuid: str) -> None:
        self.connection = connect(path)
        self.river = RiverBook(self.connection, gauge_uuid)
        self.stock = StockFigures(self.connection)
        self.orders = OrderBook(self.connection)
        self.advice = AdviceBook(self.connection)
        self.records = Records(self.connection)
        self.deliveries = Deliveries(self.connection)
        self.policies = PolicyArchive(self.connection)
        self.runs = Runs(self.connection)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def damage(self) -> str | None:
        """The first fault that SQLite finds in the file, if any."""
        (verdict,) = self.connection.execute("PRAGMA integrity_check(1)").fetchone()
        return None if verdict == "ok" else " ".join(verdict.split())

    def transaction(self, *, keep: bool = True) -> AbstractContextManager[None]:
        return transaction(self.connection, keep=keep)
