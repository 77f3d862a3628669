"""The books, day by day. Within a day, facts count by their kind and not by when they were typed:

1. the terms, the advice, and the orders that planners recorded;
2. the last export of the open orders;
3. new dates, receipts and cancellations;
4. the last stock figure that passes the gate, which the mass balance holds against the loads.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby
from typing import Any, TypeVar

from policies.books import facts as fact
from policies.books.answers import ADVICE_LASTS_DAYS, following
from policies.books.balance import Balance
from policies.books.gate import (
    Expected,
    count_hold,
    cut_off_hold,
    file_hold,
    overfull_hold,
    stock_hold,
    unmoved_teu,
)
from policies.books.numbering import Numbering
from policies.books.orders import Order
from policies.books.receiving import from_receipt_alone, received
from policies.books.reconciling import Reconciling
from policies.books.settling import Settled, Settling
from policies.books.state import Books, DayAdvice, HeldBack, Stock
from policies.books.terms import BookTerms
from policies.briefing.inputs import StockFigure
from policies.briefing.notices import Notice
from policies.terms.calendar import DAY
from policies.terms.cut import running_rate

BALANCE_DAYS = 14  # a stock figure is held against one that is at most this much older
REMEMBERED_DAYS = 14  # an order that ended longer ago is not looked for among the lines

_Fact = TypeVar("_Fact")


def books(facts: Sequence[fact.Filed], opening: Books, numbering: Numbering) -> Iterator[Books]:
    """Those at the end of each day that has facts. `facts` are by day, and then as entered."""
    for day, own in groupby(facts, key=lambda item: item.day):
        opening = _Day(opening, day, (item.fact for item in own), numbering).closed()
        yield opening


class _Day:
    def __init__(
        self, before: Books, day: date, facts: Iterable[fact.Fact], numbering: Numbering
    ) -> None:
        self._before, self._day, self._numbering = before, day, numbering
        self._facts: dict[type, list[Any]] = defaultdict(list)
        for item in facts:
            self._facts[type(item)].append(item)
        self._orders = {order.id: order for order in before.orders if self._is_live(order)}
        self._changes: dict[str, Any] = {}
        self._terms = (before.terms, *self._of(BookTerms))[-1]
        confirmed = self._of(fact.Confirmed)
        topics = (*before.confirmed_topics, *(t for item in confirmed for t in item.topics))
        self._topics = tuple(sorted(set(topics)))
        self._advice = self._recent_advice()

    def closed(self) -> Books:
        before, day = self._before, self._day
        self._add_orders()
        export = self._take_export()
        self._change_orders(is_exported=export is not None)
        self._take_figures(export)
        if export:
            self._put(map(export.without_lost_rest, list(self._orders.values())))
        new = [order for order in self._orders.values() if order.known_since == day]
        makers = {item.id: item.by for item in self._of(fact.Placed)}
        self._put(following(self._advice, self._orders.values(), new, makers))
        bans = (*before.unavailable, *self._of(fact.Unavailable))
        return replace(
            before,
            day=day,
            terms=self._terms,
            terms_since=day if self._of(BookTerms) else before.terms_since,
            measure=(before.measure, *self._of(fact.Measure))[-1],
            unread=self._unread(),
            orders=tuple(order for _, order in sorted(self._orders.items())),
            advice=self._advice,
            unavailable=tuple(ban for ban in bans if (day - ban.last).days <= REMEMBERED_DAYS),
            prices=self._prices(),
            confirmed_topics=self._topics,
            **self._changes,
        )

    def _of(self, kind: type[_Fact]) -> list[_Fact]:
        return self._facts.get(kind, [])

    def _put(self, orders: Iterable[Order]) -> None:
        for order in list(orders):
            self._orders.pop(order.recorded_as or 0, None)
            self._orders[order.id] = order

    def _is_live(self, order: Order) -> bool:
        if order.ended is None or order.exported_teu:
            return True
        stock = self._before.stock
        if stock and not all(receipt.is_in(stock.figure) for receipt in order.receipts):
            return True
        return (self._day - order.ended).days <= REMEMBERED_DAYS

    def _recent_advice(self) -> tuple[DayAdvice, ...]:
        oldest = self._day - timedelta(ADVICE_LASTS_DAYS)
        kept = tuple(advice for advice in self._before.advice if advice.day >= oldest)
        if not (versions := tuple(self._of(fact.Advised))):
            return kept
        declined = tuple(self._of(fact.Declined))
        return (*kept, DayAdvice(day=self._day, versions=versions, declined=declined))

    def _prices(self) -> tuple[fact.Repriced, ...]:
        oldest = self._day - timedelta(REMEMBERED_DAYS)
        prices = (*self._before.prices, *self._of(fact.Repriced))
        kept = (price for price in prices if (price.change.last or oldest) >= oldest)
        return tuple(sorted(kept, key=lambda price: price.entry))

    def _add_orders(self) -> None:
        self._put(
            replace(item.order, material=self._before.material, restated_on=self._day)
            for item in self._of(fact.Restated)
        )
        for item in self._of(fact.Placed):
            self._orders[item.id] = Order(
                id=item.id,
                material=self._before.material,
                reference=item.reference,
                order_type=item.order_type,
                mode=item.mode,
                source="advice" if item.follows else "planner",
                ordered_teu=item.quantity_teu,
                open_teu=item.quantity_teu,
                placed=item.placed,
                promised=item.due,
                due=item.due,
                known_since=None if self._day == fact.LONG_AGO else self._day,
                is_typed=True,
                is_extra=item.is_extra,
                follows=item.follows,
                price=item.price,
                cut=item.cut,
                loaded_teu=item.quantity_teu if item.is_loaded else None,
            )
        for named in self._of(fact.Referenced):
            if known := self._orders.get(named.id):
                self._put([replace(known, reference=named.reference)])
        for order in list(self._orders.values()):
            if order.cut and order.status == "open" and order.cut.last < self._day:
                self._put([replace(order, status="closed", ended=order.cut.last + DAY)])

    def _take_export(self) -> Reconciling | None:
        good = None
        for listing in self._of(fact.Listing):
            held = file_hold(self._day, listing.doubts, self._topics)
            if not any(item.is_of_export for item in self._of(fact.Confirmed)):
                held = self._ahead() if listing.is_ahead else held
                held = held or cut_off_hold(self._day, listing, self._orders.values())
                if self._terms and not held:
                    held = overfull_hold(self._day, listing, self._orders.values(), self._terms)
            self._changes["held_export"] = held
            good = good if held else listing
        if good is None:
            return None
        self._changes |= {"exported": self._day, "export_doubts": good.doubts}
        if good.is_settled or self._terms is None:
            return None
        export = Reconciling(
            material=self._before.material,
            day=self._day,
            last_export=self._before.exported,
            listing=good,
            terms=self._terms,
            former_terms=self._before.terms or self._terms,
            numbering=self._numbering,
        )
        self._put(export.changed(list(self._orders.values()), self._comes_on_top))
        return export

    def _comes_on_top(self, order: Order, other_id: int) -> bool:
        versions = (version for advice in self._advice for version in advice.versions)
        earlier = [v for v in versions if order.follows and v.decision <= order.follows.decision]
        return bool(earlier) and other_id in earlier[-1].beside

    def _change_orders(self, *, is_exported: bool) -> None:
        day, tolerance = self._day, self._terms.tolerance if self._terms else 0.0
        for move in self._of(fact.Moved):
            if (order := self._find(move.order)) and order.status == "open":
                self._put([replace(order.due_on(move.due), moved_on=day, seen_in_stock=None)])
        for sailed in self._of(fact.Sailed):
            if (order := self._find(sailed.order)) and order.status == "open":
                self._put([replace(order, loaded_teu=sailed.quantity_teu)])
        for place, receipt in enumerate(self._of(fact.Received)):
            if order := self._find(receipt.order):
                order = received(order, receipt, day, tolerance)
            else:
                key = f"receipt {receipt.order.id} {place}"
                order_id = self._numbering.take(day, key, [receipt.order.id])
                order = from_receipt_alone(
                    receipt, order_id, self._before.material, day, is_exported=is_exported
                )
            self._put([order])
        for item in self._of(fact.Cancelled):
            if (order := self._find(item.order)) and order.status in ("open", "closed"):
                self._put([order.cancelled_on(item.day)])
        for shown in (shown for item in self._of(fact.Confirmed) for shown in item.orders):
            if order := self._find(shown):
                self._put([replace(order, is_confirmed=True)])

    def _find(self, shown: fact.OrderShown) -> Order | None:
        if order := self._orders.get(shown.id):
            return order
        orders = self._orders.values()
        named = [order for order in orders if order.recorded_as == shown.id] or [
            order for order in orders if shown.reference and order.reference == shown.reference
        ]
        return min(named, key=lambda o: (abs(o.due - shown.due), o.status != "open"), default=None)

    def _take_figures(self, export: Reconciling | None) -> None:
        held = self._before.held_stock
        good: Stock | None = None
        settled: Settled | None = None
        confirmed_teu = [item.stock_teu for item in self._of(fact.Confirmed)]
        for item in self._of(fact.Figure):
            stock = self._stock(item)
            outcome, expected = self._settled(item, stock, export, good)
            if expected and self._terms and (teu := unmoved_teu(stock, expected, self._terms)):
                stock = replace(stock, unmoved_teu=teu)
            hold = file_hold(self._day, item.doubts, self._topics)
            hold = hold and replace(hold, figure=stock.figure)
            doubt = self._ahead(stock.figure) if item.is_ahead else None
            if self._terms:
                doubt = stock_hold(stock, self._terms, expected, replaces=good, held=held) or doubt
                if item.is_scheduled and not (doubt or hold):
                    doubt = count_hold(stock, good, self._terms)
            if doubt and (doubt.is_impossible or item.quantity_teu not in confirmed_teu):
                hold = replace(doubt, topics=hold.topics) if hold else doubt
            held = self._changes["held_stock"] = hold
            if hold is None:
                good, settled = stock, outcome
        if good:
            self._changes["stock"] = good
        if settled is None and export:
            settled = self._settling(export.terms, None, export).settle(self._orders.values(), None)
        self._put(settled.orders.values() if settled else ())

    def _stock(self, item: fact.Figure) -> Stock:
        before, since = self._before.stock, self._day if item.inspection_teu else None
        if before and since and item.inspection_teu <= before.inspection_teu:
            since = before.inspection_since
        return Stock(
            figure=StockFigure(day=self._day, quantity_teu=item.quantity_teu, source=item.source),
            expiring=item.expiring,
            inspection_teu=item.inspection_teu,
            inspection_since=since,
            doubts=item.doubts,
        )

    def _settled(
        self, item: fact.Figure, stock: Stock, export: Reconciling | None, replaces: Stock | None
    ) -> tuple[Settled | None, Expected | None]:
        terms, before = self._terms, self._before.stock
        if terms is None or item.is_settled:
            return None, None
        settling = replace(
            self._settling(terms, stock.figure, export), barge_share=item.barge_share
        )
        days = (self._day - before.figure.day).days if before else 0
        if before is None or days > BALANCE_DAYS:
            settled = replaces and self._within_the_day(settling, replaces, stock)
            return settled or settling.settle(self._orders.values(), None), None
        balance = Balance(
            opening_teu=before.total_teu,
            closing_teu=stock.total_teu,
            planned_teu=self._planned_teu(item.planned_teu[-days:] or [terms.daily_teu] * days),
            days=days,
            daily_teu=terms.daily_teu,
            spread=terms.usage_spread,
        )
        settled = settling.settle(self._orders.values(), balance)
        return settled, Expected(
            before=before,
            balance=balance,
            least_came_teu=settled.least_teu,
            most_came_teu=settled.most_teu,
        )

    def _within_the_day(self, settling: Settling, first: Stock, second: Stock) -> Settled | None:
        """If loads explain the step between them. Otherwise the second figure is a correction."""
        daily_teu = settling.terms.daily_teu
        balance = Balance(
            opening_teu=first.total_teu,
            closing_teu=second.total_teu,
            planned_teu=daily_teu / 2,
            days=1,
            daily_teu=daily_teu,
            spread=settling.terms.usage_spread,
        )
        settled = replace(settling, before=first.figure).settle(self._orders.values(), balance)
        is_explained = abs(settled.likely_teu - balance.needed_teu) <= daily_teu
        return settled if settled.likely_teu and is_explained else None

    def _planned_teu(self, daily_teu: Sequence[float]) -> float:
        """Of the days up to yesterday, less what cuts took off them."""
        cuts = [order.cut for order in self._orders.values() if order.cut]
        if not cuts:
            return sum(daily_teu)
        days = (self._day - timedelta(back) for back in range(len(daily_teu), 0, -1))
        return sum(teu * running_rate(cuts, day) for teu, day in zip(daily_teu, days, strict=True))

    def _settling(
        self, terms: BookTerms, figure: StockFigure | None, export: Reconciling | None
    ) -> Settling:
        before = self._before.stock
        return Settling(
            day=self._day,
            terms=terms,
            before=before.figure if before else None,
            figure=figure,
            barge_share=export.listing.barge_share if export else None,
            is_listed_today=export is not None,
        )

    def _ahead(self, figure: StockFigure | None = None) -> HeldBack:
        return HeldBack(day=self._day, why=Notice("entered_ahead", day=self._day), figure=figure)

    def _unread(self) -> Notice | None:
        """It holds for its own day alone."""
        cause = "".join(item.cause for item in self._of(fact.Unread)[-1:])
        return Notice("material_fault", day=self._day, detail=cause) if cause else None
