"""The ledger as one object."""

from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Self

from advisor.ledger.advice import AdviceBook
from advisor.ledger.damage import first_damage
from advisor.ledger.database import connect, transaction
from advisor.ledger.deliveries import Deliveries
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
        self.stock = StockFigures(self.connection)
        self.orders = OrderBook(self.connection)
        self.advice = AdviceBook(self.connection)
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

    def transaction(self, *, keep: bool = True) -> AbstractContextManager[None]:
        return transaction(self.connection, keep=keep)
