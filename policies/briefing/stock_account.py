"""One material's books as the engine takes them: this morning's stock, and what is open."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from policies.briefing.inputs import MaterialInputs, OpenOrder
from policies.day.opening import Load, Opening
from policies.day.state import Lot
from policies.day.step import served, use_lots
from policies.terms.batch import Batch
from policies.terms.case import Case, OrderType
from policies.terms.cut import BookedCut, running_rate


@dataclass(frozen=True)
class StockAccount:
    inputs: MaterialInputs
    today: date
    sets_today_aside: bool = False  # today's orders and cut are left out, as if not yet placed

    @property
    def case(self) -> Case:
        return self.inputs.material.case

    @cached_property
    def placed_today(self) -> tuple[OpenOrder, ...]:
        return tuple(order for order in self.inputs.orders if order.placed == self.today)

    @property
    def cut_today(self) -> BookedCut | None:
        first = self.case.cut and self.today + timedelta(self.case.cut.lead_days)
        return next((cut for cut in self.inputs.cuts if cut.first == first), None)

    @cached_property
    def orders(self) -> list[OpenOrder]:
        """Those that the engine is given, by due day. Today's receipts follow them."""
        aside = self.placed_today if self.sets_today_aside else ()
        counted = (order for order in self.inputs.orders if order not in aside)
        return sorted(counted, key=lambda order: (order.due, order.id))

    @property
    def morning_teu(self) -> float:
        return self.opening.stock_teu

    @property
    def received_today_teu(self) -> float:
        return sum(item.quantity_teu for item in self.inputs.receipts if item.day == self.today)

    def kind_of(self, order: OpenOrder) -> OrderType:
        return self.case.type_of(order.order_type, order.mode, order.quantity_teu)

    @cached_property
    def opening(self) -> Opening:
        inputs = self.inputs
        stock_teu, batches = self._rolled_forward()
        loads = [Load(o.due, o.quantity_teu, self.kind_of(o), o.loaded) for o in self.orders]
        if received_teu := self.received_today_teu:
            loads.append(Load(self.today, received_teu))
        todays = () if self.sets_today_aside else self.placed_today
        aside = self.cut_today if self.sets_today_aside else None
        placed = Counter(order.order_type for order in self.placed_today)
        return Opening(
            stock_teu,
            tuple(loads),
            ordered_this_week=(
                *inputs.ordered_earlier_this_week,
                *(self.kind_of(order).name for order in todays),
            ),
            ordered_today=tuple(order.order_type for order in todays if order.order_type),
            odd_sizes_today=tuple(self.kind_of(o).name for o in todays if not o.order_type),
            most_today=tuple(
                (kind.name, placed[kind.name])
                for kind in self.case.order_types
                if kind.shares and kind.name in inputs.declined_today
            ),
            batches=batches,
            cuts=tuple(cut for cut in inputs.cuts if cut is not aside),
        )

    def _rolled_forward(self) -> tuple[float, tuple[Batch, ...]]:
        """From the stock figure's day, by recorded receipts and planned use."""
        inputs, figure = self.inputs, self.inputs.stock
        if figure is None:
            return 0.0, ()
        stock, age_days = figure.quantity_teu, (self.today - figure.day).days
        batches = sorted(inputs.batches)
        lots = [Lot((batch.last_day - figure.day).days, batch.quantity_teu) for batch in batches]
        stock = max(stock - use_lots(lots, len(lots), -1, 0.0), 0.0)
        for offset, demand in enumerate(self.case.demand.daily_teu(figure.day, age_days)):
            day = figure.day + timedelta(offset)
            rate = running_rate(inputs.cuts, day)
            stock += sum(receipt.quantity_teu for receipt in inputs.receipts if receipt.day == day)
            left, _ = served(stock, demand * rate)
            stock = max(left - use_lots(lots, len(lots), offset, stock - left), 0.0)
        kept = zip(batches, lots, strict=True)
        return stock, tuple(replace(batch, quantity_teu=lot.teu) for batch, lot in kept if lot.teu)
