"""What arrived and when, as far as the books show it, with its freight at tariff rates."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from advisor.audit.past_books import PastBooks
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period
from policies.terms.material import Material
from reports.audit.trail import Arrived

_BASES = {
    "export": "The ERP's open quantity fell; the day is estimated",
    "tariff": "The order left the ERP export; the day is estimated, and the load is the tariff's",
    "stock": "The order left the ERP export; day and load are estimated from the stock",
}


@dataclass(frozen=True)
class Arrivals:
    ledger: Ledger
    orders: dict[int, Order]
    terms_on: Callable[[str, date], Material | None]  # as recorded on that day
    materials: dict[str, Material]  # as they are now, which is how the books hold them

    def between(self, first: date, last: date) -> list[Arrived]:
        found = [*self._recorded(first), *self._estimated(Period(first, last))]
        return sorted(found, key=lambda arrived: (arrived.day, arrived.order))

    def _recorded(self, first: date) -> Iterator[Arrived]:
        for receipts in self.ledger.orders.receipts_since(first).values():
            for receipt in receipts:
                order, day = self.orders[receipt.order_id], receipt.day
                yield self._priced(order, day, day, receipt.quantity_teu, "Recorded by hand")

    def _estimated(self, period: Period) -> Iterator[Arrived]:
        """What only the ERP's exports show, read as the review reads it."""
        amendments = self.ledger.orders.amendments_since(period.first)
        if not (numbers := [number for number, own in amendments.items() if own]):
            return
        from training.review.loads import loads_that_came  # slow to import

        books = PastBooks(self.ledger, period, period.last + DAY)
        known = {day: level.level_cm for day, level in self.ledger.river.levels().items()}
        levels = LevelHistory.from_days({period.last: math.nan} | known).interpolated()
        for number in numbers:
            if material := self.materials.get(number) or self.terms_on(number, period.last):
                case = material.case
                for load in loads_that_came(books.past(number, case), case, levels):
                    if load.basis != "receipt" and load.day >= period.first:
                        order, basis = self.orders[load.order.id], _BASES[load.basis]
                        yield self._priced(order, load.day, load.at_gate, load.quantity_teu, basis)

    def _priced(self, order: Order, day: date, at_gate: date, teu: float, basis: str) -> Arrived:
        then = self.terms_on(order.material, day)
        now = self.materials.get(order.material, then)
        level_cm = rate = None
        if then and any(kind.mode == order.mode for kind in then.case.order_types):
            tariff = then.case.tariff
            kind = then.case.type_of(order.order_type, order.mode, order.ordered_teu)
            rate, priced = kind.eur_per_teu, tariff.pricing_day(at_gate)
            if kind.on_river and (level := self.ledger.river.levels(priced, priced).get(priced)):
                level_cm = level.level_cm
                if rate is None or (tariff.stops(level_cm) and not tariff.waits):
                    rate = float(tariff.eur_per_teu(level_cm))
            rate = rate and rate / then.units_per_teu
        quantity = teu * (now.units_per_teu if now else 1)
        return Arrived(
            day=day,
            order=order.id,
            material=order.material,
            reference=order.reference,
            mode=order.mode,
            promised=order.promised,
            quantity=round(quantity, 3),
            unit=now.unit if now else "TEU",
            level_cm=level_cm,
            eur_per_unit=rate and round(rate, 4),
            freight_eur=rate and round(rate * quantity, 2),
            basis=basis,
        )
