"""Holding a stock figure against the orders, so that each load counts once: in it, or on order.

Where the mass balance cannot tell, a load is taken to be in the figure. That is the lower supply.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from policies.books.balance import Balance, HeldLoad, PossibleLoad, holdings
from policies.books.orders import Fall, Order, OrderReceipt, SeenInStock
from policies.books.terms import BookTerms
from policies.briefing.inputs import StockFigure

EARLY_DAYS = 3  # a load may come, or be booked, this long before it is due
_RARELY_EARLY_DAYS = 7  # and a large one this long, if nothing else explains the stock
BOOKING_DAYS = 7  # an ERP that still lacks a receipt after this long is believed
_LIGHTER = 0.8  # a barge may bring this much of what the tariff says
_MOST_WEIGHED = 24  # loads at a time, the likeliest first

# How much speaks against a figure holding a load, as minus the log of the odds.
_STAYS_IN = -4.0  # the last figure was found to hold it
_RECORDED = -1.1  # by a planner, but not booked in the ERP
_UNTOLD = -0.1  # it was overdue, has a receipt of that very day, and there is no balance
_OVERDUE = 1.1  # so usage 1.5 standard deviations below the plan tips it
_UNLIKELY = 4.5  # and here 3: it is not overdue, or the ERP lists it beside that figure
_RARE = 8.0  # and here 4


@dataclass(frozen=True, kw_only=True)
class Settled:
    orders: dict[int, Order]  # those that changed
    least_teu: float  # that can have come between the two figures,
    most_teu: float  # by all that the books know
    likely_teu: float


@dataclass(frozen=True, kw_only=True)
class _Candidate:
    load: PossibleLoad
    ids: tuple[int, ...]  # several for a day's trucks, which no balance could tell apart
    note: Callable[[Order, HeldLoad], Order] | None = None  # given each order's share


@dataclass(frozen=True, kw_only=True)
class Settling:
    day: date
    terms: BookTerms
    before: StockFigure | None
    figure: StockFigure | None  # None: only the orders were exported
    barge_share: float | None
    is_listed_today: bool  # the ERP's open orders are of the same morning

    def settle(self, orders: Iterable[Order], balance: Balance | None) -> Settled:
        by_id = {order.id: order for order in orders}
        weighing = _Weighing(self, has_balance=balance is not None)
        for order in by_id.values():
            weighing.add(order)
        candidates = sorted(weighing.candidates(), key=lambda item: item.load.against)
        weighed = [item.load for item in candidates[:_MOST_WEIGHED]]
        found = holdings(weighed, weighing.certain_teu, balance) if weighed else []
        found += holdings([item.load for item in candidates[_MOST_WEIGHED:]], 0, None)
        changed: dict[int, Order] = {}
        for item, holding in zip(candidates, found, strict=True):
            share = replace(holding, quantity_teu=holding.quantity_teu / len(item.ids))
            for order_id in item.ids if item.note else ():
                assert item.note
                changed[order_id] = item.note(changed.get(order_id, by_id[order_id]), share)
        rare_teu = [0.0]  # one such load can explain a figure, but not several at once
        possible_teu = weighing.unproven_teu
        for item, holding in zip(candidates, found, strict=True):
            if item.load.against == _RARE:
                rare_teu.append(holding.quantity_teu)
            else:
                possible_teu += item.load.most_teu
        possible_teu += max(rare_teu)
        return Settled(
            orders=changed,
            least_teu=weighing.certain_teu,
            most_teu=weighing.certain_teu + possible_teu,
            likely_teu=weighing.certain_teu + sum(holding.quantity_teu for holding in found),
        )


class _Weighing:
    """Gathers what certainly came between the two figures, and what may have."""

    def __init__(self, settling: Settling, *, has_balance: bool) -> None:
        self._it, self._has_balance = settling, has_balance
        self.certain_teu = 0.0
        self.unproven_teu = 0.0  # taken to be in the last figure, so it may yet come
        self._single: list[_Candidate] = []
        self._awaited: dict[tuple[object, ...], list[Order]] = defaultdict(list)

    def add(self, order: Order) -> None:
        for place, fall in enumerate(order.falls):
            self._add_fall(order, place, fall)
        if (figure := self._it.figure) is None:
            return
        for place, receipt in enumerate(order.receipts):
            self._add_receipt(order, place, receipt, figure)
        if seen := order.seen_in_stock:
            self.certain_teu -= seen.quantity_teu
            self.unproven_teu += order.open_teu
            self._weigh(order, seen.quantity_teu, _STAYS_IN, _note_still_seen)
        elif self._may_have_come(order):
            self._awaited[order.mode, order.due, order.open_teu, order.source].append(order)

    def candidates(self) -> Iterable[_Candidate]:
        yield from self._single
        it = self._it
        for alike in self._awaited.values():
            first = alike[0]
            is_barge = self._is_barge(first)
            against = _UNLIKELY if self._is_vouched(first) or first.due >= it.day else _OVERDUE
            against = _RARE if (first.due - it.day).days > EARLY_DAYS else against
            for group in [[order] for order in alike] if is_barge else [alike]:
                teu = group[0].coming_teu * len(group)
                yield _Candidate(
                    load=PossibleLoad(
                        least_teu=self._least_teu(group[0], teu), most_teu=teu, against=against
                    ),
                    ids=tuple(order.id for order in group),
                    note=self._note_seen,
                )

    def _is_vouched(self, order: Order) -> bool:
        """The ERP lists it as open beside this very figure."""
        it = self._it
        is_exported = it.figure is not None and it.figure.source == "erp"
        return is_exported and it.is_listed_today and bool(order.exported_teu)

    def _may_have_come(self, order: Order) -> bool:
        it = self._it
        if order.status != "open" or order.cut or it.day in (order.moved_on, order.placed):
            return False
        would_show = order.coming_teu > 2 * it.terms.daily_teu and not self._is_vouched(order)
        early_days = _RARELY_EARLY_DAYS if would_show else EARLY_DAYS
        return bool(it.before) and (order.due - it.day).days <= early_days

    def _add_fall(self, order: Order, place: int, fall: Fall) -> None:
        it = self._it
        is_overdue = fall.due < fall.day
        if fall.kind == "fell":
            # In doubt, a barge that was due has come: counting its rest could run the plant dry.
            is_part_load = it.terms.may_sail_part_loaded(order.mode, order.ordered_teu)
            against = (_RECORDED if is_part_load else 0.0) if is_overdue else _UNLIKELY
            self._weigh(order, fall.quantity_teu, against, partial(_note_fall, place))
        elif (
            it.figure is None
            or it.before is None
            or (fall.day <= it.before.day and not fall.is_missing)
        ):
            return
        elif fall.is_delivery and fall.since and fall.since >= it.before.day:
            self.certain_teu += fall.quantity_teu
        elif fall.kind != "cut":
            teu, is_gone = fall.quantity_teu, fall.kind == "gone"
            load = PossibleLoad(
                least_teu=self._least_teu(order, teu) if is_gone else teu,
                most_teu=teu,
                against=_RECORDED if is_overdue else _OVERDUE,
            )
            note = partial(_note_gone, place) if is_gone and self._has_balance else None
            self._single.append(_Candidate(load=load, ids=(order.id,), note=note))

    def _add_receipt(
        self, order: Order, place: int, receipt: OrderReceipt, figure: StockFigure
    ) -> None:
        before, teu = self._it.before, receipt.quantity_teu
        was_in = before is not None and receipt.is_in(before)
        is_booked = receipt.booked is not None
        may_be_unbooked = figure.source == "erp" and not is_booked
        note = partial(_note_receipt, place, figure.day)
        if was_in:
            # A count held it, and the ERP need not.
            is_recent = (figure.day - receipt.day).days <= BOOKING_DAYS
            if may_be_unbooked and is_recent and before and before.source == "planner":
                self.certain_teu -= teu
                self._weigh(order, teu, _RECORDED, note)
            self.unproven_teu += teu * (receipt.held is not None and is_recent)
        elif is_booked:
            self._weigh(order, teu, _STAYS_IN, partial(_note_booked, place, figure.day))
        elif receipt.day >= figure.day:
            against = _OVERDUE if self._has_balance or self._is_vouched(order) else _UNTOLD
            self._weigh(order, teu, against if order.due < figure.day else _UNLIKELY, note)
        elif may_be_unbooked:
            self._weigh(order, teu, _OVERDUE if receipt.missed else _RECORDED, note)
        else:
            self.certain_teu += teu

    def _weigh(
        self, order: Order, teu: float, against: float, note: Callable[[Order, HeldLoad], Order]
    ) -> None:
        load = PossibleLoad(least_teu=teu, most_teu=teu, against=against)
        self._single.append(_Candidate(load=load, ids=(order.id,), note=note))

    def _is_barge(self, order: Order) -> bool:
        largest = self._it.terms.largest(order.mode)
        return largest is not None and largest.on_river

    def _least_teu(self, order: Order, teu: float) -> float:
        """A barge may have come light, and of a line of several, only one."""
        it = self._it
        largest = it.terms.largest(order.mode)
        if largest is None or not largest.on_river or order.loaded_teu:
            return min(teu, order.loaded_teu or teu)
        share = it.barge_share or it.terms.lightest_share
        return min(teu, largest.quantity_teu) * (share if share == 1 else _LIGHTER * share)

    def _note_seen(self, order: Order, holding: HeldLoad) -> Order:
        it = self._it
        if not holding.quantity_teu or it.before is None:
            return order
        seen = SeenInStock(day=it.day, since=it.before.day, quantity_teu=holding.quantity_teu)
        return replace(order, seen_in_stock=seen)


def _note_still_seen(order: Order, holding: HeldLoad) -> Order:
    return order if holding.quantity_teu else replace(order, seen_in_stock=None)


def _note_fall(place: int, order: Order, holding: HeldLoad) -> Order:
    fall = replace(order.falls[place], kind="seen_in_stock" if holding.quantity_teu else "cut")
    return _with_fall(order, place, fall)


def _note_gone(place: int, order: Order, holding: HeldLoad) -> Order:
    is_missing = holding.is_sure and not holding.quantity_teu
    return _with_fall(order, place, replace(order.falls[place], is_missing=is_missing))


def _with_fall(order: Order, place: int, fall: Fall) -> Order:
    return replace(order, falls=(*order.falls[:place], fall, *order.falls[place + 1 :]))


def _note_booked(place: int, day: date, order: Order, _: HeldLoad) -> Order:
    """The ERP's word holds. The balance has only explained the figure by it, or not."""
    return _with_receipt(order, place, replace(order.receipts[place], held=day, is_unsure=False))


def _note_receipt(place: int, day: date, order: Order, holding: HeldLoad) -> Order:
    receipt = order.receipts[place]
    if holding.quantity_teu:
        is_unsure = not holding.is_sure or receipt.day >= day
        receipt = replace(receipt, held=receipt.held or day, is_unsure=is_unsure)
    elif receipt.day < day:
        receipt = replace(receipt, missed=day, is_unsure=False)
    return _with_receipt(order, place, receipt)


def _with_receipt(order: Order, place: int, receipt: OrderReceipt) -> Order:
    return replace(order, receipts=(*order.receipts[:place], receipt, *order.receipts[place + 1 :]))
