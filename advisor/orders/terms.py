"""Between the settings and the books: the terms that each must know of the other."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.books.facts import LONG_AGO, TIMELESS, Filed, Measure, Rescaled
from policies.books.folding import BALANCE_DAYS
from policies.books.state import Books
from policies.books.terms import BookTerms
from policies.day.costs import voyage
from policies.terms.case import Case, OrderType
from policies.terms.material import Material
from policies.terms.prices import PriceBasis


def with_entries(material: Material, books: Books) -> Material:
    """With what planners have recorded of its order types: new prices, and what cannot be had."""
    if not (books.unavailable or books.prices):
        return material

    def entered(kind: OrderType) -> OrderType:
        bans = [ban for ban in books.unavailable if ban.order_type == kind.name]
        changes = (price.change for price in books.prices if price.order_type == kind.name)
        return replace(
            kind,
            suspended=(*kind.suspended, *(ban.period for ban in bans)),
            withheld=(*kind.withheld, *(ban.period for ban in bans if ban.booked_too)),
            price_changes=(*kind.price_changes, *changes),
        )

    kinds = tuple(map(entered, material.case.order_types))
    return replace(material, case=replace(material.case, order_types=kinds))


def book_terms(site: Site, books: Books, day: date) -> BookTerms:
    case = with_entries(site.materials[books.material].material, books).case
    return BookTerms.of(case, day, site.settings.morning.receipt_tolerance_percent / 100)


def terms_facts(site: Site, books: Books, day: date) -> Iterator[Filed]:
    """What the books lack of the settings. The first terms hold from the beginning."""
    number = books.material
    if (item := site.materials.get(number)) is None or item.fault:
        return
    since = max(books.terms_since, day)
    if (terms := book_terms(site, books, since)) != books.terms:
        yield Filed(number, since if books.terms else LONG_AGO, terms, lasting=True)
    if books.measure is None or books.measure.unit != item.material.unit:
        former = books.measure.former_tonnes_per_teu if books.measure else None
        yield Filed(number, LONG_AGO, measure_of(item.material, former), lasting=True)


@dataclass(frozen=True)
class UnitChange:
    facts: list[Filed]
    summary: str
    factor: float  # by which each quantity in TEU changes


def unit_change(site: Site, books: Books) -> UnitChange | None:
    """What planners read stays as it was: tonnes for a material in tonnes, else TEU."""
    number, old = books.material, books.measure
    item = site.materials.get(number)
    if old is None or item is None or item.fault:
        return None
    tonnes = item.material.tonnes_per_teu
    if math.isclose(old.tonnes_per_teu, tonnes):
        return None
    facts = [Filed(number, LONG_AGO, measure_of(item.material, former_weight(site, books)))]
    factor = old.tonnes_per_teu / tonnes if old.unit == "t" else 1.0
    if factor != 1:
        facts.append(Filed(number, TIMELESS, Rescaled(factor=factor)))
    return UnitChange(
        facts,
        f"tonnes_per_teu went from {old.tonnes_per_teu:g} to {tonnes:g}. "
        f"Every quantity stays the same in {old.unit}.",
        factor,
    )


def former_weight(site: Site, books: Books) -> float | None:
    """The tonnes per TEU before a change that nobody has confirmed."""
    item, measure = site.materials.get(books.material), books.measure
    if item is None or item.fault or measure is None:
        return None
    former = measure.former_tonnes_per_teu or measure.tonnes_per_teu
    return None if math.isclose(former, item.material.tonnes_per_teu) else former


def changed_units(site: Site, ledger: Ledger) -> dict[str, float]:
    """That of each material which has one."""
    measures = ledger.facts.measures(site.materials).items()
    weights = {n: former_weight(site, Books(material=n, measure=it)) for n, it in measures}
    return {number: former for number, former in weights.items() if former}


def measure_of(material: Material, former: float | None = None) -> Measure:
    return Measure(
        unit=material.unit, tonnes_per_teu=material.tonnes_per_teu, former_tonnes_per_teu=former
    )


def planned_before(case: Case, day: date) -> tuple[float, ...]:
    """For a stock figure of that day. Empty if the plan is the usual demand."""
    daily_teu = case.demand.daily_teu(day - timedelta(BALANCE_DAYS), BALANCE_DAYS)
    return () if set(daily_teu) == {case.demand.teu_per_day} else tuple(daily_teu)


class BargeShares:
    """The least of its order that the river let a barge bring lately. None: nobody knows."""

    def __init__(self, ledger: Ledger) -> None:
        self._river = ledger.river
        self._levels: dict[tuple[date, int], Mapping[date, float]] = {}

    def lately(self, case: Case, day: date, days: int) -> float | None:
        barges = (kind for kind in case.order_types if kind.on_river)
        if (barge := max(barges, key=lambda kind: kind.quantity_teu, default=None)) is None:
            return None
        basis = case.price_basis(barge, day)
        last = basis.tariff.pricing_day(day) if basis.tariff else day
        if (last, days) not in self._levels:
            found = self._river.levels(last - timedelta(days), last)
            self._levels[last, days] = {when: level.level_cm for when, level in found.items()}
        return _least_share(basis, barge.quantity_teu, tuple(self._levels[last, days].values()))


@lru_cache(maxsize=256)
def _least_share(basis: PriceBasis, teu: float, levels_cm: tuple[float, ...]) -> float | None:
    shares = [round(voyage(basis, teu, level).brought_teu / teu, 6) for level in levels_cm]
    return min(shares, default=0) or None
