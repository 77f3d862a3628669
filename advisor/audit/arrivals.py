"""What arrived and when, with its freight. The review finds and prices the same loads."""

from collections.abc import Iterator
from datetime import date

from advisor.audit.past_books import PastBooks, measured_levels
from advisor.audit.past_terms import PastTerms
from advisor.ledger.ledger import Ledger
from policies.terms.calendar import DAY, Period
from reports.audit.trail import Arrived

_BASES = {
    "receipt": "Recorded by hand",
    "export": "The ERP's open quantity fell; the day is estimated",
    "tariff": "The order left the ERP export; the day is estimated, and the load is the tariff's",
    "stock": "The order left the ERP export; day and load are estimated from the stock",
}


def arrivals_between(ledger: Ledger, terms: PastTerms, first: date, last: date) -> list[Arrived]:
    found = _arrivals(ledger, terms, Period(first, last))
    return sorted(found, key=lambda arrived: (arrived.day, arrived.order))


def _arrivals(ledger: Ledger, terms: PastTerms, period: Period) -> Iterator[Arrived]:
    from training.review.loads import loads_that_came  # slow to import

    books = PastBooks(ledger, terms, period, period.last + DAY)
    levels = measured_levels(ledger, period.last).interpolated()
    for number in books.orders:
        if (then := terms.on(number, period.last)) is None:
            continue
        now = terms.today.get(number, then)
        loads, conditions = loads_that_came(books.past(number, then.case), then.case, levels)
        for load in (load for load in loads if load.day >= period.first):
            level_cm, freight_eur = conditions.price(load.order, load.at_gate, load.quantity_teu)
            quantity = load.quantity_teu * now.units_per_teu
            yield Arrived(
                day=load.day,
                order=load.order.id,
                material=number,
                reference=load.order.reference,
                mode=load.order.mode,
                promised=load.order.promised,
                quantity=round(quantity, 3),
                unit=now.unit,
                level_cm=level_cm,
                eur_per_unit=freight_eur and round(freight_eur / quantity, 4),
                freight_eur=freight_eur,
                basis=_BASES[load.basis],
            )
