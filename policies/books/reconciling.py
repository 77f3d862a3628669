"""What an export of the open orders changes in the books' orders."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import cast

from policies.books.facts import EndedLine, Line, Listing
from policies.books.numbering import Numbering
from policies.books.orders import Fall, FallKind, Order, OrderStatus
from policies.books.pairing import Pairing, keyed_loads, reference_in
from policies.books.terms import BookTerms
from policies.values import TEU_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class Reconciling:
    material: str
    day: date
    last_export: date | None
    listing: Listing
    terms: BookTerms
    former_terms: BookTerms  # of the day before, on which a new line was last placed
    numbering: Numbering

    def changed(
        self, orders: Iterable[Order], comes_on_top: Callable[[Order, int], bool]
    ) -> Iterator[Order]:
        """`comes_on_top` tells whether an order was advised on top of that of the given id."""
        numbers = self.numbering.of_day(self.day)
        lines = keyed_loads(self.listing.lines, self.terms)
        pairing = Pairing(
            orders,
            lines,
            self.day,
            self.last_export,
            lambda order, key: not (key in numbers and comes_on_top(order, numbers[key])),
        )
        for order in pairing.orders.values():
            if order.reference not in self.listing.unclear and self._has_left(order):
                yield self._unlisted(order)
        for order, key, line in pairing.pairs:
            if order.exported_teu is None:
                order = self._first_listed(order, key)
            yield self._updated(order, line)
        # A corrected export of the same day keeps the ids that the first one's orders were given.
        spare = defaultdict(list)
        for key in sorted(numbers.keys() - lines.keys(), key=numbers.__getitem__):
            spare[reference_in(key)].append(numbers[key])
        formerly = {reference: iter(ids) for reference, ids in spare.items()}
        for key, line in pairing.lines.items():
            order_id = self.numbering.take(self.day, key, formerly.get(line.order, ()))
            yield self._new_order(order_id, key, line)

    def without_lost_rest(self, order: Order) -> Order:
        """After the mass balance has told what came: a part load's rest does not come."""
        came = any(fall.day == self.day and fall.is_delivery for fall in order.falls)
        is_new = order.known_since == self.day and not order.is_typed
        if order.status != "open" or not (came or (is_new and order.exported_received_teu)):
            return order
        if order.open_teu <= self.terms.tolerance * order.ordered_teu:
            return order.with_rest(order.open_teu, self.day, waits=False)
        order = replace(order, loaded_teu=None)
        if not self.terms.may_sail_part_loaded(order.mode, order.ordered_teu):
            return order
        is_high = self.listing.barge_share == 1
        if is_high and order.due >= self.day:
            return order  # no part load, but a part delivery with a date for the rest
        ended = order.with_rest(order.open_teu, self.day, waits=False)
        return replace(ended, rest_may_follow=is_high)

    def _first_listed(self, order: Order, key: str) -> Order:
        """It keeps the id under which planners have seen it in the ERP's list."""
        known = self.numbering.known(self.day, key)
        if known is None or not order.is_typed:
            return replace(order, key=key)
        return replace(order, key=key, id=known, recorded_as=order.id)

    def _updated(self, order: Order, line: Line) -> Order:
        """The planner's new date or cancellation holds until the ERP says something new."""
        is_first = order.exported_teu is None
        same_due = line.due in order.former_dues if is_first else line.due == order.exported_due
        is_same = same_due and order.exported_teu == line.quantity_teu
        if is_same and order.exported_received_teu == line.received_teu:
            return order if order.reference == line.order else replace(order, reference=line.order)
        listed = replace(
            self._with_falls(order, line),
            reference=line.order,
            mode=line.mode,
            supplier=line.supplier,
            order_type=line.order_type or order.order_type,
            source="erp",
            placed=order.placed or line.ordered_on,
            exported_teu=line.quantity_teu,
            exported_due=line.due,
            exported_received_teu=line.received_teu,
        )
        if order.status == "cancelled" and (is_first or is_same):
            return listed
        listed = listed if same_due else listed.due_on(line.due)
        rest_teu = line.quantity_teu - listed.unbooked_teu
        if order.written_off_teu:
            follows = order.rest_may_follow and not same_due and line.due >= self.day
            return listed.with_rest(rest_teu, self.day) if follows else listed
        is_all = bool(listed.receipts) and rest_teu <= self.terms.tolerance * order.ordered_teu
        return listed.with_rest(rest_teu, self.day, waits=not is_all)

    def _with_falls(self, order: Order, line: Line) -> Order:
        """Why less is open than at the last export, beyond the planner's own receipts."""
        if order.exported_teu is None:
            fall_teu = order.ordered_teu - line.quantity_teu if order.receipts else 0.0
        else:
            fall_teu = order.exported_teu - line.quantity_teu
        if line.received_teu is not None:
            shown_teu = max(line.received_teu - _received_so_far(order), 0)
            order, own_teu = self._booked(order, shown_teu)
            cut_teu = fall_teu - shown_teu if order.exported_teu else 0.0
            return self._fallen(order, received=shown_teu - own_teu, cut=cut_teu)
        order, own_teu = self._booked(order, fall_teu)
        if own_teu or not order.exported_teu:
            return self._fallen(order, cut=fall_teu - own_teu if order.exported_teu else 0.0)
        if order.status != "open":
            return self._fallen(order, cut=fall_teu)
        if order.seen_in_stock:
            return self._fallen(order, seen_in_stock=fall_teu)
        return self._fallen(order, fell=fall_teu)

    def _has_left(self, order: Order) -> bool:
        """Ordered after one export and due before the next, an order is in neither."""
        if order.exported_teu is not None:
            return order.exported_teu > 0
        last, placed = self.last_export, order.placed or order.known_since
        is_awaited = order.status == "open" and order.cut is None
        return bool(is_awaited and last and placed and last <= placed <= order.due < self.day)

    def _unlisted(self, order: Order) -> Order:
        so_far_teu = _received_so_far(order)
        gone, own_teu = self._booked(replace(order, exported_teu=0.0), float("inf"))
        if order.status != "open":
            return gone
        ended, open_teu = self._ended_line(order), order.open_teu
        came_teu = None
        if ended and ended.received_teu is not None:
            came_teu = max(ended.received_teu - so_far_teu - own_teu, 0)
            came_teu = open_teu if came_teu > 1.5 * open_teu else came_teu
        elif ended and ended.cancelled:
            came_teu = 0.0
        if came_teu is None:
            gone = self._fallen(gone, gone=open_teu)
        else:
            gone = self._fallen(gone, received=came_teu, cut=open_teu - came_teu)
        is_cancelled = ended and ended.cancelled and not came_teu
        status: OrderStatus = "cancelled" if is_cancelled else "closed"
        return replace(gone, status=status, ended=self.day, seen_in_stock=None)

    def _ended_line(self, order: Order) -> EndedLine | None:
        lines = [line for line in self.listing.ended if line.order == order.reference]
        due_alike = (line for line in lines if line.due == order.exported_due)
        return next(due_alike, lines[0] if len(lines) == 1 and not lines[0].due else None)

    def _booked(self, order: Order, shown_teu: float) -> tuple[Order, float]:
        """The planner's receipts that so much accounts for, oldest first, and their sum."""
        receipts, own_teu = [], 0.0
        for receipt in order.receipts:
            if receipt.booked is None and shown_teu - own_teu >= receipt.quantity_teu / 2:
                own_teu += receipt.quantity_teu
                receipt = replace(receipt, booked=self.day, is_unsure=False)
            receipts.append(receipt)
        return (replace(order, receipts=tuple(receipts)) if own_teu else order), own_teu

    def _fallen(self, order: Order, **quantities_teu: float) -> Order:
        seen = order.seen_in_stock
        falls = [
            Fall(
                day=self.day,
                kind=cast(FallKind, kind),
                quantity_teu=teu,
                since=seen.since if seen else self.last_export,
                due=order.due,
            )
            for kind, teu in quantities_teu.items()
            if teu > TEU_TOLERANCE
        ]
        return replace(order, falls=(*order.falls, *falls), seen_in_stock=None) if falls else order

    def _new_order(self, order_id: int, key: str, line: Line) -> Order:
        ordered_teu = line.ordered_teu or line.quantity_teu
        return Order(
            id=order_id,
            material=self.material,
            key=key,
            reference=line.order,
            order_type=line.order_type or self.terms.usual_type(line.mode, ordered_teu),
            mode=line.mode,
            supplier=line.supplier,
            source="erp",
            ordered_teu=ordered_teu,
            open_teu=line.quantity_teu,
            placed=line.ordered_on,
            promised=line.due,
            due=line.due,
            known_since=self.day,
            price=self.former_terms.price_of(line.order_type, line.mode, ordered_teu),
            exported_teu=line.quantity_teu,
            exported_due=line.due,
            exported_received_teu=line.received_teu,
        )


def _received_so_far(order: Order) -> float:
    if order.exported_received_teu is not None:
        return order.exported_received_teu
    return max(order.ordered_teu - order.exported_teu, 0) if order.exported_teu else 0.0
