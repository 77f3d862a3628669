"""What arrived and when, as far as the books show it, with its freight at tariff rates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Amendment, Order
from advisor.orders.checks import has_vanished
from policies.terms.calendar import DAY
from policies.terms.material import Material
from reports.audit.trail import Arrived

_BASES = {
    "received": "The ERP export shows the receipt; the day is estimated",
    "seen_in_stock": "The ERP's line fell and the stock rose; the day is estimated",
    "gone": "The order left the ERP export; day and quantity are estimated",
}


@dataclass(frozen=True)
class Arrivals:
    ledger: Ledger
    orders: dict[int, Order]
    terms_on: Callable[[str, date], Material | None]  # as recorded on that day
    materials: dict[str, Material]  # as they are now, which is how the books hold them

    def since(self, first: date) -> list[Arrived]:
        return sorted(self._all(first), key=lambda arrived: (arrived.day, arrived.order))

    def _all(self, first: date) -> Iterator[Arrived]:
        for receipts in self.ledger.orders.receipts_since(first).values():
            for receipt in receipts:
                order = self.orders[receipt.order_id]
                yield self._priced(order, receipt.day, receipt.quantity_teu, "Recorded by hand")
        for amendments in self.ledger.orders.amendments_since(first).values():
            for fall in amendments:
                order, is_whole = self.orders[fall.order_id], fall.kind == "gone"
                if fall.kind in _BASES and not has_vanished(fall):
                    day, basis = _likely_day(fall), _BASES[fall.kind]
                    yield self._priced(order, day, fall.quantity_teu, basis, as_ordered=is_whole)

    def _priced(
        self, order: Order, day: date, teu: float, basis: str, *, as_ordered: bool = False
    ) -> Arrived:
        then = self.terms_on(order.material, day)
        now = self.materials.get(order.material, then)
        level_cm = rate = None
        if then and any(kind.mode == order.mode for kind in then.case.order_types):
            tariff = then.case.tariff
            kind = then.case.type_of(order.order_type, order.mode, order.ordered_teu)
            rate, priced = kind.eur_per_teu, tariff.pricing_day(day)
            if kind.on_river and (level := self.ledger.river.levels(priced, priced).get(priced)):
                level_cm = level.level_cm
                if rate is None or (tariff.stops(level_cm) and not tariff.waits):
                    rate = float(tariff.eur_per_teu(level_cm))
                if as_ordered:
                    lightest = min(band.load for band in tariff.bands)
                    teu *= float(tariff.load(level_cm)) or lightest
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


def _likely_day(fall: Amendment) -> date:
    """Its due day, as far as that lies between the two exports."""
    last = max(fall.day - DAY, fall.since or date.min)
    return min(max(fall.former_due, fall.since or date.min), last)
