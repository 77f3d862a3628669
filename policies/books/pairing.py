"""Which line of an export is which order of the books, so that each load counts exactly once."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from policies.books.facts import Line
from policies.books.matching import MOST_DAYS_EARLY, Distance, likeness, pair_up
from policies.books.orders import Order
from policies.books.terms import LOAD_LEEWAY, BookTerms
from policies.values import TEU_TOLERANCE

_MOST_COMPARED = 10_000  # pairs within one order number; beyond it, both lists are taken in turn
_REST_SHARE = 0.02  # a line this close to an order's rest is that rest, whenever it is due


def keyed_loads(lines: Iterable[Line], terms: BookTerms) -> dict[str, Line]:
    """One line for each load, under a key that the next export will most likely give it too."""
    seen: Counter[tuple[str, date]] = Counter()
    keyed = {}
    for line in _one_line_a_load(lines, terms):
        seen[line.order, line.due] += 1
        keyed[f"{line.order} {line.due} {seen[line.order, line.due]}"] = line
    return keyed


def reference_in(key: str) -> str:
    return key.rsplit(" ", 2)[0]


def _one_line_a_load(lines: Iterable[Line], terms: BookTerms) -> Iterator[Line]:
    """An ERP may hold a day's six trucks as one line."""
    for line in lines:
        kind = terms.largest(line.mode)
        size = max(line.quantity_teu, line.ordered_teu or 0) / kind.quantity_teu if kind else 0
        if kind and size > LOAD_LEEWAY and 1 < round(size) <= kind.most_per_day:
            loads = max(round(line.quantity_teu / kind.quantity_teu), 1)
            teu = line.quantity_teu / loads
            yield from [
                replace(line, quantity_teu=teu, ordered_teu=None, received_teu=None)
            ] * loads
        else:
            yield line


class Pairing:
    """`orders` and `lines` end up with those that found no partner."""

    def __init__(
        self,
        orders: Iterable[Order],
        lines: Mapping[str, Line],
        day: date,
        last_export: date | None,
        may_be: Callable[[Order, str], bool],
    ) -> None:
        """`may_be` tells whether a recorded order can be the line of that key."""
        self.pairs: list[tuple[Order, str, Line]] = []
        self.orders = {order.id: order for order in orders}
        self.lines = dict(lines)
        self._day, self._last_export, self._may_be = day, last_export, may_be
        self._by_reference(_is_listed, lambda due, teu: (due, round(teu, 6)))
        self._by_reference(_is_listed, lambda due, _: due)
        self._by_likeness()
        self._by_reference(_is_listed, lambda *_: None)
        # A line that was missing from an export or two, and is back as it was.
        self._by_reference(lambda order: order.exported_teu == 0, lambda due, _: due)
        self._by_new_number()

    def _by_reference(
        self, eligible: Callable[[Order], bool], trait: Callable[[date, float], Hashable]
    ) -> None:
        """Within each group that shares its order number and that trait, the closest first."""
        groups: dict[Hashable, tuple[list[Order], list[str]]] = defaultdict(lambda: ([], []))
        for key, line in self.lines.items():
            groups[plain_reference(line.order), trait(line.due, line.quantity_teu)][1].append(key)
        for order in filter(eligible, self.orders.values()) if groups else ():
            groups[plain_reference(order.reference), trait(*_as_exported(order))][0].append(order)
        for orders, keys in groups.values():
            for order, key in self._closest_first(orders, keys):
                free = order.id in self.orders and key in self.lines
                if free and not self._is_next_load(order, self.lines[key]):
                    self._pair(order, key)

    def _closest_first(self, orders: list[Order], keys: list[str]) -> Iterable[tuple[Order, str]]:
        if len(orders) * len(keys) > _MOST_COMPARED:
            orders.sort(key=lambda order: (order.status != "open", *_as_exported(order)))
            keys.sort(key=lambda key: (self.lines[key].due, self.lines[key].quantity_teu))
            return zip(orders, keys, strict=False)
        every = [(order, key) for order in orders for key in keys]
        if len(every) > 1:
            every.sort(key=lambda pair: _distance(pair[0], self.lines[pair[1]], self._day))
        return every

    def _is_next_load(self, order: Order, line: Line) -> bool:
        """A contract's number is used again: the order has come, and a whole one is due later."""
        if order.status != "received":
            return False
        is_whole = line.quantity_teu >= order.ordered_teu - TEU_TOLERANCE
        return is_whole and line.due > max(self._day, _as_exported(order)[0])

    def _by_likeness(self) -> None:
        """A line may be an order that the planner recorded, unless it is a known one, re-dated."""
        day, orders = self._day, self.orders.values()
        own = [
            order
            for order in orders
            if not order.reference
            and order.status != "cancelled"
            and (not self._is_past(order) or order.written_off_teu or order.unbooked_teu)
        ]
        to_come = {o.reference for o in orders if o.status == "open" and o.due >= day}
        keys = [key for key, line in self.lines.items() if line.order not in to_come]
        for order, key in pair_up(own, keys, self._likeness):
            self._pair(order, key)

    def _is_past(self, order: Order) -> bool:
        """Once it has come, an export after the next lists it only if the ERP is behind."""
        return (order.ended or self._day) < (self._last_export or date.min)

    def _by_new_number(self) -> None:
        """A line has left, and a new one is the same load, or its rest as a backorder."""
        left = [order for order in self.orders.values() if order.exported_teu]
        if len(left) * len(self.lines) <= _MOST_COMPARED:
            for order, key in pair_up(left, list(self.lines), self._renumbering):
                self._pair(order, key)

    def _renumbering(self, order: Order, key: str) -> Distance | None:
        line, (due, teu) = self.lines[key], _as_exported(order)
        if line.mode != order.mode or line.order == order.reference:
            return None
        is_same = line.due == due and math.isclose(line.quantity_teu, teu)
        is_derived = line.order.startswith(order.reference) and line.quantity_teu < teu
        is_rest = math.isclose(line.quantity_teu, order.written_off_teu, rel_tol=_REST_SHARE)
        return (abs((line.due - due).days), 0) if is_same or is_derived or is_rest else None

    def _likeness(self, order: Order, key: str) -> Distance | None:
        """To every date and quantity that the order has had."""
        line = self.lines[key]
        if line.mode != order.mode or self._is_next_load(order, line):
            return None
        if not self._may_be(order, key):
            return None
        if self._is_past(order) and not order.written_off_teu and line.due >= self._day:
            return None
        if order.placed == self._day and line.due != order.due:
            return None  # this morning's export is more likely to hold yesterday's order
        dues, rest_teu = (order.due, *order.former_dues), order.ordered_teu - order.unbooked_teu
        teu = line.ordered_teu or line.quantity_teu
        if apart := likeness(dues, (order.ordered_teu, rest_teu, order.coming_teu), line.due, teu):
            return apart
        days = (line.due - order.promised).days
        is_rest = order.receipts and abs(line.quantity_teu - rest_teu) <= _REST_SHARE * rest_teu
        return (abs(days), 0) if is_rest and days >= -MOST_DAYS_EARLY else None

    def _pair(self, order: Order, key: str) -> None:
        self.pairs.append((self.orders.pop(order.id), key, self.lines.pop(key)))


def plain_reference(reference: str) -> str:
    """A planner leaves out the leading zeros, and may not mind the case."""
    return reference.lstrip("0").casefold()


def _is_listed(order: Order) -> bool:
    """In the last export, or entered by hand with the ERP's number."""
    return bool(order.reference) and order.exported_teu != 0


def _as_exported(order: Order) -> tuple[date, float]:
    return order.exported_due or order.due, order.exported_teu or order.open_teu


def _distance(order: Order, line: Line, day: date) -> tuple[bool, bool, bool, int, float]:
    """Of two orders for one line, the one that was due has likelier come."""
    due, teu = _as_exported(order)
    days, apart_teu = abs((due - line.due).days), abs(teu - line.quantity_teu)
    return order.mode != line.mode, order.status != "open", due < day <= line.due, days, apart_teu
