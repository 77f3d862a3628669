"""What became of each advised load: it is ordered, declined or still open."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from policies.books.facts import Advised, Declined
from policies.books.matching import Distance, likeness, pair_up
from policies.books.orders import FollowedAdvice, LoadAdvised, Order
from policies.books.state import DayAdvice

ADVICE_LASTS_DAYS = 10  # over Easter or Christmas, the next export can be that far off
LoadAnswer = Literal["open", "ordered", "declined"]


@dataclass(frozen=True, kw_only=True)
class AdvisedLoad:
    day: date
    place: int  # among the loads of its advice
    decision: int
    order_type: str
    mode: str
    quantity_teu: float
    due: date
    withdrawn: bool = False  # it was answered, and the day's advice has moved on
    order_id: int | None = None  # the order that followed it, unless that was cancelled
    declined: bool = False
    answered_by: str = ""
    reason: str = ""

    @property
    def answer(self) -> LoadAnswer:
        return "ordered" if self.order_id else "declined" if self.declined else "open"

    @property
    def load(self) -> LoadAdvised:
        return LoadAdvised(
            order_type=self.order_type, mode=self.mode, quantity_teu=self.quantity_teu, due=self.due
        )


def advised_loads(
    advice: DayAdvice, orders: Iterable[Order], version: Advised | None = None
) -> list[AdvisedLoad]:
    """Those of the version that stands, or of an earlier one. Then the withdrawn ones."""
    version = version or advice.versions[-1]
    followers = [
        (order.id, order.follows)
        for order in orders
        if order.follows and order.follows.day == advice.day and order.status != "cancelled"
    ]
    refusals = [(load, fact) for fact in reversed(advice.declined) for load in fact.loads]
    found = []
    for place, load in enumerate(version.loads):
        row = AdvisedLoad(day=advice.day, place=place, decision=version.decision, **vars(load))
        fitting = (it for it in followers if it[1].load == load and it[0] not in version.beside)
        if follower := next(fitting, None):
            followers.remove(follower)
            row = _ordered(place, *follower)
        elif refusal := next((it for it in refusals if it[0] == load), None):
            refusals.remove(refusal)
            row = _declined(row, refusal[1])
        found.append(row)
    for follower in followers:
        found.append(replace(_ordered(len(found), *follower), withdrawn=True))
    for load, fact in refusals:  # unless it was ordered after all
        advised = (it for it in advice.versions if it.loads.count(load) > _count(found, load))
        if earlier := next(advised, None):
            row = AdvisedLoad(
                day=advice.day, place=len(found), decision=earlier.decision, **vars(load)
            )
            found.append(replace(_declined(row, fact), withdrawn=True))
    return found


def _count(rows: Iterable[AdvisedLoad], load: LoadAdvised) -> int:
    return sum(row.load == load for row in rows)


def _declined(row: AdvisedLoad, refusal: Declined) -> AdvisedLoad:
    return replace(row, declined=True, answered_by=refusal.by, reason=refusal.reason)


def following(
    advice: Iterable[DayAdvice],
    orders: Collection[Order],
    new: Iterable[Order],
    makers: Mapping[int, str],
) -> Iterator[Order]:
    """The new orders that are like an advised load. Each counts as placed on that advice's day."""
    unasked = [o for o in new if not (o.follows or o.is_extra or o.status == "cancelled")]
    waiting = [item for day in reversed(list(advice)) for item in _waiting(day, orders) if unasked]

    def distance(item: tuple[AdvisedLoad, Advised], order: Order) -> Distance | None:
        load, version = item
        if order.mode != load.mode or order.id in version.beside:
            return None
        if order.placed is not None and order.placed < load.day:
            return None
        apart = likeness([load.due], [load.quantity_teu], order.promised, order.ordered_teu)
        is_that_days = (order.placed, order.order_type) == (load.day, load.order_type)
        if apart is None and is_that_days and order.ordered_teu == load.quantity_teu:
            return abs((order.promised - load.due).days), 0
        return apart

    for (load, _), order in pair_up(waiting, unasked, distance):
        follows = FollowedAdvice(
            day=load.day,
            decision=load.decision,
            load=load.load,
            by=makers.get(order.recorded_as or order.id, "the ERP"),
        )
        kind = order.order_type or load.order_type
        yield replace(order, follows=follows, placed=order.placed or load.day, order_type=kind)


def _waiting(advice: DayAdvice, orders: Collection[Order]) -> list[tuple[AdvisedLoad, Advised]]:
    """A load of an earlier version may have been ordered before the advice moved on."""
    return [
        (load, version)
        for version in reversed(advice.versions)
        for load in advised_loads(advice, orders, version)
        if load.answer != "ordered" and not load.withdrawn
    ]


def _ordered(place: int, order_id: int, follows: FollowedAdvice) -> AdvisedLoad:
    return AdvisedLoad(
        day=follows.day,
        place=place,
        decision=follows.decision,
        **vars(follows.load),
        order_id=order_id,
        answered_by=follows.by,
        reason=follows.reason,
    )
