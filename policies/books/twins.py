"""Recorded orders that the ERP may hold in another shape, so that both must not count."""

from collections.abc import Iterator, Sequence
from datetime import date

from policies.books.matching import Distance, likeness, pair_up
from policies.books.orders import Order

_MOST_DAYS_APART = 14
_LEAST_SHARE = 0.25  # of a recorded order, that the ERP's unclaimed lines must make up


def twins(orders: Sequence[Order], exported: date | None) -> Iterator[tuple[Order, Order]]:
    """Among open orders: one that no export lists, and a line that no planner recorded."""

    def is_missed(typed: Order, listed: Order) -> bool:
        """An export since has lacked the one, and the other is no older."""
        if typed.mode != listed.mode or typed.placed is None or exported is None:
            return False
        return exported > typed.placed and (listed.known_since or date.min) >= typed.placed

    def distance(typed: Order, listed: Order) -> Distance | None:
        is_undated = typed.placed is None and not typed.reference
        is_alike = (typed.mode, typed.due) == (listed.mode, listed.due)
        if not (is_missed(typed, listed) or (is_undated and is_alike)):
            return None
        return likeness([typed.due], [typed.ordered_teu], listed.due, listed.ordered_teu)

    unlisted = [o for o in orders if o.exported_teu is None and not o.is_confirmed]
    unclaimed = [o for o in orders if o.exported_teu and not o.is_typed and not o.follows]
    pairs = pair_up(unlisted, unclaimed, distance)
    yield from pairs

    # The ERP may have split or merged the loads, or given them quite another day.
    paired = {order.id for pair in pairs for order in pair}
    left_teu = {order.id: order.open_teu for order in unclaimed if order.id not in paired}
    for typed in (o for o in unlisted if o.id not in paired and not o.reference):
        near = [
            listed
            for listed in unclaimed
            if left_teu.get(listed.id)
            and is_missed(typed, listed)
            and abs((listed.due - typed.due).days) <= _MOST_DAYS_APART
        ]
        if near and sum(left_teu[listed.id] for listed in near) >= _LEAST_SHARE * typed.open_teu:
            yield typed, near[0]
            wanted_teu = typed.open_teu
            for listed in near:
                taken_teu = min(wanted_teu, left_teu[listed.id])
                left_teu[listed.id] -= taken_teu
                wanted_teu -= taken_teu
