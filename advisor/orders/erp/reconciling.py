"""What an export changes in one material's orders. A pure function: nothing is stored here."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from advisor.ledger.orders import Amendment, AmendmentKind, Order, OrderReceipt
from advisor.orders.checks import usage_between
from advisor.orders.erp.pairing import Pairing, one_line_a_load
from advisor.orders.placing import may_sail_part_loaded
from feeds.erp.orders import FinishedLine, OrderLine
from policies.briefing.inputs import StockFigure
from policies.terms.case import Case
from policies.values import TEU_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class BooksBefore:
    case: Case
    orders: Sequence[Order]  # open, still listed, or ended lately
    receipts: Sequence[OrderReceipt]  # of those orders
    last_export: date | None
    stock: StockFigure | None  # the last figure before this export


@dataclass(frozen=True, kw_only=True)
class Exported:
    as_of: date
    lines: Sequence[OrderLine]
    finished: Sequence[FinishedLine] = ()
    unclear_orders: Collection[str] = ()  # may still be open, though no line says so
    stock: StockFigure | None = None


@dataclass
class OrderChanges:
    added: list[Order] = field(default_factory=list)
    matched: list[Order] = field(default_factory=list)  # the planner's, now found in the ERP
    updated: list[Order] = field(default_factory=list)
    closed: list[Order] = field(default_factory=list)
    unlisted: list[Order] = field(default_factory=list)  # had ended here, and now in the ERP too
    receipts: list[OrderReceipt] = field(default_factory=list)
    amendments: list[Amendment] = field(default_factory=list)

    def extend(self, other: "OrderChanges") -> None:
        for name, items in vars(other).items():
            getattr(self, name).extend(items)


def reconcile(books: BooksBefore, export: Exported) -> OrderChanges:
    return _Reconciliation(books, export).changes


class _Reconciliation:
    def __init__(self, books: BooksBefore, export: Exported) -> None:
        self.changes = OrderChanges()
        self._books, self._case, self._as_of = books, books.case, export.as_of
        self._unbooked: dict[int, list[OrderReceipt]] = defaultdict(list)
        for receipt in books.receipts:
            if receipt.booked is None:
                self._unbooked[receipt.order_id].append(receipt)
        self._finished: dict[str, list[FinishedLine]] = defaultdict(list)
        for finished in export.finished:
            self._finished[finished.order].append(finished)
        self._rise = _StockRise.of(books, export.stock)

        pairing = Pairing(books.orders, one_line_a_load(export.lines, books.case), export.as_of)
        for order in pairing.orders.values():
            if order.reference not in export.unclear_orders:
                self._unlisted(order)
        for order, line in sorted(pairing.pairs, key=lambda pair: pair[0].due):
            self._update(order, line)
        self.changes.added += map(self._new_order, pairing.lines.values())

    def _update(self, order: Order, line: OrderLine) -> None:
        """The planner's new date or cancellation holds until the ERP says something new."""
        same_due = order.exported_due == line.due
        if order.status == "cancelled" and same_due and order.exported_teu == line.quantity_teu:
            return
        falls = self._falls(order, line)
        came = any(kind != "cut" for kind in falls)
        updated = replace(
            order,
            reference=line.order,
            mode=line.mode,
            source="erp",
            placed=order.placed or line.ordered_on,
            due=order.due if same_due else line.due,
            known_since=order.known_since and min(order.known_since, self._as_of),
            exported_teu=line.quantity_teu,
            exported_due=line.due,
            exported_received_teu=line.received_teu,
        )
        # A receipt from before the export that it does not show is missing from its stock too.
        unseen = [r for r in self._unbooked[order.id] if r.day >= self._as_of]
        open_teu = line.quantity_teu - sum(receipt.quantity_teu for receipt in unseen)
        if self._is_ended_short(order, came=came):
            updated = self._received(updated, order.ended or self._as_of)
            self._note_missed(order)
        elif open_teu > TEU_TOLERANCE:
            updated = replace(updated, status="open", ended=None, open_teu=open_teu)
        else:
            updated = self._received(updated, max(receipt.day for receipt in unseen))
        self._amend(order, updated, falls)
        if updated != order:
            changes = self.changes
            (changes.updated if order.source == "erp" else changes.matched).append(updated)

    def _is_ended_short(self, order: Order, *, came: bool) -> bool:
        """Whatever the ERP keeps open of such an order does not come."""
        if may_sail_part_loaded(order, self._case):
            return came or order.status == "received"
        receipts = self._books.receipts if order.status == "received" else ()
        return any(r.shortfall_teu for r in receipts if r.order_id == order.id)

    def _falls(self, order: Order, line: OrderLine) -> dict[AmendmentKind, float]:
        """Why less is open than at the last export, beyond the planner's own receipts."""
        fall_teu = max((order.exported_teu or 0) - line.quantity_teu, 0)
        if line.received_teu is not None:
            shown_teu = line.received_teu - _received_so_far(order)
            own_teu = self._book(order) if shown_teu > TEU_TOLERANCE else 0.0
            self._rise.take(max(shown_teu - own_teu, 0))
            return _positive(received=shown_teu - own_teu, cut=fall_teu - max(shown_teu, 0))
        if fall_teu > TEU_TOLERANCE:
            fall_teu -= self._book(order)
        if fall_teu > TEU_TOLERANCE and order.status == "open" and self._came(order, fall_teu):
            self._rise.take(fall_teu)
            return {"seen_in_stock": fall_teu}
        return _positive(cut=fall_teu)

    def _came(self, order: Order, teu: float) -> bool:
        """In doubt, a barge that was due has come: counting its rest could run the plant dry."""
        rise = self._rise
        if order.due >= self._as_of:
            return rise.is_known and rise.least_teu - rise.noise_teu >= teu / 2
        if may_sail_part_loaded(order, self._case):
            return not rise.is_known or rise.most_teu + rise.noise_teu >= teu / 2
        return rise.is_known and rise.most_teu >= teu / 2

    def _note_missed(self, order: Order) -> None:
        """Its order is not opened again, so a receipt that the stock lacks must go on counting."""
        for receipt in self._unbooked[order.id]:
            rise_teu = self._rise.most_teu + self._rise.recorded_teu
            is_awaited = receipt.missed or receipt.day >= (self._books.last_export or receipt.day)
            lacks_it = self._rise.is_known and rise_teu < receipt.quantity_teu / 2
            if receipt.day < self._as_of and is_awaited and self._as_of != self._books.last_export:
                self.changes.receipts.append(
                    replace(receipt, missed=self._as_of)
                    if lacks_it
                    else replace(receipt, booked=self._as_of)
                )

    def _unlisted(self, order: Order) -> None:
        was_listed = order.exported_teu or (order.source, order.status) == ("erp", "open")
        if was_listed or self._came_between_exports(order):
            own_teu = self._book(order)
            gone = replace(order, exported_teu=0.0)
            if order.status != "open":
                self.changes.unlisted.append(gone)
                return
            finished = self._finished_line(order)
            shown_teu = finished.received_teu if finished else None
            falls: dict[AmendmentKind, float] = {"gone": order.open_teu}
            if shown_teu is not None:
                came_teu = max(shown_teu - _received_so_far(order) - own_teu, 0)
                came_teu = order.open_teu if came_teu > 1.5 * order.open_teu else came_teu
                falls = _positive(received=came_teu, cut=order.open_teu - came_teu)
            elif finished and finished.cancelled:
                falls = {"cut": order.open_teu}
            is_cancelled = finished and finished.cancelled and "received" not in falls
            gone = replace(
                gone, status="cancelled" if is_cancelled else "closed", ended=self._as_of
            )
            self._rise.take(falls.get("received", 0.0), perhaps=falls.get("gone", 0.0))
            self._amend(order, gone, falls)
            self.changes.closed.append(gone)

    def _came_between_exports(self, order: Order) -> bool:
        """Ordered after one export and due before the next, it is in neither."""
        last, placed = self._books.last_export, order.placed or order.known_since
        is_awaited = order.source != "erp" and order.status == "open"
        return bool(is_awaited and last and placed and last <= placed <= order.due < self._as_of)

    def _finished_line(self, order: Order) -> FinishedLine | None:
        lines = self._finished[order.reference]
        due_alike = (line for line in lines if line.due == order.exported_due)
        return next(due_alike, lines[0] if len(lines) == 1 and not lines[0].due else None)

    def _book(self, order: Order) -> float:
        """The export holds the planner's receipts so far. Returns how much that is."""
        receipts = self._unbooked[order.id]
        booked = [receipt for receipt in receipts if receipt.day <= self._as_of]
        self._unbooked[order.id] = [receipt for receipt in receipts if receipt.day > self._as_of]
        self.changes.receipts += (replace(receipt, booked=self._as_of) for receipt in booked)
        return sum(receipt.quantity_teu for receipt in booked)

    def _amend(self, old: Order, new: Order, falls: dict[AmendmentKind, float]) -> None:
        change_teu = new.open_teu * (new.status == "open") - old.open_teu * (old.status == "open")
        if not falls and (new.due != old.due or abs(change_teu) > TEU_TOLERANCE):
            falls = {"changed": 0.0}
        for kind, teu in falls.items():
            self.changes.amendments.append(
                Amendment(
                    order_id=old.id,
                    day=self._as_of,
                    kind=kind,
                    quantity_teu=teu,
                    since=self._books.last_export,
                    former_due=old.due,
                    open_change_teu=change_teu,
                )
            )
            change_teu = 0.0

    def _new_order(self, line: OrderLine) -> Order:
        ordered_teu = line.ordered_teu or line.quantity_teu
        usual = (
            kind.name
            for kind in self._case.order_types
            if kind.mode == line.mode and math.isclose(kind.quantity_teu, ordered_teu, rel_tol=0.01)
        )
        order = Order(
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
            known_since=self._as_of,
            exported_teu=line.quantity_teu,
            exported_due=line.due,
            exported_received_teu=line.received_teu,
        )
        has_come = (line.received_teu or 0) > TEU_TOLERANCE
        if has_come and may_sail_part_loaded(order, self._case):
            return self._received(order, self._as_of)
        return order

    @staticmethod
    def _received(order: Order, day: date) -> Order:
        return replace(order, status="received", ended=day, open_teu=0.0)


@dataclass
class _StockRise:
    """What came into the store between two figures, less what is accounted for so far."""

    is_known: bool = False
    least_teu: float = 0.0  # had every order that left the export come whole
    most_teu: float = 0.0  # had they all come as light as they can
    noise_teu: float = 0.0
    recorded_teu: float = 0.0  # by the planner, and taken off already
    lightest_share: float = 1.0

    @classmethod
    def of(cls, books: BooksBefore, figure: StockFigure | None) -> "_StockRise":
        before = books.stock
        if figure is None or before is None:
            return cls()
        used_teu, noise_teu = usage_between(before, figure, books.case)
        recorded_teu = sum(
            r.quantity_teu for r in books.receipts if r.day < figure.day and not r.is_in(before)
        )
        rise_teu = figure.quantity_teu - before.quantity_teu + used_teu - recorded_teu
        lightest = min(band.load for band in books.case.tariff.bands)
        return cls(True, rise_teu, rise_teu, noise_teu, recorded_teu, lightest)

    def take(self, teu: float, *, perhaps: float = 0.0) -> None:
        self.least_teu -= teu + perhaps
        self.most_teu -= teu + perhaps * self.lightest_share


def _received_so_far(order: Order) -> float:
    if order.exported_received_teu is not None:
        return order.exported_received_teu
    return max(order.ordered_teu - order.exported_teu, 0) if order.exported_teu else 0.0


def _positive(*, received: float = 0.0, cut: float = 0.0) -> dict[AmendmentKind, float]:
    falls: dict[AmendmentKind, float] = {"received": received, "cut": cut}
    return {kind: teu for kind, teu in falls.items() if teu > TEU_TOLERANCE}
