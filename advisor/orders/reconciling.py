"""Bringing one material's orders into line with an ERP export, each counted exactly once."""

import math
from dataclasses import dataclass, field, replace
from datetime import date

from advisor.ledger.advice import AdviceEntry
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order, OrderReceipt
from advisor.orders.following import link_to_advice
from feeds.erp.orders import OrderLine
from policies.briefing.matching import MatchKey, pair_up
from policies.terms.case import Case
from policies.values import TEU_TOLERANCE


@dataclass
class OrderChanges:
    added: list[Order] = field(default_factory=list)
    matched: list[Order] = field(default_factory=list)  # the planner's, now found in the ERP
    updated: list[Order] = field(default_factory=list)
    closed: list[Order] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Reconciler:
    ledger: Ledger
    as_of: date
    case: Case
    orders: list[Order]  # open, or ended on or after `as_of`
    receipts: list[OrderReceipt]  # on or after `as_of`
    advice: list[AdviceEntry]
    changes: OrderChanges

    def apply(self, lines: list[OrderLine]) -> None:
        pairs, unknown = self._pair_by_reference(lines)
        taken = {order.id for order, _ in pairs}
        by_likeness, new = self._pair_by_likeness(unknown, taken)
        for order, line in pairs + by_likeness:
            taken.add(order.id)
            self._update(order, line)
        for order in self.orders:
            if order.source == "erp" and order.id not in taken:
                self._close(order)
        added = [self.ledger.orders.add(self._new_order(line)) for line in new]
        self.changes.added += link_to_advice(self.ledger, self.advice, added)

    def _pair_by_reference(
        self, lines: list[OrderLine]
    ) -> tuple[list[tuple[Order, OrderLine]], list[OrderLine]]:
        """Lines of one order are told apart by their due day, then by their quantity."""
        by_reference: dict[str, list[OrderLine]] = {}
        for line in lines:
            by_reference.setdefault(line.order, []).append(line)
        pairs = []
        unknown: list[OrderLine] = []
        for reference, siblings in by_reference.items():
            known = self.ledger.orders.by_reference(reference, siblings[0].material)
            ranked = sorted(
                (_distance(order, line), order.id, place)
                for order in known
                for place, line in enumerate(siblings)
            )
            free_orders = {order.id: order for order in known}
            free_lines = dict(enumerate(siblings))
            for _, order_id, place in ranked:
                if order_id in free_orders and place in free_lines:
                    pairs.append((free_orders.pop(order_id), free_lines.pop(place)))
            unknown += free_lines.values()
        return pairs, unknown

    def _pair_by_likeness(
        self, lines: list[OrderLine], taken: set[int]
    ) -> tuple[list[tuple[Order, OrderLine]], list[OrderLine]]:
        """A line seen for the first time may be an order that the planner recorded already."""
        own = [
            order
            for order in self.orders
            if order.source != "erp"
            and order.status != "cancelled"
            and order.id not in taken
            and not order.reference
            and (order.placed or self.as_of) <= self.as_of
        ]
        found = pair_up(
            [MatchKey(order.mode, order.ordered_teu, order.due) for order in own],
            [
                MatchKey(line.mode, line.ordered_teu or line.quantity_teu, line.due)
                for line in lines
            ],
        )
        pairs = [(own[wanted], lines[place]) for place, wanted in found.items()]
        return pairs, [line for place, line in enumerate(lines) if place not in found]

    def _update(self, order: Order, line: OrderLine) -> None:
        """The planner's new date or cancellation holds until the ERP says something new."""
        same_due = order.exported_due == line.due
        same_quantity = order.exported_teu == line.quantity_teu
        if order.status == "cancelled" and same_due and same_quantity:
            return
        if line.quantity_teu < (order.exported_teu or 0) - TEU_TOLERANCE:
            self.ledger.orders.book_receipts(order.id, self.as_of)
            unbooked = [r for r in self._receipts_of(order) if r.day > self.as_of]
        else:
            unbooked = [r for r in self._receipts_of(order) if r.booked is None]
        open_teu = line.quantity_teu - sum(receipt.quantity_teu for receipt in unbooked)
        is_open = open_teu > TEU_TOLERANCE
        updated = replace(
            order,
            reference=line.order,
            mode=line.mode,
            source="erp",
            status="open" if is_open else "received",
            ended=None if is_open else max(receipt.day for receipt in unbooked),
            open_teu=open_teu if is_open else 0.0,
            placed=order.placed or line.ordered_on,
            due=order.due if same_due else line.due,
            exported_teu=line.quantity_teu,
            exported_due=line.due,
        )
        if updated != order:
            changed = self.changes.updated if order.source == "erp" else self.changes.matched
            changed.append(self.ledger.orders.update(updated))

    def _close(self, order: Order) -> None:
        self.ledger.orders.book_receipts(order.id, self.as_of)
        if order.status == "open":
            closed = replace(order, status="closed", ended=self.as_of)
            self.changes.closed.append(self.ledger.orders.update(closed))

    def _receipts_of(self, order: Order) -> list[OrderReceipt]:
        return [receipt for receipt in self.receipts if receipt.order_id == order.id]

    def _new_order(self, line: OrderLine) -> Order:
        ordered_teu = line.ordered_teu or line.quantity_teu
        usual = (
            kind.name
            for kind in self.case.order_types
            if kind.mode == line.mode and math.isclose(kind.quantity_teu, ordered_teu, rel_tol=0.01)
        )
        return Order(
            material=line.material,
            reference=line.order,
            order_type=next(usual, None),
            mode=line.mode,
            source="erp",
            ordered_teu=ordered_teu,
            open_teu=line.quantity_teu,
            placed=line.ordered_on,
            promised=line.due,
            due=line.due,
            exported_teu=line.quantity_teu,
            exported_due=line.due,
        )


def _distance(order: Order, line: OrderLine) -> tuple[bool, bool, int, float]:
    days = abs(((order.exported_due or order.due) - line.due).days)
    teu = abs((order.exported_teu or order.open_teu) - line.quantity_teu)
    return days > 0, order.status != "open", days, teu
