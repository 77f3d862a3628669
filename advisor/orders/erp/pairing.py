"""Which line of an export is which order of the books, so that each load counts exactly once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from datetime import date

from advisor.ledger.orders import Order
from advisor.orders.placing import LOAD_LEEWAY
from feeds.erp.orders import OrderLine
from policies.briefing.matching import MatchKey, pair_up
from policies.terms.case import Case
from policies.values import TEU_TOLERANCE

_MOST_COMPARED = 10_000  # pairs within one order number; beyond it, both lists are taken in turn


def one_line_a_load(lines: Iterable[OrderLine], case: Case) -> Iterator[OrderLine]:
    """An ERP may hold a day's six trucks as one line."""
    for line in lines:
        kinds = (kind for kind in case.order_types if kind.mode == line.mode)
        kind = max(kinds, key=lambda kind: kind.quantity_teu, default=None)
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
    """Of one material. `orders` and `lines` end up with those that found no partner."""

    def __init__(self, orders: Iterable[Order], lines: Iterable[OrderLine], as_of: date) -> None:
        self.pairs: list[tuple[Order, OrderLine]] = []
        self.orders = {order.id: order for order in orders}
        self.lines = dict(enumerate(lines))
        self._as_of = as_of
        self._by_reference(_is_listed, lambda due, teu: (due, round(teu, 6)))
        self._by_reference(_is_listed, lambda due, _: due)
        self._by_likeness()
        self._by_reference(_is_listed, lambda *_: None)
        # A line that was missing from an export or two, and is back as it was.
        self._by_reference(lambda order: order.exported_teu == 0, lambda due, _: due)

    def _by_reference(
        self, eligible: Callable[[Order], bool], trait: Callable[[date, float], Hashable]
    ) -> None:
        """Within each group that shares its order number and that trait, the closest first."""
        groups: dict[Hashable, tuple[list[Order], list[int]]] = defaultdict(lambda: ([], []))
        for order in filter(eligible, self.orders.values()):
            groups[order.reference, trait(*_as_exported(order))][0].append(order)
        for place, line in self.lines.items():
            groups[line.order, trait(line.due, line.quantity_teu)][1].append(place)
        for orders, places in groups.values():
            for order, place in self._closest_first(orders, places):
                free = order.id in self.orders and place in self.lines
                if free and not self._is_next_load(order, self.lines[place]):
                    self._pair(order, place)

    def _closest_first(self, orders: list[Order], places: list[int]) -> Iterable[tuple[Order, int]]:
        if len(orders) * len(places) > _MOST_COMPARED:
            orders.sort(key=lambda order: (order.status != "open", *_as_exported(order)))
            places.sort(key=lambda at: (self.lines[at].due, self.lines[at].quantity_teu))
            return zip(orders, places, strict=False)
        every = ((order, place) for order in orders for place in places)
        return sorted(every, key=lambda pair: _distance(pair[0], self.lines[pair[1]]))

    def _is_next_load(self, order: Order, line: OrderLine) -> bool:
        """A contract's number is used again: the order has come, and a whole one is due later."""
        is_whole = line.quantity_teu >= order.ordered_teu - TEU_TOLERANCE
        is_later = line.due > max(self._as_of, _as_exported(order)[0])
        return order.status == "received" and is_whole and is_later

    def _by_likeness(self) -> None:
        """A line may be an order that the planner recorded, unless it is a known one, re-dated."""
        as_of, orders = self._as_of, self.orders.values()
        to_come = {o.reference for o in orders if o.status == "open" and o.due >= as_of}
        places = [place for place, line in self.lines.items() if line.order not in to_come]
        own = [
            order
            for order in orders
            if not order.reference
            and order.status != "cancelled"
            and (order.placed or as_of) <= as_of <= (order.ended or as_of)
        ]
        found = pair_up(
            [MatchKey(order.mode, order.ordered_teu, order.due) for order in own],
            [
                MatchKey(line.mode, line.ordered_teu or line.quantity_teu, line.due)
                for line in map(self.lines.__getitem__, places)
            ],
        )
        for seen, wanted in found.items():
            self._pair(own[wanted], places[seen])

    def _pair(self, order: Order, place: int) -> None:
        self.pairs.append((self.orders.pop(order.id), self.lines.pop(place)))


def _is_listed(order: Order) -> bool:
    """In the last export, or entered by hand with the ERP's number."""
    return bool(order.reference) and order.exported_teu != 0


def _as_exported(order: Order) -> tuple[date, float]:
    return order.exported_due or order.due, order.exported_teu or order.open_teu


def _distance(order: Order, line: OrderLine) -> tuple[bool, int, float]:
    due, teu = _as_exported(order)
    return order.status != "open", abs((due - line.due).days), abs(teu - line.quantity_teu)
