"""What an import changes in the books, for its preview and its entry."""

from dataclasses import dataclass, field
from typing import NamedTuple

from policies.books.orders import Order
from policies.books.state import Books
from policies.briefing.inputs import StockFigure


class OrderChange(NamedTuple):
    before: Order
    after: Order


class StockChange(NamedTuple):
    material: str
    before: StockFigure | None
    after: StockFigure


@dataclass
class BookChanges:
    stock: list[StockChange] = field(default_factory=list)
    added: list[Order] = field(default_factory=list)
    matched: list[OrderChange] = field(default_factory=list)  # the planner's, now in the ERP too
    updated: list[OrderChange] = field(default_factory=list)
    closed: list[OrderChange] = field(default_factory=list)

    def add(self, before: Books, after: Books) -> None:
        old, new = (books.stock.figure if books.stock else None for books in (before, after))
        if new and new != old:
            self.stock.append(StockChange(after.material, old, new))
        known = {order.id: order for order in before.orders}
        for order in after.orders:
            was = known.get(order.id) or known.get(order.recorded_as or 0)
            if was is None:
                self.added.append(order)
            elif was.status == "open" and order.status != "open":
                self.closed.append(OrderChange(was, order))
            elif was.source != order.source:
                self.matched.append(OrderChange(was, order))
            elif (was.status, was.open_teu, was.due) != (order.status, order.open_teu, order.due):
                self.updated.append(OrderChange(was, order))

    def __str__(self) -> str:
        return (
            f"Orders: {len(self.added)} new, {len(self.matched)} matched to recorded ones, "
            f"{len(self.updated)} changed, {len(self.closed)} closed"
        )
