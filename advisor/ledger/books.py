"""Each material's books. Their tables only hold what the facts give, and `audit verify` checks it.

The books of some days are kept whole, so that a new fact needs only the days since the last one.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import count

from advisor.ledger.facts import FactIndex
from advisor.ledger.rows import adapter, insert
from policies.books.answers import ADVICE_LASTS_DAYS, advised_loads
from policies.books.facts import LONG_AGO, TIMELESS, Filed, Numbered
from policies.books.folding import books
from policies.books.numbering import Numbering
from policies.books.orders import Order
from policies.books.state import Books, DayAdvice
from policies.briefing.inputs import StockFigure

_KEPT_DAYS = 5  # before the last day with a fact. Of older ones, each month's first is kept.


@dataclass(frozen=True)
class BookTables:
    connection: sqlite3.Connection
    facts: FactIndex
    # By material: the stored text that was read or written last, and its books. An entry needs
    # them three times, and each order's tariff makes them slow to read.
    _parsed: dict[str, tuple[str, Books]] = field(default_factory=dict, compare=False, repr=False)

    def on(self, material: str, day: date = date.max) -> Books:
        """At the end of that day, whatever has been entered for later ones."""
        found, facts = self._start(material, day, day)
        if facts:
            *_, found = books(facts, found, Numbering(facts, found, count(-1, -1).__next__, {}))
        return found

    def file(self, record: int, facts: Sequence[Filed]) -> list[Filed]:
        """Takes in the facts of the record that comes next. Returns all that it must hold."""
        self.facts.add(record, facts)
        return [*facts, *self.work_out(record, facts)]

    def work_out(self, record: int, changed: Iterable[Filed]) -> list[Filed]:
        """After those facts were added or struck. Returns the ids that new orders were given."""
        first_days: dict[str, date] = {}
        for item in changed:
            day = LONG_AGO if item.day == TIMELESS else item.day
            first_days[item.material] = min(day, first_days.get(item.material, day))
        fresh_ids = count(self.facts.last_order_id() + 1)
        numbered = [
            Filed(material, day, Numbered(ids=ids), lasting=True)
            for material, first in first_days.items()
            for day, ids in self._refold(material, first, fresh_ids).items()
        ]
        self.facts.add(record, numbered)
        return numbered

    def _start(self, material: str, last_kept: date, until: date) -> tuple[Books, list[Filed]]:
        row = self.connection.execute(
            "SELECT content FROM books WHERE material = ? AND day <= ? ORDER BY day DESC",
            (material, last_kept.isoformat()),
        ).fetchone()
        if row is None:
            return Books(material=material), self.facts.standing(material, None, until)
        content, kept = self._parsed.get(material, ("", None))
        if kept is None or content != row[0]:
            kept = adapter(Books).validate_json(row[0])
            self._parsed[material] = row[0], kept
        return kept, self.facts.standing(material, kept.day, until)

    def _refold(
        self, material: str, first: date, fresh_ids: Iterator[int]
    ) -> Mapping[date, dict[str, int]]:
        opening, facts = self._start(material, first - timedelta(1), date.max)
        after = "" if opening == Books(material=material) else str(opening.day)
        replaced = "FROM orders WHERE material = ? AND (last_live IS NULL OR last_live >= ?)"
        former_ids = self.connection.execute(f"SELECT key, id {replaced}", (material, after))
        numbering = Numbering(facts, opening, fresh_ids.__next__, dict(map(tuple, former_ids)))
        last_day = facts[-1].day if facts else opening.day
        history = HistoryRows(opening, recent=last_day - timedelta(_KEPT_DAYS))
        for state in books(facts, opening, numbering):
            history.add(state)

        oldest_advice = after and str(opening.day - timedelta(ADVICE_LASTS_DAYS))
        for statement, *values in (
            (f"DELETE {replaced}", after),
            ("DELETE FROM stock WHERE material = ? AND day > ?", after),
            ("DELETE FROM advised_loads WHERE material = ? AND day >= ?", oldest_advice),
            ("DELETE FROM books WHERE material = ? AND day > ?", after),
            (
                "DELETE FROM books WHERE material = ? AND NOT monthly AND day < ?",
                str(min(history.recent, opening.day)),
            ),
        ):
            self.connection.execute(statement, (material, *values))
        for table, rows in history.rows().items():
            insert(self.connection, table, rows)
        rows = list(map(history.books_row, history.kept))
        insert(self.connection, "books", rows)
        if rows:
            self._parsed[material] = str(rows[-1]["content"]), history.kept[-1]
        return numbering.new


@dataclass
class HistoryRows:
    """Gathers the tables' rows while one material's books go from day to day."""

    last: Books
    recent: date  # from this day on, all books are kept
    kept: list[Books] = field(default_factory=list)
    _monthly: set[date] = field(default_factory=set)
    _figures: list[StockFigure] = field(default_factory=list)
    _retired: dict[int, tuple[Order, date]] = field(default_factory=dict)
    _advice: dict[date, tuple[DayAdvice, Books]] = field(default_factory=dict)

    def add(self, state: Books) -> None:
        before, self.last = self.last, state
        if (state.day.year, state.day.month) != (before.day.year, before.day.month):
            self._monthly.add(state.day)
        if state.day >= self.recent or state.day in self._monthly:
            self.kept.append(state)
        if state.stock and state.stock.figure.day == state.day:
            self._figures.append(state.stock.figure)
        live = {n for order in state.orders for n in (order.id, order.recorded_as)}
        self._retired |= {o.id: (o, before.day) for o in before.orders if o.id not in live}
        self._advice |= {advice.day: (advice, before) for advice in before.advice}

    def rows(self) -> dict[str, list[dict[str, object]]]:
        material, last = self.last.material, self.last
        orders: dict[int, tuple[Order, date | None]] = dict(self._retired)
        orders |= {order.id: (order, None) for order in last.orders}
        advice = self._advice | {advice.day: (advice, last) for advice in last.advice}
        return {
            "orders": [_order_row(*item) for item in orders.values()],
            "stock": [{"material": material, **vars(figure)} for figure in self._figures],
            "advised_loads": [
                {"material": material, **vars(load)}
                for day, state in advice.values()
                for load in advised_loads(day, state.orders)
            ],
        }

    def books_row(self, state: Books) -> dict[str, object]:
        return {
            "material": state.material,
            "day": state.day,
            "monthly": state.day in self._monthly,
            "content": adapter(Books).dump_json(state, exclude_defaults=True).decode(),
        }


def _order_row(order: Order, last_live: date | None) -> dict[str, object]:
    return {
        "id": order.id,
        "recorded_as": order.recorded_as,
        "material": order.material,
        "key": order.key,
        "reference": order.reference,
        "due": order.due,
        "ended": order.ended,
        "last_live": last_live,
        "content": adapter(Order).dump_json(order, exclude_defaults=True).decode(),
    }
